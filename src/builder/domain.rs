//! Sets of values, written as Rust ranges.

use std::ops::{Bound, Range, RangeBounds, RangeFrom, RangeInclusive, RangeTo, RangeToInclusive};

use crate::model::{self, Int};

/// A set of integers. Ranges convert into one, so `0..=9` can be passed as it is.
///
/// ```
/// use clausal::builder::{CpModel, Domain};
///
/// let mut model = CpModel::new();
/// model.new_int_var(Domain::from_values([5, 1, 2]), "size");
/// assert_eq!(model.variables[0].domain, [1, 2, 5, 5]);
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Domain(pub(super) model::Domain);

impl Domain {
    /// The given values, in any order.
    pub fn from_values(values: impl IntoIterator<Item = i64>) -> Self {
        Self(model::Domain::from_values(values.into_iter().map(Int::from)))
    }

    /// The union of ranges, which may overlap.
    pub fn from_ranges(ranges: impl IntoIterator<Item: RangeBounds<i64>>) -> Self {
        let end = |bound: Bound<&i64>, outward: Int| match bound {
            Bound::Included(&value) => Int::from(value),
            Bound::Excluded(&value) => Int::from(value) - outward,
            Bound::Unbounded => outward * model::Domain::INFINITY,
        };
        let ends = ranges.into_iter().map(|range| (end(range.start_bound(), -1), end(range.end_bound(), 1)));
        Self(model::Domain::from_ranges(ends))
    }

    /// Every integer that is not in this set.
    #[must_use]
    pub fn complement(&self) -> Self {
        Self(self.0.complement())
    }

    /// The members less `offset`, as a proto lists them. No valid sum lies outside 64 bits, so those are dropped.
    pub(super) fn bounds(&self, offset: Int) -> Vec<i64> {
        let members = self.0.clamped(offset + Int::from(i64::MIN), offset + Int::from(i64::MAX));
        members
            .ranges()
            .iter()
            .flat_map(|&(min, max)| [(min - offset) as i64, (max - offset) as i64])
            .collect()
    }
}

macro_rules! from_range {
    ($($range:ident),*) => {$(
        impl From<$range<i64>> for Domain {
            fn from(range: $range<i64>) -> Self {
                Self::from_ranges([range])
            }
        }
    )*};
}

from_range!(Range, RangeInclusive, RangeFrom, RangeTo, RangeToInclusive);
