//! Inequalities between two numbers, which is what precedences become.
//!
//! On order encodings, each threshold of one number implies a threshold of the other: `d` clauses, and
//! complete propagation of bounds.
//!
//! On digits of radix `R`, write the distance as `qW + r`, where `W` is the weight of the leading digit.
//! The leading digits must be `q` apart. Unless they are `q + 1` apart, the rest must be `r` apart, and
//! unless they are `q + 2` apart, the rest must be `r - W` apart. That is three rows of clauses for the
//! leading digit and at most three distinct comparisons on each later one: about `4R` clauses for two digits.
//! Numbers that count from the same place are equal digit by digit, with complete propagation.

use super::digits::digit_reaches;
use super::{Digits, Unary};
use crate::cnf::{Halt, Lit, Sink};
use crate::support::arithmetic::{Int, floor_div};

/// Requires `a * x + b * y <= bound`.
pub(super) fn require_pair(
    sink: &mut Sink,
    (a, x): (Int, &Unary),
    (b, y): (Int, &Unary),
    bound: Int,
) -> Result<(), Halt> {
    let count = x.values().len();
    if count > y.values().len() {
        return require_pair(sink, (b, y), (a, x), bound);
    }
    sink.reserve(count as Int)?;
    let mut previous = Lit::TRUE;
    for step in 0..count {
        let position = if a > 0 { step } else { count - 1 - step };
        let premise = if a > 0 { x.reaches(position) } else { !x.reaches(position + 1) };
        let quotient = floor_div(bound - a * x.values()[position], b.abs());
        let consequence = if b > 0 { !y.at_least(quotient + 1) } else { y.at_least(-quotient) };
        if consequence != previous {
            sink.add([!premise, consequence]);
        }
        if consequence == Lit::FALSE {
            break;
        }
        previous = consequence;
    }
    Ok(())
}

/// Requires `x + distance <= y`, for numbers of one radix.
pub(super) fn require_precedence(sink: &mut Sink, x: &Digits, distance: Int, y: &Digits) -> Result<(), Halt> {
    let length = x.digits.len().max(y.digits.len()).max(1);
    sink.reserve(x.digits.iter().map(|digit| 3 * digit.len() as Int).sum())?;
    let (x, y) = (&*x.spread(sink, length), &*y.spread(sink, length));
    let mut comparator = Comparator { x, y, known: Vec::new() };
    comparator.require(sink, length - 1, distance + x.offset - y.offset)
}

/// Requires that two numbers of one radix are equally far above their offsets.
pub(super) fn require_same_digits(sink: &mut Sink, x: &Digits, y: &Digits) -> Result<(), Halt> {
    let length = x.digits.len().max(y.digits.len());
    let (x, y) = (x.spread(sink, length), y.spread(sink, length));
    for place in 0..length {
        let (x, y) = (x.digit(place), y.digit(place));
        sink.reserve((x.len() + y.len()) as Int)?;
        row(x, 0, y).chain(row(y, 0, x)).for_each(|clause| sink.add(clause));
    }
    Ok(())
}

struct Comparator<'a> {
    x: &'a Digits,
    y: &'a Digits,
    /// For a place and a distance, a literal that implies the comparison of the digits from that place down.
    known: Vec<((usize, Int), Lit)>,
}

impl Comparator<'_> {
    fn require(&mut self, sink: &mut Sink, place: usize, distance: Int) -> Result<(), Halt> {
        let weight = self.x.radix.pow(place as u32);
        let quotient = floor_div(distance, weight);
        let (x, y) = (self.x.digit(place), self.y.digit(place));
        row(x, quotient, y).for_each(|clause| sink.add(clause));
        if place == 0 || quotient > y.len() as Int {
            return Ok(());
        }
        let remainder = distance - quotient * weight;
        let mut narrower = Lit::TRUE;
        for extra in 1..=2 {
            let rest = remainder - (extra - 1) * weight;
            let gap = quotient + extra;
            if rest <= 1 - weight || gap + x.len() as Int <= 0 {
                continue;
            }
            let apart = if gap > y.len() as Int { Lit::FALSE } else { sink.fresh() };
            sink.define([!apart, narrower]);
            narrower = apart;
            if apart != Lit::FALSE {
                row(x, gap, y).for_each(|[first, second]| sink.define([first, second, !apart]));
            }
            if place == 1 {
                Sink::guarded(sink, [!apart], |sink| self.require(sink, 0, rest))?;
            } else {
                let rest_is_apart = self.literal(sink, place - 1, rest)?;
                sink.add([apart, rest_is_apart]);
            }
        }
        Ok(())
    }

    fn literal(&mut self, sink: &mut Sink, place: usize, distance: Int) -> Result<Lit, Halt> {
        if let Some(&(_, lit)) = self.known.iter().find(|(key, _)| *key == (place, distance)) {
            return Ok(lit);
        }
        let lit = sink.fresh();
        self.known.push(((place, distance), lit));
        Sink::unguarded(sink, |sink| Sink::guarded(sink, [lit], |sink| self.require(sink, place, distance)))?;
        Ok(lit)
    }
}

/// The clauses of `x + gap <= y` for two single digits.
fn row(x: &[Lit], gap: Int, y: &[Lit]) -> impl Iterator<Item = [Lit; 2]> {
    let last = (x.len() as Int).min(y.len() as Int + 1 - gap).max(0);
    ((1 - gap).max(0)..=last).map(move |level| [!digit_reaches(x, level), digit_reaches(y, level + gap)])
}
