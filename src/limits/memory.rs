//! Keeps a solve within its memory limit.
//!
//! Formulas are budgeted by estimate before they are built. What solvers learn afterwards cannot be
//! foreseen, so the resident size is watched as well, where the system reports it.

use std::sync::atomic::{AtomicU64, Ordering};
use std::time::{Duration, Instant};

const BYTES_FREED_IN_NO_TIME: u64 = 300 << 20;
const NANOSECONDS_TO_FREE_A_BYTE: u64 = 1;
const MILLISECONDS_BETWEEN_READINGS: u64 = 10;

#[derive(Debug)]
pub(crate) struct MemoryWatch {
    limit: u64,
    /// What the host program held before, which is not ours to count.
    baseline: u64,
    started: Instant,
    next_reading: AtomicU64,
    /// The highest reading, less the baseline.
    peak: AtomicU64,
    /// Estimated bytes of the formulas that are loaded.
    held: AtomicU64,
}

impl MemoryWatch {
    pub fn new(limit_mb: u64) -> Self {
        Self {
            limit: limit_mb.saturating_mul(1 << 20),
            baseline: resident_bytes(),
            started: Instant::now(),
            next_reading: AtomicU64::new(MILLISECONDS_BETWEEN_READINGS),
            peak: AtomicU64::new(0),
            held: AtomicU64::new(0),
        }
    }

    pub fn is_exceeded(&self) -> bool {
        let now = self.started.elapsed().as_millis() as u64;
        if now >= self.next_reading.load(Ordering::Relaxed) {
            self.next_reading.store(now + MILLISECONDS_BETWEEN_READINGS, Ordering::Relaxed);
            self.peak.fetch_max(resident_bytes().saturating_sub(self.baseline), Ordering::Relaxed);
        }
        self.was_exceeded()
    }

    pub fn was_exceeded(&self) -> bool {
        self.peak.load(Ordering::Relaxed) > self.limit
    }

    /// How much earlier than its deadline a solve must stop, to have freed its memory soon after it.
    pub fn time_to_free(&self) -> Duration {
        Duration::from_nanos(
            self.peak.load(Ordering::Relaxed).saturating_sub(BYTES_FREED_IN_NO_TIME)
                * NANOSECONDS_TO_FREE_A_BYTE,
        )
    }

    /// Bytes left for formulas. The rest of the limit is for the models and for learned clauses.
    pub fn available(&self) -> u64 {
        (self.limit / 5 * 3).saturating_sub(self.held())
    }

    pub fn held(&self) -> u64 {
        self.held.load(Ordering::Relaxed)
    }

    pub fn hold(&self, bytes: u64) {
        self.held.fetch_add(bytes, Ordering::Relaxed);
    }

    pub fn release(&self, bytes: u64) {
        self.held.fetch_sub(bytes, Ordering::Relaxed);
    }
}

fn resident_bytes() -> u64 {
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let kilobytes = status
        .lines()
        .find_map(|line| line.strip_prefix("VmRSS:")?.trim().strip_suffix("kB")?.trim().parse().ok());
    kilobytes.unwrap_or(0u64) << 10
}
