//! A weighted sum of numbers, and the choice of its encoding by estimated cost.

use std::rc::Rc;

use super::comparator::{require_pair, require_precedence};
use super::partial_sums::{PartialSums, Shape};
use super::{Digits, Number, Sides, Totalizer, Unary, adder, at_most_one, mixed_radix};
use crate::arithmetic::{Int, ceil_div, floor_div, gcd};
use crate::cnf::{Halt, Lit, Sink};
use crate::options::{AtMostOneEncoding, SumEncoding};

/// The radix of partial sums when no operand brings its own.
const RADIX: Int = 4;
/// Even a forced encoding gives way beyond this many clauses for one sum.
const LARGEST_FORCED: Int = 2_000_000;

#[derive(Clone, Copy, Debug)]
pub(crate) struct SumPolicy {
    pub encoding: SumEncoding,
    pub at_most_one: AtMostOneEncoding,
    /// How many times larger than mixed radix an encoding with complete propagation may be.
    pub strength_premium: Int,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Sum {
    pub terms: Vec<(Int, Rc<Number>)>,
    pub offset: Int,
}

impl Sum {
    pub fn push(&mut self, coefficient: Int, number: Rc<Number>) {
        if number.min() == number.max() {
            self.offset += coefficient * number.min();
        } else if coefficient != 0 {
            self.terms.push((coefficient, number));
        }
    }

    pub fn push_literal(&mut self, coefficient: Int, lit: Lit) {
        self.push(coefficient, Rc::new(Number::Unary(Unary::indicator(lit))));
    }

    pub fn bounds(&self) -> (Int, Int) {
        self.terms.iter().fold((self.offset, self.offset), |(min, max), (coefficient, number)| {
            let (a, b) = (coefficient * number.min(), coefficient * number.max());
            (min + a.min(b), max + a.max(b))
        })
    }

    /// A constant and order-encoded terms with minimum 0 that together equal the sum.
    pub fn parts(&self) -> (Int, Vec<Unary>) {
        let mut offset = self.offset;
        let mut parts = Vec::with_capacity(self.terms.len());
        for part in self.terms.iter().flat_map(|(coefficient, number)| number.parts(*coefficient)) {
            offset += part.min();
            if part.values().len() > 1 {
                parts.push(if part.min() == 0 { part } else { part.affine(1, -part.min()) });
            }
        }
        (offset, parts)
    }

    /// Confines the sum to sorted, disjoint ranges. Returns the name of the encoding.
    pub fn require_within(
        &self,
        sink: &mut Sink,
        ranges: &[(Int, Int)],
        policy: SumPolicy,
    ) -> Result<&'static str, Halt> {
        sink.reserve(self.terms.len() as Int)?;
        let (min, max) = self.bounds();
        let clamp = |&(low, high): &(Int, Int)| (low.max(min), high.min(max));
        let ranges: Vec<_> = ranges.iter().map(clamp).filter(|(low, high)| low <= high).collect();
        match ranges[..] {
            [] => {
                sink.add([]);
                Ok("constant")
            }
            [only] if only == (min, max) => Ok("constant"),
            [(low, high)]
                if self.compare(sink, (low > min).then_some(low), (high < max).then_some(high))? =>
            {
                Ok("comparator")
            }
            [(low, high)] if low == min => Comparison::at_most(self, high).require(sink, policy),
            [(low, high)] if high == max => Comparison::at_most(&self.negated(), -low).require(sink, policy),
            _ => Comparison::within(self, &ranges).require(sink, policy),
        }
    }

