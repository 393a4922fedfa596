//! Handles to variables.

use std::borrow::Borrow;
use std::ops::Not;

/// An integer variable of the model that created it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct IntVar(pub(super) i32);

impl IntVar {
    /// The variable's position in the model's `variables` and in a solution.
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// A Boolean variable, or its negation by `!`. In a sum it counts 1 when true.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct BoolVar(pub(super) i32);

impl BoolVar {
    /// The variable's position in the model's `variables` and in a solution, whether or not this is its negation.
    pub fn index(self) -> usize {
        self.0.max(!self.0) as usize
    }

    /// Whether this is the negation of a variable.
    pub fn is_negated(self) -> bool {
        self.0 < 0
    }
}

impl Not for BoolVar {
    type Output = Self;

    fn not(self) -> Self {
        Self(!self.0)
    }
}

impl Not for &BoolVar {
    type Output = BoolVar;

    fn not(self) -> BoolVar {
        !*self
    }
}

/// Lets one literal stand where a list is expected, as in `only_enforce_if(literal)`.
impl IntoIterator for BoolVar {
    type Item = Self;
    type IntoIter = std::iter::Once<Self>;

    fn into_iter(self) -> Self::IntoIter {
        std::iter::once(self)
    }
}

pub(super) fn references(literals: impl IntoIterator<Item: Borrow<BoolVar>>) -> Vec<i32> {
    literals.into_iter().map(|literal| literal.borrow().0).collect()
}
