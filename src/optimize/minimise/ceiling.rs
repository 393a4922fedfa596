//! Reasoning on the objective between SAT calls: its first bounds, and what a ceiling on it implies.

use crate::model::{Constraint, Domain, Kind, Model};
use crate::optimize::team::{Abort, Worker};
use crate::presolve::{self, Allowance, Reduced, Relaxation};
use crate::propagate::{Effort, Propagator};
use crate::support::arithmetic::Int;

/// Steps of propagation that the first bound may take.
const BOUNDING_STEPS: u64 = 20_000_000;
/// Steps of the relaxation for each compilation of the whole model.
pub(crate) const RELAXATION_STEPS: u64 = 3_000_000;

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

/// Posts the Lagrangian bound. Returns whether it closes enough of the gap to be worth computing again.
pub(crate) fn bound_by_relaxation(worker: &mut Worker, model: &Model) -> bool {
    let board = worker.board;
    let (floor, ceiling) = board.window();
    if floor > ceiling || model.objective.as_ref().is_none_or(|objective| objective.terms.len() < 2) {
        return false;
    }
    if let Some(bound) =
        relax(worker, model, ceiling, BOUNDING_STEPS / 2).map(|relaxation| relaxation.bound())
    {
        let is_strong = worker.brief.options.miniature
            || board.best().is_none() && bound > floor
            || 5 * (bound - floor) > 2 * (ceiling - floor);
        board.raise_bound(bound, "Lagrangian bound");
        return is_strong;
    }
    false
}

fn relax(worker: &mut Worker, model: &Model, ceiling: Int, limit: u64) -> Option<Relaxation> {
    let mut allowance = Allowance { steps: 0, limit, interrupt: &worker.interrupt };
    let relaxation = Relaxation::new(model, ceiling, &mut allowance);
    worker.charge_steps(allowance.steps);
    relaxation
}

/// The model presolved for solutions whose objective is at most `ceiling`, or `None` if there are none.
/// `steps` limits the effort on Lagrangian bounds, if they are worth any.
pub(crate) fn narrow(
    worker: &mut Worker,
    mut reduced: Reduced,
    ceiling: Int,
    steps: Option<u64>,
) -> Result<Option<Reduced>, Abort> {
    reduced.model.bound_objective(ceiling);
    let Some(mut reduced) = worker.presolve(reduced, worker.brief.keep())? else { return Ok(None) };
    if let Some(steps) = steps {
        let restated = take_restated_ceiling(&mut reduced.model, ceiling);
        match relax(worker, &reduced.model, ceiling, steps) {
            Some(relaxation) if relaxation.bound() > ceiling => return Ok(None),
            Some(relaxation) => relaxation.add_consequences(&mut reduced.model, ceiling),
            None => {}
        }
        reduced.model.constraints.extend(restated);
        return worker.presolve(reduced, worker.brief.keep());
    }
    if worker.brief.options.presolve {
        reduced.model.constraints.extend(presolve::workloads(&reduced.model));
    }
    Ok(Some(reduced))
}

/// Takes out the constraint that only says that the objective is at most `ceiling`, which a minimiser says itself.
pub(crate) fn take_restated_ceiling(model: &mut Model, ceiling: Int) -> Option<Constraint> {
    let position =
        model.constraints.iter().rposition(|constraint| restates_ceiling(constraint, model, ceiling))?;
    Some(model.constraints.remove(position))
}

fn restates_ceiling(constraint: &Constraint, model: &Model, ceiling: Int) -> bool {
    let (Some(objective), Kind::Linear(expr, allowed), None) =
        (&model.objective, &constraint.kind, constraint.source)
    else {
        return false;
    };
    let (Some(first), Some(own)) = (objective.terms.first(), expr.terms.first()) else { return false };
    let factor = first.1 / own.1;
    let (min, max) = expr.bounds(&model.domains);
    objective.terms.len() > 1
        && expr.terms.len() == objective.terms.len()
        && (expr * factor).terms == objective.terms
        && Domain::at_most(ceiling)
            .preimage(factor, objective.offset - factor * expr.offset)
            .clamped(min, max)
            .is_subset_of(allowed)
}
