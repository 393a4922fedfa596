//! One thread of the search, with its backend, its random choices and its count of work.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::time::Duration;

use super::abort::Abort;
use super::board::Board;
use super::brief::Brief;
use crate::backend::{self, BackendFactory, Statistics};
use crate::cnf::Sink;
use crate::encode::Settings;
use crate::limits::Interrupt;
use crate::presolve::{self, Keep, Reduced, Stop};
use crate::progress::Progress;

/// Clauses worth loading at the very start. The number grows so that loading stays a small part of the work.
const FIRST_PATIENCE: u64 = 400_000;
const MINIATURE_PATIENCE: u64 = 20;
const TICKS_PER_PATIENT_CLAUSE: u64 = 2000;
/// Work is counted in ticks, each meant to take about a nanosecond.
pub(crate) const MILLISECOND: u64 = 1_000_000;
const TICKS_PER_STEP: u64 = 30;

pub(crate) struct Worker<'a> {
    pub brief: &'a Brief<'a>,
    pub board: &'a Board<'a>,
    pub backend: Arc<dyn BackendFactory>,
    pub settings: Settings,
    pub interrupt: Interrupt,
    pub random: fastrand::Rng,
    /// Ticks that were skipped because no tactic had anything to do.
    pub(super) waited: u64,
    /// Ticks that the whole model last took to compile and load.
    pub compilation_ticks: Option<u64>,
    ticks: u64,
}

impl<'a> Worker<'a> {
    /// Runs `work` as worker number `index`. A failure or a panic ends that worker alone.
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
            compilation_ticks: None,
            ticks: 0,
        };
        let failure = match catch_unwind(AssertUnwindSafe(|| work(&mut worker))) {
            Ok(Ok(()) | Err(Abort::Interrupted)) => return,
            Ok(Err(Abort::TooLarge(halted))) => halted.describe(brief.problem),
            Ok(Err(Abort::Failed(reason))) => format!("{}: {reason}", worker.backend.name()),
            Err(payload) => {
                let message = payload
                    .downcast_ref::<String>()
                    .map(String::as_str)
                    .or(payload.downcast_ref::<&str>().copied());
                format!("a worker on {} panicked: {}", worker.backend.name(), message.unwrap_or("no message"))
            }
        };
        board.report(&Progress::Warning(failure.clone()));
        board.record_failure(failure);
    }

    pub fn ticks(&self) -> u64 {
        self.ticks
    }

    pub fn charge(&mut self, ticks: u64) {
        self.ticks += ticks;
        self.board.record_work(ticks, Statistics::default());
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
        let clauses =
            usize::try_from(first + self.ticks.saturating_add(self.waited) / TICKS_PER_PATIENT_CLAUSE).ok();
        clauses.filter(|&clauses| clauses < self.affordable_clauses())
    }

    pub fn poll(&self) -> Result<(), Abort> {
        if self.interrupt.is_raised() { Err(Abort::Interrupted) } else { Ok(()) }
    }

    /// The presolved model, or `None` if it has no solution.
    pub fn presolve(&mut self, reduced: Reduced, keep: Keep) -> Result<Option<Reduced>, Abort> {
        self.poll()?;
        if !self.brief.options.presolve {
            return Ok(Some(reduced));
        }
        let mut steps = 0;
        let result = presolve::presolve(reduced, keep, &self.interrupt, &mut steps);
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
