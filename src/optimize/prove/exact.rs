//! Runs a minimiser on the whole model, compiled under the best bound, and again when the bound has shrunk it.

use std::sync::Arc;

use crate::backend::Profile;
use crate::model::Domain;
use crate::optimize::cores::Cores;
use crate::optimize::oracle::Recipe;
use crate::optimize::worker::MILLISECOND;
use crate::optimize::{
    Abort, Descent, Finding, Minimiser, Models, Oracle, Solution, Tactic, Turn, Worker, ceiling, hint,
    neighbourhood,
};
use crate::presolve::{self, Reduced};
use crate::propagate::{Effort, Propagator};
use crate::support::arithmetic::Int;

/// How long a step far below the ceiling may take.
const LONG_STEP_TICKS: u64 = 120 * MILLISECOND;
/// How long the phases follow a new best solution.
const GUIDED_TICKS: u64 = 200 * MILLISECOND;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Method {
    Linear,
    Binary,
    Cores,
}

impl Method {
    pub fn minimiser(self, stride: Int, patience: u64) -> Box<dyn Minimiser> {
        match self {
            Self::Linear | Self::Binary => Box::new(Descent::new(self == Self::Binary, stride, patience)),
            Self::Cores => Box::new(Cores::default()),
        }
    }

    fn name(self) -> &'static str {
        match self {
            Self::Linear => "linear search",
            Self::Binary => "bisection",
            Self::Cores => "cores",
        }
    }
}

pub(crate) const RELAXATION_STEPS: u64 = 3_000_000;

struct Running {
    oracle: Oracle,
    minimiser: Box<dyn Minimiser>,
    /// The ceiling for which the formula was last found to be small enough.
    ceiling: Int,
    freedom: f64,
    has_workloads: bool,
    guide: Option<Arc<Solution>>,
    /// Ticks left before the phases are let go.
    guidance: u64,
    /// Ticks that the compilation took, and that the search has taken since.
    cost: u64,
    spent: u64,
}

pub(crate) struct Exact<'a> {
    models: &'a Models,
    method: Method,
    recipe: Recipe,
    /// Other tactics run beside it, so it may wait for them to shrink the formula.
    can_wait: bool,
    running: Option<Running>,
    compilations: usize,
    /// The size that the formula was last found to exceed, and the ceiling at the time.
    exceeded: Option<(usize, Int)>,
}

impl<'a> Exact<'a> {
    pub fn new(models: &'a Models, method: Method, recipe: Recipe, can_wait: bool) -> Self {
        Self { models, method, recipe, can_wait, running: None, compilations: 0, exceeded: None }
    }

    fn compile(&mut self, worker: &mut Worker, model: Reduced, ceiling: Int) -> Result<Turn, Abort> {
        let started = worker.ticks();
        let Some(mut reduced) = ceiling::narrow(worker, model, ceiling, RELAXATION_STEPS)? else {
            worker.board.raise_bound(ceiling + 1, "presolve");
            return Ok(Turn::Progress);
        };
        let freedom = freedom(&reduced.model.domains);
        let has_workloads = !presolve::workloads(&reduced.model).is_empty();
        ceiling::take_restated_ceiling(&mut reduced.model, ceiling);
        let most_clauses = worker.patience().filter(|_| self.can_wait);
        let oracle = match Oracle::new(worker, reduced, Recipe { most_clauses, ..self.recipe }) {
            Err(Abort::TooLarge(_)) if most_clauses.is_some() => {
                self.exceeded = most_clauses.map(|size| (size, ceiling));
                return Ok(Turn::Idle);
            }
            result => result?,
        };
        // The first solutions are seldom close to the best, so the first steps from them can be long.
        let stride = if self.compilations == 0 && worker.board.best().is_some() {
            (ceiling - worker.board.window().0) / 8
        } else {
            0
        };
        self.compilations += 1;
        let cost = worker.ticks() - started + oracle.loading_ticks();
        worker.compilation_ticks = Some(cost).filter(|_| !oracle.encoder.defers_pairs);
        let minimiser = self.method.minimiser(stride, LONG_STEP_TICKS + cost);
        self.running = Some(Running {
            oracle,
            minimiser,
            ceiling,
            freedom,
            has_workloads,
            guide: None,
            guidance: 0,
            cost,
            spent: 0,
        });
        Ok(Turn::Nothing)
    }
}

