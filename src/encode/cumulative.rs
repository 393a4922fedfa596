//! A resource with a capacity, checked wherever its load can rise.
//!
//! - By time: at each time that some task may start, the tasks then running fit. `H` sums of up to `n`
//!   terms, which propagate as a timetable does.
//! - By task: at each task's start, the tasks then running fit. `n²` comparators and `n` sums whatever
//!   the horizon, with weaker propagation.
//!
//! Both are from Schutt et al., 2009.

use std::rc::Rc;

use super::{Encoded, Encoder, Settings};
use crate::cardinality::{Number, Sum, Unary};
use crate::cnf::{Halt, Lit, Sink};
use crate::model::{Cumulative, Domain, Expr, Task};
use crate::support::arithmetic::Int;

/// A task may have this many time points, and some more for each other task that it would be compared with.
const CHEAP_WINDOW: Int = 300;
/// A term of a sum takes about as many clauses as the capacity has units, until digits take over.
const DEAREST_TERM: Int = 200;
/// Checking by task takes this many more for each pair, and checking by time may be so many times larger in all.
const CLAUSES_PER_PAIR: Int = 80;
const TIMETABLE_PREMIUM: Int = 6;

/// Whether checking by time is cheap enough to be worth its strength.
pub(super) fn prefers_time_points(cumulative: &Cumulative, domains: &[Domain], settings: &Settings) -> bool {
    let (count, terms) = (cumulative.tasks.len() as Int, time_terms(cumulative, domains));
    let per_term = cumulative.capacity.max(domains).clamp(1, DEAREST_TERM);
    terms <= count * (settings.threshold(CHEAP_WINDOW) + settings.threshold(8) * count)
        && terms * per_term <= TIMETABLE_PREMIUM * count * count * (CLAUSES_PER_PAIR + per_term)
}

/// The number of terms in all the sums by time.
fn time_terms(cumulative: &Cumulative, domains: &[Domain]) -> Int {
    let starts = start_times(cumulative, domains).size();
    let window = |task: &Task| task.interval.end.max(domains) - task.interval.start.min(domains);
    cumulative.tasks.iter().map(|task| window(task).clamp(0, starts)).sum()
}

/// The times at which some task may start and then run.
fn start_times(cumulative: &Cumulative, domains: &[Domain]) -> Domain {
    let starts = |Task { interval, .. }: &Task| {
        interval.start.domain(domains).clamped(-Domain::INFINITY, interval.end.max(domains) - 1)
    };
    Domain::from_ranges(cumulative.tasks.iter().flat_map(|task| starts(task).ranges().to_vec()))
}

impl Encoder {
    /// Whether the constraint is too large to write before a candidate violates it.
    pub(super) fn is_large_cumulative(&self, cumulative: &Cumulative) -> bool {
        let by_time = prefers_time_points(cumulative, &self.domains, &self.settings);
        !by_time && cumulative.tasks.len() as Int > self.settings.threshold(150)
    }

