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
mod place;
mod problem;
mod rounding;
mod scale;

pub use check::{CheckError, Violation, check, check_response};
pub(crate) use constraint::*;
pub(crate) use domain::Domain;
pub(crate) use expr::{Expr, Literal, Var};
pub use lower::{InvalidModel, validate};
pub(crate) use problem::{Preference, Problem};
pub(crate) use scale::ObjectiveScale;

/// Validation keeps every expression within 64 bits, so sums and products of two bounds fit.
pub(crate) type Int = i128;

/// Division that rounds down.
pub(crate) fn floor_div(numerator: Int, divisor: Int) -> Int {
    match divisor {
        1 => numerator,
        -1 => -numerator,
        2.. => numerator.div_euclid(divisor),
        _ => (-numerator).div_euclid(-divisor),
    }
}

/// Division that rounds up.
pub(crate) fn ceil_div(numerator: Int, divisor: Int) -> Int {
    -floor_div(-numerator, divisor)
}

pub(crate) fn gcd(a: Int, b: Int) -> Int {
    if b == 0 { a.abs() } else { gcd(b, a % b) }
}

/// Variables, constraints and a sum to minimise. Presolve maps one of these to another.
#[derive(Clone, Debug, Default)]
pub(crate) struct Model {
    /// Indexed by [`Var`], and numbered as the user numbered them.
    pub domains: Vec<Domain>,
    pub constraints: Vec<Constraint>,
    pub objective: Option<Expr>,
}
