//! Tries literals, to see what propagation makes of them (Savelsbergh, 1994).
//!
//! What follows from both values of an enforcement literal holds. An optional task takes the size and the demand
//! that follow from its presence.

use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::{Presolver, Stop};
use crate::model::{Condition, Domain, Expr, Interval, Kind, Var};
use crate::propagate::{Conflict, Effort, Propagator};

/// Steps for the enforcement literals, and as many again for the tasks.
const BUDGET: u64 = 300_000;
/// In a model of more constraints than this, the budget would go on setting out.
const MOST_CONSTRAINTS: usize = 30_000;

impl Presolver<'_> {
    pub(super) fn probe(&mut self) -> Result<(), Stop> {
        let switches =
            self.constraints.iter().flat_map(|constraint| &constraint.enforcement).map(|literal| literal.var);
        let switches = switches.sorted_unstable().dedup().collect_vec();
        let is_idle =
            switches.is_empty() && !self.constraints.iter().any(|own| own.kind.has_optional_tasks());
        if is_idle || self.constraints.len() > MOST_CONSTRAINTS {
            return Ok(());
        }
        let mut propagator =
            Propagator::settled(self.store.domains.clone(), &self.constraints, Effort::Light, self.interrupt);
        let mut amounts = Vec::new();
        for (index, constraint) in self.constraints.iter().enumerate() {
            let mut kind = match &constraint.kind {
                kind @ (Kind::NoOverlap(_) | Kind::Cumulative(_)) if kind.has_optional_tasks() => {
                    kind.clone()
                }
                _ => continue,
            };
            match &mut kind {
                Kind::NoOverlap(intervals) => {
                    intervals.iter_mut().for_each(|interval| fix_amounts(&mut propagator, interval, None))
                }
                Kind::Cumulative(cumulative) => {
                    cumulative.tasks.iter_mut().for_each(|task| {
                        fix_amounts(&mut propagator, &mut task.interval, Some(&mut task.demand))
                    });
                }
                _ => {}
            }
            amounts.extend((kind != constraint.kind).then_some((index, kind)));
        }
        let limit = propagator.store.steps + BUDGET;
        for var in switches {
            if propagator.store.steps < limit {
                try_both(&mut propagator, var)?;
            }
        }
        self.store.steps += propagator.store.steps + propagator.size();
        let narrowed = propagator.store.domains;
        self.changes +=
            amounts.len() + narrowed.iter().zip(self.domains()).filter(|(new, old)| new != old).count();
        self.store.domains = narrowed;
        amounts.into_iter().for_each(|(index, kind)| self.constraints[index].kind = kind);
        self.poll()
    }
}

fn fix_amounts(propagator: &mut Propagator, interval: &mut Interval, demand: Option<&mut Expr>) {
    let presence: &Condition = &interval.presence;
    let mut open = [Some(&mut interval.size), demand]
        .into_iter()
        .flatten()
        .filter(|amount| !amount.terms.is_empty())
        .collect_vec();
    if presence.is_empty() || open.is_empty() || propagator.store.steps > BUDGET {
        return;
    }
    let fix = |domains: &[Domain]| {
        for amount in open
            .iter_mut()
            .filter(|amount| amount.min(domains) == amount.max(domains) && amount.min(domains) >= 0)
        {
            **amount = Expr::constant(amount.min(domains));
        }
    };
    // A task that cannot be present is left for the search to find.
    propagator
        .peek(|store| presence.iter().try_for_each(|&literal| store.assign(literal)), fix)
        .unwrap_or_default();
}

fn try_both(propagator: &mut Propagator, var: Var) -> Result<(), Conflict> {
    let outcomes = [var.literal(), !var.literal()].map(|literal| {
        let mark = propagator.store.mark();
        propagator.attempt(|store| store.assign(literal)).ok()?;
        let store = &mut propagator.store;
        let narrowed: FxHashMap<Var, Domain> =
            store.changed_since(mark).map(|var| (var, store.domains[var.index()].clone())).collect();
        store.undo(mark);
        Some(narrowed)
    });
    let certain: Vec<(Var, Domain)> = match outcomes {
        [None, None] => return Err(Conflict),
        [Some(only), None] | [None, Some(only)] => only.into_iter().collect(),
        [Some(first), Some(second)] => {
            let either = |(var, domain): (Var, Domain)| {
                Some((var, Domain::from_ranges([domain.ranges(), second.get(&var)?.ranges()].concat())))
            };
            first.into_iter().filter_map(either).collect()
        }
    };
    propagator.attempt(|store| certain.iter().try_for_each(|(var, domain)| store.restrict(*var, domain)))
}
