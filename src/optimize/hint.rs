//! What the user says about where to look: the hint and the search strategy.

use super::oracle::Recipe;
use super::worker::MILLISECOND;
use super::{Abort, Answer, Board, Oracle, Worker};
use crate::model::{Domain, Preference, Var};
use crate::presolve::Reduced;

/// A hint that is a whole solution is the first one.
pub(super) fn submit_if_complete(board: &Board) -> Result<(), Abort> {
    let problem = board.problem;
    let mut values: Vec<Option<i64>> =
        problem.model.domains.iter().map(|domain| domain.fixed().map(|value| value as i64)).collect();
    problem.hint.iter().for_each(|&(var, value)| values[var.index()] = Some(value));
    match values.into_iter().collect::<Option<Vec<i64>>>() {
        Some(values) if !problem.hint.is_empty() && problem.check(&values).is_ok() => {
            board.submit(values, "hint").map(drop)
        }
        _ => Ok(()),
    }
}

/// Whether the values keep to the hint, if the user asked for that.
pub(super) fn is_obeyed(board: &Board, values: &[i64]) -> bool {
    !board.options.fix_hinted_variables
        || board.problem.hint.iter().all(|&(var, value)| values[var.index()] == value)
}

/// Briefly tries to extend the hint to a solution. Repair lets go of more and more of it.
pub(super) fn complete(worker: &mut Worker, plain: &Reduced) -> Result<(), Abort> {
    let board = worker.board;
    let shares: &[f64] = if board.options.repair_hint { &[1.0, 0.95, 0.85, 0.7, 0.5, 0.25] } else { &[1.0] };
    for &share in shares {
        if board.problem.hint.is_empty() || board.best().is_some() || board.options.fix_hinted_variables {
            break;
        }
        let mut reduced = plain.clone();
        for &(var, value) in &board.problem.hint {
            let domain = &mut reduced.model.domains[var.index()];
            if domain.contains(value.into()) && worker.random.f64() <= share {
                *domain = Domain::single(value.into());
            }
        }
        let Some(reduced) = worker.presolve(reduced, worker.keep())? else { continue };
        let recipe = Recipe { most_clauses: Some(2_000_000), is_quiet: true, ..Recipe::default() };
        let mut oracle = match Oracle::new(worker, reduced, recipe) {
            Err(Abort::TooLarge(_)) => break,
            result => result?,
        };
        oracle.follow(worker, board.problem.hint.iter().copied())?;
        if let Answer::Solution(values) = oracle.solve(worker, &[], 200 * MILLISECOND)? {
            board.submit(values, "hint")?;
        }
    }
    Ok(())
}

/// The values that the strategy would try first, overridden by the hint.
pub(crate) fn wishes(board: &Board) -> Vec<(Var, i64)> {
    let problem = board.problem;
    let mut wishes = vec![None; problem.model.domains.len()];
    for (expr, preference) in problem.strategy.iter().rev() {
        let Some((var, coefficient)) = expr.as_affine() else { continue };
        let domain = &problem.model.domains[var.index()];
        wishes[var.index()] = Some(match (preference, coefficient > 0) {
            (Preference::Median, _) => domain.min().midpoint(domain.max()),
            (Preference::Min, true) | (Preference::Max, false) => domain.min(),
            _ => domain.max(),
        } as i64);
    }
    problem.hint.iter().for_each(|&(var, value)| wishes[var.index()] = Some(value));
    wishes.into_iter().zip(0..).filter_map(|(value, index)| Some((Var(index), value?))).collect()
}
