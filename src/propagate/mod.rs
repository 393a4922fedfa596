//! Narrows domains to the values that the constraints still allow.
//!
//! This is reasoning before a SAT call, not search: it learns nothing, and may stop short of a fixed
//! point. Presolve, bounds on the objective and the greedy first guess all rest on it.

mod arithmetic;
mod circuit;
mod logic;
mod machine;
mod plane;
mod reservoir;
mod resource;
mod store;
mod values;
mod watches;
mod window;

use std::collections::VecDeque;

pub(crate) use self::store::{Conflict, Narrowed, Store};
use self::watches::Watches;
use crate::limits::Interrupt;
use crate::model::{Constraint, Domain, Kind, Literal};

/// Bounds can creep for ever, as under x < y < x, so a run ends after this many steps for each
/// occurrence, and some more.
const STEPS_PER_OCCURRENCE: u64 = 100;
const SPARE_STEPS: u64 = 100_000;
const SPARE_FULL_STEPS: u64 = 1_000_000;
const STEPS_PER_POLL: u64 = 50_000;
const WATCHES_PER_STEP: u64 = 16;
/// Constraints of up to this length run before the others.
const SHORT: u32 = 12;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Effort {
    /// Nothing on machines and resources, which the caller looks after.
    Bare,
    /// Only rules that take about linear time, and on resources only those that push starts.
    Light,
    /// Quadratic reasoning on energy as well.
    Full,
}

impl Effort {
    fn skips(self, kind: &Kind) -> bool {
        self == Self::Bare && matches!(kind, Kind::NoOverlap(_) | Kind::Cumulative(_))
    }

    /// Whether time is mirrored, for each pass over a resource.
    fn directions(self) -> &'static [bool] {
        if self == Self::Full { &[false, true] } else { &[false] }
    }
}

pub(crate) struct Propagator<'a> {
    pub store: Store,
    constraints: &'a [Constraint],
    watches: Watches,
    effort: Effort,
    interrupt: &'a Interrupt,
    queues: [VecDeque<u32>; 2],
    queued: Vec<bool>,
    lengths: Vec<u32>,
}

impl<'a> Propagator<'a> {
    /// A propagator with every constraint waiting to run.
    pub fn new(
        domains: Vec<Domain>,
        constraints: &'a [Constraint],
        effort: Effort,
        interrupt: &'a Interrupt,
    ) -> Self {
        let mut propagator = Self::settled(domains, constraints, effort, interrupt);
        (0..constraints.len()).for_each(|index| {
            enqueue(&mut propagator.queues, &mut propagator.queued, &propagator.lengths, index)
        });
        propagator
    }

    /// A propagator that runs a constraint only once one of its variables changes.
    pub fn settled(
        domains: Vec<Domain>,
        constraints: &'a [Constraint],
        effort: Effort,
        interrupt: &'a Interrupt,
    ) -> Self {
        let (watches, mut lengths) =
            Watches::new(domains.len(), constraints, |constraint| effort.skips(&constraint.kind));
        for (length, constraint) in lengths.iter_mut().zip(constraints) {
            *length += if let Kind::Table(table) = &constraint.kind { table.values.len() as u32 } else { 0 };
        }
        let queued = vec![false; constraints.len()];
        Self {
            watches,
            store: Store::new(domains),
            constraints,
            effort,
            interrupt,
            queues: Default::default(),
            queued,
            lengths,
        }
    }

