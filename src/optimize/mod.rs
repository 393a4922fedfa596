//! The search: everything that happens between SAT calls.
//!
//! Workers take turns at *tactics*, each a resumable way to find solutions or bounds, and post what they
//! find on a shared board. Turns are dealt by counted work, never by the clock, so one worker repeats itself.

mod enumerate;
mod explain;
mod hint;
mod improve;
mod minimise;
mod portfolio;
mod prove;
mod team;

use self::improve::{guess, neighbourhood};
use self::minimise::{ceiling, cores, descent, oracle};
use self::prove::{exact, probe};
use self::team::{board, turns, worker};

pub(crate) use self::board::{Board, Findings, Observer, Solution};
pub(crate) use self::descent::Descent;
pub(crate) use self::explain::minimise_core;
pub(crate) use self::hint::wishes;
pub(crate) use self::oracle::{Answer, Oracle};
pub(crate) use self::worker::{Abort, Worker};
use crate::model::{Constraint, Domain, Expr, Kind, Model, Var};
use crate::presolve::{self, Keep, Reduced};
use crate::progress::Phase;
use crate::support::arithmetic::Int;

/// The presolved model, in the two forms that tactics start from.
pub(crate) struct Models {
    plain: Reduced,
    /// With implied constraints and broken symmetries, which help proofs and hinder neighbourhoods.
    strengthened: Reduced,
}

/// What a turn on one formula came to.
pub(crate) enum Finding {
    /// In the user's variables.
    Solution(Vec<i64>),
    /// The formula has no solution whose objective is below this.
    Bound(Int),
    Nothing,
}

/// A resumable search for the best solution of one formula.
pub(crate) trait Minimiser {
    /// Works for about `ticks` on solutions with an objective in `floor..=ceiling`. The ceiling never rises.
    fn advance(
        &mut self,
        worker: &mut Worker,
        oracle: &mut Oracle,
        floor: Int,
        ceiling: Int,
        ticks: u64,
    ) -> Result<Finding, Abort>;
}

/// What a tactic's turn came to.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Turn {
    Progress,
    Nothing,
    /// It has nothing to do for now, and is charged as if it had worked for a long time.
    Idle,
    Retired,
}

pub(crate) trait Tactic {
    fn turn(&mut self, worker: &mut Worker, ticks: u64) -> Result<Turn, Abort>;

    /// The part of its share that the tactic itself thinks it deserves.
    fn appeal(&self, _: &Worker) -> f64 {
        1.0
    }
}

/// Solves the board's problem, and leaves the answer on the board.
pub(crate) fn search<'a>(board: &'a Board<'a>) {
    let mut models = None;
    Worker::run(board, 0, |worker| {
        models = prepare(worker)?;
        Ok(())
    });
    if let Some(models) = &models {
        portfolio::run(board, models);
    }
    if board.is_infeasible() && !board.problem.assumptions.is_empty() {
        board.enter(Phase::Explain);
        Worker::run(board, 0, explain::explain);
    }
}

/// Does what all workers share. Returns the models unless nothing is left to do.
fn prepare(worker: &mut Worker) -> Result<Option<Models>, Abort> {
    let (board, options) = (worker.board, worker.board.options);
    board.enter(Phase::Presolve);
    let is_enumerating = options.all_solutions && board.problem.model.objective.is_none();
    if options.tightened_domains {
        tighten_domains(worker)?;
    }
    if !is_enumerating {
        hint::submit_if_complete(board)?;
    }
    let keep = if is_enumerating { Keep::All } else { worker.keep() };
    let Some(plain) = simplify(worker, restricted(board, board.problem.assumed()), keep)? else {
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
    if options.presolve {
        strengthen(worker, &mut strengthened.model)?;
    }
    Ok(Some(Models { plain, strengthened }))
}

/// Presolves, with the steps that are worth their time only once. `None` if the model has no solution.
fn simplify(worker: &mut Worker, mut model: Model, keep: Keep) -> Result<Option<Reduced>, Abort> {
    if !worker.board.options.presolve {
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

fn strengthen(worker: &mut Worker, model: &mut Model) -> Result<(), Abort> {
    let board = worker.board;
    worker.poll()?;
    if board.options.break_symmetry && worker.keep() == Keep::Best {
        let count = presolve::break_symmetry(model, &board.problem.symmetries, &board.interrupt);
        if count > 0 {
            board.note(|| format!("broke {count} symmetries"));
        }
    }
    worker.poll()?;
    presolve::add_implied(model);
    worker.poll()?;
    ceiling::bound_by_propagation(worker, model);
    worker.poll()?;
    ceiling::bound_by_relaxation(worker, model);
    worker.poll()
}

/// The model with its hint as constraints, if the user asked for that.
fn restricted(board: &Board, mut model: Model) -> Model {
    if board.options.fix_hinted_variables {
        let fixed = |&(var, value): &(Var, i64)| {
            Constraint::new(Kind::Linear(Expr::from(var), Domain::single(value.into())))
        };
        model.constraints.extend(board.problem.hint.iter().map(fixed));
    }
    model
}

fn tighten_domains(worker: &mut Worker) -> Result<(), Abort> {
    let board = worker.board;
    if let Some(Reduced { model, recovery }) =
        worker.presolve(restricted(board, board.problem.assumed()).into(), Keep::All)?
    {
        let exprs = recovery.expressions(model.domains.len());
        let tightened = exprs
            .iter()
            .zip(&board.problem.model.domains)
            .map(|(expr, given)| given.intersection(&expr.domain(&model.domains)));
        board.update(|findings| findings.tightened = tightened.collect());
    }
    Ok(())
}
