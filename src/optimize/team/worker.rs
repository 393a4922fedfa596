//! One thread of the search, with its backend, its random choices and its count of work.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::time::Duration;

use super::abort::Abort;
use super::board::Board;
use super::brief::Brief;
use crate::backend::{self, BackendFactory, Statistics};
use crate::cnf::{Halt, Sink};
use crate::encode::Settings;
use crate::limits::Interrupt;
use crate::model::Model;
use crate::presolve::{self, Keep, Reduced, Stop};
use crate::progress::Progress;
use crate::support::allowance::{Allowance, TICKS_PER_STEP};
use crate::support::arithmetic::Int;

/// Clauses worth loading at the very start. The number grows so that loading stays a small part of the work.
const FIRST_PATIENCE: u64 = 400_000;
/// A copy of less than this is not worth reading the resident size for.
const SMALL_BYTES: u64 = 8 << 20;
/// Every search improves at first. A later improvement gives hope until this many times its time has passed.
const EARLY_TICKS: u64 = 250 * MILLISECOND;
const PARTS_OF_HOPE: u64 = 3;
const MINIATURE_PATIENCE: u64 = 20;
const TICKS_PER_PATIENT_CLAUSE: u64 = 1500;
/// With no solution there is little else to wait for.
const TICKS_PER_URGENT_CLAUSE: u64 = 400;
/// Work is counted in ticks, each meant to take about a nanosecond.
pub(crate) const MILLISECOND: u64 = 1_000_000;

#[derive(Clone, Copy)]
pub(crate) struct Compilation {
    pub clauses: usize,
    /// What it took to write and load them.
    pub ticks: u64,
}

pub(crate) struct Worker<'a> {
    pub brief: &'a Brief<'a>,
    pub board: &'a Board<'a>,
    pub backend: Arc<dyn BackendFactory>,
    pub settings: Settings,
    pub interrupt: Interrupt,
    pub random: fastrand::Rng,
    /// Ticks that were skipped because no tactic had anything to do.
    pub(super) waited: u64,
    /// The last compilation of the whole model.
    pub whole: Option<Compilation>,
    /// The cores that it has found in the whole model, for each term of the objective.
    pub cores_per_term: f64,
    ticks: u64,
    /// The ceiling when it last looked, and its ticks when that had fallen.
    last_fall: (Int, u64),
}

impl<'a> Worker<'a> {
    /// Runs `work` as worker number `index`.
    pub fn run(board: &'a Board<'a>, index: usize, work: impl FnOnce(&mut Self) -> Result<(), Abort>) {
        let brief = board.brief;
        let backend = brief.options.backend.clone().unwrap_or_else(default_backend);
        let mut worker = Self {
            brief,
            board,
            settings: Settings { defer: backend.is_incremental(), ..brief.options.encoder_settings() },
            backend,
            interrupt: board.interrupt(),
            random: fastrand::Rng::with_seed(
                brief.options.seed.wrapping_mul(1000).wrapping_add(index as u64),
            ),
            waited: 0,
            whole: None,
            cores_per_term: 0.0,
            ticks: 0,
            last_fall: (Int::MAX, 0),
        };
        drop(worker.survive(work));
    }

    /// Runs `work`. If it fails or panics, that is reported and there is no result. Only an interruption is an error.
    pub fn survive<T>(
        &mut self,
        work: impl FnOnce(&mut Self) -> Result<T, Abort>,
    ) -> Result<Option<T>, Abort> {
        let failure = match catch_unwind(AssertUnwindSafe(|| work(self))) {
            Ok(Ok(result)) => return Ok(Some(result)),
            Ok(Err(Abort::Interrupted)) => return Err(Abort::Interrupted),
            Ok(Err(Abort::TooLarge(halted))) => {
                // Other tactics may well do without the formula, so this is only a note.
                self.board.record_failure(&halted.describe(self.brief.problem));
                self.board.note(|| halted.describe(self.brief.problem));
                return Ok(None);
            }
            Ok(Err(Abort::Failed(reason))) => format!("{}: {reason}", self.backend.name()),
            Err(payload) => {
                let message = payload
                    .downcast_ref::<String>()
                    .map(String::as_str)
                    .or(payload.downcast_ref::<&str>().copied());
                format!("a worker on {} panicked: {}", self.backend.name(), message.unwrap_or("no message"))
            }
        };
        if self.board.record_failure(&failure) {
            self.board.report(&Progress::Warning(failure));
        }
        Ok(None)
    }

    pub fn ticks(&self) -> u64 {
        self.ticks
    }

    pub(super) fn notice_improvement(&mut self) {
        let (_, ceiling) = self.board.window();
        if ceiling < self.last_fall.0 {
            self.last_fall = (ceiling, self.ticks);
        }
    }

    pub(super) fn is_late(&self) -> bool {
        self.ticks > EARLY_TICKS
    }

