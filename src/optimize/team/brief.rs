//! What is fixed for a whole solve: the problem, the options and the limits.

use std::sync::Arc;
use std::time::Instant;

use crate::limits::{CancelHandle, Interrupt, MemoryWatch};
use crate::model::Problem;
use crate::options::Options;
use crate::presolve::Keep;

pub(crate) struct Brief<'a> {
    pub problem: &'a Problem,
    pub options: &'a Options,
    pub memory: Arc<MemoryWatch>,
    /// Raised by the user's limits alone.
    pub(super) limits: Interrupt,
    pub(super) started: Instant,
    /// Raises `limits`, for those that are counted and not timed.
    pub(super) stop: CancelHandle,
}

impl<'a> Brief<'a> {
    pub fn new(problem: &'a Problem, options: &'a Options, started: Instant, cancel: CancelHandle) -> Self {
        let stop = CancelHandle::new();
        let memory = Arc::new(MemoryWatch::new(options.memory_limit_mb));
        let mut limits =
            Interrupt::default().with_handle(cancel).with_handle(stop.clone()).with_memory(memory.clone());
        if let Some(deadline) = started.checked_add(options.time_limit) {
            limits = limits.with_deadline(deadline);
        }
        Self { problem, options, memory, limits, started, stop }
    }

    /// Whether every solution is to be visited.
    pub fn enumerates(&self) -> bool {
        self.options.all_solutions && self.problem.model.objective.is_none()
    }

    /// The solutions that presolve must keep.
    pub fn keep(&self) -> Keep {
        if self.options.keep_all_solutions || self.enumerates() { Keep::All } else { Keep::Best }
    }

    /// Whether the values solve the problem, and keep to the hint if the user asked for that.
    pub fn accepts(&self, values: &[i64]) -> bool {
        let values = &values[..self.problem.model.domains.len()];
        let is_hinted = || self.problem.hint.iter().all(|&(var, value)| values[var.index()] == value);
        self.problem.check(values).is_ok() && (!self.options.fix_hinted_variables || is_hinted())
    }
}
