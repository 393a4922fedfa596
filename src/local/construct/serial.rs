//! Serial scheduling: each task in turn takes the first time at which its resources have room (Kolisch, 1996).
//!
//! Resources keep a profile of their load in place of being propagated, so a task costs little more than a lookup.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BinaryHeap};

use super::Dive;
use crate::local::profile::Profile;
use crate::model::{Domain, Expr, Interval, Kind, Var};
use crate::propagate::{Conflict, Narrowed, Store};
use crate::support::arithmetic::Int;

/// Passing this many steps of a profile costs as much as one step of propagation.
const PASSED_PER_STEP: u64 = 8;

/// An interval on one resource.
struct Use<'a> {
    interval: &'a Interval,
    demand: Option<&'a Expr>,
    resource: usize,
}

impl Use<'_> {
    /// The least size and demand. On a machine even an empty interval may not lie within another.
    fn needs(&self, domains: &[Domain]) -> (i64, i64) {
        let size = self.interval.size.min(domains) as i64;
        self.demand.map_or((size.max(1), 1), |demand| (size.max(0), demand.min(domains) as i64))
    }

    /// The first start at which those fit, and the steps that finding it took.
    fn first_fit(&self, profiles: &[Profile], domains: &[Domain]) -> (Option<Int>, u64) {
        let ((size, demand), start, mut passed) = (self.needs(domains), self.interval.start.min(domains), 0);
        let fit = match size {
            0 => Some(start),
            _ => profiles[self.resource].first_fit(start as i64, size, demand, &mut passed).map(Int::from),
        };
        (fit, passed / PASSED_PER_STEP)
    }
}

impl Dive<'_> {
    pub(super) fn schedule_serially(&mut self) -> Narrowed {
        let (model, mut profiles) = (self.model, Vec::new());
        let mut tasks: BTreeMap<Option<Var>, Vec<Use>> = BTreeMap::new();
        for constraint in model.unenforced() {
            let (users, capacity): (Vec<(&Interval, Option<&Expr>)>, Int) = match &constraint.kind {
                Kind::NoOverlap(intervals) => {
                    (intervals.iter().map(|interval| (interval, None)).collect(), 1)
                }
                Kind::Cumulative(own) => (
                    own.tasks.iter().map(|task| (&task.interval, Some(&task.demand))).collect(),
                    self.store().max(&own.capacity),
                ),
                _ => continue,
            };
            for (interval, demand) in users {
                tasks.entry(interval.start.vars().next()).or_default().push(Use {
                    interval,
                    demand,
                    resource: profiles.len(),
                });
            }
            profiles.push(Profile::new(capacity as i64));
        }
        self.reserve(&tasks.remove(&None).unwrap_or_default(), &mut profiles);
        let tasks: Vec<Vec<Use>> = tasks.into_values().collect();
        let horizon = tasks.iter().map(|uses| self.store().max(&uses[0].interval.end)).max().unwrap_or(0);
        let urgencies: Vec<i64> = tasks
            .iter()
            .map(|uses| self.blurred((self.store().max(&uses[0].interval.start) - horizon) as f64))
            .collect();
        let key = |dive: &Self, index: usize| {
            Reverse((dive.store().min(&tasks[index][0].interval.start), urgencies[index], index))
        };
        let mut queue: BinaryHeap<_> = (0..tasks.len()).map(|index| key(self, index)).collect();
        while let Some(entry @ Reverse((.., index))) = queue.pop() {
            if entry == key(self, index) {
                self.choose_resources(&tasks[index], &profiles)?;
                self.place_first(&tasks[index], &profiles)?;
                self.reserve(&tasks[index], &mut profiles);
                drop(self.propagator.store.commit());
            } else {
                queue.push(key(self, index));
            }
        }
        Ok(())
    }

    /// Decides the presence of each use, first that which would end first, and takes the least sizes and demands.
    fn choose_resources(&mut self, uses: &[Use], profiles: &[Profile]) -> Narrowed {
        let mut open: Vec<(i64, &Use)> = Vec::new();
        for own in uses
            .iter()
            .filter(|own| own.interval.is_present(&self.store().domains).is_none())
            .collect::<Vec<_>>()
        {
            let make_present = |store: &mut Store| {
                own.interval.presence.iter().try_for_each(|&literal| store.assign(literal))
            };
            let outcome = self
                .propagator
                .peek(make_present, |domains| (own.first_fit(profiles, domains), own.needs(domains).0));
            let ((fit, steps), size) = outcome.unwrap_or_default();
            self.propagator.store.steps += steps;
            open.push((fit.map_or(i64::MAX, |fit| self.blurred((fit + 2 * Int::from(size)) as f64)), own));
        }
        open.sort_by_key(|entry| entry.0);
        open.into_iter()
            .flat_map(|(_, own)| &own.interval.presence)
            .try_for_each(|&literal| self.prefer(literal))?;
        for own in uses {
            for amount in [Some(&own.interval.size), own.demand].into_iter().flatten() {
                while own.interval.is_present(&self.store().domains) == Some(true)
                    && self.store().fixed(amount).is_none()
                {
                    self.prefer_least(amount)?;
                }
            }
        }
        Ok(())
    }

    fn place_first(&mut self, uses: &[Use], profiles: &[Profile]) -> Narrowed {
        let present: Vec<&Use> =
            uses.iter().filter(|own| own.interval.is_present(&self.store().domains) == Some(true)).collect();
        loop {
            let store = &mut self.propagator.store;
            let delay = present.iter().find_map(|own| {
                let (fit, steps) = own.first_fit(profiles, &store.domains);
                store.steps += steps;
                (fit != Some(store.min(&own.interval.start))).then_some((&own.interval.start, fit))
            });
            match (delay, present.iter().find(|own| store.fixed(&own.interval.start).is_none())) {
                (Some((start, fit)), _) => self
                    .attempt(|store| store.at_least(start, fit.ok_or(Conflict)?))?
                    .then_some(())
                    .ok_or(Conflict)?,
                (None, Some(own)) => self.prefer_least(&own.interval.start)?,
                (None, None) => return Ok(()),
            }
        }
    }

    fn reserve(&self, uses: &[Use], profiles: &mut [Profile]) {
        for own in uses.iter().filter(|own| own.interval.is_present(&self.store().domains) == Some(true)) {
            let (size, demand) = own.needs(&self.store().domains);
            profiles[own.resource].reserve(self.store().min(&own.interval.start) as i64, size, demand);
        }
    }
}
