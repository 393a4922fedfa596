//! A square lies above the line through any two of its neighbouring whole points.

use super::Separation;
use crate::model::Expr;
use crate::support::arithmetic::Int;

/// The square of a larger number does not fit in a variable.
const LARGEST_ROOT: Int = 1 << 32;

impl Separation<'_, '_> {
    pub(super) fn square(&mut self, target: &Expr, left: &Expr, right: &Expr) {
        let point = (self.value(left).floor() as Int).clamp(-LARGEST_ROOT, LARGEST_ROOT);
        if left == right {
            self.propose_natural(&(target - &(left * (2 * point + 1)) + point * (point + 1)));
        }
    }
}
