//! From a model to a tighter one, and from its solutions back.
//!
//! Variables keep their numbers. One that is eliminated is left fixed and unused, and a [`Recovery`]
//! gives it its true value again.

mod alias;
mod dominance;
mod implied;
mod linear;
mod locks;
mod patterns;
mod precedences;
mod probing;
mod recovery;
mod relaxation;
mod resources;
mod rewrite;
mod subsums;
mod symmetry;

pub(crate) use self::implied::{add_fleet_bounds, add_implied, workloads};
pub(crate) use self::probing::probe;
pub(crate) use self::recovery::Recovery;
pub(crate) use self::relaxation::{Allowance, Relaxation};
pub(crate) use self::symmetry::break_symmetry;
use crate::limits::Interrupt;
use crate::model::{Constraint, Domain, Expr, Model};
use crate::propagate::{Conflict, Effort, Propagator, Store};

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

impl From<Model> for Reduced {
    fn from(model: Model) -> Self {
        Self { model, recovery: Recovery::default() }
    }
}

const MOST_ROUNDS: usize = 12;

/// Simplifies until little changes, and adds the steps taken to `steps`.
pub(crate) fn presolve(
    reduced: Reduced,
    keep: Keep,
    interrupt: &Interrupt,
    steps: &mut u64,
) -> Result<Reduced, Stop> {
    let Reduced { model: Model { domains, constraints, objective }, recovery } = reduced;
    let aliases = alias::Aliases::default();
    let mut presolver = Presolver {
        store: Store::new(domains),
        constraints,
        objective,
        recovery,
        aliases,
        changes: 0,
        interrupt,
    };
    let result = presolver.run(keep);
    let Presolver { store, constraints, objective, recovery, .. } = presolver;
    *steps += store.steps;
    result.map(|()| Reduced { model: Model { domains: store.domains, constraints, objective }, recovery })
}

struct Presolver<'a> {
    store: Store,
    constraints: Vec<Constraint>,
    objective: Option<Expr>,
    recovery: Recovery,
    aliases: alias::Aliases,
    /// Changes that may let another round find more.
    changes: usize,
    interrupt: &'a Interrupt,
}

impl Presolver<'_> {
    fn run(&mut self, keep: Keep) -> Result<(), Stop> {
        self.rewrite()?;
        for round in 0..MOST_ROUNDS {
            self.changes = 0;
            self.propagate()?;
            self.rewrite()?;
            self.merge_parallel_rows()?;
            self.reuse_named_sums()?;
            self.eliminate_slacks(keep)?;
            if keep == Keep::Best {
                self.merge_optional_variables()?;
                self.relax_maxima()?;
                self.fix_dominated_values()?;
                self.eliminate_precedences()?;
            }
            if self.changes == 0 {
                return Ok(());
            }
            // On a large model, a round for a handful of changes costs more than they save.
            if round > 0 && self.changes * 1000 < self.constraints.len() {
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

    fn domains(&self) -> &[Domain] {
        &self.store.domains
    }

    /// Counts the domains narrowed since the last call as changes.
    fn count_narrowed(&mut self) {
        self.changes += std::iter::from_fn(|| self.store.next_changed()).count();
    }
}
