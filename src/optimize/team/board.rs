//! What the workers share, and what changes during a solve: the findings, and the user's callbacks.
//!
//! A tactic reads the best solution and the window, and posts solutions and bounds. The accounts are the worker's.

use std::any::Any;
use std::collections::BTreeMap;
use std::ops::ControlFlow;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use super::abort::Abort;
use super::brief::Brief;
use crate::backend::Statistics;
use crate::decode::findings::{Findings, Solution};
use crate::encode::Fact;
use crate::limits::{CancelHandle, Interrupt};
use crate::model::{Domain, Literal};
use crate::progress::{Phase, Progress};
use crate::support::arithmetic::Int;

/// The relaxation leads until other tactics have closed one part in this many of the gap that it left.
const PARTS_OF_LEAD: Int = 2;
/// It is tight if it has closed all but one part in this many of the gap that it found.
const PARTS_OF_TIGHTNESS: Int = 5;
const MOST_CLAUSES: usize = 500_000;

/// The user's side of a solve. Calls never overlap.
pub(crate) trait Observer: Send {
    fn solution(&mut self, solution: &Solution, findings: &Findings) -> ControlFlow<()>;
    fn progress(&mut self, progress: &Progress);
}

struct Shared<'a> {
    findings: Findings,
    observer: &'a mut dyn Observer,
    phase: Option<Phase>,
    /// Units and binary clauses that formulas have learned.
    clauses: Vec<[Fact; 2]>,
    /// For each source, the solutions and the bounds that it has posted.
    credits: BTreeMap<&'static str, [u64; 2]>,
    /// The limit on counted work that was reached.
    counted_limit: Option<&'static str>,
    /// The relaxation's best bound, if it has raised the floor, and the bound that the domains alone give.
    relaxed_bound: Option<(Int, Int)>,
    relaxed_point: Option<Arc<[f64]>>,
    /// A callback's panic, kept until every worker has stopped.
    panic: Option<Box<dyn Any + Send>>,
}

pub(crate) struct Board<'a> {
    pub(super) brief: &'a Brief<'a>,
    /// Cancelled once there is nothing left to search for.
    finished: CancelHandle,
    shared: Mutex<Shared<'a>>,
}

impl<'a> Board<'a> {
    pub fn new(brief: &'a Brief<'a>, observer: &'a mut dyn Observer) -> Self {
        let model = &brief.problem.model;
        let (bound, ceiling) =
            model.objective.as_ref().map_or((0, 0), |objective| objective.bounds(&model.domains));
        let findings = Findings { bound, ceiling, is_enumerating: brief.enumerates(), ..Findings::default() };
        let shared = Mutex::new(Shared {
            findings,
            observer,
            phase: None,
            clauses: Vec::new(),
            credits: BTreeMap::new(),
            counted_limit: None,
            relaxed_bound: None,
            relaxed_point: None,
            panic: None,
        });
        let board = Self { brief, finished: CancelHandle::new(), shared };
        board.record_work(0, Statistics::default());
        board
    }

    /// Raised by the user's limits, and once there is nothing left to search for.
    pub(super) fn interrupt(&self) -> Interrupt {
        self.brief.limits.clone().with_handle(self.finished.clone())
    }

    /// The findings, once the workers have stopped. A callback's panic resumes here.
    pub fn take_findings(&self) -> Findings {
        let credits = std::mem::take(&mut self.lock().credits);
        for (source, [solutions, bounds]) in credits {
            self.note(|| format!("summary: {source} found {solutions} solutions and {bounds} bounds"));
        }
        let mut findings = std::mem::take(&mut self.lock().findings);
        let panic = self.lock().panic.take();
        if let Some(payload) = panic {
            std::panic::resume_unwind(payload);
        }
        // A stop that the user's callback asked for needs no explanation.
        let timed = self.brief.limits.cause().filter(|_| !self.brief.stop.is_cancelled());
        findings.limit =
            self.lock().counted_limit.map(str::to_owned).or(timed.map(|limit| limit.to_string()));
        findings
    }

