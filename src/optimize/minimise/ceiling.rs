//! Reasoning on the objective between SAT calls: its first bounds, and what a ceiling on it implies.

use crate::model::{Constraint, Domain, Kind, Model};
use crate::optimize::team::{Abort, Worker};
use crate::presolve::{self, Keep, Reduced};
use crate::propagate::{Effort, Propagator};
use crate::relax::{Relaxation, Stage};
use crate::support::arithmetic::Int;

/// Steps of propagation that the first bound may take.
const BOUNDING_STEPS: u64 = 20_000_000;
/// A model that the relaxation has left no more than this part of is presolved and relaxed again.
pub(super) const SHRINKAGE: f64 = 0.75;

/// Bisects for the least objective that propagation cannot refute.
pub(crate) fn bound_by_propagation(worker: &mut Worker, model: &Model) {
    let board = worker.board;
    let Some(objective) = &model.objective else { return };
    if objective.terms.len() > 1 {
        board.raise_bound(objective.min(&model.domains), "propagation");
        return;
    }
    let mut propagator =
        Propagator::new(model.domains.clone(), &model.constraints, Effort::Full, &worker.interrupt);
    if propagator.run().is_err() {
        return board.refute("propagation");
    }
    let (floor, ceiling) = board.window();
    let (mut low, mut high) =
        (floor.max(propagator.store.min(objective)), ceiling.min(propagator.store.max(objective)) + 1);
    while low < high && propagator.store.steps < BOUNDING_STEPS && !worker.interrupt.is_raised() {
        let middle = low + (high - low) / 2;
        match propagator.peek(|store| store.at_most(objective, middle), |_| ()) {
            Ok(()) => high = middle,
            Err(_) => low = middle + 1,
        }
    }
    let steps = propagator.store.steps;
    worker.charge_steps(steps);
    board.raise_bound(low, "propagation");
}

/// A model that is only to be searched within a ceiling, and does not say so itself.
pub(crate) struct Narrowed {
    pub reduced: Reduced,
    /// Its objective is this many times the user's.
    pub scale: Int,
}

/// The model presolved for solutions whose objective is at most `ceiling`, or `None` if there are none.
pub(crate) fn under_ceiling(
    worker: &mut Worker,
    mut reduced: Reduced,
    ceiling: Int,
    keep: Keep,
) -> Result<Option<Reduced>, Abort> {
    reduced.model.bound_objective(ceiling);
    let mut reduced = worker.presolve(reduced, keep)?;
    reduced.iter_mut().for_each(|reduced| drop_restated_ceiling(&mut reduced.model, ceiling));
    Ok(reduced)
}

/// The same with what the ceiling implies. Given `relaxing` ticks, the objective is rewritten to count the gap.
pub(crate) fn narrow(
    worker: &mut Worker,
    reduced: Reduced,
    ceiling: Int,
    keep: Keep,
    relaxing: Option<u64>,
) -> Result<Option<Narrowed>, Abort> {
    let Some(mut reduced) = under_ceiling(worker, reduced, ceiling, keep)? else { return Ok(None) };
    let (capacities, mut scale) = (worker.brief.capacities(), None);
    if let Some(ticks) = relaxing
        && let Some(mut relaxation) =
            worker.spend(ticks, |allowance| Relaxation::new(&reduced.model, capacities, allowance))
    {
        relaxation.rounds_rows = false;
        worker
            .spend(ticks, |allowance| relaxation.strengthen(&reduced.model, ceiling, Stage::Done, allowance));
        if relaxation.bound() > ceiling || relaxation.narrow(&mut reduced.model.domains).is_err() {
            return Ok(None);
        }
        if relaxation.freedom() < SHRINKAGE {
            return narrow(worker, reduced, ceiling, keep, relaxing);
        }
        scale = worker.spend(u64::MAX, |allowance| {
            relaxation.lower_ceiling(ceiling, false, allowance);
            relaxation.narrow(&mut reduced.model.domains).ok()?;
            relaxation.reformulate(&mut reduced.model, ceiling, allowance)
        });
    }
    if worker.brief.options.presolve {
        reduced.model.constraints.extend(presolve::workloads(&reduced.model));
    }
    Ok(Some(Narrowed { reduced, scale: scale.unwrap_or(1) }))
}

/// Takes out the constraint that only says that the objective is at most `ceiling`, which a minimiser says itself.
/// It may stand for one of the user's too, so what is left can have false solutions above the ceiling.
fn drop_restated_ceiling(model: &mut Model, ceiling: Int) {
    if let Some(position) =
        model.constraints.iter().rposition(|constraint| restates_ceiling(constraint, model, ceiling))
    {
        model.constraints.remove(position);
    }
}

fn restates_ceiling(constraint: &Constraint, model: &Model, ceiling: Int) -> bool {
    let (Some(objective), Kind::Linear(expr, allowed)) = (&model.objective, &constraint.kind) else {
        return false;
    };
    let Some(factor) = objective.multiple_of(expr) else { return false };
    let (min, max) = expr.bounds(&model.domains);
    objective.terms.len() > 1
        && Domain::at_most(ceiling)
            .preimage(factor, objective.offset - factor * expr.offset)
            .clamped(min, max)
            .is_subset_of(allowed)
}
