//! Compiles OR-Tools CP-SAT models to CNF and solves them on a swappable SAT solver.

pub mod backend;
mod cnf;
mod interrupt;
mod model;
mod options;
pub mod proto;

pub use interrupt::CancelHandle;
pub use model::{CheckError, InvalidModel, Violation, check, check_response, validate};
pub use options::{AtMostOneEncoding, IntegerEncoding, Options, Search, SumEncoding};
