//! Runs a minimiser on the whole model, compiled under the best bound, and again when the bound has shrunk it.

use std::sync::Arc;

use crate::backend::Profile;
use crate::decode::findings::Solution;
use crate::model::Domain;
use crate::optimize::hint;
use crate::optimize::minimise::{Finding, Method, Minimiser, Oracle, Recipe, ceiling};
use crate::optimize::team::{Abort, MILLISECOND, Tactic, Turn, Worker};
use crate::presolve::{self, Reduced};
use crate::propagate::{Effort, Propagator};
use crate::support::arithmetic::Int;

/// How long a step far below the ceiling may take.
const LONG_STEP_TICKS: u64 = 120 * MILLISECOND;
/// How long the phases follow a new best solution.
const GUIDED_TICKS: u64 = 200 * MILLISECOND;
/// How long they follow the user's wishes, which may lead nowhere.
const WISHFUL_TICKS: u64 = 5 * MILLISECOND;
/// The first step covers one part in this many of the gap.
const PARTS_OF_FIRST_STEP: Int = 8;
/// A formula with constraints on the gap is written anew once search has cost this many compilations.
const RELAXED_LIFETIME: u64 = 10;
const WORKLOAD_LIFETIME: u64 = 2;
/// A search this young has learned little, and gives that up for a smaller gain.
const YOUTH: u64 = 300 * MILLISECOND;
/// What must be left of a formula, at most, to make a new one worthwhile.
const SHRINKAGE_IN_YOUTH: f64 = 0.9;
const SHRINKAGE: f64 = 0.75;

/// Tries to make a new best solution better still, at little cost.
type Polish<'a> = Box<dyn Fn(&mut Worker, Arc<Solution>) -> Result<(), Abort> + 'a>;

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
    model: &'a Reduced,
    is_relaxed: bool,
    method: Method,
    recipe: Recipe,
    /// Other tactics run beside it, so it may wait for them to shrink the formula.
    can_wait: bool,
    polish: Option<Polish<'a>>,
    running: Option<Running>,
    compilations: usize,
    /// The size that the formula was last found to exceed, and the ceiling at the time.
    exceeded: Option<(usize, Int)>,
}

impl<'a> Exact<'a> {
    pub fn new(model: &'a Reduced, is_relaxed: bool, method: Method, recipe: Recipe) -> Self {
        Self {
            model,
            is_relaxed,
            method,
            recipe,
            can_wait: false,
            polish: None,
            running: None,
            compilations: 0,
            exceeded: None,
        }
    }

    /// The same beside tactics that improve solutions, of which `polish` is the cheapest.
    pub fn in_company(self, polish: impl Fn(&mut Worker, Arc<Solution>) -> Result<(), Abort> + 'a) -> Self {
        Self { can_wait: true, polish: Some(Box::new(polish)), ..self }
    }

    fn compile(&mut self, worker: &mut Worker, model: Reduced, ceiling: Int) -> Result<Turn, Abort> {
        let started = worker.ticks();
        let Some(mut reduced) =
            ceiling::narrow(worker, model, ceiling, self.is_relaxed.then_some(ceiling::RELAXATION_STEPS))?
        else {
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
            (ceiling - worker.board.window().0) / PARTS_OF_FIRST_STEP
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
    fn has_shrunk(&mut self, worker: &mut Worker, ceiling: Int, is_relaxed: bool) -> bool {
        let model = &self.oracle.reduced.model;
        let Some(objective) = model.objective.as_ref().filter(|_| ceiling < self.ceiling) else {
            return false;
        };
        let (floor, _) = worker.board.window();
        if is_relaxed || self.has_workloads {
            // These are constraints on the gap itself, and bite only as written for the latest one.
            let is_closing = (ceiling - floor) * 2 <= self.ceiling - floor;
            return is_closing
                || self.spent > if is_relaxed { RELAXED_LIFETIME } else { WORKLOAD_LIFETIME } * self.cost;
        }
        let least = objective.min(&model.domains);
        if (ceiling - least) as f64 > SHRINKAGE_IN_YOUTH * (self.ceiling - least) as f64 {
            return false;
        }
        self.ceiling = ceiling;
        let mut propagator =
            Propagator::new(model.domains.clone(), &model.constraints, Effort::Light, &worker.interrupt);
        let narrowed = propagator.store.at_most(objective, ceiling).and_then(|()| propagator.run());
        let (steps, freedom) =
            (propagator.store.steps + propagator.size(), freedom(&propagator.store.domains));
        worker.charge_steps(steps);
        let worthwhile = if self.spent < YOUTH { SHRINKAGE_IN_YOUTH } else { SHRINKAGE };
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
                self.oracle.follow(worker, hint::wishes(worker.brief))?;
                self.guidance = WISHFUL_TICKS;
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
                self.compile(worker, self.model.clone(), ceiling)
            };
        };
        if (self.method != Method::Cores || self.is_relaxed)
            && running.has_shrunk(worker, ceiling, self.is_relaxed)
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
                if is_better && let Some(polish) = &self.polish {
                    polish(worker, solution)?;
                }
                is_better
            }
            Finding::Bound(bound) => board.raise_bound(bound.min(ceiling + 1), self.method.name()),
            Finding::Nothing => false,
        };
        Ok(if is_progress { Turn::Progress } else { Turn::Nothing })
    }
}