/// A measure of the formula that domains give: about the literals of two-digit numbers.
fn freedom(domains: &[Domain]) -> f64 {
    domains.iter().map(|domain| ((domain.size() - 1) as f64).sqrt()).sum()
}

impl Running {
    /// Whether the model under this ceiling is so much smaller that it is worth losing the learned clauses.
    fn has_shrunk(&mut self, worker: &mut Worker, ceiling: Int) -> bool {
        let model = &self.oracle.reduced.model;
        let Some(objective) = model.objective.as_ref().filter(|_| ceiling < self.ceiling) else {
            return false;
        };
        let (floor, is_relaxed) =
            worker.board.update(|findings| (findings.bound, findings.is_relaxation_strong));
        if is_relaxed || self.has_workloads {
            // These are constraints on the gap itself, and bite only as written for the latest one.
            let is_closing = (ceiling - floor) * 2 <= self.ceiling - floor;
            return is_closing || self.spent > if is_relaxed { 10 } else { 2 } * self.cost;
        }
        let least = objective.min(&model.domains);
        if (ceiling - least) * 10 > (self.ceiling - least) * 9 {
            return false;
        }
        self.ceiling = ceiling;
        let mut propagator =
            Propagator::new(model.domains.clone(), &model.constraints, Effort::Light, &worker.interrupt);
        let narrowed = propagator.store.at_most(objective, ceiling).and_then(|()| propagator.run());
        let (steps, freedom) =
            (propagator.store.steps + propagator.size(), freedom(&propagator.store.domains));
        worker.charge_steps(steps);
        let worthwhile = if self.spent < 300 * MILLISECOND { 0.9 } else { 0.75 };
        narrowed.is_err() || freedom < worthwhile * self.freedom
    }

    /// Steers toward each new best solution, or at first toward the user's wishes, for a while.
    fn steer(&mut self, worker: &mut Worker) -> Result<(), Abort> {
        let best = worker.board.best();
        match &best {
            Some(best) if self.guide.as_ref().is_none_or(|guide| !Arc::ptr_eq(guide, best)) => {
                self.oracle.follow(worker, best.assignment())?;
                self.guidance = GUIDED_TICKS;
            }
            None if self.spent == 0 => {
                self.oracle.follow(worker, hint::wishes(worker.board))?;
                self.guidance = 5 * MILLISECOND;
            }
            _ if self.guidance == 0 => self.oracle.prefer(worker, &[])?,
            _ => {}
        }
        self.guide = best;
        Ok(())
    }
}

impl Tactic for Exact<'_> {
    fn turn(&mut self, worker: &mut Worker, ticks: u64) -> Result<Turn, Abort> {
        let board = worker.board;
        let (floor, ceiling) = board.window();
        let Some(running) = &mut self.running else {
            let is_hopeless = |&(size, earlier): &(usize, Int)| {
                worker.patience().is_some_and(|patience| patience < 2 * size)
                    && (ceiling - floor) * 2 > earlier - floor
            };
            return if self.exceeded.as_ref().is_some_and(is_hopeless) {
                Ok(Turn::Idle)
            } else {
                self.compile(worker, self.models.strengthened.clone(), ceiling)
            };
        };
        if (self.method != Method::Cores || board.update(|findings| findings.is_relaxation_strong))
            && running.has_shrunk(worker, ceiling)
        {
            let learned =
                self.running.take().map(|running| running.oracle.into_learned()).unwrap_or_default();
            return self.compile(worker, learned, ceiling);
        }
        let started = worker.ticks();
        if self.method != Method::Cores && self.recipe.profile != Some(Profile::Ordered) {
            running.steer(worker)?;
        }
        let is_guided = running.guidance > 0 && worker.backend.is_incremental();
        let ticks = if is_guided { ticks.min(running.guidance) } else { ticks };
        let finding = running.minimiser.advance(worker, &mut running.oracle, floor, ceiling, ticks)?;
        running.spent += worker.ticks() - started + 1;
        running.guidance = running.guidance.saturating_sub(worker.ticks() - started);
        let is_progress = match finding {
            Finding::Solution(values) => {
                let solution = board.submit(values, self.method.name())?;
                let is_better = solution.objective <= ceiling;
                if is_better && self.can_wait {
                    neighbourhood::compact(worker, &self.models.plain, solution)?;
                }
                is_better
            }
            Finding::Bound(bound) => board.raise_bound(bound.min(ceiling + 1), self.method.name()),
            Finding::Nothing => false,
        };
        Ok(if is_progress { Turn::Progress } else { Turn::Nothing })
    }
}
