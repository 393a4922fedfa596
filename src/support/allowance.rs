//! A budget of counted work, which also polls the limits.

use crate::limits::Interrupt;

/// What one step of propagation or presolve costs.
pub(crate) const TICKS_PER_STEP: u64 = 30;
const TICKS_PER_POLL: u64 = 500_000;

/// Work is counted in ticks, each meant to take about a nanosecond, so that a run repeats itself.
pub(crate) struct Allowance<'a> {
    pub interrupt: &'a Interrupt,
    spent: u64,
    limit: u64,
    next_poll: u64,
}

impl<'a> Allowance<'a> {
    pub fn new(limit: u64, interrupt: &'a Interrupt) -> Self {
        Self { interrupt, spent: 0, limit, next_poll: 0 }
    }

    pub fn spent(&self) -> u64 {
        self.spent
    }

    /// Counts some ticks. Returns whether any are left.
    #[inline]
    pub fn spend(&mut self, ticks: u64) -> bool {
        self.spent = self.spent.saturating_add(ticks);
        if self.spent >= self.next_poll {
            self.next_poll = self.spent.saturating_add(TICKS_PER_POLL);
            if self.interrupt.is_raised() {
                self.limit = 0;
            }
        }
        self.remains()
    }

    pub fn spend_steps(&mut self, steps: u64) -> bool {
        self.spend(steps.saturating_mul(TICKS_PER_STEP))
    }

    #[inline]
    pub fn remains(&self) -> bool {
        self.spent < self.limit
    }

    /// Runs `work`, which must not be cut short, on `ticks` whether or not they are left.
    pub fn overdrawn<T>(&mut self, ticks: u64, work: impl FnOnce(&mut Self) -> T) -> T {
        let whole = self.limit;
        self.limit = self.spent.saturating_add(ticks);
        self.next_poll = 0;
        let result = work(self);
        self.limit = if self.limit == 0 { 0 } else { whole };
        result
    }
}
