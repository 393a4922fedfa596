//! Which assumptions are to blame for a refutation.

use rustc_hash::FxHashSet;

use super::oracle::Recipe;
use super::{Abort, Answer, Oracle, Worker, restricted};
use crate::cnf::Lit;
use crate::model::{Expr, Literal};
use crate::presolve::Keep;

/// Drops from a core each literal that the rest can do without, as far as the ticks allow.
/// The result is in the order of `assumptions`, whose last are the first to go. The `given` stay assumed throughout.
pub(super) fn shrink(
    worker: &mut Worker,
    oracle: &mut Oracle,
    (given, assumptions): (&[Lit], &[Lit]),
    core: Vec<Lit>,
    ticks_per_call: u64,
    ticks: u64,
) -> Result<Vec<Lit>, Abort> {
    let deadline = worker.ticks().saturating_add(ticks);
    let mut members: FxHashSet<Lit> = core.into_iter().collect();
    let mut open: Vec<Lit> = assumptions.iter().copied().filter(|lit| members.remove(lit)).collect();
    let mut needed = Vec::new();
    while worker.ticks() < deadline && (ticks == u64::MAX || open.len() + needed.len() > 1) {
        let Some(candidate) = open.pop() else { break };
        let rest: Vec<Lit> = given.iter().chain(&needed).chain(&open).copied().collect();
        match oracle.solve(worker, &rest, ticks_per_call) {
            Ok(Answer::Core(core)) => {
                let core: FxHashSet<Lit> = core.into_iter().collect();
                open.retain(|lit| core.contains(lit));
            }
            Ok(Answer::Solution(_) | Answer::Unknown) => needed.push(candidate),
            Err(Abort::Interrupted) => {
                needed.push(candidate);
                break;
            }
            Err(abort) => return Err(abort),
        }
    }
    open.extend(needed.into_iter().rev());
    Ok(open)
}

/// Posts a minimal subset of the assumptions that cannot hold together. `lits` are the assumptions in the formula.
pub(crate) fn minimise_core(
    worker: &mut Worker,
    oracle: &mut Oracle,
    given: &[Lit],
    lits: &[Lit],
) -> Result<(), Abort> {
    let board = worker.board;
    board.update(|findings| findings.core.clone_from(&board.problem.assumptions));
    worker.interrupt = board.limits.clone();
    oracle.adopt(worker);
    let Answer::Core(core) = oracle.solve(worker, &[given, lits].concat(), u64::MAX)? else { return Ok(()) };
    let mut core: FxHashSet<Lit> =
        shrink(worker, oracle, (given, lits), core, u64::MAX, u64::MAX)?.into_iter().collect();
    let blamed = board.problem.assumptions.iter().zip(lits).filter(|(_, lit)| core.remove(lit));
    let blamed: Vec<Literal> = blamed.map(|(&literal, _)| literal).collect();
    board.update(|findings| findings.core = blamed);
    Ok(())
}

/// The search took the assumptions as facts. This compiles the model without them, to see which it needs.
pub(super) fn explain(worker: &mut Worker) -> Result<(), Abort> {
    let board = worker.board;
    board.update(|findings| findings.core.clone_from(&board.problem.assumptions));
    worker.interrupt = board.limits.clone();
    let mut model = restricted(board, board.problem.model.clone());
    model.objective = None;
    let Some(reduced) = worker.presolve(model.into(), Keep::All)? else {
        board.update(|findings| findings.core.clear());
        return Ok(());
    };
    let exprs = reduced.recovery.expressions(reduced.model.domains.len());
    let mut oracle = Oracle::new(worker, reduced, Recipe::default())?;
    let lit = |&literal: &Literal| {
        let falsity = Expr::from(!literal).substituted(|var| exprs[var.index()].clone());
        oracle.encoder.implies_nonpositive(&falsity)
    };
    let lits: Vec<Lit> = board.problem.assumptions.iter().map(lit).collect::<Result<_, _>>()?;
    minimise_core(worker, &mut oracle, &[], &lits)
}
