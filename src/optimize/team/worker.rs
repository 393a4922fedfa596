//! One thread of the search, with its backend, its random choices and its count of work.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;

use crate::backend::{self, BackendError, BackendFactory};
use crate::cnf::Halt;
use crate::encode::Settings;
use crate::encode::compile::Halted;
use crate::limits::Interrupt;
use crate::optimize::Board;
use crate::presolve::{self, Keep, Reduced, Stop};
use crate::progress::Progress;

/// Clauses worth loading at the very start. The number grows so that loading stays a small part of the work.
const FIRST_PATIENCE: u64 = 400_000;
const TICKS_PER_PATIENT_CLAUSE: u64 = 2000;
/// Work is counted in ticks, each meant to take about a nanosecond.
pub(crate) const MILLISECOND: u64 = 1_000_000;
const TICKS_PER_STEP: u64 = 30;

/// Why a piece of work ended without a result.
#[derive(Clone, Debug)]
pub(crate) enum Abort {
    Interrupted,
    TooLarge(Halted),
    /// The worker can go no further.
    Failed(String),
}

impl From<Halted> for Abort {
    fn from(halted: Halted) -> Self {
        if halted.halt == Halt::Interrupted { Self::Interrupted } else { Self::TooLarge(halted) }
    }
}

impl From<Halt> for Abort {
    fn from(halt: Halt) -> Self {
        Halted { halt, culprit: None }.into()
    }
}

impl From<BackendError> for Abort {
    fn from(error: BackendError) -> Self {
        Self::Failed(error.to_string())
    }
}

pub(crate) struct Worker<'a> {
    pub board: &'a Board<'a>,
    pub backend: Arc<dyn BackendFactory>,
    pub settings: Settings,
    pub interrupt: Interrupt,
    pub random: fastrand::Rng,
    /// Ticks that were skipped because no tactic had anything to do.
    pub waited: u64,
    /// Ticks that the whole model last took to compile and load.
    pub compilation_ticks: Option<u64>,
    ticks: u64,
}

impl<'a> Worker<'a> {
    /// Runs `work` as worker number `index`. A failure or a panic ends that worker alone.
    pub fn run(board: &'a Board<'a>, index: usize, work: impl FnOnce(&mut Self) -> Result<(), Abort>) {
        let backend = board.options.backend.clone().unwrap_or_else(default_backend);
        let mut worker = Self {
            board,
            settings: Settings { defer: backend.is_incremental(), ..board.options.encoder_settings() },
            backend,
            interrupt: board.interrupt.clone(),
            random: fastrand::Rng::with_seed(
                board.options.seed.wrapping_mul(1000).wrapping_add(index as u64),
            ),
            waited: 0,
            compilation_ticks: None,
            ticks: 0,
        };
        let failure = match catch_unwind(AssertUnwindSafe(|| work(&mut worker))) {
            Ok(Ok(()) | Err(Abort::Interrupted)) => return,
            Ok(Err(Abort::TooLarge(halted))) => halted.describe(board.problem),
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
        board.update(|findings| findings.failure = Some(failure));
    }

    pub fn ticks(&self) -> u64 {
        self.ticks
    }

    pub fn charge(&mut self, ticks: u64) {
        self.ticks += ticks;
        self.board.update(|findings| findings.ticks += ticks);
    }

    /// Charges for steps of propagation or presolve.
    pub fn charge_steps(&mut self, steps: u64) {
        self.charge(steps * TICKS_PER_STEP);
    }

    pub fn affordable_clauses(&self) -> usize {
        usize::try_from(self.board.memory.available()).unwrap_or(usize::MAX)
            / self.backend.bytes_per_clause().max(1)
    }

    /// The largest formula worth loading so far, while cheaper tactics may still shrink it or make it needless.
    /// `None` once memory is the tighter limit.
    pub fn patience(&self) -> Option<usize> {
        let first = if self.board.options.miniature { 20 } else { FIRST_PATIENCE };
        let clauses =
            usize::try_from(first + self.ticks.saturating_add(self.waited) / TICKS_PER_PATIENT_CLAUSE).ok();
        clauses.filter(|&clauses| clauses < self.affordable_clauses())
    }

    pub fn poll(&self) -> Result<(), Abort> {
        if self.interrupt.is_raised() { Err(Abort::Interrupted) } else { Ok(()) }
    }

    pub fn keep(&self) -> Keep {
        if self.board.options.keep_all_solutions { Keep::All } else { Keep::Best }
    }

    /// The presolved model, or `None` if it has no solution.
    pub fn presolve(&mut self, reduced: Reduced, keep: Keep) -> Result<Option<Reduced>, Abort> {
        self.poll()?;
        if !self.board.options.presolve {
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
