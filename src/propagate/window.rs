//! The time window of an interval. Rules push starts; run on mirrored time, they pull ends.

use super::{Narrowed, Store};
use crate::model::Interval;
use crate::support::arithmetic::Int;

/// Quadratic rules are skipped beyond this many tasks.
pub(super) const MOST_TASKS: usize = 1000;

/// The bounds of an interval that may be present, in a direction of time.
#[derive(Clone, Copy)]
pub(super) struct Window<'a> {
    interval: &'a Interval,
    mirrored: bool,
    pub is_present: bool,
    pub earliest_start: Int,
    pub latest_start: Int,
    pub earliest_end: Int,
    pub latest_end: Int,
    pub size: Int,
    pub demand: Int,
}

impl<'a> Window<'a> {
    pub fn new(store: &Store, interval: &'a Interval, demand: Int, mirrored: bool) -> Option<Self> {
        let presence = interval.is_present(&store.domains);
        let (start, end) = (interval.start.bounds(&store.domains), interval.end.bounds(&store.domains));
        let (start, end) = if mirrored { ((-end.1, -end.0), (-start.1, -start.0)) } else { (start, end) };
        let size = store.min(&interval.size).max(end.0 - start.1).max(0);
        (presence != Some(false)).then_some(Self {
            interval,
            mirrored,
            is_present: presence.is_some(),
            earliest_start: start.0,
            latest_start: start.1,
            earliest_end: end.0.max(start.0 + size),
            latest_end: end.1,
            size,
            demand,
        })
    }

    /// If present, the interval starts at `time` or later.
    pub fn delay(&self, store: &mut Store, time: Int) -> Narrowed {
        if time <= self.earliest_start {
            return Ok(());
        }
        if self.is_present {
            return if self.mirrored {
                store.at_most(&self.interval.end, -time)
            } else {
                store.at_least(&self.interval.start, time)
            };
        }
        let mut open = self.interval.presence.iter().filter(|&&literal| store.truth(literal) != Some(true));
        match (open.next(), open.next()) {
            (Some(&literal), None) if time > self.latest_start => store.assign(!literal),
            _ => Ok(()),
        }
    }
}
