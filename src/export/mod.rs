//! Models out to other SAT and MaxSAT solvers, their answers back, and proofs that others can check.
//!
//! ```
//! use clausal::export::{Dialect, Exporter, decode};
//! use clausal::proto::CpSolverStatus;
//!
//! let model = clausal::io::parse_model(b"variables { domain: [0, 9] } objective { vars: 0 coeffs: 1 }")?;
//! let export = Exporter::new(clausal::Options::new()).objective_bound(-1.0).encode(&model)?;
//! let mut formula = Vec::new();
//! export.write(&mut formula, Dialect::Cnf)?;
//!
//! let response = decode(&model, formula.as_slice(), "s UNSATISFIABLE".as_bytes())?;
//! assert_eq!((response.status(), response.best_objective_bound), (CpSolverStatus::Unknown, 0.0));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod complete;
mod formula;
mod proof;
mod statistics;

use std::io;
use std::path::PathBuf;

pub use self::formula::{Dialect, Export};
pub use self::proof::Proof;
pub use self::statistics::{Share, Statistics};
use crate::cnf::Halt;
pub use crate::decode::stored::{DecodeError, decode};
use crate::limits::{CancelHandle, Interrupt, Limit};
use crate::model::{InvalidModel, Problem};
use crate::options::Options;
use crate::proto::CpModelProto;
use crate::support::arithmetic::Int;

/// Why there is no formula or no proof.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum ExportError {
    /// The model is invalid.
    #[error("invalid model: {0}")]
    InvalidModel(#[from] InvalidModel),
    /// What was asked for does not apply to this model or response.
    #[error("{0}")]
    Inapplicable(String),
    /// The formula would pass the memory limit. The message names the constraint to blame, if one is.
    #[error("{0}")]
    TooLarge(String),
    /// The time limit passed, or the handle was cancelled.
    #[error("stopped by the time limit or an interrupt")]
    Interrupted,
    /// The response claims what is not so.
    #[error("the response is wrong: {0}")]
    WrongResponse(String),
    /// A file could not be written.
    #[error("cannot write {}: {error}", path.display())]
    #[non_exhaustive]
    Write {
        /// The file or folder.
        path: PathBuf,
        /// The system's reason.
        error: io::Error,
    },
}

impl From<Limit> for ExportError {
    fn from(limit: Limit) -> Self {
        match limit {
            Limit::Memory => Self::TooLarge(limit.to_string()),
            Limit::Time | Limit::Cancelled => Self::Interrupted,
        }
    }
}

/// Compiles models to complete formulas, under the encodings and limits of its options.
#[derive(Clone, Debug)]
pub struct Exporter {
    options: Options,
    objective_bound: Option<f64>,
    handle: CancelHandle,
    limits: Option<Interrupt>,
}

impl Exporter {
    /// An exporter with no objective bound.
    pub fn new(options: Options) -> Self {
        Self { options, objective_bound: None, handle: CancelHandle::new(), limits: None }
    }

    /// Makes [`encode`](Self::encode) keep only the solutions whose objective is at least as good as `bound`.
    #[must_use]
    pub fn objective_bound(mut self, bound: f64) -> Self {
        self.objective_bound = Some(bound);
        self
    }

    /// Lets `handle` stop the encoding, the writing and the proving.
    #[must_use]
    pub fn cancel_handle(mut self, handle: CancelHandle) -> Self {
        self.handle = handle;
        self
    }

    /// Holds the encoding and the proving to `limits`, in place of the options' time and memory limits.
    #[must_use]
    pub fn within(mut self, limits: &Interrupt) -> Self {
        self.limits = Some(limits.clone());
        self
    }

    /// Compiles the whole model, with its assumptions as facts. The same input gives the same formula.
    pub fn encode(&self, model: &CpModelProto) -> Result<Export, ExportError> {
        let interrupt = self.interrupt();
        let problem = Problem::within(model, &interrupt)??;
        let at_most = match (self.objective_bound, &problem.scale) {
            (None, _) => None,
            (Some(bound), Some(scale)) if !bound.is_nan() => Some(scale.inner_at_most(bound)),
            (Some(_), Some(_)) => {
                return Err(ExportError::Inapplicable("the objective bound is not a number".into()));
            }
            (Some(_), None) => {
                return Err(ExportError::Inapplicable("the model has no objective to bound".into()));
            }
        };
        self.compile(model, &problem, &self.options, at_most, &interrupt)
    }

    fn interrupt(&self) -> Interrupt {
        let Options { time_limit, memory_limit_mb, .. } = self.options;
        let of_options =
            || Interrupt::default().with_time_limit(time_limit).with_memory_limit_mb(memory_limit_mb);
        self.limits.clone().unwrap_or_else(of_options).with_handle(self.handle.clone())
    }

    fn compile(
        &self,
        model: &CpModelProto,
        problem: &Problem,
        options: &Options,
        at_most: Option<Int>,
        interrupt: &Interrupt,
    ) -> Result<Export, ExportError> {
        match complete::complete(problem, options, at_most, interrupt) {
            Ok(complete) => Ok(Export::new(model, problem, complete, at_most, self.handle.clone())),
            Err(halted) => Err(match halted.halt {
                Halt::Interrupted => interrupt.cause().map_or(ExportError::Interrupted, Into::into),
                Halt::TooLarge => ExportError::TooLarge(halted.describe(problem)),
            }),
        }
    }
}
