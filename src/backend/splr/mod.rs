//! splr, which has no assumptions: a copy of the solver takes them as facts.

mod engine;

use self::engine::Engine;
use super::{Backend, BackendError, BackendFactory, Budget, Lit, Outcome, Setup, Statistics};

/// splr 0.17, a CDCL solver in Rust.
#[derive(Clone, Copy, Debug, Default)]
pub struct Splr;

impl BackendFactory for Splr {
    fn name(&self) -> &str {
        "splr"
    }

    fn create(&self, _: &Setup) -> Box<dyn Backend> {
        Box::new(Instance {
            base: Engine::new(),
            trial: None,
            preferred: Vec::new(),
            statistics: Statistics::default(),
        })
    }

    fn bytes_per_clause(&self) -> usize {
        // About 200, and more while a copy works under assumptions.
        300
    }
}

struct Instance {
    base: Engine,
    /// The last call's copy and its assumptions. It serves, with all it learned, while calls assume at least those.
    trial: Option<(Engine, Vec<Lit>)>,
    preferred: Vec<Lit>,
    statistics: Statistics,
}

impl Instance {
    fn trial_under(&mut self, assumptions: &[Lit]) -> Engine {
        let mut sorted = assumptions.to_vec();
        sorted.sort_unstable();
        let reusable =
            |(_, facts): &(Engine, Vec<Lit>)| facts.iter().all(|fact| sorted.binary_search(fact).is_ok());
        let kept = self.trial.take().filter(reusable);
        let mut engine = kept.map_or_else(|| self.base.clone(), |(engine, _)| engine);
        assumptions.iter().for_each(|&literal| engine.add_clause(&[literal]));
        engine
    }
}

impl Backend for Instance {
    fn add_clause(&mut self, clause: &[Lit]) {
        self.base.add_clause(clause);
        if let Some((engine, _)) = &mut self.trial {
            engine.add_clause(clause);
        }
    }

    fn solve(&mut self, assumptions: &[Lit], budget: &Budget) -> Result<Outcome, BackendError> {
        if budget.interrupt.is_raised() {
            return Ok(Outcome::Unknown);
        }
        if let Some(core) = self.base.core_by_propagation(assumptions) {
            return Ok(Outcome::Unsatisfiable(core));
        }
        if assumptions.is_empty() {
            self.trial = None;
            self.base.set_phases(self.preferred.iter().copied());
            return self.base.search(budget, &mut self.statistics);
        }
        let mut engine = self.trial_under(assumptions);
        engine.set_phases(self.preferred.iter().copied());
        let outcome = engine.search(budget, &mut self.statistics)?;
        match &outcome {
            Outcome::Unsatisfiable(_) => {
                self.base.add_clause(&assumptions.iter().map(|&literal| !literal).collect::<Vec<_>>());
                return Ok(Outcome::Unsatisfiable(assumptions.to_vec()));
            }
            Outcome::Satisfiable(model) => {
                self.base.set_phases(model.iter().enumerate().map(|(index, &value)| Lit::new(index, value)));
            }
            Outcome::Unknown => {}
        }
        self.trial = Some((engine, assumptions.to_vec()));
        Ok(outcome)
    }

    fn prefer(&mut self, literals: &[Lit]) {
        literals.clone_into(&mut self.preferred);
    }

    fn fixed_literals(&mut self) -> Vec<Lit> {
        self.base.fixed_literals()
    }

    fn statistics(&self) -> Statistics {
        self.statistics
    }
}
