//! One try: compiles a restricted model and searches it briefly.

use std::sync::Arc;

use crate::backend::Profile;
use crate::cnf::Lit;
use crate::decode::findings::Solution;
use crate::optimize::minimise::ceiling::{narrow, take_restated_ceiling};
use crate::optimize::minimise::{Finding, Method, Oracle, Recipe};
use crate::optimize::team::{Abort, Worker};
use crate::presolve::Reduced;
use crate::support::arithmetic::Int;

/// What a try asks of its neighbourhood.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Aim {
    /// A better solution, at first by this much more than 1.
    Improve(Int),
    /// First any solution that is no worse, so that the centre moves along a plateau.
    Drift,
    /// Any solution up to this objective, to get out of a local optimum.
    Leave(Int),
}

/// The solution that a restricted model leads to from `centre`, and whether the model holds nothing better.
pub(super) fn explore(
    worker: &mut Worker,
    reduced: Reduced,
    centre: &Arc<Solution>,
    method: Method,
    aim: Aim,
    effort: u64,
    is_relaxed: bool,
) -> Result<(Arc<Solution>, bool), Abort> {
    let started = worker.ticks();
    let mut found = centre.clone();
    let (method, mut ceiling) = match aim {
        Aim::Improve(_) => (method, centre.objective - 1),
        Aim::Drift => (Method::Linear, centre.objective),
        Aim::Leave(ceiling) => (Method::Linear, ceiling),
    };
    let Some(mut reduced) = narrow(worker, reduced, ceiling, is_relaxed.then_some(effort / 100))? else {
        return Ok((found, true));
    };
    take_restated_ceiling(&mut reduced.model, ceiling);
    let recipe = Recipe { profile: Some(Profile::Lean), most_clauses: Some(600_000), is_quiet: true };
    let mut search = || {
        let mut oracle = Oracle::new(worker, std::mem::take(&mut reduced), recipe)?;
        if !matches!(aim, Aim::Improve(_)) {
            let phases: Vec<Lit> = (1..oracle.encoder.sink.variable_count())
                .map(|index| Lit::new(index, worker.random.bool()))
                .collect();
            oracle.prefer(worker, &phases)?;
        } else if method == Method::Linear {
            oracle.follow(worker, centre.assignment())?;
        }
        // Search gets at least as long as it took to set up.
        let effort = effort.max(worker.ticks() - started);
        let mut deadline = worker.ticks() + effort;
        let mut floor = worker.board.window().0;
        let mut minimiser =
            method.minimiser(if let Aim::Improve(stride) = aim { stride } else { 0 }, effort / 2);
        while let Some(ticks) = deadline.checked_sub(worker.ticks()).filter(|_| floor <= ceiling) {
            match minimiser.advance(worker, &mut oracle, floor, ceiling, ticks)? {
                Finding::Solution(values) => {
                    let solution = worker.board.submit(values, "neighbourhood")?;
                    if solution.objective > ceiling {
                        continue;
                    }
                    deadline = deadline.max(worker.ticks() + effort / 2);
                    (ceiling, found) = (solution.objective - 1, solution);
                    match (aim, method) {
                        (Aim::Leave(_), _) => break,
                        (_, Method::Linear) => oracle.follow(worker, found.assignment())?,
                        _ => {}
                    }
                }
                Finding::Bound(bound) => floor = floor.max(bound),
                Finding::Nothing => {}
            }
        }
        Ok(floor > ceiling)
    };
    match search() {
        Err(Abort::TooLarge(_)) => Ok((found, false)),
        result => result.map(|is_finished| (found, is_finished)),
    }
}
