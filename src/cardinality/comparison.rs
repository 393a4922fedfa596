//! Bounds on a sum of many terms, written in the encoding that the policy and the estimates choose.

use super::choice::{LARGEST_FORCED, SumEncoding, allowance, cheapest_plan, to_digits};
use super::comparator::require_precedence;
use super::covers::covers;
use super::{
    Digits, Number, RADIX, Sides, Sum, SumPolicy, Totalizer, Unary, adder, at_most_one, mixed_radix,
};
use crate::cnf::{Halt, Lit, Sink};
use crate::support::arithmetic::{Int, ceil_div, floor_div, gcd};

const MOST_COVERED_TERMS: usize = 16;

/// A sum that is not trivial, as terms with minimum 0 and no common factor, and the ranges that it may take.
pub(super) struct Comparison {
    parts: Vec<Unary>,
    /// Operands that already are digits of one radix, with minimum 0. Otherwise they are among the parts.
    wide: Vec<Digits>,
    ranges: Vec<(Int, Int)>,
    sides: Sides,
}

impl Comparison {
    pub fn at_most(sum: &Sum, bound: Int) -> Self {
        let mut comparison = Self::within(sum, &[(Int::MIN / 2, bound)]);
        comparison.sides = Sides::Upward;
        if let [(_, bound)] = comparison.ranges[..] {
            for part in comparison.parts.iter_mut().filter(|part| part.max() > bound + 1) {
                *part = part.capped(bound + 1);
            }
        }
        comparison
    }

    pub fn within(sum: &Sum, ranges: &[(Int, Int)]) -> Self {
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

    pub fn require(mut self, sink: &mut Sink, policy: SumPolicy) -> Result<&'static str, Halt> {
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
            return self.by_totalizer(sink);
        }
        // Heavy terms first keep the diagram narrow. The term with the most values needs no partial sum after it.
        self.parts.sort_by_key(|part| (part.values().len(), std::cmp::Reverse(part.max())));
        let plan = cheapest_plan(&self.parts, first, last, policy);
        if policy.encoding == SumEncoding::Auto
            && self.sides == Sides::Upward
            && self.parts.len() <= MOST_COVERED_TERMS
            && let Some(clauses) = covers(&self.parts, last - 1, (plan.size().min(100) * 2) as usize)
        {
            clauses.into_iter().for_each(|clause| sink.add(clause));
            return Ok("clauses");
        }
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

    fn by_totalizer(&self, sink: &mut Sink) -> Result<&'static str, Halt> {
        let units = self.parts.iter().flat_map(|part| (1..=part.max()).map(|value| part.at_least(value)));
        let units: Vec<Lit> = units.collect();
        let ((low, high), total) = (self.ranges[0], units.len() as Int);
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
