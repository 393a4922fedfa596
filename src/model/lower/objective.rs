//! Integer and floating-point objectives.

use super::scope::{Scope, domain};
use super::{Lowered, lower_each, same_length};
use crate::model::{Constraint, Expr, Kind, ObjectiveScale};
use crate::proto::{CpModelProto, CpObjectiveProto, FloatObjectiveProto};

/// CP-SAT takes anything larger for a mistake.
const MAX_COEFFICIENT: f64 = 1e20;

impl Scope<'_> {
    pub fn objective(self, proto: &CpModelProto) -> Lowered<Option<ObjectiveScale>> {
        match (&proto.objective, &proto.floating_point_objective) {
            (Some(_), Some(_)) => Err("objective and floating_point_objective are both set".into()),
            (Some(integer), None) => self.integer_objective(integer).map(Some),
            (None, Some(floating)) => self.floating_objective(floating).map(Some),
            (None, None) => Ok(None),
        }
    }

    fn integer_objective(self, proto: &CpObjectiveProto) -> Lowered<ObjectiveScale> {
        let presolved =
            [proto.integer_scaling_factor, proto.integer_before_offset, proto.integer_after_offset];
        ensure!(
            presolved == [0; 3] || !proto.domain.is_empty(),
            "it has an integer offset or scaling factor, but no domain"
        );
        let inner = self.sum(&proto.vars, &proto.coeffs, 0)?;
        let factor = if proto.scaling_factor == 0.0 { 1.0 } else { proto.scaling_factor };
        Ok(ObjectiveScale::integer(inner, proto.offset, factor))
    }

    fn floating_objective(self, proto: &FloatObjectiveProto) -> Lowered<ObjectiveScale> {
        same_length(("vars", proto.vars.len()), ("coeffs", proto.coeffs.len()))?;
        ensure!(proto.offset.is_finite(), "the offset is {}", proto.offset);
        let terms = lower_each(proto.vars.iter().zip(&proto.coeffs), |(&reference, &coefficient)| {
            ensure!(reference >= 0, "the reference {reference} is negative");
            let var = self.var(reference)?;
            ensure!(
                coefficient.abs() <= MAX_COEFFICIENT,
                "the coefficient of {} is {coefficient:e}, which is not within ±{MAX_COEFFICIENT:e}",
                self.names.variable(var.index())
            );
            Ok((var, coefficient))
        })?;
        let is_narrow = |inner: &Expr| self.is_narrow(inner);
        Ok(ObjectiveScale::floating(terms, proto.offset, proto.maximize, self.domains, is_narrow))
    }
}

/// The constraint that keeps the inner sum within the objective's domain, if it has one.
pub(super) fn domain_constraint(proto: &CpModelProto, inner: &Option<Expr>) -> Lowered<Option<Constraint>> {
    let (Some(objective), Some(inner)) = (&proto.objective, inner) else { return Ok(None) };
    let allowed = domain(&objective.domain)?;
    Ok((!allowed.is_empty()).then(|| Constraint {
        enforcement: Default::default(),
        kind: Kind::Linear(inner.clone(), allowed),
        source: None,
    }))
}
