//! Compiles OR-Tools CP-SAT models to CNF and solves them on a swappable SAT solver.

pub mod backend;
pub mod builder;
mod cardinality;
mod cnf;
pub mod compare;
mod decode;
mod encode;
pub mod export;
pub mod flatzinc;
pub mod io;
mod limits;
mod local;
mod model;
mod optimize;
mod options;
mod presolve;
mod progress;
mod propagate;
pub mod proto;
mod solver;
mod support;

pub use cardinality::{AtMostOneEncoding, SumEncoding};
pub use encode::IntegerEncoding;
pub use limits::{CancelHandle, Interrupt, Limit};
pub use model::{CheckError, InvalidModel, Violation, check, check_response, validate};
pub use options::{Options, ParameterError, Parameters, Search};
pub use progress::{Phase, Progress, SolveStatistics};
pub use solver::{IncrementalSolver, Solver, solve};
