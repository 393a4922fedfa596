//! From a model to a tighter one, and from its solutions back.
//!
//! Variables keep their numbers. One that is eliminated is left fixed and unused, and a [`Recovery`]
//! gives it its true value again.

mod alias;
mod blocked;
mod cases;
mod chains;
mod conditions;
mod converses;
mod detached;
mod disjunctions;
mod distances;
mod dominance;
mod duplicates;
mod entries;
mod exhaustion;
mod images;
mod implied;
mod inlining;
mod linear;
mod lookups;
mod precedences;
mod probing;
mod products;
mod recovery;
mod resources;
mod rests;
mod rewrite;
mod rivals;
mod steps;
mod subsums;
mod symmetry;
#[cfg(test)]
mod tests;

use std::collections::BTreeMap;

pub(crate) use self::conditions::has_vast_options;
pub(crate) use self::detached::settle_detached;
pub(crate) use self::implied::{add_cost_exclusions, add_fleet_bounds, add_implied, capacities, workloads};
use self::recovery::Definition;
pub(crate) use self::recovery::Recovery;
use self::steps::{ONCE, ROUND};
pub(crate) use self::symmetry::break_symmetry;
use crate::limits::Interrupt;
use crate::model::{Constraint, Domain, Expr, Model, Var};
use crate::propagate::{Conflict, Effort, Propagator, Store};
use crate::support::arithmetic::Int;

/// Which solutions presolve must keep.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Keep {
    /// All of them, one for one. Every eliminated variable is then a linear expression of the others.
    All,
    /// One that is optimal, or any one if there is no objective.
    Best,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Stop {
    Infeasible,
    Interrupted,
}

impl From<Conflict> for Stop {
    fn from(Conflict: Conflict) -> Self {
        Self::Infeasible
    }
}

/// A model together with the way back to the one that it came from.
#[derive(Clone, Debug, Default)]
pub(crate) struct Reduced {
    pub model: Model,
    pub recovery: Recovery,
}

impl Reduced {
    /// The open variables in the user's order. One that presolve has added takes the place of its origin.
    pub fn declared(&self) -> Vec<Var> {
        let mut vars: Vec<Var> = self.model.open_vars().collect();
        vars.sort_by_cached_key(|&var| self.recovery.origin(var));
        vars
    }

    /// The user's values, and those that follow for added variables, each moved to the nearest that its domain allows.
    pub fn nearest(&self, values: &[i64]) -> Vec<i64> {
        let nearest =
            |(domain, value): (&Domain, i64)| domain.ceiling(value.into()).unwrap_or(domain.max()) as i64;
        let values = self.recovery.extended(values).into_iter().chain(std::iter::repeat(0));
        self.model.domains.iter().zip(values).map(nearest).collect()
    }
}

impl From<Model> for Reduced {
    fn from(model: Model) -> Self {
        Self { model, recovery: Recovery::default() }
    }
}

const MOST_ROUNDS: usize = 12;
/// On a large model, a round is not worth it after fewer changes than one in this many constraints.
const CONSTRAINTS_PER_CHANGE: usize = 300;
const STEPS_PER_POLL: u64 = 1 << 14;

/// Simplifies until little changes, and adds the steps taken to `steps`.
pub(crate) fn presolve(
    reduced: Reduced,
    keep: Keep,
    interrupt: &Interrupt,
    steps: &mut u64,
) -> Result<Reduced, Stop> {
    Presolver::apply(reduced, interrupt, steps, |presolver| presolver.run(keep, false))
}

/// The same with the steps that recover a model's structure, which are worth their time only once.
pub(crate) fn digest(
    reduced: Reduced,
    keep: Keep,
    interrupt: &Interrupt,
    steps: &mut u64,
) -> Result<Reduced, Stop> {
    Presolver::apply(reduced, interrupt, steps, |presolver| {
        presolver.run(keep, true)?;
        presolver.changes = 0;
        presolver.take(&ONCE, keep, true)?;
        if presolver.changes > 0 {
            presolver.run(keep, true)?;
        }
        presolver.recovery.freeze();
        Ok(())
    })
}

struct Presolver<'a> {
    store: Store,
    constraints: Vec<Constraint>,
    objective: Option<Expr>,
    recovery: Recovery,
    aliases: alias::Aliases,
    /// Values that a variable of many holes is still to lose. One at a time, that would take quadratic time.
    exclusions: BTreeMap<Var, Vec<(Int, Int)>>,
    /// Changes that may let another round find more.
    changes: usize,
    interrupt: &'a Interrupt,
}

impl Presolver<'_> {
    fn apply(
        reduced: Reduced,
        interrupt: &Interrupt,
        steps: &mut u64,
        work: impl FnOnce(&mut Presolver) -> Result<(), Stop>,
    ) -> Result<Reduced, Stop> {
        let Reduced { model: Model { domains, constraints, objective }, recovery } = reduced;
        let aliases = alias::Aliases::default();
        let mut presolver = Presolver {
            store: Store::new(domains),
            constraints,
            objective,
            recovery,
            aliases,
            exclusions: BTreeMap::new(),
            changes: 0,
            interrupt,
        };
        let result = work(&mut presolver);
        let Presolver { store, constraints, objective, recovery, .. } = presolver;
        *steps += store.steps;
        result.map(|()| Reduced { model: Model { domains: store.domains, constraints, objective }, recovery })
    }

    fn run(&mut self, keep: Keep, is_first_model: bool) -> Result<(), Stop> {
        self.rewrite()?;
        for round in 0..MOST_ROUNDS {
            self.changes = 0;
            self.take(&ROUND, keep, is_first_model)?;
            if self.changes == 0 {
                return Ok(());
            }
            if round > 0 && self.changes * CONSTRAINTS_PER_CHANGE < self.constraints.len() {
                break;
            }
        }
        self.rewrite()
    }

    fn propagate(&mut self) -> Result<(), Stop> {
        self.poll()?;
        let domains = std::mem::take(&mut self.store.domains);
        let mut propagator = Propagator::new(domains, &self.constraints, Effort::Full, self.interrupt);
        let result = propagator.run();
        self.store.steps += propagator.store.steps + propagator.size();
        self.store.domains = propagator.store.domains;
        Ok(result?)
    }

    fn poll(&self) -> Result<(), Stop> {
        if self.interrupt.is_raised() { Err(Stop::Interrupted) } else { Ok(()) }
    }

    /// Counts steps of work, and polls the limits once in a while.
    fn spend(&mut self, steps: usize) -> Result<(), Stop> {
        let polls = self.store.steps / STEPS_PER_POLL;
        self.store.steps += steps as u64;
        if self.store.steps / STEPS_PER_POLL > polls { self.poll() } else { Ok(()) }
    }

    fn domains(&self) -> &[Domain] {
        &self.store.domains
    }

    /// A variable of presolve's own, numbered after all others.
    fn declare(&mut self, domain: Domain, definition: impl FnOnce(Var) -> Definition) -> Var {
        let var = Var::from_index(self.domains().len());
        self.store.domains.push(domain);
        self.recovery.introduce(var, definition(var));
        var
    }

    /// Counts the domains narrowed since the last call as changes.
    fn count_narrowed(&mut self) {
        self.changes += std::iter::from_fn(|| self.store.next_changed()).count();
    }
}
