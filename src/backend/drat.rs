//! Refutations in the DRAT text format, from the backends that can write them.

use std::fs::File;
use std::io::{self, Write};

use varisat::ExtendFormula;

use super::varisat::to_varisat;
use super::{Budget, Interrupt};
use crate::cnf::Formula;

/// Returns whether the formula is unsatisfiable, in which case `proof` shows it, or `None` if the budget ran out.
///
/// The final empty clause may be missing, if loading alone refutes the formula.
pub(crate) type Prover = fn(&Formula, &Budget, File) -> io::Result<Option<bool>>;

/// The backend of this name if it writes proofs, and else the best that does.
pub(crate) fn prover(wanted: Option<&str>) -> (&'static str, Prover) {
    let provers: &[(&str, Prover)] = &[
        #[cfg(feature = "cadical")]
        ("cadical", cadical::refute),
        ("varisat", refute_with_varisat),
    ];
    *provers.iter().find(|prover| Some(prover.0) == wanted).unwrap_or(&provers[0])
}

/// Stops varisat by failing. Each line stands for a conflict, which is close enough for a budget.
struct Limited {
    file: File,
    interrupt: Interrupt,
    lines_left: u64,
}

impl Write for Limited {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if self.lines_left == 0 || self.interrupt.is_raised() {
            return Err(io::ErrorKind::TimedOut.into());
        }
        self.lines_left =
            self.lines_left.saturating_sub(bytes.iter().filter(|&&byte| byte == b'\n').count() as u64);
        self.file.write_all(bytes).map(|()| bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

fn refute_with_varisat(formula: &Formula, budget: &Budget, proof: File) -> io::Result<Option<bool>> {
    let mut solver = varisat::Solver::new();
    let lines_left = budget.conflicts.unwrap_or(u64::MAX);
    let target = Limited { file: proof, interrupt: budget.interrupt.clone(), lines_left };
    solver.write_proof(target, varisat::ProofFormat::Drat);
    let mut literals = Vec::new();
    for clause in formula.clauses() {
        if budget.interrupt.is_raised() {
            return Ok(None);
        }
        literals.clear();
        literals.extend(clause.iter().copied().map(to_varisat));
        solver.add_clause(&literals);
    }
    match solver.solve().and_then(|is_satisfiable| solver.close_proof().map(|()| is_satisfiable)) {
        Ok(is_satisfiable) => Ok(Some(!is_satisfiable)),
        Err(varisat::solver::SolverError::ProofIoError { cause })
            if cause.kind() != io::ErrorKind::TimedOut =>
        {
            Err(cause)
        }
        Err(_) => Ok(None),
    }
}

/// CaDiCaL's own proof files ignore write errors, so the steps come through a tracer.
#[cfg(feature = "cadical")]
mod cadical {
    use std::cell::RefCell;
    use std::fs::File;
    use std::io::{self, BufWriter, Write};
    use std::rc::Rc;

    use cadical_sys::ProofTracer;

    use crate::CancelHandle;
    use crate::backend::cadical::Instance;
    use crate::backend::{Backend, Budget, Outcome, Setup};
    use crate::cnf::Formula;

    struct Tracer {
        writer: BufWriter<File>,
        error: Option<io::Error>,
        /// Ends the search after an error.
        stop: CancelHandle,
    }

    impl Tracer {
        fn step(&mut self, prefix: &str, clause: &[i32]) {
            let mut write = || {
                self.writer.write_all(prefix.as_bytes())?;
                clause.iter().try_for_each(|number| write!(self.writer, "{number} "))?;
                self.writer.write_all(b"0\n")
            };
            if let Err(error) = write() {
                self.error.get_or_insert(error);
                self.stop.cancel();
            }
        }
    }

    impl ProofTracer for Tracer {
        fn add_derived_clause(&mut self, _: i64, _: bool, _: i32, clause: &[i32], _: &[i64]) {
            self.step("", clause);
        }

        fn delete_clause(&mut self, _: i64, _: bool, clause: &[i32]) {
            self.step("d ", clause);
        }

        fn add_original_clause(&mut self, _: i64, _: bool, _: &[i32], _: bool) {}
        fn weaken_minus(&mut self, _: i64, _: &[i32]) {}
        fn strengthen(&mut self, _: i64) {}
        fn finalize_clause(&mut self, _: i64, _: &[i32]) {}
        fn add_assumption(&mut self, _: i32) {}
        fn add_constraint(&mut self, _: &[i32]) {}
        fn reset_assumptions(&mut self) {}
        fn add_assumption_clause(&mut self, _: i64, _: &[i32], _: &[i64]) {}
        fn conclude_sat(&mut self, _: i32, _: &[i32]) {}
        fn conclude_unsat(&mut self, _: i32, _: &[i64]) {}
        fn conclude_unknown(&mut self, _: &[i32]) {}
    }

    pub fn refute(formula: &Formula, budget: &Budget, proof: File) -> io::Result<Option<bool>> {
        let stop = CancelHandle::new();
        let budget = Budget::new(budget.conflicts, budget.interrupt.clone().with_handle(stop.clone()));
        let tracer = Rc::new(RefCell::new(Tracer { writer: BufWriter::new(proof), error: None, stop }));
        let mut instance = Instance::new(&Setup::default());
        instance.solver.connect_proof_tracer1(Rc::clone(&tracer), false, false);
        formula
            .clauses()
            .take_while(|_| !budget.interrupt.is_raised())
            .for_each(|clause| instance.add_clause(clause));
        let outcome = instance.solve(&[], &budget).map_err(io::Error::other)?;
        let mut tracer = tracer.borrow_mut();
        tracer.error.take().map_or_else(|| tracer.writer.flush(), Err)?;
        Ok(match outcome {
            Outcome::Unsatisfiable(_) => Some(true),
            Outcome::Satisfiable(_) => Some(false),
            Outcome::Unknown => None,
        })
    }
}
