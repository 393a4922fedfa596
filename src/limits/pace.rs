//! Polling for loops whose steps cost less than a poll.

use std::cell::Cell;

use super::interrupt::{Interrupt, Limit};

/// A unit is the work on one number or one byte, so this many take well under a millisecond.
const WORK_BETWEEN_POLLS: usize = 1 << 14;

/// Polls an interrupt once enough work has been done. A small job is therefore never stopped.
pub(crate) struct Pace<'a> {
    interrupt: &'a Interrupt,
    unpolled: Cell<usize>,
}

impl<'a> Pace<'a> {
    pub fn new(interrupt: &'a Interrupt) -> Self {
        Self { interrupt, unpolled: Cell::new(0) }
    }

    /// Counts `work` units.
    pub fn step(&self, work: usize) -> Result<(), Limit> {
        let unpolled = self.unpolled.get().saturating_add(work);
        self.unpolled.set(if unpolled < WORK_BETWEEN_POLLS { unpolled } else { 0 });
        if unpolled < WORK_BETWEEN_POLLS { Ok(()) } else { self.poll() }
    }

    pub fn poll(&self) -> Result<(), Limit> {
        self.interrupt.cause().map_or(Ok(()), Err)
    }

    /// Asks before `count` values are allocated at once, which no poll could come between.
    pub fn afford<T>(&self, count: usize) -> Result<(), Limit> {
        let bytes = count.saturating_mul(size_of::<T>());
        if bytes < WORK_BETWEEN_POLLS || bytes as u64 <= self.interrupt.bytes_left() {
            Ok(())
        } else {
            Err(Limit::Memory)
        }
    }
}
