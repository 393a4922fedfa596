//! The shapes of linear constraint that several steps look for.

use crate::model::{Constraint, Domain, Kind, Var};
use crate::support::arithmetic::Int;

/// Reads a constraint as `earlier + distance <= later`.
pub(super) fn as_precedence(constraint: &Constraint) -> Option<(Var, Int, Var)> {
    let Kind::Linear(expr, allowed) = &constraint.kind else { return None };
    let ([(first, 1), (second, -1)] | [(second, -1), (first, 1)]) = expr.terms[..] else { return None };
    match *allowed.ranges() {
        _ if !constraint.enforcement.is_empty() => None,
        [(low, high)] if low == -Domain::INFINITY => Some((first, expr.offset - high, second)),
        [(low, Domain::INFINITY)] => Some((second, low - expr.offset, first)),
        _ => None,
    }
}

/// Reads a constraint as `x != y`.
pub(super) fn as_disequality(constraint: &Constraint, domains: &[Domain]) -> Option<(Var, Var)> {
    let Kind::Linear(expr, allowed) = &constraint.kind else { return None };
    let [(first, 1), (second, -1)] = expr.terms[..] else { return None };
    let (min, max) = expr.bounds(domains);
    let forbidden = Domain::range(min, max).without(allowed);
    (constraint.enforcement.is_empty() && forbidden.fixed() == Some(expr.offset)).then_some((first, second))
}
