//! Checks solutions against a model by evaluating it. Shares no code with the encoders.

mod constraint;
mod response;
mod schedule;

use std::fmt;

pub use self::response::check_response;
use super::{InvalidModel, Model, Problem};
use crate::limits::{Interrupt, Limit};
use crate::proto::CpModelProto;

/// What a solution or a response gets wrong. The message names the place by index and name.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Violation {
    place: Place,
    description: String,
    reason: String,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Place {
    Variable(usize),
    /// The index of the user's constraint, if there is one behind it.
    Constraint(Option<u32>),
    Elsewhere,
}

impl Violation {
    fn new(place: Place, description: impl Into<String>, reason: impl Into<String>) -> Self {
        Self { place, description: description.into(), reason: reason.into() }
    }

    /// The index of the constraint that does not hold, if the fault lies with one.
    pub fn constraint(&self) -> Option<usize> {
        if let Place::Constraint(Some(index)) = self.place { Some(index as usize) } else { None }
    }
}

impl fmt::Display for Violation {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{}: {}", self.description, self.reason)
    }
}

impl std::error::Error for Violation {}

/// Why a check failed.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum CheckError {
    /// The model itself is invalid.
    #[error("invalid model: {0}")]
    InvalidModel(InvalidModel),
    /// The model is valid, and what was checked against it is wrong.
    #[error(transparent)]
    Violation(#[from] Violation),
    /// A limit came before the verdict.
    #[error("{0} while checking")]
    Stopped(#[from] Limit),
}

impl CpModelProto {
    /// Like [`validate`](crate::validate), but gives up when `interrupt` is raised.
    pub fn validate_within(&self, interrupt: &Interrupt) -> Result<(), CheckError> {
        Problem::validate(self, interrupt)?.map_err(CheckError::InvalidModel)
    }
}

/// Checks that `values`, one per variable, satisfy the model's domains, constraints and assumptions.
///
/// ```
/// use clausal::proto::{CpModelProto, IntegerVariableProto};
///
/// let mut model = CpModelProto::default();
/// model.variables.push(IntegerVariableProto { name: "x".into(), domain: vec![0, 3] });
/// assert!(clausal::check(&model, &[2]).is_ok());
/// let error = clausal::check(&model, &[7]).unwrap_err();
/// assert_eq!(error.to_string(), r#"variable 0 "x": the value 7 is outside its domain"#);
/// ```
pub fn check(model: &CpModelProto, values: &[i64]) -> Result<(), CheckError> {
    Ok(Problem::new(model).map_err(CheckError::InvalidModel)?.check(values)?)
}

impl Model {
    pub fn check(&self, values: &[i64]) -> Result<(), Violation> {
        if values.len() != self.domains.len() {
            let reason = format!("it has {} values for {} variables", values.len(), self.domains.len());
            return Err(Violation::new(Place::Elsewhere, "the solution", reason));
        }
        for (index, (domain, &value)) in self.domains.iter().zip(values).enumerate() {
            if !domain.contains(value.into()) {
                let reason = format!("the value {value} is outside its domain");
                return Err(Violation::new(Place::Variable(index), format!("variable {index}"), reason));
            }
        }
        let solution = constraint::Solution(values);
        for (index, constraint) in self.constraints.iter().enumerate() {
            if solution.all_hold(&constraint.enforcement) {
                solution.satisfies(&constraint.kind).map_err(|reason| {
                    Violation::new(
                        Place::Constraint(constraint.source),
                        format!("constraint {index}"),
                        reason,
                    )
                })?;
            }
        }
        Ok(())
    }
}

impl Problem {
    /// Also checks the assumptions, and gives the user's names in the message.
    pub fn check(&self, values: &[i64]) -> Result<(), Violation> {
        self.model.check(values).map_err(|violation| {
            let description = match violation.place {
                Place::Variable(index) => self.names.variable(index),
                Place::Constraint(Some(index)) => self.describe_constraint(index),
                Place::Constraint(None) => "the objective's domain".into(),
                Place::Elsewhere => return violation,
            };
            Violation { description, ..violation }
        })?;
        let Some(index) = self.assumptions.iter().position(|literal| !literal.holds_in(values)) else {
            return Ok(());
        };
        let var = self.assumptions[index].var.index();
        let reason = format!("{} is {}", self.names.variable(var), values[var]);
        Err(Violation::new(Place::Elsewhere, format!("assumption {index}"), reason))
    }
}
