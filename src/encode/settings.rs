//! The choices that shape a formula.

use clap::ValueEnum;

use crate::cardinality::{AtMostOneEncoding, SumEncoding, SumPolicy};
use crate::support::arithmetic::Int;

const STRENGTH_PREMIUM: Int = 12;

/// How integers become literals.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, ValueEnum)]
#[non_exhaustive]
pub enum IntegerEncoding {
    /// Order-encoded digits, with the radix chosen by cost.
    #[default]
    Auto,
    /// One literal per threshold. A domain too wide for that falls back to digits.
    Order,
    /// One literal per bit.
    Log,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Settings {
    pub integers: IntegerEncoding,
    pub sums: SumPolicy,
    /// Leave large constraint families to the candidates that violate them.
    pub defer: bool,
    /// Prefer the smaller encoding wherever there is a choice.
    pub frugal: bool,
    pub miniature: bool,
}

impl Settings {
    pub fn new(
        integers: IntegerEncoding,
        encoding: SumEncoding,
        at_most_one: AtMostOneEncoding,
        miniature: bool,
    ) -> Self {
        let strength_premium = if miniature { 1 } else { STRENGTH_PREMIUM };
        Self {
            integers,
            sums: SumPolicy { encoding, at_most_one, strength_premium },
            defer: false,
            frugal: false,
            miniature,
        }
    }

    /// Settings that give a smaller formula, if any are left.
    pub fn smaller(mut self) -> Option<Self> {
        if !self.frugal {
            self.frugal = true;
            self.sums.strength_premium = 1;
            self.sums.encoding = SumEncoding::Auto;
            if self.integers == IntegerEncoding::Order {
                self.integers = IntegerEncoding::Auto;
            }
        } else if self.sums.encoding == SumEncoding::Auto {
            self.sums.encoding = SumEncoding::Adder;
            self.integers = IntegerEncoding::Log;
        } else {
            return None;
        }
        Some(self)
    }

    /// A size up to which the stronger of two encodings is used.
    pub(super) fn threshold(&self, usual: Int) -> Int {
        match (self.miniature, self.frugal) {
            (true, _) => usual.ilog2().into(),
            (_, true) => usual / 8,
            _ => usual,
        }
    }
}
