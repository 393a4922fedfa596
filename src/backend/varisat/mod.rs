//! varisat, with the budgets, first phases and sound cores that it does not have itself.

mod monitor;

use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};

use varisat::{ExtendFormula, ProofFormat, Solver};

use self::monitor::{Monitor, Paused};
use super::{Backend, BackendError, BackendFactory, Budget, Interrupt, Lit, Outcome, Setup, Statistics};
use crate::cnf::Formula;

/// Clauses loaded between two looks at the interrupt.
const BATCH: usize = 1 << 14;

/// A true core nearly always fails again by propagation alone.
const CORE_CHECK_CONFLICTS: u64 = 100;

/// varisat 0.2, a plain CDCL solver in Rust.
#[derive(Clone, Copy, Debug, Default)]
pub struct Varisat;

impl BackendFactory for Varisat {
    fn name(&self) -> &str {
        "varisat"
    }

    fn create(&self, _: &Setup) -> Box<dyn Backend> {
        Box::new(Instance::new())
    }

    fn bytes_per_clause(&self) -> usize {
        100
    }

    fn is_incremental(&self) -> bool {
        monitor::CAN_PAUSE
    }
}

pub(super) fn to_varisat(literal: Lit) -> varisat::Lit {
    varisat::Lit::from_index(literal.index(), literal.is_positive())
}

/// varisat first tries false for every variable, so it is given the negation of those that should be true.
#[derive(Default)]
struct Flips {
    is_flipped: Vec<bool>,
    /// varisat may have seen the variables below this, whose flips can no longer change.
    settled: usize,
}

impl Flips {
    fn apply(&self, literal: Lit) -> Lit {
        if self.is_flipped.get(literal.index()) == Some(&true) { !literal } else { literal }
    }

    fn inward(&mut self, literal: Lit) -> varisat::Lit {
        self.settled = self.settled.max(literal.index() + 1);
        to_varisat(self.apply(literal))
    }

    fn outward(&self, literal: varisat::Lit) -> Lit {
        self.apply(Lit::new(literal.index(), literal.is_positive()))
    }
}

struct Instance {
    solver: Solver<'static>,
    monitor: Monitor,
    /// Whether `solver` was stopped in a way that it cannot go on from.
    is_broken: bool,
    /// Every clause, for the solver that replaces a broken one.
    batches: Vec<Formula>,
    loaded_batches: usize,
    flips: Flips,
    /// Conflicts of the solvers that were replaced.
    earlier_conflicts: u64,
}

impl Instance {
    fn new() -> Self {
        let (mut solver, monitor) = (Solver::new(), Monitor::default());
        solver.write_proof(monitor.clone(), ProofFormat::Varisat);
        Self {
            solver,
            monitor,
            is_broken: false,
            batches: Vec::new(),
            loaded_batches: 0,
            flips: Flips::default(),
            earlier_conflicts: 0,
        }
    }

    /// Gives the solver the clauses that it lacks. Returns false if interrupted.
    fn load(&mut self, interrupt: &Interrupt) -> bool {
        if self.is_broken && !interrupt.is_raised() {
            let (batches, earlier_conflicts) =
                (std::mem::take(&mut self.batches), self.statistics().conflicts);
            *self = Self { batches, earlier_conflicts, ..Self::new() };
        }
        let mut literals = Vec::new();
        while !interrupt.is_raised() {
            let Some(batch) = self.batches.get(self.loaded_batches) else { return true };
            for clause in batch.clauses() {
                literals.clear();
                literals.extend(clause.iter().map(|&literal| self.flips.inward(literal)));
                self.solver.add_clause(&literals);
            }
            self.loaded_batches += 1;
        }
        false
    }

    /// Whether the formula is satisfiable, or `None` if the budget ran out.
    fn search(&mut self, assumptions: &[Lit], budget: &Budget) -> Option<bool> {
        let assumptions: Vec<_> = assumptions.iter().map(|&literal| self.flips.inward(literal)).collect();
        self.solver.assume(&assumptions);
        self.monitor.enforce(Some(budget));
        let result = catch_unwind(AssertUnwindSafe(|| self.solver.solve()));
        self.monitor.enforce(None);
        match result {
            Ok(verdict) => {
                self.is_broken = verdict.is_err();
                verdict.ok()
            }
            Err(payload) if payload.is::<Paused>() => None,
            Err(payload) => resume_unwind(payload),
        }
    }

    /// varisat's verdicts are right but its cores can lack literals, so a core counts once it has failed alone.
    fn core(&mut self, assumptions: &[Lit], interrupt: &Interrupt) -> Vec<Lit> {
        let Some(claimed) = self.solver.failed_core() else { return assumptions.to_vec() };
        let mut claimed: Vec<Lit> = claimed.iter().map(|&literal| self.flips.outward(literal)).collect();
        claimed.sort_unstable();
        let core: Vec<Lit> =
            assumptions.iter().copied().filter(|literal| claimed.binary_search(literal).is_ok()).collect();
        let budget = Budget::new(Some(CORE_CHECK_CONFLICTS), interrupt.clone());
        let is_sound = core.len() == assumptions.len() || self.search(&core, &budget) == Some(false);
        if is_sound { core } else { assumptions.to_vec() }
    }

    fn model(&self) -> Vec<bool> {
        let mut model = vec![false; self.flips.settled];
        for literal in self.solver.model().unwrap_or_default() {
            model[literal.index()] = self.flips.outward(literal).is_positive();
        }
        model
    }
}

impl Backend for Instance {
    fn add_clause(&mut self, clause: &[Lit]) {
        match self.batches[self.loaded_batches..].last_mut().filter(|batch| batch.len() < BATCH) {
            Some(batch) => batch.add(clause),
            None => {
                let mut batch = Formula::default();
                batch.add(clause);
                self.batches.push(batch);
            }
        }
    }

    fn solve(&mut self, assumptions: &[Lit], budget: &Budget) -> Result<Outcome, BackendError> {
        if !self.load(&budget.interrupt) {
            return Ok(Outcome::Unknown);
        }
        Ok(match self.search(assumptions, budget) {
            Some(true) => Outcome::Satisfiable(self.model()),
            Some(false) => Outcome::Unsatisfiable(self.core(assumptions, &budget.interrupt)),
            None => Outcome::Unknown,
        })
    }

    fn prefer(&mut self, literals: &[Lit]) {
        let Flips { is_flipped, settled } = &mut self.flips;
        is_flipped.truncate(*settled);
        for literal in literals.iter().filter(|literal| literal.is_positive() && literal.index() >= *settled)
        {
            is_flipped.resize(is_flipped.len().max(literal.index() + 1), false);
            is_flipped[literal.index()] = true;
        }
    }

    fn fixed_literals(&mut self) -> Vec<Lit> {
        self.monitor.units().iter().map(|&literal| self.flips.outward(literal)).collect()
    }

    fn statistics(&self) -> Statistics {
        Statistics { conflicts: self.earlier_conflicts + self.monitor.conflicts(), ..Statistics::default() }
    }
}
