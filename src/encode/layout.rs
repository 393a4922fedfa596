//! The ways to write a variable.

use super::settings::{IntegerEncoding, Settings};
use crate::cardinality::RADIX;
use crate::model::Domain;
use crate::support::arithmetic::Int;

/// The widest domain that `--encoding order` writes in one digit.
pub(super) const WIDEST_FORCED_ORDER: Int = 20_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Layout {
    /// A literal per value, and thresholds only on demand.
    OneHot,
    /// A literal per threshold. `valued` says that constraints also speak of its single values.
    Order { valued: bool },
    /// Numbers that meet have their leading digits in the last of the same `places`, if they reach it.
    Digits { radix: Int, places: usize },
}

impl Layout {
    pub const BITS: Self = Self::Digits { radix: 2, places: 1 };
    pub const SUMMED: Self = Self::Digits { radix: RADIX, places: 1 };

    pub fn is_valued(self) -> bool {
        matches!(self, Self::OneHot | Self::Order { valued: true })
    }

    /// For a variable of the encoder's own, which meets variables of the given layouts.
    pub fn beside(domain: &Domain, neighbours: impl IntoIterator<Item = Self>, settings: &Settings) -> Self {
        let size = domain.size();
        let digits = neighbours.into_iter().find(|layout| matches!(layout, Self::Digits { .. }));
        forced(size, settings).unwrap_or(match digits {
            _ if size <= settings.threshold(if digits.is_some() { 32 } else { 256 }) => {
                Self::Order { valued: false }
            }
            Some(digits) => digits,
            None => Self::SUMMED,
        })
    }
}

pub(super) fn forced(size: Int, settings: &Settings) -> Option<Layout> {
    match settings.integers {
        IntegerEncoding::Order if size <= WIDEST_FORCED_ORDER => Some(Layout::Order { valued: false }),
        IntegerEncoding::Log if size > 2 => Some(Layout::BITS),
        _ => None,
    }
}

/// Whether digits that count from 0, and so multiply with no further terms, waste at most half their range.
pub(super) fn starts_near_zero(domain: &Domain) -> bool {
    (0..=domain.max() / 2).contains(&domain.min())
}
