//! An integer over literals, in either representation.

use super::{Digits, Unary};
use crate::cnf::{Halt, Lit, Sink};
use crate::support::arithmetic::Int;

#[derive(Clone, Debug)]
pub(crate) enum Number {
    Unary(Unary),
    Digits(Digits),
}

impl Number {
    pub fn min(&self) -> Int {
        match self {
            Self::Unary(unary) => unary.min(),
            Self::Digits(digits) => digits.offset,
        }
    }

    pub fn max(&self) -> Int {
        match self {
            Self::Unary(unary) => unary.max(),
            Self::Digits(digits) => digits.max,
        }
    }

    /// A literal equivalent to "at least `value`". On digits each call defines a new one.
    pub fn at_least(&self, sink: &mut Sink, value: Int) -> Lit {
        match self {
            Self::Unary(unary) => unary.at_least(value),
            Self::Digits(digits) => digits.at_least(sink, value),
        }
    }

    /// Literals whose conjunction means "exactly `value`".
    pub fn spelling(&self, value: Int) -> Vec<Lit> {
        match self {
            Self::Unary(unary) => vec![unary.at_least(value), !unary.at_least(value + 1)],
            Self::Digits(digits) => digits.spelling(value),
        }
    }

    /// Order-encoded numbers that sum to `coefficient * self`: the number itself, or its digits.
    pub fn parts(&self, coefficient: Int) -> Vec<Unary> {
        match self {
            Self::Unary(unary) => vec![unary.affine(coefficient, 0)],
            Self::Digits(digits) => {
                let part = |(weight, digit): (Int, &[Lit])| {
                    Unary::new(0..=digit.len() as Int, digit.iter().copied()).affine(coefficient * weight, 0)
                };
                digits.places().map(part).chain([Unary::new([coefficient * digits.offset], [])]).collect()
            }
        }
    }

    /// Confines the number to sorted, disjoint ranges.
    pub fn require_within(&self, sink: &mut Sink, ranges: &[(Int, Int)]) -> Result<(), Halt> {
        let (Some(&(min, _)), Some(&(_, max))) = (ranges.first(), ranges.last()) else {
            sink.add([]);
            return Ok(());
        };
        match self {
            Self::Unary(unary) => {
                sink.add([unary.at_least(min)]);
                sink.add([!unary.at_least(max + 1)]);
            }
            Self::Digits(digits) => {
                if min > digits.offset {
                    digits.require_at_least(sink, min);
                }
                if max < digits.max {
                    digits.require_at_most(sink, max);
                }
            }
        }
        for pair in ranges.windows(2) {
            sink.reserve(1)?;
            let (first, last) = (pair[0].1 + 1, pair[1].0 - 1);
            if first == last {
                sink.add(self.spelling(first).into_iter().map(|lit| !lit));
            } else {
                let (entered, left) = (self.at_least(sink, first), self.at_least(sink, last + 1));
                if entered != left {
                    sink.add([!entered, left]);
                }
            }
        }
        Ok(())
    }
}
