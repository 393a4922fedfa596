//! The shapes of constraint that several steps look for.

use rustc_hash::FxHashMap;

use super::{Constraint, Domain, Expr, Kind, Literal, Var};
use crate::support::arithmetic::Int;

/// `earlier + distance <= later`.
pub(crate) type Precedence = (Var, Int, Var);

fn precedence(kind: &Kind) -> Option<Precedence> {
    let Kind::Linear(expr, allowed) = kind else { return None };
    let ([(first, 1), (second, -1)] | [(second, -1), (first, 1)]) = expr.terms[..] else { return None };
    match *allowed.ranges() {
        [(low, high)] if low == -Domain::INFINITY => Some((first, expr.offset - high, second)),
        [(low, Domain::INFINITY)] => Some((second, low - expr.offset, first)),
        _ => None,
    }
}

pub(crate) fn as_precedence(constraint: &Constraint) -> Option<Precedence> {
    precedence(&constraint.kind).filter(|_| constraint.enforcement.is_empty())
}

/// Reads a constraint as a precedence under one literal.
pub(crate) fn as_enforced_precedence(constraint: &Constraint) -> Option<(Literal, Precedence)> {
    let [literal] = constraint.enforcement[..] else { return None };
    Some((literal, precedence(&constraint.kind)?))
}

/// Reads a constraint as `x != y`.
pub(crate) fn as_disequality(constraint: &Constraint, domains: &[Domain]) -> Option<(Var, Var)> {
    let Kind::Linear(expr, allowed) = &constraint.kind else { return None };
    let [(first, 1), (second, -1)] = expr.terms[..] else { return None };
    let (min, max) = expr.bounds(domains);
    let forbidden = Domain::range(min, max).without(allowed);
    (constraint.enforcement.is_empty() && forbidden.fixed() == Some(expr.offset)).then_some((first, second))
}

/// Reads a constraint as a literal, a variable, and the values that the literal leaves that variable.
pub(crate) fn as_implication(constraint: &Constraint, domains: &[Domain]) -> Option<(Literal, Var, Domain)> {
    let (&[literal], Kind::Linear(expr, allowed)) = (&constraint.enforcement[..], &constraint.kind) else {
        return None;
    };
    let (var, coefficient) = expr.as_affine().filter(|term| term.0 != literal.var)?;
    Some((literal, var, allowed.preimage(coefficient, expr.offset).intersection(&domains[var.index()])))
}

/// A literal that holds exactly when an expression is in a set, by two enforced constraints.
pub(crate) struct Reification<'a> {
    pub literal: Literal,
    pub expr: &'a Expr,
    /// Some of the expression's values, without the least.
    pub set: Domain,
    /// The constraint that the literal enforces.
    pub constraint: usize,
}

pub(crate) fn reifications<'a>(constraints: &'a [Constraint], domains: &[Domain]) -> Vec<Reification<'a>> {
    let (mut halves, mut found) = (FxHashMap::<(Literal, &Expr), (&Domain, usize)>::default(), Vec::new());
    for (index, constraint) in constraints.iter().enumerate() {
        let (&[literal], Kind::Linear(expr, allowed)) = (&constraint.enforcement[..], &constraint.kind)
        else {
            continue;
        };
        let Some(&(opposite, other)) = halves.get(&(!literal, expr)) else {
            halves.insert((literal, expr), (allowed, index));
            continue;
        };
        let values = expr.domain(domains);
        let (inside, outside) = (values.intersection(allowed), values.intersection(opposite));
        if values.without(allowed) == outside && expr.coefficient(literal.var) == 0 {
            let (literal, set, constraint) = if inside.contains(values.min()) {
                (!literal, outside, other)
            } else {
                (literal, inside, index)
            };
            found.push(Reification { literal, expr, set, constraint });
        }
    }
    found
}
