//! Which assumptions are to blame for a refutation.

use rustc_hash::FxHashSet;

use super::hint;
use super::minimise::{Answer, Oracle, Recipe, shrink};
use super::team::{Abort, Worker};
use crate::cnf::Lit;
use crate::model::{Expr, Literal};
use crate::presolve::Keep;

/// Posts a minimal subset of the assumptions that cannot hold together. `lits` are the assumptions in the formula.
pub(crate) fn minimise_core(
    worker: &mut Worker,
    oracle: &mut Oracle,
    given: &[Lit],
    lits: &[Lit],
) -> Result<(), Abort> {
    let board = worker.board;
    board.blame(worker.brief.problem.assumptions.clone());
    worker.work_overtime();
    oracle.adopt(worker);
    let Answer::Core(core) = oracle.solve(worker, &[given, lits].concat(), u64::MAX)? else { return Ok(()) };
    let mut core: FxHashSet<Lit> =
        shrink(worker, oracle, (given, lits), core, u64::MAX, u64::MAX)?.into_iter().collect();
    let blamed = worker.brief.problem.assumptions.iter().zip(lits).filter(|(_, lit)| core.remove(lit));
    board.blame(blamed.map(|(&literal, _)| literal).collect());
    Ok(())
}

/// The search took the assumptions as facts. This compiles the model without them, to see which it needs.
pub(super) fn explain(worker: &mut Worker) -> Result<(), Abort> {
    let board = worker.board;
    board.blame(worker.brief.problem.assumptions.clone());
    worker.work_overtime();
    let mut model = hint::imposed(worker.brief, worker.brief.problem.model.clone());
    model.objective = None;
    let Some(reduced) = worker.presolve(model.into(), Keep::All)? else {
        board.blame(Vec::new());
        return Ok(());
    };
    let exprs = reduced.recovery.expressions(reduced.model.domains.len());
    let mut oracle = Oracle::new(worker, reduced, Recipe::default())?;
    let lit = |&literal: &Literal| {
        let falsity = Expr::from(!literal).substituted(|var| exprs[var.index()].clone());
        oracle.encoder.implies_nonpositive(&falsity)
    };
    let lits: Vec<Lit> = worker.brief.problem.assumptions.iter().map(lit).collect::<Result<_, _>>()?;
    minimise_core(worker, &mut oracle, &[], &lits)
}
