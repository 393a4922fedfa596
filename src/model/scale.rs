//! Maps between the integer sum that is minimised and the objective that the user wrote.

use super::rounding::{Rounding, round_terms};
use super::{Domain, Expr, Int, Var};
use crate::proto::CpObjectiveProto;

/// Beyond every value of an inner sum.
const UNREACHABLE: Int = 1 << 64;

/// The user's objective is `(inner + inner_offset) * numerator / denominator + outer_offset`.
///
/// Dividing last gives 0.3 for three tenths, where a factor of 0.1 would not.
#[derive(Clone, Debug)]
pub(crate) struct ObjectiveScale {
    inner: Expr,
    inner_offset: f64,
    /// Negative when maximising.
    numerator: f64,
    denominator: f64,
    outer_offset: f64,
    origin: Origin,
}

#[derive(Clone, Debug)]
enum Origin {
    Integer,
    /// Floating-point coefficients that the inner sum represents exactly.
    Exact,
    /// Floating-point `terms` that were rounded, so that a solution can be `slack` better than its inner sum says.
    Rounded {
        terms: Vec<(Var, f64)>,
        slack: f64,
    },
}

impl ObjectiveScale {
    pub(super) fn integer(inner: Expr, inner_offset: f64, numerator: f64) -> Self {
        Self { inner, inner_offset, numerator, denominator: 1.0, outer_offset: 0.0, origin: Origin::Integer }
    }

    /// `is_narrow` tells whether a candidate for the inner sum stays within 64 bits.
    pub(super) fn floating(
        mut terms: Vec<(Var, f64)>,
        mut outer_offset: f64,
        maximize: bool,
        domains: &[Domain],
        is_narrow: impl Fn(&Expr) -> bool,
    ) -> Self {
        terms.sort_by_key(|&(var, _)| var);
        let merge = |repeats: &[(Var, f64)]| (repeats[0].0, repeats.iter().map(|term| term.1).sum());
        terms = terms.chunk_by(|a, b| a.0 == b.0).map(merge).collect();
        terms.retain(|&(var, coefficient)| {
            let fixed = domains[var.index()].fixed();
            outer_offset += coefficient * fixed.unwrap_or(0) as f64;
            fixed.is_none() && coefficient != 0.0
        });

        let sign = if maximize { -1.0 } else { 1.0 };
        let minimized: Vec<_> = terms.iter().map(|&(var, coefficient)| (var, sign * coefficient)).collect();
        let Rounding { inner, numerator, denominator, slack } = round_terms(&minimized, domains, is_narrow);
        let origin = slack.map_or(Origin::Exact, |slack| Origin::Rounded { terms, slack });
        Self { inner, inner_offset: 0.0, numerator: sign * numerator, denominator, outer_offset, origin }
    }

    pub(super) fn inner(&self) -> &Expr {
        &self.inner
    }

    pub fn is_maximizing(&self) -> bool {
        self.numerator < 0.0
    }

    /// The user's objective is `factor() * (inner + offset())`, up to rounding.
    pub fn factor(&self) -> f64 {
        self.numerator / self.denominator
    }

    /// See [`factor`](Self::factor).
    pub fn offset(&self) -> f64 {
        self.inner_offset + self.outer_offset / self.factor()
    }

    /// The user's objective of a solution.
    pub fn value(&self, values: &[i64]) -> f64 {
        let Origin::Rounded { terms, .. } = &self.origin else {
            return self.scaled(self.inner.value_in(values));
        };
        let term = |&(var, coefficient): &(Var, f64)| coefficient * values[var.index()] as f64;
        terms.iter().map(term).sum::<f64>() + self.outer_offset
    }

    /// No solution whose inner sum is at least `inner` has a better objective than this.
    pub fn bound(&self, inner: Int) -> f64 {
        match self.origin {
            Origin::Rounded { slack, .. } => self.scaled(inner) - slack.copysign(self.numerator),
            _ => self.scaled(inner),
        }
    }

    /// The largest inner sum that a solution as good as `user_bound` can have.
    pub fn inner_at_most(&self, user_bound: f64) -> Int {
        // A bound typed as 0.3 must admit an objective computed as 0.30000000000000004.
        let magnitude = user_bound.abs() + (self.offset() * self.factor()).abs();
        let noise = (4.0 * f64::EPSILON * magnitude).min(self.factor().abs() / 4.0);
        let admits = |inner| self.numerator.signum() * (self.bound(inner) - user_bound) <= noise;
        let (mut admitted, mut refused) = (-UNREACHABLE, UNREACHABLE);
        while refused - admitted > 1 {
            let middle = admitted + (refused - admitted) / 2;
            if admits(middle) { admitted = middle } else { refused = middle }
        }
        admitted
    }

    /// The integer objective that stands for a floating-point one.
    pub fn integer_objective(&self) -> Option<CpObjectiveProto> {
        (!matches!(self.origin, Origin::Integer)).then(|| CpObjectiveProto {
            vars: self.inner.vars().map(|var| var.0 as i32).collect(),
            coeffs: self.inner.terms.iter().map(|&(_, coefficient)| coefficient as i64).collect(),
            offset: self.offset(),
            scaling_factor: self.factor(),
            scaling_was_exact: matches!(self.origin, Origin::Exact),
            ..Default::default()
        })
    }

    /// The user's objective at an inner sum, up to the rounding of coefficients.
    pub fn scaled(&self, inner: Int) -> f64 {
        // Beyond 2^53 a sum loses its last digits as a float, and an offset may cancel all the others.
        let whole = self.inner_offset as i64;
        let shifted = (inner + Int::from(whole)) as f64 + (self.inner_offset - whole as f64);
        shifted * self.numerator / self.denominator + self.outer_offset
    }
}
