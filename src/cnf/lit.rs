//! A propositional literal.

use std::fmt;
use std::ops::Not;

/// A SAT variable or its negation. Variables are numbered from 0.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Lit(u32);

impl Lit {
    /// Every compiled formula asserts its first variable, so that constants are ordinary literals.
    pub(crate) const TRUE: Self = Self(0);
    pub(crate) const FALSE: Self = Self(1);

    /// The literal that holds when variable `index` has `value`.
    pub fn new(index: usize, value: bool) -> Self {
        Self((index as u32) << 1 | u32::from(!value))
    }

    /// The literal that DIMACS writes as `number`, or `None` for 0, which ends a clause there.
    pub fn from_dimacs(number: i32) -> Option<Self> {
        (number != 0).then(|| Self::new(number.unsigned_abs() as usize - 1, number > 0))
    }

    /// The literal as DIMACS writes it: variables count from 1, and negative means negated.
    pub fn to_dimacs(self) -> i32 {
        let number = self.index() as i32 + 1;
        if self.is_positive() { number } else { -number }
    }

    /// The literal's variable.
    pub fn index(self) -> usize {
        (self.0 >> 1) as usize
    }

    /// Whether the literal holds when its variable is true.
    pub fn is_positive(self) -> bool {
        self.0 & 1 == 0
    }

    pub(crate) fn constant(value: bool) -> Self {
        Self::new(0, value)
    }

    pub(crate) fn is_constant(self) -> bool {
        self.index() == 0
    }

    /// Itself if `value`, else its negation.
    pub(crate) fn is(self, value: bool) -> Self {
        Self(self.0 ^ u32::from(!value))
    }

    /// The literal's truth under an assignment indexed by variable. Variables past its end are false.
    pub fn holds_in(self, assignment: &[bool]) -> bool {
        assignment.get(self.index()).copied().unwrap_or(false) == self.is_positive()
    }
}

impl Not for Lit {
    type Output = Self;

    fn not(self) -> Self {
        Self(self.0 ^ 1)
    }
}

impl fmt::Debug for Lit {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.to_dimacs().fmt(formatter)
    }
}
