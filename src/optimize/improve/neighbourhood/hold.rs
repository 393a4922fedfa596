//! What the neighbourhoods that know a model's structure have in common.

use crate::model::{Constraint, Domain, Kind, Model, Var};

/// A way to hold part of a solution still.
pub(super) trait Neighbourhood {
    /// Restricts the model so that about `share` of the solution can change, and the solution itself stays.
    fn restrict(&self, model: &mut Model, values: &[i64], share: f64, random: &mut fastrand::Rng);
}

/// How many decisions of a constraint such a neighbourhood looks after.
pub(super) fn structured_size(constraint: &Constraint) -> usize {
    match &constraint.kind {
        Kind::Circuit(circuit) => circuit.arcs.len(),
        kind => kind.intervals().iter().map(|interval| 1 + interval.presence.len()).sum(),
    }
}

/// How many of `count` things a share stands for.
pub(super) fn quota(count: usize, share: f64) -> usize {
    ((count as f64 * share).ceil() as usize).max(2).min(count)
}

pub(super) fn pin(model: &mut Model, var: Var, values: &[i64]) {
    model.domains[var.index()] = Domain::single(values[var.index()].into());
}
