//! What all workers start from: the presolved model, a first solution and a first bound.

use super::improve::guess;
use super::minimise::ceiling;
use super::team::{Abort, Worker};
use super::{enumerate, hint};
use crate::model::Model;
use crate::presolve::{self, Keep, Reduced};
use crate::progress::Phase;

/// The presolved model, in the two forms that tactics start from.
pub(super) struct Models {
    pub plain: Reduced,
    /// With implied constraints and broken symmetries, which help proofs and hinder neighbourhoods.
    pub strengthened: Reduced,
    /// The Lagrangian bound is close enough to the optimum to narrow the model.
    pub is_relaxed: bool,
}

/// Does what all workers share. Returns the models unless nothing is left to do.
pub(super) fn prepare(worker: &mut Worker) -> Result<Option<Models>, Abort> {
    let (board, options) = (worker.board, worker.brief.options);
    board.enter(Phase::Presolve);
    let is_enumerating = worker.brief.enumerates();
    if options.tightened_domains {
        tighten_domains(worker)?;
    }
    if !is_enumerating {
        hint::submit_if_complete(worker)?;
    }
    let Some(plain) = simplify(worker, hint::imposed(worker.brief, worker.brief.problem.assumed()))? else {
        board.refute("presolve");
        return Ok(None);
    };
    let open = plain.model.open_vars().count();
    board
        .note(|| format!("presolve left {open} variables and {} constraints", plain.model.constraints.len()));
    if is_enumerating {
        return enumerate::enumerate(worker, plain).map(|()| None);
    }
    hint::complete(worker, &plain)?;
    guess::first(worker, &plain)?;
    worker.poll()?;
    // With nothing to improve, no neighbourhood will need the plain model.
    let (plain, mut strengthened) =
        if plain.model.objective.is_some() { (plain.clone(), plain) } else { (Reduced::default(), plain) };
    let is_relaxed = options.presolve && strengthen(worker, &mut strengthened.model)?;
    Ok(Some(Models { plain, strengthened, is_relaxed }))
}

/// Presolves, with the steps that are worth their time only once. `None` if the model has no solution.
fn simplify(worker: &mut Worker, mut model: Model) -> Result<Option<Reduced>, Abort> {
    let keep = worker.brief.keep();
    if !worker.brief.options.presolve {
        return Ok(Some(model.into()));
    }
    presolve::add_fleet_bounds(&mut model);
    let Some(mut reduced) = worker.presolve(model.into(), keep)? else { return Ok(None) };
    let mut steps = 0;
    let probed = presolve::probe(&mut reduced.model, &worker.interrupt, &mut steps);
    worker.charge_steps(steps);
    match probed {
        Ok(true) => worker.presolve(reduced, keep),
        Ok(false) => Ok(Some(reduced)),
        Err(_) => Ok(None),
    }
}

fn strengthen(worker: &mut Worker, model: &mut Model) -> Result<bool, Abort> {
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
    worker.poll()?;
    ceiling::bound_by_propagation(worker, model);
    worker.poll()?;
    let is_relaxed = ceiling::bound_by_relaxation(worker, model);
    worker.poll().map(|()| is_relaxed)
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
