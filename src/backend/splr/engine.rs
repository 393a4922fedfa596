//! One splr solver, run in slices that do not depend on the clock.
//!
//! splr first looks at its timeout after a fixed number of learned clauses. With the timeout always expired, each
//! call is a slice of just that length. splr then never reaches its own work between stages, so we ask for it here.

use splr::assign::{PropagateIF, VarManipulateIF, VarSelectIF};
use splr::cdb::{ClauseDBIF, ClauseIF, ReductionType};
use splr::solver::{RestartIF, SolverEvent, StageManager};
use splr::state::Stat;
use splr::types::{ActivityIF, AssignReason, CNFDescription, FlagIF, FlagVar, Instantiate, LitIF};
use splr::{Certificate, Config, SatSolverIF, SolveIF, Solver, SolverError};

use crate::backend::{BackendError, Budget, Lit, Outcome, Statistics};

/// Learned clauses in a slice. Every stage is a whole number of slices.
const SLICE: usize = 32;

#[derive(Clone)]
pub(super) struct Engine {
    solver: Solver,
    is_refuted: bool,
    stages: StageManager,
    learned: usize,
    /// The clause being added, in DIMACS numbers.
    numbers: Vec<i32>,
}

fn to_splr(literal: Lit) -> splr::types::Lit {
    literal.to_dimacs().into()
}

impl Engine {
    pub fn new() -> Self {
        let config = Config { c_timeout: 0.0, quiet_mode: true, ..Config::default() };
        let mut stages = StageManager::new(SLICE);
        stages.initialize(SLICE);
        let solver = Solver::instantiate(&config, &CNFDescription::default());
        Self { solver, is_refuted: false, stages, learned: 0, numbers: Vec::new() }
    }

    fn declare(&mut self, literals: &[Lit]) {
        for literal in literals {
            while self.solver.asg.num_vars <= literal.index() {
                self.solver.add_var();
            }
        }
    }

    pub fn add_clause(&mut self, clause: &[Lit]) {
        self.declare(clause);
        self.numbers.clear();
        self.numbers.extend(clause.iter().map(|literal| literal.to_dimacs()));
        self.is_refuted = self.is_refuted || self.solver.add_clause(&self.numbers).is_err();
    }

    pub fn set_phases(&mut self, literals: impl Iterator<Item = Lit>) {
        let assignment = &mut self.solver.asg;
        let known = assignment.num_vars;
        for literal in literals.filter(|literal| literal.index() < known) {
            assignment.var_mut(literal.index() + 1).set(FlagVar::PHASE, literal.is_positive());
        }
    }

    pub fn fixed_literals(&self) -> Vec<Lit> {
        let assignment = &self.solver.asg;
        (0..assignment.num_vars)
            .filter_map(|index| Some(Lit::new(index, assignment.assign(index + 1)?)))
            .collect()
    }

    /// A core, if propagating the assumptions is enough to refute them.
    pub fn core_by_propagation(&mut self, assumptions: &[Lit]) -> Option<Vec<Lit>> {
        self.declare(assumptions);
        let Solver { asg, cdb, .. } = &mut self.solver;
        self.is_refuted = self.is_refuted || asg.propagate_sandbox(cdb).is_err();
        if self.is_refuted {
            return Some(Vec::new());
        }
        let mut core = None;
        for &assumption in assumptions {
            let Solver { asg, cdb, .. } = &mut self.solver;
            let literal = to_splr(assumption);
            let conflict = match asg.assigned(literal) {
                Some(true) => continue,
                Some(false) => (literal, AssignReason::None),
                None => {
                    asg.assign_by_decision(literal);
                    let Err(conflict) = asg.propagate_sandbox(cdb) else { continue };
                    conflict
                }
            };
            let mut decisions = self.decisions_behind(conflict);
            if !decisions.contains(&assumption) {
                decisions.push(assumption);
            }
            core = Some(decisions);
            break;
        }
        self.solver.asg.backtrack_sandbox();
        core
    }

