//! Runs a minimiser on the whole model, compiled under the best bound, and again when the bound has shrunk it.

use std::sync::Arc;

use super::sharing::Sharing;
use crate::backend::Profile;
use crate::decode::findings::Solution;
use crate::model::Domain;
use crate::optimize::hint;
use crate::optimize::minimise::{Finding, Method, Recipe, Run, ceiling};
use crate::optimize::team::{Abort, Compilation, MILLISECOND, Tactic, Turn, Worker};
use crate::presolve::{self, Keep, Reduced};
use crate::propagate::{Effort, Propagator};
use crate::support::arithmetic::{Int, approximate};

/// How long a step far below the ceiling may take.
const LONG_STEP_TICKS: u64 = 120 * MILLISECOND;
/// How long the phases follow a new best solution.
const GUIDED_TICKS: u64 = 25 * MILLISECOND;
/// How long they follow the user's wishes, which may lead nowhere.
const WISHFUL_TICKS: u64 = 5 * MILLISECOND;
/// The first step covers one part in this many of the gap.
const PARTS_OF_FIRST_STEP: Int = 3;
/// A formula with constraints on the gap is written anew once search has cost this many compilations.
const GAP_LIFETIME: u64 = 10;
/// Likewise a lean one, which stands in for a formula that was too large.
const LEAN_LIFETIME: u64 = 8;
/// Stronger propagation does not make up for more than this many times its clauses.
const LEAN_FACTOR: usize = 6;
/// Counting the gap may take this long, or one part in so many of the time so far.
const RELAXING_TICKS: u64 = 30 * MILLISECOND;
const PARTS_OF_RELAXING: u64 = 10;
/// A search this young has learned little, and gives that up for a smaller gain.
const YOUTH: u64 = 300 * MILLISECOND;
/// What must be left of a formula, at most, to make a new one worthwhile.
const SHRINKAGE_IN_YOUTH: f64 = 0.9;
const SHRINKAGE: f64 = 0.75;

/// More cores than this for each term show that they only splinter its weights. Their share then falls to the second
/// factor, and that of descent rises to the third.
const FEW_CORES_PER_TERM: f64 = 2.0;
const LEAST_APPEAL: f64 = 0.4;
const GREATEST_APPEAL: f64 = 7.0;

/// After this long, cores keep their share only if the bound has come this part of the way. It falls to the third.
const PROMISING_TICKS: u64 = 700 * MILLISECOND;
const PROMISING_PART: f64 = 0.7;
const LEAST_PROMISE: f64 = 0.12;

/// Tries to make a new best solution better still, at little cost.
type Polish<'a> = Box<dyn Fn(&mut Worker, Arc<Solution>) -> Result<(), Abort> + 'a>;

struct Running {
    run: Run,
    sharing: Sharing,
    /// The formula counts the gap to the relaxation's bound.
    is_relaxed: bool,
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
    method: Method,
    recipe: Recipe,
    /// Other tactics run beside it, so it may wait for them to shrink the formula.
    can_wait: bool,
    polish: Option<Polish<'a>>,
    running: Option<Running>,
    compilations: usize,
    /// The bound that the domains alone give.
    trivial: Int,
    /// The most clauses that a formula is worth, once a lean one has been seen.
    largest: usize,
    /// The size that the formula was last found to exceed, and the ceiling at the time.
    exceeded: Option<(usize, Int)>,
}

impl<'a> Exact<'a> {
    pub fn new(model: &'a Reduced, method: Method, recipe: Recipe) -> Self {
        Self {
            model,
            method,
            recipe,
            can_wait: false,
            polish: None,
            running: None,
            compilations: 0,
            trivial: model.model.least_objective(),
            largest: usize::MAX,
            exceeded: None,
        }
    }

    /// The same beside tactics that improve solutions, of which `polish` is the cheapest.
    pub fn in_company(self, polish: impl Fn(&mut Worker, Arc<Solution>) -> Result<(), Abort> + 'a) -> Self {
        Self { can_wait: true, polish: Some(Box::new(polish)), ..self }
    }

    /// From 1 down, as time passes and the bound stays far below the best solution.
    fn promise(&self, worker: &Worker) -> f64 {
        let (floor, ceiling) = worker.board.window();
        let closed = approximate(floor - self.trivial) / approximate(ceiling - self.trivial).max(1.0);
        let youth = PROMISING_TICKS as f64 / (worker.ticks() + 1) as f64;
        youth.max((closed / PROMISING_PART).powi(2)).clamp(LEAST_PROMISE, 1.0)
    }