    /// A number that is at least the sum, to be bounded from above by values in `low..=high`.
    pub fn upper_counter(
        &self,
        sink: &mut Sink,
        low: Int,
        high: Int,
        policy: SumPolicy,
    ) -> Result<Number, Halt> {
        let (offset, mut parts) = self.parts();
        let total: Int = parts.iter().map(Unary::max).sum();
        let [first, last] = [low, high].map(|bound| (bound - offset + 1).min(total).max(1));
        parts.sort_by_key(|part| std::cmp::Reverse(part.max()));
        if parts.len() > 1 && last - first < LARGEST_FORCED {
            let plan = cheapest_plan(&parts, first, last, policy);
            if plan.size() + 10 * (last - first) <= allowance(&parts, policy) {
                let total = Unary::fresh(sink, [0].into_iter().chain(first..=last));
                Sink::unguarded(sink, |sink| plan.build(sink, &total, Sides::Upward))?;
                return Ok(Number::Unary(total.affine(1, offset)));
            }
        }
        let radix = if policy.encoding == SumEncoding::Adder { 2 } else { RADIX };
        let numbers = to_digits(sink, &parts, radix)?;
        let mut total = match mixed_radix::reduce(sink, numbers, 1, last, Sides::Upward)?.pop() {
            Some(total) => total,
            None => return Ok(Number::Unary(Unary::new([offset], []))),
        };
        total.offset += offset;
        total.max += offset;
        Ok(Number::Digits(total))
    }

    /// The bits of a sum of literals with positive weights, least significant first.
    pub fn in_binary(&self, sink: &mut Sink) -> Result<Vec<Lit>, Halt> {
        let (offset, parts) = self.parts();
        let mut numbers = to_digits(sink, &parts, 2)?;
        numbers.push(Digits::from_unary(
            sink,
            &Unary::new([0, offset.max(1)], [Lit::constant(offset > 0)]),
            2,
        ));
        let total = adder::add(sink, &numbers)?;
        Ok(total.digits.iter().map(|bit| bit.first().copied().unwrap_or(Lit::FALSE)).collect())
    }

    fn negated(&self) -> Self {
        let terms = self.terms.iter().map(|(coefficient, number)| (-coefficient, number.clone()));
        Self { terms: terms.collect(), offset: -self.offset }
    }

    /// Bounds a sum of two terms directly, if their representations allow it.
    fn compare(&self, sink: &mut Sink, low: Option<Int>, high: Option<Int>) -> Result<bool, Halt> {
        let [(a, x), (b, y)] = &self.terms[..] else { return Ok(false) };
        let bounds = [high.map(|high| (1, high - self.offset)), low.map(|low| (-1, self.offset - low))];
        for (sign, bound) in bounds.into_iter().flatten() {
            let (a, b) = (sign * a, sign * b);
            match (&**x, &**y) {
                (Number::Unary(x), Number::Unary(y)) => require_pair(sink, (a, x), (b, y), bound)?,
                (Number::Digits(x), Number::Digits(y)) if x.radix == y.radix && a.abs() == b.abs() => {
                    let distance = -floor_div(bound, a.abs());
                    match (a > 0, b > 0) {
                        (true, false) => require_precedence(sink, x, distance, y)?,
                        (false, true) => require_precedence(sink, y, distance, x)?,
                        (true, true) => require_precedence(sink, x, distance, &y.negated())?,
                        (false, false) => require_precedence(sink, &x.negated(), distance, y)?,
                    }
                }
                _ => return Ok(false),
            }
        }
        Ok(true)
    }
}

/// A sum that is not trivial, as terms with minimum 0 and no common factor, and the ranges that it may take.
struct Comparison {
    parts: Vec<Unary>,
    /// Operands that already are digits of one radix, with minimum 0. Otherwise they are among the parts.
    wide: Vec<Digits>,
    ranges: Vec<(Int, Int)>,
    sides: Sides,
}

impl Comparison {
    fn at_most(sum: &Sum, bound: Int) -> Self {
        let mut comparison = Self::within(sum, &[(Int::MIN / 2, bound)]);
        comparison.sides = Sides::Upward;
        if let [(_, bound)] = comparison.ranges[..] {
            for part in comparison.parts.iter_mut().filter(|part| part.max() > bound + 1) {
                *part = part.capped(bound + 1);
            }
        }
        comparison
    }

