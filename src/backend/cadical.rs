//! CaDiCaL, and the options that suit each kind of formula.

use std::cell::RefCell;
use std::rc::Rc;

use cadical_sys::{CaDiCal, Learner, Status, Terminator};

use super::{
    Backend, BackendError, BackendFactory, Budget, Interrupt, Lit, Outcome, Profile, Setup, Statistics,
};

type Settings = &'static [(&'static str, i32)];

/// Lucky phases ignore preferred literals, and cost several passes over the formula at every call.
/// A call takes up the trail of the last, so that a short turn does not start from nothing.
const ALWAYS: Settings = &[("lucky", 0), ("ilb", 2)];

/// Stable mode alone.
const STABLE: Settings = &[("stabilizeonly", 1), ("chrono", 0), ("walk", 0), ("bumpreason", 0)];

/// Saved phases alone. Target phases help to find values, and hinder the proofs of schedules.
const SAVED_PHASES: Settings = &[("target", 0), ("rephase", 0)];

const NO_INPROCESSING: Settings = &[("inprocessing", 0), ("reluctantint", 64)];

/// Leaves vivification and subsumption. The rest costs more than it saves in short runs.
const LIGHT_INPROCESSING: Settings =
    &[("sweep", 0), ("congruence", 0), ("probe", 0), ("ternary", 0), ("elim", 0), ("backbone", 0)];

/// A fixed order of decisions, and no restarts.
const FIXED_ORDER: Settings = &[("bump", 0), ("score", 0), ("reverse", 1), ("phase", 0), ("restart", 0)];

/// CaDiCaL 3, linked into the program.
#[derive(Clone, Copy, Debug, Default)]
pub struct Cadical;

impl BackendFactory for Cadical {
    fn name(&self) -> &str {
        "cadical"
    }

    fn create(&self, setup: &Setup) -> Box<dyn Backend> {
        Box::new(Instance::new(setup))
    }

    fn has_profiles(&self) -> bool {
        true
    }

    fn bytes_per_clause(&self) -> usize {
        140
    }
}

pub(super) struct Instance {
    pub solver: CaDiCal,
    /// The clause being added, in DIMACS numbers.
    numbers: Vec<i32>,
    /// The phase that CaDiCaL has been given for each variable.
    phases: Vec<Option<bool>>,
    /// The literals of the learned pairs, once somebody has asked for them.
    pairs: Option<Pairs>,
}

#[derive(Clone, Default)]
struct Pairs(Rc<RefCell<Vec<Lit>>>);

impl Learner for Pairs {
    fn learning(&mut self, size: i32) -> bool {
        size == 2
    }

    fn learn(&mut self, number: i32) {
        self.0.borrow_mut().extend(Lit::from_dimacs(number));
    }
}

impl Instance {
    pub fn new(setup: &Setup) -> Self {
        let mut instance =
            Self { solver: CaDiCal::new(), numbers: Vec::new(), phases: Vec::new(), pairs: None };
        let settings: &[Settings] = match setup.profile {
            Profile::Lean => &[ALWAYS, STABLE, SAVED_PHASES, NO_INPROCESSING],
            Profile::General => &[ALWAYS, STABLE, LIGHT_INPROCESSING],
            Profile::Ordered => &[ALWAYS, STABLE, SAVED_PHASES, LIGHT_INPROCESSING, FIXED_ORDER],
            Profile::Hard => &[ALWAYS],
        };
        for &(name, value) in settings.iter().copied().flatten() {
            instance.set(name, value);
        }
        instance.set("seed", (setup.seed % 2_000_000_000) as i32);
        // The environment could turn this on, and CaDiCaL would then abort on our next new variable.
        instance.set("factor", 0);
        instance
    }

    /// Sets an option, which CaDiCaL allows only before the first clause.
    pub fn set(&mut self, name: &str, value: i32) {
        let known = self.solver.set(name, value);
        assert!(known, "CaDiCaL has no option `{name}`");
    }
}

struct Poll(Interrupt);

impl Terminator for Poll {
    fn terminated(&mut self) -> bool {
        self.0.is_raised()
    }
}

impl Backend for Instance {
    fn add_clause(&mut self, clause: &[Lit]) {
        self.numbers.clear();
        self.numbers.extend(clause.iter().map(|literal| literal.to_dimacs()));
        self.solver.clause6(&self.numbers);
    }

    fn solve(&mut self, assumptions: &[Lit], budget: &Budget) -> Result<Outcome, BackendError> {
        if budget.interrupt.is_raised() {
            return Ok(Outcome::Unknown);
        }
        for literal in assumptions {
            self.solver.assume(literal.to_dimacs());
        }
        if let Some(conflicts) = budget.conflicts {
            self.solver.limit("conflicts", conflicts.try_into().unwrap_or(i32::MAX));
        }
        let solver = &mut self.solver;
        solver.connect_terminator(Poll(budget.interrupt.clone()));
        Ok(match solver.solve() {
            Status::SATISFIABLE => {
                Outcome::Satisfiable((1..=solver.vars()).map(|number| solver.val(number) > 0).collect())
            }
            Status::UNSATISFIABLE => Outcome::Unsatisfiable(
                assumptions.iter().copied().filter(|literal| solver.failed(literal.to_dimacs())).collect(),
            ),
            Status::UNKNOWN => Outcome::Unknown,
        })
    }

    /// Passes on only what changed, because giving an eliminated variable a phase brings its clauses back.
    fn prefer(&mut self, literals: &[Lit]) {
        let mentioned = literals.iter().map(|literal| literal.index() + 1).max().unwrap_or(0);
        let mut wanted = vec![None; mentioned.max(self.phases.len())];
        for literal in literals {
            wanted[literal.index()] = Some(literal.is_positive());
        }
        self.phases.resize(wanted.len(), None);
        for (index, (&old, &new)) in self.phases.iter().zip(&wanted).enumerate() {
            match new {
                _ if new == old => {}
                Some(value) => self.solver.phase(Lit::new(index, value).to_dimacs()),
                None => self.solver.unphase(Lit::new(index, true).to_dimacs()),
            }
        }
        self.phases = wanted;
    }

    fn fixed_literals(&mut self) -> Vec<Lit> {
        (1..=self.solver.vars())
            .filter_map(|number| Lit::from_dimacs(number * self.solver.fixed(number).signum()))
            .collect()
    }

    fn learned_pairs(&mut self) -> Vec<[Lit; 2]> {
        let pairs = self.pairs.get_or_insert_with(|| {
            let pairs = Pairs::default();
            self.solver.connect_learner(pairs.clone());
            pairs
        });
        pairs.0.take().as_chunks().0.to_vec()
    }

    fn statistics(&self) -> Statistics {
        let count = |name: &str| self.solver.get_statistic_value(name).try_into().unwrap_or(0);
        Statistics {
            conflicts: count("conflicts"),
            decisions: count("decisions"),
            propagations: count("propagations"),
            restarts: 0,
        }
    }
}
