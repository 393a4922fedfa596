//! What the workers share: the best solution, the bound, the limits, and the user's callbacks.

use std::any::Any;
use std::ops::ControlFlow;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use crate::backend::Statistics;
use crate::limits::MemoryWatch;
use crate::limits::{CancelHandle, Interrupt};
use crate::model::{Domain, Literal, Problem, Var};
use crate::optimize::Abort;
use crate::options::Options;
use crate::progress::{Phase, Progress, SolveStatistics};
use crate::support::arithmetic::Int;

/// A checked solution of the user's model.
#[derive(Debug)]
pub(crate) struct Solution {
    pub values: Vec<i64>,
    /// The inner sum, or 0 with no objective.
    pub objective: Int,
}

impl Solution {
    pub fn assignment(&self) -> impl Iterator<Item = (Var, i64)> {
        (0..).map(Var).zip(self.values.iter().copied())
    }
}

/// Everything that the search has established.
#[derive(Debug, Default)]
pub(crate) struct Findings {
    pub best: Option<Arc<Solution>>,
    /// No solution has a smaller objective.
    pub bound: Int,
    /// The largest objective still worth finding.
    pub ceiling: Int,
    pub pool: Vec<Arc<Solution>>,
    /// Solutions may be left that were to be enumerated.
    pub is_enumerating: bool,
    pub is_within_gap: bool,
    /// The Lagrangian bound is close enough to the optimum to narrow the model.
    pub is_relaxation_strong: bool,
    pub core: Vec<Literal>,
    pub tightened: Vec<Domain>,
    /// Why a worker gave up.
    pub failure: Option<String>,
    pub source: &'static str,
    pub counters: Statistics,
    pub ticks: u64,
    pub statistics: SolveStatistics,
    phase: Option<Phase>,
}

impl Findings {
    pub fn is_proved(&self) -> bool {
        self.bound > self.ceiling && !self.is_enumerating
    }
}

/// The user's side of a solve. Calls never overlap.
pub(crate) trait Observer: Send {
    fn solution(&mut self, solution: &Solution, findings: &Findings) -> ControlFlow<()>;
    fn progress(&mut self, progress: &Progress);
}

struct Shared<'a> {
    findings: Findings,
    observer: &'a mut dyn Observer,
    /// A callback's panic, kept until every worker has stopped.
    panic: Option<Box<dyn Any + Send>>,
}

pub(crate) struct Board<'a> {
    pub problem: &'a Problem,
    pub options: &'a Options,
    pub memory: Arc<MemoryWatch>,
    /// Raised by the user's limits alone.
    pub limits: Interrupt,
    /// Raised by those, and once there is nothing left to search for.
    pub interrupt: Interrupt,
    started: Instant,
    stop: CancelHandle,
    finished: CancelHandle,
    shared: Mutex<Shared<'a>>,
}

impl<'a> Board<'a> {
    pub fn new(
        problem: &'a Problem,
        options: &'a Options,
        started: Instant,
        cancel: CancelHandle,
        observer: &'a mut dyn Observer,
    ) -> Self {
        let (stop, finished) = (CancelHandle::new(), CancelHandle::new());
        let memory = Arc::new(MemoryWatch::new(options.memory_limit_mb));
        let mut limits =
            Interrupt::default().with_handle(cancel).with_handle(stop.clone()).with_memory(memory.clone());
        if let Some(deadline) = started.checked_add(options.time_limit) {
            limits = limits.with_deadline(deadline);
        }
        let objective = problem.model.objective.as_ref();
        let (bound, ceiling) = objective.map_or((0, 0), |objective| objective.bounds(&problem.model.domains));
        let is_enumerating = options.all_solutions && objective.is_none();
        let findings = Findings { bound, ceiling, is_enumerating, ..Findings::default() };
        let interrupt = limits.clone().with_handle(finished.clone());
        let shared = Mutex::new(Shared { findings, observer, panic: None });
        let board = Self { problem, options, memory, limits, interrupt, started, stop, finished, shared };
        board.update(|_| ());
        board
    }

    /// The findings, once the workers have stopped. A callback's panic resumes here.
    pub fn take_findings(&self) -> Findings {
        let mut findings = std::mem::take(&mut self.lock().findings);
        let panic = self.lock().panic.take();
        if let Some(payload) = panic {
            std::panic::resume_unwind(payload);
        }
        if self.memory.was_exceeded() {
            findings.failure.get_or_insert_with(|| "the search reached the memory limit".to_owned());
        }
        findings
    }

