//! A weighted sum of numbers.

use std::rc::Rc;

use super::choice::{LARGEST_FORCED, SumEncoding, allowance, cheapest_plan, to_digits};
use super::comparator::{require_pair, require_precedence, require_same_digits};
use super::comparison::Comparison;
use super::{Digits, Number, RADIX, Sides, SumPolicy, Unary, adder, mixed_radix};
use crate::cnf::{Halt, Lit, Sink};
use crate::support::arithmetic::{Int, floor_div};

/// A distance with more values than this is added, and not compared case by case.
const MOST_DISTANCES: usize = 8;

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
            [(low, high)] if self.compare_by_cases(sink, (low, high), policy)? => Ok("comparators"),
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

    /// The sum rounded down to one of the ascending `edges`, unless order-encoded partial sums are too large.
    pub fn counter(&self, sink: &mut Sink, edges: &[Int], policy: SumPolicy) -> Result<Option<Number>, Halt> {
        if self.terms.iter().any(|term| matches!(*term.1, Number::Digits(_))) {
            return Ok(None);
        }
        let (offset, mut parts) = self.parts();
        let total: Int = parts.iter().map(Unary::max).sum();
        let edges: Vec<Int> =
            edges.iter().map(|edge| edge - offset).filter(|edge| (1..=total).contains(edge)).collect();
        let (Some(&first), Some(&last), 2..) = (edges.first(), edges.last(), parts.len()) else {
            return Ok(None);
        };
        parts.sort_by_key(|part| (part.values().len(), std::cmp::Reverse(part.max())));
        let plan = cheapest_plan(&parts, first, last, policy);
        if plan.size() > allowance(&parts, policy) {
            return Ok(None);
        }
        let counter = Unary::fresh(sink, [0].into_iter().chain(edges));
        Sink::unguarded(sink, |sink| plan.build(sink, &counter, Sides::Both))?;
        Ok(Some(Number::Unary(counter.affine(1, offset))))
    }

    /// The bits of a sum of literals with positive weights, least significant first.
    pub fn in_binary(&self, sink: &mut Sink) -> Result<Vec<Lit>, Halt> {
        let (offset, parts) = self.parts();
        let mut numbers = to_digits(sink, &parts, 2)?;
        numbers.push(Digits::from_unary(
            sink,
            &Unary::new([0, offset.max(1)], [Lit::constant(offset > 0)]),
            2,
            1,
        ));
        let total = adder::add(sink, &numbers)?;
        Ok(total.digits.iter().map(|bit| bit.first().copied().unwrap_or(Lit::FALSE)).collect())
    }

    fn negated(&self) -> Self {
        let terms = self.terms.iter().map(|(coefficient, number)| (-coefficient, number.clone()));
        Self { terms: terms.collect(), offset: -self.offset }
    }

    /// Bounds a distance between two numbers in digits that is itself one of a few values, as the size of a task is.
    /// A comparator for each value propagates the bounds that an adder would lose in its carries.
    fn compare_by_cases(
        &self,
        sink: &mut Sink,
        (low, high): (Int, Int),
        policy: SumPolicy,
    ) -> Result<bool, Halt> {
        if self.terms.len() != 3 || policy.encoding != SumEncoding::Auto {
            return Ok(false);
        }
        let (wide, narrow): (Vec<_>, Vec<_>) =
            self.terms.iter().cloned().partition(|term| matches!(*term.1, Number::Digits(_)));
        let ([(a, x), (b, y)], [(weight, distance)]) = (&wide[..], &narrow[..]) else { return Ok(false) };
        let (Number::Digits(x), Number::Digits(y), Number::Unary(distance)) = (&**x, &**y, &**distance)
        else {
            return Ok(false);
        };
        if x.radix != y.radix || a.abs() != b.abs() || distance.values().len() > MOST_DISTANCES {
            return Ok(false);
        }
        let (distance, pair) =
            (distance.affine(*weight, 0), Self { terms: wide.clone(), offset: self.offset });
        let (min, max) = pair.bounds();
        for (position, value) in distance.values().iter().enumerate() {
            let sides = [
                (distance.reaches(position), (min, high - value)),
                (!distance.reaches(position + 1), (low - value, max)),
            ];
            for (guard, range) in sides {
                Sink::guarded(sink, [guard], |sink| pair.require_within(sink, &[range], policy).map(drop))?;
            }
        }
        Ok(true)
    }

    /// Bounds a sum of two terms directly, if their representations allow it.
    fn compare(&self, sink: &mut Sink, low: Option<Int>, high: Option<Int>) -> Result<bool, Halt> {
        let [(a, x), (b, y)] = &self.terms[..] else { return Ok(false) };
        if let (Number::Digits(x), Number::Digits(y), Some(total)) = (&**x, &**y, low.filter(|_| low == high))
            && *a == -b
            && (x.radix, a * (x.offset - y.offset)) == (y.radix, total - self.offset)
        {
            return require_same_digits(sink, x, y).map(|()| true);
        }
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
