//! Domains, references and expressions: the parts that every constraint is made of.

use itertools::Itertools;

use super::{Lowered, lower_each, same_length};
use crate::model::place::Names;
use crate::model::{Condition, Domain, Expr, Int, Literal, Var};
use crate::proto::LinearExpressionProto;

/// The largest magnitude of a value. The extremes of `int64` stand for infinity.
pub(super) const MAX_MAGNITUDE: Int = i64::MAX as Int - 1;

/// A domain written as `[min, max, min, max, ...]`, which may be empty.
pub(super) fn domain(bounds: &[i64]) -> Lowered<Domain> {
    let (ranges, rest) = bounds.as_chunks::<2>();
    ensure!(rest.is_empty(), "the domain has an odd number of bounds ({})", bounds.len());
    for range in ranges {
        ensure!(range[0] <= range[1], "the domain's range {range:?} is reversed");
    }
    for (earlier, later) in ranges.iter().tuple_windows() {
        ensure!(
            Int::from(earlier[1]) + 1 < Int::from(later[0]),
            "the domain's ranges {earlier:?} and {later:?} must be in order, with a gap between them"
        );
    }
    Ok(Domain::from_ranges(ranges.iter().map(|&[min, max]| (min.into(), max.into()))))
}

pub(super) fn variable_domain(bounds: &[i64]) -> Lowered<Domain> {
    let domain = domain(bounds)?;
    ensure!(!domain.is_empty(), "the domain is empty");
    let (min, max) = (domain.min(), domain.max());
    ensure!(fits(min, max), "the domain from {min} to {max} is too wide for 64-bit arithmetic");
    Ok(domain)
}

fn fits(min: Int, max: Int) -> bool {
    -MAX_MAGNITUDE <= min && max <= MAX_MAGNITUDE && max - min <= Int::from(i64::MAX)
}

/// The variables that references resolve to.
#[derive(Clone, Copy)]
pub(super) struct Scope<'a> {
    pub domains: &'a [Domain],
    pub names: &'a Names,
}

impl Scope<'_> {
    /// The variable behind a reference of either sign.
    pub fn var(self, reference: i32) -> Lowered<Var> {
        let index = if reference < 0 { !reference } else { reference } as usize;
        let count = self.domains.len();
        ensure!(
            index < count,
            "the reference {reference} is to variable {index}, but the model has only {count}"
        );
        Ok(Var::from_index(index))
    }

    pub fn literal(self, reference: i32) -> Lowered<Literal> {
        let var = self.var(reference)?;
        let (min, max) = (self.domains[var.index()].min(), self.domains[var.index()].max());
        ensure!(
            0 <= min && max <= 1,
            "{} is used as a literal, but ranges from {min} to {max}",
            self.names.variable(var.index())
        );
        Ok(Literal { var, positive: reference >= 0 })
    }

    pub fn literals(self, references: &[i32]) -> Lowered<Vec<Literal>> {
        lower_each(references.iter(), |&reference| self.literal(reference))
    }

    pub fn condition(self, references: &[i32]) -> Lowered<Condition> {
        references.iter().map(|&reference| self.literal(reference)).collect()
    }

    /// A variable, or minus the variable for a negative reference.
    pub fn reference(self, reference: i32) -> Lowered<Expr> {
        self.sum(&[reference], &[1], 0)
    }

    pub fn references(self, references: &[i32]) -> Lowered<Vec<Expr>> {
        lower_each(references.iter(), |&reference| self.reference(reference))
    }

    pub fn sum(self, references: &[i32], coefficients: &[i64], offset: i64) -> Lowered<Expr> {
        same_length(("vars", references.len()), ("coeffs", coefficients.len()))?;
        for &reference in references {
            self.var(reference)?;
        }
        let terms = references.iter().zip(coefficients).map(|(&reference, &coefficient)| {
            let (index, sign) = if reference < 0 { (!reference, -1) } else { (reference, 1) };
            let var = Var::from_index(index as usize);
            // No overflow rule bounds the coefficient of a variable that is always 0.
            let is_zero = self.domains[var.index()].fixed() == Some(0);
            (var, if is_zero { 0 } else { sign * Int::from(coefficient) })
        });
        let sum = Expr::new(terms, offset.into());
        ensure!(self.is_narrow(&sum), "a linear expression can overflow 64 bits");
        Ok(sum)
    }

    /// Whether every partial sum of the terms, in any order, stays within 64 bits.
    pub fn is_narrow(self, expr: &Expr) -> bool {
        let (mut least, mut most): (Int, Int) = (0, 0);
        for &(var, coefficient) in &expr.terms {
            let domain = &self.domains[var.index()];
            let ends = [domain.min(), domain.max()].map(|end| end.saturating_mul(coefficient));
            least = least.saturating_add(ends[0].min(ends[1]).min(0));
            most = most.saturating_add(ends[0].max(ends[1]).max(0));
        }
        fits(least, most) && most.max(-least) + expr.offset.abs() <= MAX_MAGNITUDE
    }

    pub fn expr(self, proto: &LinearExpressionProto) -> Lowered<Expr> {
        self.sum(&proto.vars, &proto.coeffs, proto.offset)
    }

    pub fn exprs(self, protos: &[LinearExpressionProto]) -> Lowered<Vec<Expr>> {
        lower_each(protos.iter(), |proto| self.expr(proto))
    }

    pub fn expr_or_zero(self, proto: Option<&LinearExpressionProto>) -> Lowered<Expr> {
        proto.map_or(Ok(Expr::constant(0)), |proto| self.expr(proto))
    }

    /// An expression of at most one variable, which the message calls `role`.
    pub fn affine(self, role: &str, proto: &LinearExpressionProto) -> Lowered<Expr> {
        let expr = self.expr(proto)?;
        ensure!(expr.terms.len() <= 1, "{role} has {} variables, but may have at most one", expr.terms.len());
        Ok(expr)
    }

    /// A list that the older layout writes as references and the newer as expressions.
    pub fn either_layout(self, references: &[i32], exprs: &[LinearExpressionProto]) -> Lowered<Vec<Expr>> {
        ensure!(references.is_empty() || exprs.is_empty(), "it lists both variables and expressions");
        if exprs.is_empty() { self.references(references) } else { self.exprs(exprs) }
    }

    /// The largest absolute value that the expression takes.
    pub fn magnitude(self, expr: &Expr) -> Int {
        let (min, max) = expr.bounds(self.domains);
        max.max(-min)
    }
}
