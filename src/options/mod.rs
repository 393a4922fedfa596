//! What a user chooses about a solve, directly or through CP-SAT's `SatParameters`.

mod choices;
mod parameters;

pub use self::choices::{Options, Search, Tactic};
pub use self::parameters::{ParameterError, Parameters};
