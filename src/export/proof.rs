//! A formula and a DRAT refutation of it, for a response that claims infeasibility or an optimum.

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use super::{Dialect, Export, ExportError, Exporter};
use crate::backend::Budget;
use crate::backend::drat::prover;
use crate::cnf::Lit;
use crate::model::{Constraint, Domain, Kind, Problem, Var};
use crate::proto::{CpModelProto, CpSolverResponse, CpSolverStatus};

/// What we spend on refuting the unsimplified formula of a model that presolve has already refuted.
const CONFLICTS_WITHOUT_PRESOLVE: u64 = 200_000;

/// Two files that a DRAT checker accepts. They certify that the formula has no solution, not that the formula
/// means the model.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Proof {
    /// The CNF file.
    pub formula: PathBuf,
    /// Its refutation, as DRAT text.
    pub refutation: PathBuf,
    /// The backend that found the refutation.
    pub backend: &'static str,
    /// Whether the compiler alone found the contradiction, so that the files certify next to nothing.
    pub is_trivial: bool,
}

impl Proof {
    /// What the formula and the refutation are called in their folder.
    pub const FILE_NAMES: [&str; 2] = ["formula.cnf", "proof.drat"];
}

impl Exporter {
    /// Proves an `INFEASIBLE` response, or that nothing is better than an `OPTIMAL` one, by solving the complete
    /// formula once more. Writes `formula.cnf` and `proof.drat` in `folder`, which is created if need be.
    ///
    /// Under [`Options::fix_hinted_variables`](crate::Options::fix_hinted_variables), the formula holds the hint too.
    pub fn prove(
        &self,
        model: &CpModelProto,
        response: &CpSolverResponse,
        folder: impl AsRef<Path>,
    ) -> Result<Proof, ExportError> {
        let (folder, interrupt) = (folder.as_ref(), self.interrupt());
        let mut problem = Problem::within(model, &interrupt)??;
        if self.options.fix_hinted_variables {
            let fix = |&(var, value): &(Var, i64)| {
                Constraint::new(Kind::Linear(var.into(), Domain::single(value.into())))
            };
            problem.model.constraints.extend(problem.hint.iter().map(fix));
        }
        let at_most = match (response.status(), &problem.model.objective) {
            (CpSolverStatus::Infeasible, _) => None,
            (CpSolverStatus::Optimal, Some(objective)) => {
                problem
                    .check(&response.solution)
                    .map_err(|violation| ExportError::WrongResponse(violation.to_string()))?;
                let inner = objective.value_in(&response.solution);
                // The bound of a rounded objective allows for the rounding, so only its inner sum can show a proof.
                let is_rounded =
                    response.integer_objective.as_ref().is_some_and(|sum| !sum.scaling_was_exact);
                if response.best_objective_bound != response.objective_value
                    && !(is_rounded && inner <= response.inner_objective_lower_bound.into())
                {
                    return Err(ExportError::Inapplicable(
                        "the solve stopped at a gap, short of a proved optimum".into(),
                    ));
                }
                Some(inner - 1)
            }
            _ => {
                return Err(ExportError::Inapplicable(
                    "only infeasibility or an optimal objective has a proof".into(),
                ));
            }
        };
        std::fs::create_dir_all(folder)
            .map_err(|error| ExportError::Write { path: folder.to_owned(), error })?;

        let export = self.compile(model, &problem, &self.options, at_most, &interrupt)?;
        if export.is_trivial() && self.options.presolve {
            let budget = Budget::new(Some(CONFLICTS_WITHOUT_PRESOLVE), interrupt.clone());
            let plain =
                self.compile(model, &problem, &self.options.clone().presolve(false), at_most, &interrupt);
            match plain.and_then(|plain| self.refute(&plain, &budget, folder)) {
                Err(ExportError::Interrupted | ExportError::TooLarge(_)) => {}
                result => return result,
            }
        }
        self.refute(&export, &Budget::new(None, interrupt), folder)
    }

    fn refute(&self, export: &Export, budget: &Budget, folder: &Path) -> Result<Proof, ExportError> {
        let (backend, refute) = prover(self.options.backend.as_ref().map(|factory| factory.name()));
        let [formula, refutation] = Proof::FILE_NAMES.map(|name| folder.join(name));
        let mut failure = None;
        let written = crate::io::write_whole(&refutation, |mut file| {
            // The formula is saved first, so that a new refutation never lies beside an old formula.
            let saved = match refute(&export.formula, budget, file.try_clone()?)? {
                Some(true) => {
                    file.write_all(b"0\n")?;
                    export.save(&formula, Dialect::Cnf)
                }
                Some(false) => Err(ExportError::WrongResponse("a solution exists that it rules out".into())),
                None => Err(budget.interrupt.cause().map_or(ExportError::Interrupted, Into::into)),
            };
            failure = saved.err();
            if failure.is_some() { Err(io::ErrorKind::Other.into()) } else { Ok(()) }
        });
        written.map_err(|error| failure.unwrap_or(ExportError::Write { path: refutation.clone(), error }))?;
        Ok(Proof { formula, refutation, backend, is_trivial: export.is_trivial() })
    }
}

impl Export {
    fn is_trivial(&self) -> bool {
        self.formula.clauses().any(|clause| clause.iter().all(|&literal| literal == Lit::FALSE))
    }
}
