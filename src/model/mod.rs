//! The validated model, in one layout whichever layout it was read from.

/// Returns the formatted reason as an error unless the condition holds.
macro_rules! ensure {
    ($condition:expr, $($reason:tt)+) => {{
        let holds: bool = $condition;
        if !holds {
            return Err(format!($($reason)+));
        }
    }};
}

mod check;
mod constraint;
mod domain;
mod expr;
mod lower;
mod occurrences;
mod place;
mod problem;
mod rounding;
mod scale;
mod visit;

pub use check::{CheckError, Violation, check, check_response};
pub(crate) use constraint::*;
pub(crate) use domain::Domain;
pub(crate) use expr::{Expr, Literal, Var};
pub use lower::{InvalidModel, validate};
pub(crate) use occurrences::Occurrences;
pub(crate) use place::kind_name;
pub(crate) use problem::{Preference, Problem};
pub(crate) use scale::ObjectiveScale;
pub(crate) use visit::Part;

pub(crate) use crate::support::arithmetic::{Int, gcd};

/// Variables, constraints and a sum to minimise. Presolve maps one of these to another.
#[derive(Clone, Debug, Default)]
pub(crate) struct Model {
    /// Indexed by [`Var`], and numbered as the user numbered them.
    pub domains: Vec<Domain>,
    pub constraints: Vec<Constraint>,
    pub objective: Option<Expr>,
}
