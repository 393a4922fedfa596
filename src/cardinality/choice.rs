//! What a sum may cost in each encoding, and which is cheapest.

use clap::ValueEnum;

use super::at_most_one::AtMostOneEncoding;
use super::partial_sums::{PartialSums, Shape};
use super::{Digits, RADIX, Unary};
use crate::cnf::{Halt, Sink};
use crate::support::arithmetic::Int;

/// Even a forced encoding gives way beyond this many clauses for one sum.
pub(super) const LARGEST_FORCED: Int = 2_000_000;

/// How linear constraints become clauses. A forced choice that would be too large gives way to a smaller one.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, ValueEnum)]
#[non_exhaustive]
pub enum SumEncoding {
    /// Choose by estimated cost.
    #[default]
    Auto,
    /// A chain of partial sums.
    SequentialCounter,
    /// A tree of partial sums with a literal for every count.
    Totalizer,
    /// A tree of partial sums with a literal for every reachable weight.
    GeneralizedTotalizer,
    /// A reduced decision diagram.
    Mdd,
    /// A tree of partial sums written in order-encoded digits.
    MixedRadix,
    /// Binary adders.
    Adder,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct SumPolicy {
    pub encoding: SumEncoding,
    pub at_most_one: AtMostOneEncoding,
    /// How many times larger than mixed radix an encoding with complete propagation may be.
    pub strength_premium: Int,
}

pub(super) fn to_digits(sink: &mut Sink, parts: &[Unary], radix: Int) -> Result<Vec<Digits>, Halt> {
    let convert = |part: &Unary| {
        sink.reserve(2 * part.values().len() as Int * Int::from(part.max().ilog(radix) + 1))?;
        Ok(Digits::from_unary(sink, part, radix, 1))
    };
    parts.iter().map(convert).collect()
}

pub(super) fn cheapest_plan(parts: &[Unary], first: Int, last: Int, policy: SumPolicy) -> PartialSums<'_> {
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
pub(super) fn allowance(parts: &[Unary], policy: SumPolicy) -> Int {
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
