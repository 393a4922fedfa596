//! A level that events raise and lower, checked wherever it can change.
//!
//! Over a short horizon, each time point has a sum over the threshold literals of the events. Otherwise
//! each event has a sum over the events no later than it: `n²` comparators. Either way simultaneous
//! events are netted, and propagation is that of the sums.

use super::{Encoded, Encoder};
use crate::cardinality::Sum;
use crate::cnf::{Halt, Lit, Sink};
use crate::model::{Domain, Expr, Reservoir};
use crate::support::arithmetic::Int;

impl Encoder {
    pub(super) fn reservoir(&mut self, reservoir: &Reservoir) -> Encoded {
        let times =
            reservoir.events.iter().flat_map(|event| event.time.domain(&self.domains).ranges().to_vec());
        let times = Domain::from_ranges(times);
        if times.size() <= self.settings.threshold(200) + 2 * reservoir.events.len() as Int {
            times.values().try_for_each(|time| self.level_at(reservoir, &Expr::constant(time)))?;
            return Ok("by time");
        }
        for event in &reservoir.events {
            let guard = self.literals(&event.active);
            Sink::guarded(self, guard, |encoder| encoder.level_at(reservoir, &event.time))?;
        }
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