    pub(super) fn cumulative(&mut self, cumulative: &Cumulative, deferring: bool) -> Encoded {
        self.require(&cumulative.capacity, &Domain::at_least(0))?;
        if deferring {
            return Ok("deferred");
        }
        if !prefers_time_points(cumulative, &self.domains, &self.settings) {
            (0..cumulative.tasks.len()).try_for_each(|task| self.fit_at_start(cumulative, task))?;
            return Ok("by task");
        }
        self.sink.reserve(3 * time_terms(cumulative, &self.domains))?;
        let mut waiting = Vec::new();
        for (task, chain) in cumulative.tasks.iter().zip(self.chains(&cumulative.tasks)?) {
            let (start, end) = (self.view(&task.interval.start)?, self.view(&task.interval.end)?);
            waiting.push((start.min(&self.domains), end.max(&self.domains), start, end, task, chain));
        }
        waiting.sort_by_key(|entry| std::cmp::Reverse(entry.0));
        let mut open = Vec::new();
        for time in start_times(cumulative, &self.domains).values() {
            open.extend(std::iter::from_fn(|| waiting.pop_if(|entry| entry.0 <= time)));
            open.retain(|entry| entry.1 > time);
            self.sink.reserve(open.len() as Int)?;
            open.sort_by_key(|entry| entry.5);
            let chains = || open.chunk_by(|first, second| first.5 == second.5);
            let most = chains()
                .filter_map(|chain| chain.iter().map(|entry| entry.4.demand.max(&self.domains)).max());
            if most.sum::<Int>() <= cumulative.capacity.min(&self.domains) {
                continue;
            }
            let mut load = Sum::default();
            for chain in chains() {
                let mut members = Sum::default();
                for (_, _, start, end, task, _) in chain {
                    let mut running = self.literals(&task.interval.presence);
                    running.extend([!self.reaches(start, time + 1), self.reaches(end, time + 1)]);
                    let running = self.and(running);
                    self.add_gated(&mut members, running, &task.demand)?;
                }
                self.add_greatest(&mut load, members);
            }
            self.require_load_within(load, &cumulative.capacity)?;
        }
        Ok("by time")
    }

    /// Adds to `load` some terms of which at most one is not 0, as one term where they are order-encoded.
    fn add_greatest(&mut self, load: &mut Sum, members: Sum) {
        let as_unary = |(weight, number): &(Int, Rc<Number>)| match &**number {
            Number::Unary(unary) if *weight > 0 && unary.min() == 0 => Some(unary.affine(*weight, 0)),
            _ => None,
        };
        let unaries = members.terms.iter().map(as_unary).collect::<Option<Vec<Unary>>>();
        let Some(unaries) = unaries.filter(|unaries| unaries.len() > 1 && members.offset == 0) else {
            load.offset += members.offset;
            return load.terms.extend(members.terms);
        };
        let values: Vec<Int> =
            Domain::from_values(unaries.iter().flat_map(Unary::values).copied()).values().collect();
        let reaches = |&value: &Int| !self.and(unaries.iter().map(|unary| !unary.at_least(value)).collect());
        let literals: Vec<Lit> = values[1..].iter().map(reaches).collect();
        load.push(1, Rc::new(Number::Unary(Unary::new(values, literals))));
    }

    /// Requires that the tasks running when task `index` starts fit, if it runs at all.
    pub(super) fn fit_at_start(&mut self, cumulative: &Cumulative, index: usize) -> Result<(), Halt> {
        let task = &cumulative.tasks[index];
        let mut guard = self.literals(&task.interval.presence);
        guard.push(!self.implies_nonpositive(&task.interval.size)?);
        Sink::guarded(self, guard, |encoder| {
            let mut load = Sum::default();
            encoder.add_gated(&mut load, Lit::TRUE, &task.demand)?;
            for (_, other) in cumulative.tasks.iter().enumerate().filter(|&(position, _)| position != index) {
                encoder.sink.reserve(1)?;
                let apart = [
                    other.interval.overrun(&task.interval),
                    &task.interval.start - &other.interval.start + 1,
                ];
                if apart.iter().any(|expr| expr.max(&encoder.domains) <= 0) {
                    continue;
                }
                let mut running = encoder.literals(&other.interval.presence);
                for expr in &apart {
                    running.push(!encoder.implies_nonpositive(expr)?);
                }
                let running = encoder.and(running);
                encoder.add_gated(&mut load, running, &other.demand)?;
            }
            encoder.require_load_within(load, &cumulative.capacity)
        })
    }

    fn require_load_within(&mut self, mut load: Sum, capacity: &Expr) -> Result<(), Halt> {
        self.add_gated(&mut load, Lit::TRUE, &-capacity)?;
        load.require_within(&mut self.sink, Domain::at_most(0).ranges(), self.settings.sums).map(drop)
    }
}