    fn compile(&mut self, worker: &mut Worker, model: Reduced, ceiling: Int) -> Result<Turn, Abort> {
        let started = worker.ticks();
        let is_relaxed = self.recipe.counts_gap && worker.board.is_relaxation_leading();
        let relaxing = is_relaxed.then(|| RELAXING_TICKS.max(worker.ticks() / PARTS_OF_RELAXING));
        let Some(narrowed) = ceiling::narrow(worker, model, ceiling, Keep::All, relaxing)? else {
            worker.board.raise_bound(ceiling + 1, "presolve");
            return Ok(Turn::Progress);
        };
        let freedom = freedom(&narrowed.reduced.model.domains);
        let has_workloads = !presolve::workloads(&narrowed.reduced.model).is_empty();
        let most_clauses = worker.patience().filter(|_| self.can_wait);
        let strong_clauses = most_clauses.map(|patience| patience.min(self.largest));
        // The first solutions are seldom close to the best, so the first steps from them can be long.
        let stride = if self.compilations == 0 && worker.board.best().is_some() {
            (ceiling - worker.board.window().0) / PARTS_OF_FIRST_STEP
        } else {
            0
        };
        let recipe = Recipe { most_clauses, strong_clauses, ..self.recipe };
        let run = Run::new(worker, narrowed, recipe, self.method, stride, LONG_STEP_TICKS);
        let is_as_asked = run.as_ref().is_ok_and(|run| run.oracle.encoder.is_frugal() == recipe.is_lean);
        self.exceeded = strong_clauses.filter(|_| !is_as_asked).map(|size| (size, ceiling));
        let run = match run {
            Err(Abort::TooLarge(_)) if most_clauses.is_some() => return Ok(Turn::Idle),
            result => result?,
        };
        let clauses = run.oracle.encoder.sink.clause_count();
        if self.exceeded.is_some() {
            self.largest = LEAN_FACTOR * clauses;
        }
        self.compilations += 1;
        let cost = worker.ticks() - started + run.oracle.loading_ticks();
        worker.whole = (!run.oracle.encoder.defers_pairs).then_some(Compilation { clauses, ticks: cost });
        self.running = Some(Running {
            run,
            sharing: Sharing::new(self.model.model.domains.len()),
            is_relaxed,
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
        let model = &self.run.oracle.reduced.model;
        let Some(objective) = model.objective.as_ref().filter(|_| ceiling < self.ceiling) else {
            return false;
        };
        let (floor, _) = worker.board.window();
        if self.is_relaxed || self.has_workloads {
            // These are constraints on the gap itself, and bite only as written for the latest one.
            let is_closing = (ceiling - floor) * 2 <= self.ceiling - floor;
            return is_closing || self.spent > GAP_LIFETIME * self.cost;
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
                self.run.oracle.improve_on(worker, best)?;
                self.guidance = GUIDED_TICKS;
            }
            None if self.spent == 0 => {
                self.run.oracle.follow(worker, hint::wishes(worker.brief))?;
                self.guidance = WISHFUL_TICKS;
            }
            _ if self.guidance == 0 => self.run.oracle.prefer(worker, &[])?,
            _ => {}
        }
        self.guide = best;
        Ok(())
    }
}

impl Tactic for Exact<'_> {
    fn must_compile(&self) -> bool {
        self.running.is_none() && self.compilations == 0
    }

    fn appeal(&self, worker: &Worker) -> f64 {
        let splintering = (worker.cores_per_term / FEW_CORES_PER_TERM).max(1.0);
        match self.method {
            Method::Cores => splintering.sqrt().recip().max(LEAST_APPEAL).min(self.promise(worker)),
            _ => splintering.powi(2).min(GREATEST_APPEAL),
        }
    }

    fn is_complete(&self) -> bool {
        true
    }

    fn turn(&mut self, worker: &mut Worker, ticks: u64) -> Result<Turn, Abort> {
        let board = worker.board;
        let (floor, ceiling) = board.window();
        let may_fit = self.exceeded.is_none_or(|(size, earlier)| {
            worker.patience().is_none_or(|patience| patience >= 2 * size)
                || (ceiling - floor) * 2 <= earlier - floor
        });
        let Some(running) = &mut self.running else {
            return if may_fit { self.compile(worker, self.model.clone(), ceiling) } else { Ok(Turn::Idle) };
        };
        let outgrows_lean = may_fit
            && self.exceeded.is_some_and(|(size, _)| size < self.largest)
            && running.spent > LEAN_LIFETIME * running.cost;
        let is_relaxed = self.recipe.counts_gap && board.is_relaxation_leading();
        if outgrows_lean
            || is_relaxed != running.is_relaxed
            || (self.method != Method::Cores || is_relaxed) && running.has_shrunk(worker, ceiling)
        {
            let plain = self.running.take().filter(|running| !running.is_relaxed);
            let model = plain.map_or_else(|| self.model.clone(), |running| running.run.oracle.into_learned());
            return self.compile(worker, model, ceiling);
        }
        let started = worker.ticks();
        if self.recipe.profile != Some(Profile::Ordered) {
            running.steer(worker)?;
        }
        running.sharing.exchange(worker, &mut running.run.oracle, running.spent)?;
        let is_guided = running.guidance > 0 && worker.backend.is_incremental();
        let ticks = if is_guided { ticks.min(running.guidance) } else { ticks };
        let finding = running.run.advance(worker, floor, ceiling, ticks)?;
        running.spent += worker.ticks() - started + 1;
        running.guidance = running.guidance.saturating_sub(worker.ticks() - started);
        if let (Method::Cores, Finding::Bound(_), Some(objective)) =
            (self.method, &finding, &self.model.model.objective)
        {
            worker.cores_per_term += (objective.terms.len() as f64).recip();
        }
        let is_progress = match finding {
            Finding::Solution(values) => {
                let solution = board.submit(values, self.method.name())?;
                let is_better = solution.objective <= ceiling;
                if is_better && let Some(polish) = &self.polish {
                    polish(worker, solution)?;
                }
                is_better
            }
            Finding::Bound(bound) => board.raise_bound(bound, self.method.name()),
            Finding::Nothing => false,
        };
        Ok(if is_progress { Turn::Progress } else { Turn::Nothing })
    }
}
