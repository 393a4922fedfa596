//! What ends a computation early: a deadline, a memory ceiling or a cancellation.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use super::memory::MemoryWatch;

/// Stops a running solve from any thread. The solve returns the best answer it has.
///
/// Clones share one flag, and a cancelled handle stays cancelled.
#[derive(Clone, Debug, Default)]
pub struct CancelHandle(Arc<AtomicBool>);

impl CancelHandle {
    /// A handle that has not been cancelled.
    pub fn new() -> Self {
        Self::default()
    }

    /// Asks every solve that holds this handle to stop.
    pub fn cancel(&self) {
        self.0.store(true, Ordering::Relaxed);
    }

    /// Whether [`cancel`](Self::cancel) has been called.
    pub fn is_cancelled(&self) -> bool {
        self.0.load(Ordering::Relaxed)
    }
}

/// Tells long computations when to give up. The default never does.
#[derive(Clone, Debug, Default)]
pub struct Interrupt {
    deadline: Option<Instant>,
    handles: Vec<CancelHandle>,
    memory: Option<Arc<MemoryWatch>>,
}

impl Interrupt {
    /// Also gives up at `deadline`.
    #[must_use]
    pub fn with_deadline(mut self, deadline: Instant) -> Self {
        self.deadline = Some(self.deadline.map_or(deadline, |earlier| earlier.min(deadline)));
        self
    }

    /// Also gives up once `handle` is cancelled.
    #[must_use]
    pub fn with_handle(mut self, handle: CancelHandle) -> Self {
        self.handles.push(handle);
        self
    }

    pub(crate) fn with_memory(mut self, watch: Arc<MemoryWatch>) -> Self {
        self.memory = Some(watch);
        self
    }

    /// Whether to give up now. Costs about as much as reading the clock.
    pub fn is_raised(&self) -> bool {
        let margin = self.memory.as_ref().map_or(Duration::ZERO, |watch| watch.time_to_free());
        self.handles.iter().any(CancelHandle::is_cancelled)
            || self.deadline.is_some_and(|deadline| Instant::now() + margin >= deadline)
            || self.memory.as_ref().is_some_and(|watch| watch.is_exceeded())
    }
}
