//! Search from below: suppose that the objective is near its bound, and compile the much smaller model that leaves.

use crate::optimize::exact::RELAXATION_STEPS;
use crate::optimize::oracle::Recipe;
use crate::optimize::{Abort, Answer, Oracle, Tactic, Turn, Worker, ceiling};
use crate::presolve::Reduced;
use crate::support::arithmetic::Int;

pub(crate) struct Probe<'a> {
    model: &'a Reduced,
    /// How far above the bound to aim. It doubles with each quick refutation.
    stride: Int,
    running: Option<Attempt>,
    exceeded: usize,
}

struct Attempt {
    oracle: Oracle,
    target: Int,
    turns: u32,
}

impl<'a> Probe<'a> {
    pub fn new(model: &'a Reduced) -> Self {
        Self { model, stride: 0, running: None, exceeded: 0 }
    }

    fn refuted(&mut self, worker: &Worker, target: Int, turns: u32) -> Turn {
        if turns <= 2 {
            self.stride = 2 * self.stride + 1 + target.abs() / 500;
        }
        worker.board.raise_bound(target + 1, "probing");
        Turn::Progress
    }

    fn compile(&mut self, worker: &mut Worker, target: Int) -> Result<Turn, Abort> {
        let narrowed = ceiling::narrow(worker, self.model.clone(), target, RELAXATION_STEPS)?;
        let Some(reduced) = narrowed else { return Ok(self.refuted(worker, target, 0)) };
        let Some(most_clauses) = worker.patience().map(|patience| 3 * patience) else {
            return Ok(Turn::Retired);
        };
        match Oracle::new(
            worker,
            reduced,
            Recipe { most_clauses: Some(most_clauses), is_quiet: true, ..Recipe::default() },
        ) {
            Err(Abort::TooLarge(_)) => self.exceeded = most_clauses,
            result => self.running = Some(Attempt { oracle: result?, target, turns: 0 }),
        }
        Ok(Turn::Nothing)
    }
}

impl Tactic for Probe<'_> {
    fn turn(&mut self, worker: &mut Worker, ticks: u64) -> Result<Turn, Abort> {
        let (floor, ceiling) = worker.board.window();
        if floor >= ceiling {
            // The main search asks the same question.
            return Ok(Turn::Retired);
        }
        let Some(mut attempt) =
            self.running.take().filter(|attempt| (floor..ceiling).contains(&attempt.target))
        else {
            return match worker.patience().is_some_and(|patience| 3 * patience < 2 * self.exceeded) {
                true => Ok(Turn::Idle),
                false => self.compile(worker, floor + self.stride.min((ceiling - floor) / 2)),
            };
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
