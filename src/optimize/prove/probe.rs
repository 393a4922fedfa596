//! Search from below: suppose that the objective is near its bound, and compile the much smaller model that leaves.

use crate::backend::Profile;
use crate::optimize::minimise::ceiling::{self, Narrowed};
use crate::optimize::minimise::{Answer, Oracle, Recipe};
use crate::optimize::team::{Abort, MILLISECOND, Tactic, Turn, Worker};
use crate::presolve::Reduced;
use crate::support::arithmetic::Int;

/// A refutation within this many turns lengthens the stride.
const QUICK_TURNS: u32 = 2;
/// It then grows by at least one part in this many of the target, so that fine units cost no more steps.
const PARTS_OF_TARGET: Int = 500;
/// A probe is a bet on a small formula, and each later one is larger. Beyond this many clauses, probing ends.
const MOST_CLAUSES: usize = 1_500_000;
/// A first bound that no search has raised is often the optimum. The share is multiplied by this for a trial, and
/// for as long after it as the gap is within one part in so many of the bound.
const HOPEFUL_APPEAL: f64 = 15.0;
const TRIAL_TICKS: u64 = 20 * MILLISECOND;
const PARTS_OF_HOPE: Int = 6;
const RELAXING_TICKS: u64 = 30 * MILLISECOND;

pub(crate) struct Probe<'a> {
    model: &'a Reduced,
    /// How far above the bound to aim. It doubles with each quick refutation.
    stride: Int,
    running: Option<Attempt>,
    /// The last target was too much for presolve alone, so the next is likely to be too.
    has_compiled: bool,
    /// The bound at its first turn, and the ticks since.
    first_floor: Option<Int>,
    spent: u64,
}

struct Attempt {
    oracle: Oracle,
    target: Int,
    turns: u32,
}

impl<'a> Probe<'a> {
    pub fn new(model: &'a Reduced) -> Self {
        Self { model, stride: 0, running: None, has_compiled: false, first_floor: None, spent: 0 }
    }

    fn is_sum(&self) -> bool {
        self.model.model.objective.as_ref().is_some_and(|objective| objective.terms.len() > 1)
    }

    fn refuted(&mut self, worker: &Worker, target: Int, turns: u32) -> Turn {
        if turns <= QUICK_TURNS {
            self.stride = 2 * self.stride + 1 + target.abs() / PARTS_OF_TARGET;
        }
        worker.board.raise_bound(target + 1, "probing");
        Turn::Progress
    }

    fn compile(&mut self, worker: &mut Worker, target: Int) -> Result<Turn, Abort> {
        let narrowed = ceiling::narrow(
            worker,
            self.model.clone(),
            target,
            worker.brief.keep(),
            worker.board.is_relaxation_leading().then_some(RELAXING_TICKS),
        )?;
        self.has_compiled = narrowed.is_some();
        let Some(Narrowed { mut reduced, scale }) = narrowed else {
            return Ok(self.refuted(worker, target, 0));
        };
        if worker.patience().is_none() {
            // Presolve may still refute a target, but the memory for a formula belongs to the main search.
            return Ok(Turn::Retired);
        }
        reduced.model.bound_objective(scale * target);
        let recipe = Recipe {
            profile: Some(Profile::General),
            most_clauses: Some(MOST_CLAUSES),
            is_quiet: true,
            ..Recipe::default()
        };
        match Oracle::new(worker, reduced, recipe) {
            Err(Abort::TooLarge(_)) => return Ok(Turn::Retired),
            result => self.running = Some(Attempt { oracle: result?, target, turns: 0 }),
        }
        Ok(Turn::Nothing)
    }
}

impl Tactic for Probe<'_> {
    fn must_compile(&self) -> bool {
        self.running.is_none() && self.has_compiled
    }

    fn appeal(&self, worker: &Worker) -> f64 {
        let (floor, ceiling) = worker.board.window();
        let is_hopeful = !self.is_sum()
            && self.first_floor.is_none_or(|first| first == floor)
            && (self.spent < TRIAL_TICKS || PARTS_OF_HOPE * (ceiling - floor) <= floor.abs());
        if is_hopeful { HOPEFUL_APPEAL } else { 1.0 }
    }

    fn turn(&mut self, worker: &mut Worker, ticks: u64) -> Result<Turn, Abort> {
        // Of a sum, cores ask the same, unless the relaxation can shrink the model.
        if self.is_sum() && !worker.board.is_relaxation_leading() {
            return Ok(Turn::Idle);
        }
        let (floor, ceiling) = worker.board.window();
        self.first_floor.get_or_insert(floor);
        self.spent += ticks;
        if floor >= ceiling {
            // The main search asks the same question.
            return Ok(Turn::Retired);
        }
        let Some(mut attempt) =
            self.running.take().filter(|attempt| (floor..ceiling).contains(&attempt.target))
        else {
            return self.compile(worker, floor + self.stride.min((ceiling - floor) / 2));
        };
        attempt.turns += 1;
        Ok(match attempt.oracle.solve(worker, &[], ticks)? {
            Answer::Solution(values) => worker.board.submit(values, "probing").map(|_| Turn::Progress)?,
            Answer::Core(_) => self.refuted(worker, attempt.target, attempt.turns),
            Answer::Unknown => {
                self.running = Some(attempt);
                Turn::Nothing
            }
        })
    }
}
