//! Linear and bisecting search: ask for a solution below a target, and move the target.

use super::minimiser::{Finding, Minimiser};
use super::oracle::{Answer, Oracle};
use crate::cardinality::Number;
use crate::cnf::{Halt, Lit};
use crate::optimize::team::{Abort, Worker};
use crate::support::arithmetic::Int;

/// A step that was too long is divided by this, which outweighs the doubling that follows a success.
const RETREAT: Int = 3;
/// Until a step has failed, each covers at least one part in this many of the gap, however fine its units.
const PARTS_OF_BOLD_STEP: Int = 32;

pub(crate) struct Descent {
    bisects: bool,
    /// What every call assumes, if the formula is to outlive the search.
    assumed: Option<Vec<Lit>>,
    /// How far below the ceiling the linear search aims. It grows while solutions come easily.
    stride: Int,
    has_retreated: bool,
    /// Ticks that a long step may take before it is shortened, and those that it has taken.
    patience: u64,
    waited: u64,
    /// A number that is at least the objective, when that has many terms.
    counter: Option<Number>,
    posted_ceiling: Option<Int>,
    target: Option<(Int, Lit)>,
}

impl Descent {
    pub fn new(bisects: bool, stride: Int, patience: u64) -> Self {
        Self {
            bisects,
            assumed: None,
            stride,
            has_retreated: false,
            patience,
            waited: 0,
            counter: None,
            posted_ceiling: None,
            target: None,
        }
    }

    /// A search under `assumptions` that adds no clause about the objective's value.
    pub fn retractable(mut self, assumptions: Vec<Lit>) -> Self {
        self.assumed = Some(assumptions);
        self
    }

    /// A literal that implies that the objective is at most `target`, which lies in `floor..=ceiling`.
    pub fn at_most(
        &mut self,
        oracle: &mut Oracle,
        target: Int,
        (floor, ceiling): (Int, Int),
    ) -> Result<Lit, Halt> {
        let (min, max) = oracle.objective_bounds();
        let (Some(objective), encoder) = (&oracle.reduced.model.objective, &mut oracle.encoder) else {
            return Ok(Lit::TRUE);
        };
        if target >= max || target < min {
            return Ok(Lit::constant(target >= max));
        }
        if objective.terms.len() == 1 {
            return encoder.implies_nonpositive(&(objective.clone() + -target));
        }
        let counter = match &mut self.counter {
            Some(counter) => counter,
            unbuilt => unbuilt.insert(encoder.upper_counter(objective, floor, ceiling)?),
        };
        Ok(!counter.at_least(&mut encoder.sink, target + 1))
    }
}

impl Minimiser for Descent {
    fn advance(
        &mut self,
        worker: &mut Worker,
        oracle: &mut Oracle,
        floor: Int,
        ceiling: Int,
        ticks: u64,
    ) -> Result<Finding, Abort> {
        let (min, max) = oracle.objective_bounds();
        if min > floor {
            return Ok(Finding::Bound(min));
        }
        let highest = ceiling.min(max).max(floor);
        let middle = floor + (highest - floor) / 2;
        let has_solution = self.stride > 0 || worker.board.best().is_some();
        let target = if self.bisects && has_solution { middle } else { (highest - self.stride).max(middle) };
        let mut assumptions = self.assumed.clone().unwrap_or_default();
        if self.assumed.is_none() && self.posted_ceiling.replace(ceiling) != Some(ceiling) {
            let within = self.at_most(oracle, ceiling, (floor, ceiling))?;
            oracle.encoder.sink.add([within]);
        }
        let mut aim = Lit::TRUE;
        if target < highest || self.assumed.is_some() {
            aim = match self.target {
                Some((known, lit)) if known == target => lit,
                _ => self.at_most(oracle, target, (floor, ceiling))?,
            };
            self.target = Some((target, aim));
            assumptions.extend((aim != Lit::TRUE).then_some(aim));
        }
        let is_long_step = !self.bisects && target < highest;
        let started = worker.ticks();
        let answer = oracle.solve(
            worker,
            &assumptions,
            if is_long_step { ticks.min(self.patience) } else { ticks },
        )?;
        self.waited += worker.ticks() - started;
        if matches!(answer, Answer::Unknown) && self.waited < self.patience {
            return Ok(Finding::Nothing);
        }
        let was_quick = std::mem::take(&mut self.waited) < self.patience;
        self.stride = match answer {
            Answer::Solution(_) if was_quick && !self.has_retreated => {
                (2 * self.stride + 1).max((highest - floor) / PARTS_OF_BOLD_STEP)
            }
            Answer::Solution(_) if was_quick || !worker.backend.is_incremental() => 2 * self.stride + 1,
            Answer::Solution(_) => self.stride,
            _ => (highest - target) / RETREAT,
        };
        self.has_retreated |= !matches!(answer, Answer::Solution(_));
        Ok(match answer {
            Answer::Solution(values) => Finding::Solution(values),
            Answer::Core(core) if aim != Lit::TRUE && core.contains(&aim) => Finding::Bound(target + 1),
            Answer::Core(_) => Finding::Bound(ceiling + 1),
            Answer::Unknown => Finding::Nothing,
        })
    }
}
