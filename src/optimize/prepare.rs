//! What all workers start from: the presolved model, a first solution and a first bound.

use super::improve::guess;
use super::minimise::ceiling;
use super::plain::Plain;
use super::team::{Abort, Worker};
use super::{enumerate, hint};
use crate::decode::findings::Solution;
use crate::model::Model;
use crate::presolve::{self, Keep, Reduced};
use crate::progress::Phase;

/// The presolved model, in the two forms that tactics start from.
pub(super) struct Models {
    /// With implied constraints and broken symmetries, which help proofs and hinder neighbourhoods.
    strengthened: Option<Reduced>,
    /// With nothing to improve there are no neighbourhoods, and this is the strengthened model.
    pub plain: Plain,
}

impl Models {
    pub fn strengthened(&self) -> &Reduced {
        self.strengthened.as_ref().unwrap_or(&self.plain.reduced)
    }
}

/// Does what all workers share. Returns the models unless nothing is left to do.
pub(super) fn prepare(worker: &mut Worker) -> Result<Option<Models>, Abort> {
    let (brief, board, options) = (worker.brief, worker.board, worker.brief.options);
    board.note(|| format!("options: {}", options.changes()));
    board.enter(Phase::Presolve);
    board.note(|| format!("model: {}", brief.problem.model.summary()));
    if options.tightened_domains {
        tighten_domains(worker)?;
    }
    hint::examine(worker)?;
    let keep = if brief.keeps_order() { Keep::All } else { brief.keep() };
    let Some(mut plain) = digest(worker, keep)? else { return Ok(None) };
    board.note(|| format!("presolved: {}", plain.model.summary()));
    if options.stop_after_presolve {
        return Ok(None);
    }
    if brief.enumerates() || brief.keeps_order() {
        // Only the first solution of an optimisation has a place in the order.
        if enumerate::enumerate(worker, plain)? || brief.problem.model.objective.is_none() {
            return Ok(None);
        }
        let Some(freer) = digest(worker, brief.keep())? else { return Ok(None) };
        plain = freer;
    }
    worker.survive(|worker| hint::complete(worker, &plain))?;
    worker.survive(|worker| guess::first(worker, &plain))?;
    worker.poll()?;
    if let Some(best) = board.best().filter(|_| options.presolve && brief.keep() == Keep::Best) {
        plain = narrow_by_solution(worker, plain, &best)?;
    }
    let mut strengthened = plain.model.objective.is_some().then(|| plain.clone());
    if options.presolve {
        strengthen(worker, &mut strengthened.as_mut().unwrap_or(&mut plain).model)?;
    }
    Ok(Some(Models { plain: Plain::new(plain), strengthened }))
}

/// The presolved model. If it has no solution, that is posted.
fn digest(worker: &mut Worker, keep: Keep) -> Result<Option<Reduced>, Abort> {
    let brief = worker.brief;
    worker.afford_copy(&brief.problem.model)?;
    let mut model = hint::imposed(brief, brief.problem.assumed());
    if brief.options.presolve {
        presolve::add_fleet_bounds(&mut model, brief.capacities());
    }
    let reduced = worker.digest(model.into(), keep)?;
    if reduced.is_none() {
        worker.board.refute("presolve");
    }
    Ok(reduced)
}

/// What a first solution saves every later formula.
fn narrow_by_solution(worker: &mut Worker, mut plain: Reduced, best: &Solution) -> Result<Reduced, Abort> {
    let values = plain.nearest(&best.values);
    presolve::settle_detached(&mut plain.model, &values);
    if !presolve::has_vast_options(&plain.model) {
        return Ok(plain);
    }
    let mut bounded = plain.clone();
    bounded.model.bound_objective(best.objective);
    Ok(worker.digest(bounded, Keep::Best)?.unwrap_or(plain))
}

fn strengthen(worker: &mut Worker, model: &mut Model) -> Result<(), Abort> {
    let board = worker.board;
    worker.poll()?;
    if worker.brief.options.break_symmetry && worker.brief.keep() == Keep::Best {
        let count = presolve::break_symmetry(model, &worker.brief.problem.symmetries, &worker.interrupt);
        if count > 0 {
            board.note(|| format!("broke {count} symmetries"));
        }
    }
    worker.poll()?;
    presolve::add_implied(model);
    let steps = presolve::add_cost_exclusions(model, &worker.interrupt);
    worker.charge_steps(steps);
    worker.poll()?;
    ceiling::bound_by_propagation(worker, model);
    worker.poll()
}

fn tighten_domains(worker: &mut Worker) -> Result<(), Abort> {
    let board = worker.board;
    if let Some(Reduced { model, recovery }) =
        worker.presolve(hint::imposed(worker.brief, worker.brief.problem.assumed()).into(), Keep::All)?
    {
        let exprs = recovery.expressions(model.domains.len());
        let tightened = exprs
            .iter()
            .zip(&worker.brief.problem.model.domains)
            .map(|(expr, given)| given.intersection(&expr.domain(&model.domains)));
        board.tighten(tightened.collect());
    }
    Ok(())
}