    pub fn constraints(&self) -> &'a [Constraint] {
        self.constraints
    }

    /// The number of occurrences of variables in the constraints.
    pub fn size(&self) -> u64 {
        self.watches.total() as u64
    }

    /// Runs the constraints whose variables have changed.
    pub fn run(&mut self) -> Narrowed {
        let limit = self.store.steps
            + STEPS_PER_OCCURRENCE * self.size()
            + if self.effort == Effort::Full { SPARE_FULL_STEPS } else { SPARE_STEPS };
        let mut next_poll = self.store.steps + STEPS_PER_POLL;
        let result = loop {
            while let Some((var, moves)) = self.store.next_changed() {
                self.store.steps += u64::from(self.watches.count(var)) / WATCHES_PER_STEP;
                self.watches
                    .woken(var, moves)
                    .for_each(|index| enqueue(&mut self.queues, &mut self.queued, &self.lengths, index));
            }
            let Some(index) = self.queues.iter_mut().find_map(VecDeque::pop_front) else { break Ok(()) };
            self.queued[index as usize] = false;
            self.store.steps += u64::from(self.lengths[index as usize]);
            if let Err(conflict) = narrow(&self.constraints[index as usize], &mut self.store, self.effort) {
                break Err(conflict);
            }
            if self.store.steps > next_poll {
                next_poll = self.store.steps + STEPS_PER_POLL;
                if self.store.steps > limit || self.interrupt.is_raised() {
                    break Ok(());
                }
            }
        };
        for index in self.queues.iter_mut().flat_map(|queue| queue.drain(..)) {
            self.queued[index as usize] = false;
        }
        result
    }

    /// Makes a change and propagates it. On a conflict, everything is as it was before.
    pub fn attempt(&mut self, change: impl FnOnce(&mut Store) -> Narrowed) -> Narrowed {
        let mark = self.store.mark();
        change(&mut self.store).and_then(|()| self.run()).inspect_err(|Conflict| self.store.undo(mark))
    }

    /// Looks at the domains that a change would leave, and takes it back.
    pub fn peek<T>(
        &mut self,
        change: impl FnOnce(&mut Store) -> Narrowed,
        look: impl FnOnce(&[Domain]) -> T,
    ) -> Result<T, Conflict> {
        let mark = self.store.mark();
        let seen = self.attempt(change).map(|()| look(&self.store.domains));
        self.store.undo(mark);
        seen
    }
}

fn enqueue(queues: &mut [VecDeque<u32>; 2], queued: &mut [bool], lengths: &[u32], index: usize) {
    if lengths[index] > 0 && !std::mem::replace(&mut queued[index], true) {
        queues[usize::from(lengths[index] > SHORT)].push_back(index as u32);
    }
}

fn narrow(constraint: &Constraint, store: &mut Store, effort: Effort) -> Narrowed {
    let mut undecided: Option<Literal> = None;
    for &literal in &constraint.enforcement {
        match store.truth(literal) {
            Some(true) => {}
            None if undecided.is_none() => undecided = Some(literal),
            _ => return Ok(()),
        }
    }
    if let Some(literal) = undecided {
        return if is_refuted(&constraint.kind, store) { store.assign(!literal) } else { Ok(()) };
    }
    match &constraint.kind {
        Kind::Clause(literals) => logic::clause(store, literals),
        Kind::All(literals) => literals.iter().try_for_each(|&literal| store.assign(literal)),
        Kind::AtMostOne(literals) => logic::at_most_one(store, literals),
        Kind::ExactlyOne(literals) => logic::exactly_one(store, literals),
        Kind::Xor(literals) => logic::xor(store, literals),
        Kind::Linear(expr, allowed) => store.confine(expr, allowed),
        Kind::Function(function) => arithmetic::function(store, function),
        Kind::AllDifferent(exprs) => values::all_different(store, exprs),
        Kind::Element(element) => values::element(store, element),
        Kind::Table(table) => values::table(store, table),
        Kind::Inverse { direct, inverse } => values::inverse(store, direct, inverse),
        Kind::Circuit(circuit) => circuit::circuit(store, circuit),
        Kind::NoOverlap(intervals) => machine::no_overlap(store, intervals, effort),
        Kind::NoOverlap2d { rectangles, ignore_null_areas } if effort == Effort::Full => {
            plane::no_overlap_2d(store, rectangles, *ignore_null_areas)
        }
        Kind::Cumulative(cumulative) => resource::cumulative(store, cumulative, effort),
        Kind::Reservoir(reservoir) => reservoir::reservoir(store, reservoir),
        Kind::Automaton(_) | Kind::Interval(_) | Kind::NoOverlap2d { .. } => Ok(()),
    }
}

fn is_refuted(kind: &Kind, store: &Store) -> bool {
    match kind {
        Kind::Clause(literals) => literals.iter().all(|&literal| store.truth(literal) == Some(false)),
        Kind::All(literals) => literals.iter().any(|&literal| store.truth(literal) == Some(false)),
        Kind::Linear(expr, allowed) => match allowed.fixed() {
            Some(value) => !expr.can_equal(value, &store.domains),
            None => !allowed.meets_range(store.min(expr), store.max(expr)),
        },
        _ => false,
    }
}
