//! Checks the claims of a response that can be checked without solving.

use rustc_hash::FxHashSet;

use super::{CheckError, Place, Violation};
use crate::limits::{Interrupt, Pace};
use crate::model::Problem;
use crate::proto::{CpModelProto, CpSolverResponse, CpSolverStatus, Message};

/// Checks a response from any solver against its model.
///
/// Every solution must pass [`check`](crate::check), the objective value must be the solution's, the bound must
/// not exclude it, and a core may hold only assumptions. Claims of optimality and infeasibility are not checked.
pub fn check_response(model: &CpModelProto, response: &CpSolverResponse) -> Result<(), CheckError> {
    check(model, response, &Interrupt::default())
}

impl CpSolverResponse {
    /// Like [`check_response`], but gives up when `interrupt` is raised.
    pub fn check_within(&self, model: &CpModelProto, interrupt: &Interrupt) -> Result<(), CheckError> {
        check(model, self, interrupt)
    }
}

fn check(model: &CpModelProto, response: &CpSolverResponse, interrupt: &Interrupt) -> Result<(), CheckError> {
    let problem = Problem::within(model, interrupt)?.map_err(CheckError::InvalidModel)?;
    let fault = |field: &str, reason: String| Err(Violation::new(Place::Elsewhere, field, reason).into());

    let has_solution = match CpSolverStatus::try_from(response.status) {
        Ok(CpSolverStatus::Optimal | CpSolverStatus::Feasible) => true,
        Ok(CpSolverStatus::Infeasible | CpSolverStatus::Unknown) => false,
        Ok(CpSolverStatus::ModelInvalid) => {
            return fault("status", "it is MODEL_INVALID for a valid model".into());
        }
        Err(_) => return fault("status", format!("{} is not a status", response.status)),
    };
    if has_solution || !response.solution.is_empty() {
        problem.check(&response.solution)?;
    }
    let (pace, work) = (Pace::new(interrupt), model.encoded_len());
    for (index, solution) in response.additional_solutions.iter().enumerate() {
        pace.step(work)?;
        problem.check(&solution.values).map_err(|violation| Violation {
            description: format!("additional solution {index}: {}", violation.description),
            ..violation
        })?;
    }
    let lists_solutions = !response.solution.is_empty() || !response.additional_solutions.is_empty();
    if response.status() == CpSolverStatus::Infeasible && lists_solutions {
        return fault("status", "it is INFEASIBLE, but the response holds a solution".into());
    }

    if has_solution && let Some(scale) = &problem.scale {
        let (value, claimed) = (scale.value(&response.solution), response.objective_value);
        // A solver that adds the offset as a float loses this much.
        let noise = f64::EPSILON * (scale.offset() * scale.factor()).abs();
        let is_close = |own: f64, other: f64| is_close(own, other) || (own - other).abs() <= noise;
        if !is_close(value, claimed) {
            return fault(
                "objective_value",
                format!("it is {claimed}, but the solution's objective is {value}"),
            );
        }
        let bound = response.best_objective_bound;
        if !is_close(value, bound) && if scale.is_maximizing() { bound < value } else { bound > value } {
            return fault(
                "best_objective_bound",
                format!("{bound} excludes the solution's objective of {value}"),
            );
        }
    }

    let assumptions: FxHashSet<_> = model.assumptions.iter().collect();
    match response
        .sufficient_assumptions_for_infeasibility
        .iter()
        .find(|literal| !assumptions.contains(literal))
    {
        Some(literal) => {
            fault("sufficient_assumptions_for_infeasibility", format!("{literal} is not an assumption"))
        }
        None => Ok(()),
    }
}

/// Solvers scale and sum in different orders, which leaves rounding noise.
fn is_close(exact: f64, claimed: f64) -> bool {
    if exact.is_finite() {
        (exact - claimed).abs() <= 1e-6 + 1e-12 * exact.abs()
    } else {
        exact == claimed || (exact.is_nan() && claimed.is_nan())
    }
}
