//! A level that events raise and lower, checked wherever it can change.
//!
//! Over a short horizon, each time point has a sum over the threshold literals of the events. Otherwise
//! each event has a sum over the events no later than it: `n²` comparators. Either way simultaneous
//! events are netted, and propagation is that of the sums.

use itertools::Itertools;

use super::{Encoded, Encoder};
use crate::cardinality::Sum;
use crate::cnf::{Halt, Lit, Sink};
use crate::model::{Domain, Event, Expr, Reservoir};
use crate::support::arithmetic::Int;

/// Beyond this many terms in all its sums, a reservoir waits to be violated.
const MOST_TERMS: Int = 40_000;
const SPILLS_PER_CANDIDATE: usize = 4;

impl Encoder {
    fn event_times(&self, reservoir: &Reservoir) -> Domain {
        Domain::from_ranges(
            reservoir.events.iter().flat_map(|event| event.time.domain(&self.domains).ranges().to_vec()),
        )
    }

    /// Whether it is too large to write before a candidate violates it.
    pub(super) fn is_large_reservoir(&self, reservoir: &Reservoir) -> bool {
        let count = reservoir.events.len() as Int;
        count * count.min(self.event_times(reservoir).size()) > self.settings.threshold(MOST_TERMS)
    }

    /// Checks the level at the first few events after which it is out of bounds. Returns whether there are any.
    pub(super) fn stop_spills(&mut self, reservoir: &Reservoir, values: &[i64]) -> Result<bool, Halt> {
        let active = reservoir
            .events
            .iter()
            .filter(|event| event.active.iter().all(|literal| literal.holds_in(values)));
        let timed = active
            .map(|event| (event.time.value_in(values), event))
            .sorted_by_key(|entry| entry.0)
            .collect_vec();
        let mut level = 0;
        let spills = timed.chunk_by(|a, b| a.0 == b.0).filter(|together| {
            level += together.iter().map(|entry| entry.1.change.value_in(values)).sum::<Int>();
            !(reservoir.min_level..=reservoir.max_level).contains(&level)
        });
        let spills = spills.take(SPILLS_PER_CANDIDATE).collect_vec();
        spills.iter().try_for_each(|together| self.level_after(reservoir, together[0].1))?;
        Ok(!spills.is_empty())
    }

    fn level_after(&mut self, reservoir: &Reservoir, event: &Event) -> Result<(), Halt> {
        let guard = self.literals(&event.active);
        Sink::guarded(self, guard, |encoder| encoder.level_at(reservoir, &event.time))
    }

    pub(super) fn reservoir(&mut self, reservoir: &Reservoir) -> Encoded {
        let times = self.event_times(reservoir);
        if times.size() <= self.settings.threshold(200) + 2 * reservoir.events.len() as Int {
            times.values().try_for_each(|time| self.level_at(reservoir, &Expr::constant(time)))?;
            return Ok("by time");
        }
        reservoir.events.iter().try_for_each(|event| self.level_after(reservoir, event))?;
        Ok("by event")
    }

    fn level_at(&mut self, reservoir: &Reservoir, time: &Expr) -> Result<(), Halt> {
        self.sink.reserve(reservoir.events.len() as Int)?;
        let mut level = Sum::default();
        for event in &reservoir.events {
            let mut happened: Vec<Lit> = self.literals(&event.active);
            happened.push(self.is_nonpositive(&(&event.time - time))?);
            let happened = self.and(happened);
            self.add_gated(&mut level, happened, &event.change)?;
        }
        level
            .require_within(&mut self.sink, &[(reservoir.min_level, reservoir.max_level)], self.settings.sums)
            .map(drop)
    }
}