    fn within(sum: &Sum, ranges: &[(Int, Int)]) -> Self {
        let mut wide: Vec<Digits> = Vec::new();
        let mut rest = Sum { terms: Vec::with_capacity(sum.terms.len()), offset: sum.offset };
        for (coefficient, number) in &sum.terms {
            match &**number {
                Number::Digits(digits)
                    if coefficient.abs() == 1
                        && wide.first().is_none_or(|first| first.radix == digits.radix) =>
                {
                    let signed = if *coefficient > 0 { digits.clone() } else { digits.negated() };
                    rest.offset += signed.offset;
                    wide.push(Digits { offset: 0, max: signed.max - signed.offset, ..signed });
                }
                _ => rest.terms.push((*coefficient, number.clone())),
            }
        }
        let (offset, parts) = rest.parts();
        let values = parts.iter().flat_map(Unary::values);
        let stride = values.fold(Int::from(!wide.is_empty()), |stride, &value| gcd(stride, value));
        let parts =
            parts.into_iter().map(|part| if stride > 1 { part.divided(stride) } else { part }).collect();
        let scale = |&(low, high): &(Int, Int)| {
            (ceil_div(low - offset, stride).max(0), floor_div(high - offset, stride))
        };
        let mut ranges: Vec<_> = ranges.iter().map(scale).filter(|(low, high)| low <= high).collect();
        ranges.dedup_by(|later, earlier| (later.0 == earlier.1 + 1).then(|| earlier.1 = later.1).is_some());
        Self { parts, wide, ranges, sides: Sides::Both }
    }

    fn require(mut self, sink: &mut Sink, policy: SumPolicy) -> Result<&'static str, Halt> {
        let total: Int = self.parts.iter().map(Unary::max).chain(self.wide.iter().map(|wide| wide.max)).sum();
        let edges = self.ranges.iter().flat_map(|&(low, high)| [low, high + 1]);
        let thresholds: Vec<Int> = edges.filter(|edge| (1..=total).contains(edge)).collect();
        let (Some(&first), Some(&last)) = (thresholds.first(), thresholds.last()) else {
            if self.ranges.is_empty() {
                sink.add([]);
            }
            return Ok("constant");
        };
        if !self.wide.is_empty() {
            if matches!(policy.encoding, SumEncoding::Auto | SumEncoding::MixedRadix)
                || self.wide[0].radix == 2
            {
                return self.in_digits(sink, last, policy);
            }
            self.parts.extend(self.wide.drain(..).flat_map(|wide| Number::Digits(wide).parts(1)));
            self.parts.retain(|part| part.max() > 0);
        }
        if let [only] = &self.parts[..] {
            Number::Unary(only.clone()).require_within(sink, &self.ranges)?;
            return Ok("comparator");
        }
        if policy.encoding == SumEncoding::Auto
            && self.sides == Sides::Upward
            && self.as_logic(sink, total, policy)?
        {
            return Ok("clauses");
        }
        if policy.encoding == SumEncoding::Totalizer
            && self.ranges.len() == 1
            && total.saturating_mul(total) < LARGEST_FORCED
        {
            return self.by_totalizer(sink, total);
        }
        // Heavy terms first keep the diagram narrow. The term with the most values needs no partial sum after it.
        self.parts.sort_by_key(|part| (part.values().len(), std::cmp::Reverse(part.max())));
        let plan = cheapest_plan(&self.parts, first, last, policy);
        if plan.size() > allowance(&self.parts, policy) {
            return self.in_digits(sink, last, policy);
        }
        let values = [0].into_iter().chain(thresholds.iter().copied());
        if let [(low, _)] = self.ranges[..] {
            let literals = thresholds.iter().map(|&threshold| Lit::constant(threshold <= low));
            plan.build(sink, &Unary::new(values, literals), self.sides)?;
        } else {
            let total = Unary::fresh(sink, values);
            Sink::unguarded(sink, |sink| plan.build(sink, &total, Sides::Both))?;
            Number::Unary(total).require_within(sink, &self.ranges)?;
        }
        Ok(plan.name())
    }

    /// Writes an upper bound as one clause or one at-most-one, if that is all it says.
    fn as_logic(&self, sink: &mut Sink, total: Int, policy: SumPolicy) -> Result<bool, Halt> {
        let bound = self.ranges[0].1;
        let last_step = |part: &Unary| part.steps().last().unwrap_or((0, Lit::FALSE));
        if self.parts.iter().all(|part| total - last_step(part).0 <= bound) {
            sink.add(self.parts.iter().map(|part| !last_step(part).1));
        } else if self.parts.iter().all(|part| 2 * part.values()[1] > bound) {
            for part in &self.parts {
                sink.add([!part.at_least(bound + 1)]);
            }
            let used: Vec<Lit> = self.parts.iter().map(|part| part.reaches(1)).collect();
            at_most_one(sink, &used, policy.at_most_one)?;
        } else {
            return Ok(false);
        }
        Ok(true)
    }

    fn by_totalizer(&self, sink: &mut Sink, total: Int) -> Result<&'static str, Halt> {
        let units = self.parts.iter().flat_map(|part| (1..=part.max()).map(|value| part.at_least(value)));
        let units: Vec<Lit> = units.collect();
        let (low, high) = self.ranges[0];
        for (value, most) in [(true, high), (false, total - low)] {
            let inputs: Vec<Lit> = units.iter().map(|lit| lit.is(value)).collect();
            let exceeded = Totalizer::new(&inputs).at_least(sink, most.min(total) as usize + 1)?;
            sink.add([!exceeded]);
        }
        Ok("totalizer")
    }

    fn in_digits(self, sink: &mut Sink, last: Int, policy: SumPolicy) -> Result<&'static str, Halt> {
        let default = if policy.encoding == SumEncoding::Adder { 2 } else { RADIX };
        let radix = self.wide.first().map_or(default, |wide| wide.radix);
        let mut numbers = to_digits(sink, &self.parts, radix)?;
        numbers.extend(self.wide);
        if radix == 2 && policy.encoding != SumEncoding::MixedRadix && numbers.len() > 2 {
            Number::Digits(adder::add(sink, &numbers)?).require_within(sink, &self.ranges)?;
            return Ok("adder");
        }
        let keep = if self.ranges.len() == 1 { 2 } else { 1 };
        match &mixed_radix::reduce(sink, numbers, keep, last, self.sides)?[..] {
            [left, right] => {
                let ((low, high), opposite) = (self.ranges[0], right.negated());
                require_precedence(sink, left, -high, &opposite)?;
                if low > 0 {
                    require_precedence(sink, &opposite, low, left)?;
                }
            }
            totals => Number::Digits(totals[0].clone()).require_within(sink, &self.ranges)?,
        }
        Ok("mixed radix")
    }
}