    fn lock(&self) -> MutexGuard<'_, Shared<'a>> {
        self.shared.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Reads or changes the findings, and then holds the counters against their limits.
    pub fn update<T>(&self, change: impl FnOnce(&mut Findings) -> T) -> T {
        let findings = &mut self.lock().findings;
        let result = change(findings);
        let seconds = Duration::from_nanos(findings.ticks).as_secs_f64();
        if findings.counters.conflicts >= self.options.conflict_limit.max(1)
            || seconds >= self.options.deterministic_time_limit
        {
            self.stop.cancel();
        }
        result
    }

    pub fn best(&self) -> Option<Arc<Solution>> {
        self.lock().findings.best.clone()
    }

    /// The least and the greatest objective still worth finding.
    pub fn window(&self) -> (Int, Int) {
        let findings = &self.lock().findings;
        (findings.bound, findings.ceiling)
    }

    pub fn is_infeasible(&self) -> bool {
        let findings = &self.lock().findings;
        findings.is_proved() && findings.best.is_none()
    }

    /// Checks a solution against the user's model and posts it. Returns it, whether or not it is the best.
    pub fn submit(&self, mut values: Vec<i64>, source: &'static str) -> Result<Arc<Solution>, Abort> {
        // Presolve numbers its own variables after the user's.
        values.truncate(self.problem.model.domains.len());
        if let Err(violation) = self.problem.check(&values) {
            return Err(Abort::Failed(format!(
                "a solution from {source} was wrong, and was discarded: {violation}"
            )));
        }
        let objective =
            self.problem.model.objective.as_ref().map_or(0, |objective| objective.value_in(&values));
        let solution = Arc::new(Solution { values, objective });
        let shared = &mut *self.lock();
        let findings = &mut shared.findings;
        let is_news = findings.is_enumerating || objective <= findings.ceiling;
        if !is_news || self.stop.is_cancelled() && findings.best.is_some() {
            return Ok(solution);
        }
        if !findings.is_enumerating && findings.pool.len() == self.options.solution_pool {
            findings.pool.pop();
        }
        if findings.pool.len() < self.options.solution_pool {
            let position = if findings.is_enumerating { findings.pool.len() } else { 0 };
            findings.pool.insert(position, solution.clone());
        }
        if !findings.is_enumerating || findings.best.is_none() {
            (findings.best, findings.ceiling, findings.source) =
                (Some(solution.clone()), objective - 1, source);
            self.announce(shared, source);
        }
        let verdict = self.call(shared, |observer, findings| observer.solution(&solution, findings));
        if verdict != Some(ControlFlow::Continue(())) || self.options.stop_after_first_solution {
            self.stop.cancel();
        }
        Ok(solution)
    }

    /// Posts that no solution has an objective below `bound`. Returns whether that is news.
    pub fn raise_bound(&self, bound: Int, source: &'static str) -> bool {
        let shared = &mut *self.lock();
        let bound = bound.min(shared.findings.ceiling + 1);
        let is_news = bound > shared.findings.bound;
        if is_news {
            shared.findings.bound = bound;
            self.announce(shared, source);
        }
        is_news
    }

    /// Posts that there is no solution beyond those already posted.
    pub fn refute(&self, source: &'static str) {
        self.update(|findings| findings.is_enumerating = false);
        self.raise_bound(Int::MAX, source);
    }

    fn announce(&self, shared: &mut Shared, source: &'static str) {
        let findings = &mut shared.findings;
        if let Some(scale) = &self.problem.scale {
            let (objective, bound) =
                (findings.best.as_ref().map(|best| scale.value(&best.values)), scale.bound(findings.bound));
            let tolerance = |objective: f64| {
                self.options.absolute_gap.max(self.options.relative_gap * objective.abs().max(1.0))
            };
            findings.is_within_gap = objective.is_some_and(|objective| {
                tolerance(objective) > 0.0 && (objective - bound).abs() <= tolerance(objective)
            });
            if objective.is_some() || !findings.is_proved() {
                let progress =
                    Progress::Improved { elapsed: self.started.elapsed(), objective, bound, source };
                self.call(shared, |observer, _| observer.progress(&progress));
            }
        }
        if shared.findings.is_proved() || shared.findings.is_within_gap {
            self.finished.cancel();
        }
    }

    pub fn report(&self, progress: &Progress) {
        self.call(&mut self.lock(), |observer, _| observer.progress(progress));
    }

    pub fn note(&self, note: impl FnOnce() -> String) {
        self.report(&Progress::Note(note()));
    }

    /// Reports a phase, unless the solve is already that far.
    pub fn enter(&self, phase: Phase) {
        if self
            .update(|findings| findings.phase < Some(phase) && findings.phase.replace(phase) != Some(phase))
        {
            self.report(&Progress::Phase(phase));
        }
    }

    fn call<T>(
        &self,
        shared: &mut Shared,
        call: impl FnOnce(&mut dyn Observer, &Findings) -> T,
    ) -> Option<T> {
        if shared.panic.is_some() {
            return None;
        }
        let result = catch_unwind(AssertUnwindSafe(|| call(shared.observer, &shared.findings)));
        result.map_err(|payload| shared.panic = Some(payload)).inspect_err(|()| self.stop.cancel()).ok()
    }
}
