//! The front door: a model in, a response out.

mod incremental;
mod one_shot;

pub use self::incremental::IncrementalSolver;
pub use self::one_shot::{Solver, solve};