    fn decisions_behind(&self, (literal, reason): (splr::types::Lit, AssignReason)) -> Vec<Lit> {
        let Solver { asg, cdb, .. } = &self.solver;
        let expand = |reason, open: &mut Vec<usize>| match reason {
            AssignReason::BinaryLink(other) => open.push(other.vi()),
            AssignReason::Implication(clause) => open.extend(cdb[clause].iter().map(|other| other.vi())),
            AssignReason::Decision(_) | AssignReason::None => {}
        };
        let mut open = vec![literal.vi()];
        expand(reason, &mut open);
        let (mut seen, mut decisions) = (rustc_hash::FxHashSet::default(), Vec::new());
        while let Some(variable) = open.pop() {
            if asg.level(variable) > 0 && seen.insert(variable) {
                match asg.reason(variable) {
                    AssignReason::Decision(_) => {
                        decisions.push(Lit::new(variable - 1, asg.assign(variable) == Some(true)))
                    }
                    reason => expand(reason, &mut open),
                }
            }
        }
        decisions
    }

    /// Solves with no assumptions, and adds the work to `statistics`.
    pub fn search(&mut self, budget: &Budget, statistics: &mut Statistics) -> Result<Outcome, BackendError> {
        let limit = statistics.conflicts.saturating_add(budget.conflicts.unwrap_or(u64::MAX));
        while !self.is_refuted {
            let before = self.counters();
            let result = self.solver.solve();
            let after = self.counters();
            let [conflicts, decisions, propagations, restarts] =
                std::array::from_fn(|i| (after[i] - before[i]) as u64);
            statistics.conflicts += conflicts;
            statistics.decisions += decisions;
            statistics.propagations += propagations;
            statistics.restarts += restarts;
            self.is_refuted = match result {
                Ok(Certificate::SAT(numbers)) => {
                    return Ok(Outcome::Satisfiable(numbers.iter().map(|&number| number > 0).collect()));
                }
                Ok(Certificate::UNSAT) => true,
                Err(SolverError::TimeOut) => self.end_slice().is_err(),
                Err(error) => return Err(BackendError::new(format!("splr failed: {error}"))),
            };
            if !self.is_refuted && (statistics.conflicts >= limit || budget.interrupt.is_raised()) {
                return Ok(Outcome::Unknown);
            }
        }
        Ok(Outcome::Unsatisfiable(Vec::new()))
    }

    fn counters(&self) -> [usize; 4] {
        use splr::assign::Tusize::{NumConflict, NumDecision, NumPropagation};
        use splr::types::PropertyDereference;
        let Solver { asg, state, .. } = &self.solver;
        [
            asg.derefer(NumConflict),
            asg.derefer(NumDecision),
            asg.derefer(NumPropagation),
            state[Stat::Restart],
        ]
    }

    /// Rephasing, clause deletion and the restart schedule. Fails if it refutes the formula.
    fn end_slice(&mut self) -> Result<(), SolverError> {
        self.learned += SLICE;
        if !self.stages.stage_ended(self.learned) {
            return Ok(());
        }
        let Solver { asg, cdb, state } = &mut self.solver;
        asg.select_rephasing_target();
        asg.clear_asserted_literals(cdb)?;
        let new_cycle = self.stages.prepare_new_stage(self.learned);
        let age = self.stages.current_stage() - self.stages.cycle_starting_stage();
        asg.update_activity_decay(1.0 - 1.0 / (20 + 2 * age) as f64);
        let reduction = match new_cycle {
            Some(_) => ReductionType::LBDonALL(state.config.cls_rdc_lbd, state.config.cls_rdc_rm2),
            None => ReductionType::RASonADD(self.stages.num_reducible(state.config.cls_rdc_rm1)),
        };
        cdb.reduce(asg, reduction);
        if new_cycle == Some(true) {
            state.restart.set_segment_parameters(self.stages.max_scale());
        }
        asg.handle(SolverEvent::Stage(self.stages.current_scale()));
        state.restart.set_stage_parameters(self.stages.current_scale());
        Ok(())
    }
}