    /// Whether there is no solution yet, or a better one came late enough to suggest that the best is not optimal.
    pub(super) fn is_hopeful(&self) -> bool {
        self.board.best().is_none()
            || self.last_fall.1 > EARLY_TICKS && PARTS_OF_HOPE * self.last_fall.1 > self.ticks
    }

    /// The ticks spent, and those skipped.
    pub fn elapsed(&self) -> u64 {
        self.ticks.saturating_add(self.waited)
    }

    pub fn charge(&mut self, ticks: u64) {
        self.ticks += ticks;
        self.board.record_work(ticks, Statistics::default());
    }

    /// Runs `work` on an allowance of `ticks`, and charges for what it used.
    pub fn spend<T>(&mut self, ticks: u64, work: impl FnOnce(&mut Allowance) -> T) -> T {
        let mut allowance = Allowance::new(ticks, &self.interrupt);
        let result = work(&mut allowance);
        self.charge(allowance.spent());
        result
    }

    /// Charges for a call of the backend.
    pub fn charge_call(&mut self, ticks: u64, counted: Statistics, time: Duration) {
        self.ticks += ticks;
        self.board.record_work(ticks, counted);
        self.board.record_times(Duration::ZERO, time);
    }

    pub fn record_encoding(&self, time: Duration) {
        self.board.record_times(time, Duration::ZERO);
    }

    pub fn record_formula(&self, sink: &Sink) {
        self.board.record_formula(sink.clause_count(), sink.variable_count());
    }

    /// The conflicts and the ticks that the user's limits still allow.
    pub fn work_left(&self) -> (u64, u64) {
        self.board.work_left()
    }

    /// Lets the worker go on after the search has its answer, within the user's limits.
    pub fn work_overtime(&mut self) {
        self.interrupt = self.brief.limits.clone();
    }

    /// Charges for steps of propagation or presolve.
    pub fn charge_steps(&mut self, steps: u64) {
        self.charge(steps * TICKS_PER_STEP);
    }

    pub fn affordable_clauses(&self) -> usize {
        usize::try_from(self.brief.memory.available()).unwrap_or(usize::MAX)
            / self.backend.bytes_per_clause().max(1)
    }

    /// The largest formula worth loading so far, while cheaper tactics may still shrink it or make it needless.
    /// `None` once memory is the tighter limit.
    pub fn patience(&self) -> Option<usize> {
        let first = if self.brief.options.miniature { MINIATURE_PATIENCE } else { FIRST_PATIENCE };
        let clauses = usize::try_from(
            first
                + self.elapsed()
                    / if self.board.best().is_some() {
                        TICKS_PER_PATIENT_CLAUSE
                    } else {
                        TICKS_PER_URGENT_CLAUSE
                    },
        )
        .ok();
        clauses.filter(|&clauses| clauses < self.affordable_clauses())
    }

    /// Fails unless the memory has room for a copy of a model, which is made too quickly for the limit to stop it.
    pub fn afford_copy(&self, model: &Model) -> Result<(), Abort> {
        let bytes = (size_of_val(&model.constraints[..]) + size_of_val(&model.domains[..])) as u64 * 3 / 2;
        match bytes < SMALL_BYTES || bytes < self.brief.memory.left() {
            true => Ok(()),
            false => Err(Halt::TooLarge.into()),
        }
    }

    pub fn poll(&self) -> Result<(), Abort> {
        if self.interrupt.is_raised() { Err(Abort::Interrupted) } else { Ok(()) }
    }

    /// The presolved model, or `None` if it has no solution.
    pub fn presolve(&mut self, reduced: Reduced, keep: Keep) -> Result<Option<Reduced>, Abort> {
        self.simplify(reduced, keep, presolve::presolve)
    }

    /// The same for a model as the user wrote it.
    pub fn digest(&mut self, reduced: Reduced, keep: Keep) -> Result<Option<Reduced>, Abort> {
        self.simplify(reduced, keep, presolve::digest)
    }

    fn simplify(
        &mut self,
        reduced: Reduced,
        keep: Keep,
        method: impl FnOnce(Reduced, Keep, &Interrupt, &mut u64) -> Result<Reduced, Stop>,
    ) -> Result<Option<Reduced>, Abort> {
        self.poll()?;
        if !self.brief.options.presolve {
            return Ok(Some(reduced));
        }
        self.afford_copy(&reduced.model)?;
        let mut steps = 0;
        let result = method(reduced, keep, &self.interrupt, &mut steps);
        self.charge_steps(steps);
        match result {
            Ok(reduced) => Ok(Some(reduced)),
            Err(Stop::Infeasible) => Ok(None),
            Err(Stop::Interrupted) => Err(Abort::Interrupted),
        }
    }
}

#[cfg(feature = "cadical")]
fn default_backend() -> Arc<dyn BackendFactory> {
    Arc::new(backend::Cadical)
}

#[cfg(not(feature = "cadical"))]
fn default_backend() -> Arc<dyn BackendFactory> {
    Arc::new(backend::Varisat)
}
