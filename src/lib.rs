//! Compiles OR-Tools CP-SAT models to CNF and solves them on a swappable SAT solver.

mod arithmetic;
pub mod backend;
pub mod builder;
mod cardinality;
mod cnf;
pub mod compare;
mod compile;
mod decode;
mod encode;
pub mod export;
mod incremental;
mod interrupt;
pub mod io;
mod memory;
mod model;
mod optimize;
mod options;
mod parameters;
mod partition;
mod presolve;
mod process;
mod progress;
mod propagate;
pub mod proto;
mod solver;
mod table;

pub use incremental::IncrementalSolver;
pub use interrupt::CancelHandle;
pub use model::{CheckError, InvalidModel, Violation, check, check_response, validate};
pub use options::{AtMostOneEncoding, IntegerEncoding, Options, Search, SumEncoding};
pub use parameters::{ParameterError, Parameters};
pub use progress::{Phase, Progress, SolveStatistics};
pub use solver::{Solver, solve};
