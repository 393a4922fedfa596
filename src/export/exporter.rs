//! From a model and options to a formula.

use super::complete;
use super::error::ExportError;
use super::formula::Export;
use crate::cnf::Halt;
use crate::limits::{CancelHandle, Interrupt};
use crate::model::Problem;
use crate::options::Options;
use crate::proto::CpModelProto;
use crate::support::arithmetic::Int;

/// Compiles models to complete formulas, under the encodings and limits of its options.
#[derive(Clone, Debug)]
pub struct Exporter {
    pub(super) options: Options,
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

    pub(super) fn interrupt(&self) -> Interrupt {
        let Options { time_limit, memory_limit_mb, .. } = self.options;
        let of_options =
            || Interrupt::default().with_time_limit(time_limit).with_memory_limit_mb(memory_limit_mb);
        self.limits.clone().unwrap_or_else(of_options).with_handle(self.handle.clone())
    }

    pub(super) fn compile(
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