    fn lock(&self) -> MutexGuard<'_, Shared<'a>> {
        self.shared.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Adds to the counters, and holds them against their limits.
    pub(super) fn record_work(&self, ticks: u64, counted: Statistics) {
        let (Shared { findings, counted_limit, .. }, options) = (&mut *self.lock(), self.brief.options);
        findings.ticks += ticks;
        findings.counters.conflicts += counted.conflicts;
        findings.counters.propagations += counted.propagations;
        findings.counters.decisions += counted.decisions;
        findings.counters.restarts += counted.restarts;
        if findings.counters.conflicts >= options.conflict_limit.max(1) {
            *counted_limit = Some("the conflict limit was reached");
        } else if Duration::from_nanos(findings.ticks).as_secs_f64() >= options.deterministic_time_limit {
            *counted_limit = Some("the deterministic time limit was reached");
        }
        if counted_limit.is_some() {
            self.brief.stop.cancel();
        }
    }

    pub(super) fn record_times(&self, encoding: Duration, solving: Duration) {
        let statistics = &mut self.lock().findings.statistics;
        statistics.encode_time += encoding;
        statistics.solve_time += solving;
    }

    pub(super) fn record_formula(&self, clauses: usize, variables: usize) {
        let statistics = &mut self.lock().findings.statistics;
        (statistics.clauses, statistics.variables) =
            (statistics.clauses, statistics.variables).max((clauses, variables));
    }

    /// Returns whether the failure differs from the last.
    pub(super) fn record_failure(&self, failure: &str) -> bool {
        self.lock().findings.failure.replace(failure.to_owned()).is_none_or(|last| last != failure)
    }

    /// The conflicts and the ticks that the user's limits still allow.
    pub(super) fn work_left(&self) -> (u64, u64) {
        let (findings, options) = (&self.lock().findings, self.brief.options);
        let ticks_allowed = (options.deterministic_time_limit * 1e9) as u64;
        (
            options.conflict_limit.saturating_sub(findings.counters.conflicts),
            ticks_allowed.saturating_sub(findings.ticks),
        )
    }

    /// Posts the assumptions that are to blame for infeasibility.
    pub fn blame(&self, core: Vec<Literal>) {
        self.lock().findings.core = core;
    }

    /// Posts domains that hold for every solution.
    pub fn tighten(&self, domains: Vec<Domain>) {
        self.lock().findings.tightened = domains;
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
        values.truncate(self.brief.problem.model.domains.len());
        self.brief.oblige(&mut values);
        if let Err(violation) = self.brief.problem.check(&values) {
            return Err(Abort::Failed(format!(
                "a solution from {source} was wrong, and was discarded: {violation}"
            )));
        }
        let objective = self.brief.objective(&values);
        let solution = Arc::new(Solution { values, objective });
        let shared = &mut *self.lock();
        let findings = &mut shared.findings;
        let is_news = findings.is_enumerating || objective <= findings.ceiling;
        if !is_news || self.brief.stop.is_cancelled() && findings.best.is_some() {
            return Ok(solution);
        }
        shared.credits.entry(source).or_default()[0] += 1;
        if !findings.is_enumerating && findings.pool.len() == self.brief.options.solution_pool {
            findings.pool.pop();
        }
        if findings.pool.len() < self.brief.options.solution_pool {
            let position = if findings.is_enumerating { findings.pool.len() } else { 0 };
            findings.pool.insert(position, solution.clone());
        }
        if !findings.is_enumerating || findings.best.is_none() {
            (findings.best, findings.ceiling, findings.source) =
                (Some(solution.clone()), objective - 1, source);
            self.announce(shared, source);
        }
        let verdict = self.call(shared, |observer, findings| observer.solution(&solution, findings));
        if verdict != Some(ControlFlow::Continue(())) || self.brief.options.stop_after_first_solution {
            self.brief.stop.cancel();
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
            shared.credits.entry(source).or_default()[1] += 1;
            self.announce(shared, source);
        }
        is_news
    }

    /// The same for a bound from the relaxation.
    pub fn raise_relaxed_bound(&self, bound: Int, trivial: Int) -> bool {
        let is_news = self.raise_bound(bound, "relaxation");
        if is_news {
            self.lock().relaxed_bound = Some((bound, trivial));
        }
        is_news
    }

    /// Posts the relaxation's point, by variable, as advice on where to look.
    pub fn advise(&self, point: Vec<f64>) {
        self.lock().relaxed_point = Some(point.into());
    }

    pub fn relaxed_point(&self) -> Option<Arc<[f64]>> {
        self.lock().relaxed_point.clone()
    }

    /// Posts clauses for the formulas of the whole model.
    pub fn tell(&self, clauses: Vec<[Fact; 2]>) {
        let known = &mut self.lock().clauses;
        known.extend(clauses.into_iter().take(MOST_CLAUSES.saturating_sub(known.len())));
    }

    /// Those after the first `read`, which then counts them too.
    pub fn told_since(&self, read: &mut usize) -> Vec<[Fact; 2]> {
        let known = &self.lock().clauses;
        known[std::mem::replace(read, known.len())..].to_vec()
    }

    /// Whether the relaxation has closed much of the gap, and no other tactic has gone far beyond it.
    pub fn is_relaxation_leading(&self) -> bool {
        let Shared { findings, relaxed_bound, .. } = &*self.lock();
        relaxed_bound.is_some_and(|(bound, trivial)| {
            let left = findings.ceiling - bound;
            PARTS_OF_LEAD * (findings.bound - bound) <= left
                && (findings.best.is_none() || left <= bound - trivial)
        })
    }

    /// Whether the relaxation's bound is close to the best solution, by the measure of the trivial bound.
    pub fn is_relaxation_tight(&self) -> bool {
        let Shared { findings, relaxed_bound, .. } = &*self.lock();
        relaxed_bound.is_some_and(|(bound, trivial)| {
            findings.ceiling - bound <= (findings.ceiling - trivial) / PARTS_OF_TIGHTNESS
        })
    }

    /// Posts that there is no solution beyond those already posted.
    pub fn refute(&self, source: &'static str) {
        self.lock().findings.is_enumerating = false;
        self.raise_bound(Int::MAX, source);
    }

    fn announce(&self, shared: &mut Shared, source: &'static str) {
        let findings = &mut shared.findings;
        if let Some(scale) = &self.brief.problem.scale {
            let (objective, bound) =
                (findings.best.as_ref().map(|best| scale.value(&best.values)), scale.bound(findings.bound));
            let tolerance = |objective: f64| {
                self.brief
                    .options
                    .absolute_gap
                    .max(self.brief.options.relative_gap * objective.abs().max(1.0))
            };
            findings.is_within_gap = objective.is_some_and(|objective| {
                tolerance(objective) > 0.0 && (objective - bound).abs() <= tolerance(objective)
            });
            if objective.is_some() || !findings.is_proved() {
                let progress =
                    Progress::Improved { elapsed: self.brief.started.elapsed(), objective, bound, source };
                self.call(shared, |observer, _| observer.progress(&progress));
            }
        }
        if shared.findings.is_proved() || shared.findings.is_within_gap {
            self.finished.cancel();
        }
    }

    pub(super) fn report(&self, progress: &Progress) {
        self.call(&mut self.lock(), |observer, _| observer.progress(progress));
    }

    pub fn note(&self, note: impl FnOnce() -> String) {
        self.report(&Progress::Note(note()));
    }

    /// Reports a phase, unless the solve is already that far.
    pub fn enter(&self, phase: Phase) {
        let shared = &mut *self.lock();
        if shared.phase < Some(phase) {
            shared.phase = Some(phase);
            self.call(shared, |observer, _| observer.progress(&Progress::Phase(phase)));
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
        result.map_err(|payload| shared.panic = Some(payload)).inspect_err(|()| self.brief.stop.cancel()).ok()
    }
}