fn to_digits(sink: &mut Sink, parts: &[Unary], radix: Int) -> Result<Vec<Digits>, Halt> {
    let convert = |part: &Unary| {
        sink.reserve(2 * part.values().len() as Int * Int::from(part.max().ilog(radix) + 1))?;
        Ok(Digits::from_unary(sink, part, radix))
    };
    parts.iter().map(convert).collect()
}

fn cheapest_plan(parts: &[Unary], first: Int, last: Int, policy: SumPolicy) -> PartialSums<'_> {
    let plan = |shape| PartialSums::new(parts, shape, first, last);
    match policy.encoding {
        SumEncoding::SequentialCounter => plan(Shape::Counter),
        SumEncoding::Mdd => plan(Shape::Diagram),
        SumEncoding::Auto if parts.len() > 2 => {
            std::cmp::min_by_key(plan(Shape::Tree), plan(Shape::Diagram), PartialSums::size)
        }
        _ => plan(Shape::Tree),
    }
}

/// The most clauses worth spending on order-encoded partial sums before turning to digits.
fn allowance(parts: &[Unary], policy: SumPolicy) -> Int {
    let in_digits = |part: &Unary| {
        (RADIX * RADIX + 2 * part.values().len() as Int) * Int::from(part.max().ilog(RADIX) + 1)
    };
    match policy.encoding {
        SumEncoding::Auto => {
            (policy.strength_premium * parts.iter().map(in_digits).sum::<Int>()).min(LARGEST_FORCED)
        }
        SumEncoding::MixedRadix | SumEncoding::Adder => -1,
        _ => LARGEST_FORCED,
    }
}
