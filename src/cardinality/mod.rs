//! Counting and arithmetic over literals. Nothing here knows of models or backends.
//!
//! Counters are definitions, written outside the sink's guard. Only the final comparison is guarded.

mod adder;
mod at_most_one;
mod choice;
mod comparator;
mod comparison;
mod covers;
mod digits;
mod mixed_radix;
mod multiplier;
mod number;
mod partial_sums;
mod sum;
#[cfg(test)]
mod tests;
mod totalizer;
mod unary;

pub use at_most_one::AtMostOneEncoding;
pub(crate) use at_most_one::at_most_one;
pub use choice::SumEncoding;
pub(crate) use choice::SumPolicy;
pub(crate) use digits::{Digits, RADIX, TALLNESS};
pub(crate) use number::Number;
pub(crate) use sum::Sum;
pub(crate) use totalizer::Totalizer;
pub(crate) use unary::Unary;

use crate::support::arithmetic::Int;

/// Which implications tie a counter to its inputs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Sides {
    /// The counter is at least the sum, which is all that an upper bound needs.
    Upward,
    /// The counter equals the sum.
    Both,
}

impl Sides {
    fn count(self) -> Int {
        if self == Self::Both { 2 } else { 1 }
    }
}
