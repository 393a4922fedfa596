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

pub(crate) fn tune(name: &'static str, default: i128) -> i128 {
    static VALUES: std::sync::LazyLock<Vec<(String, i128)>> = std::sync::LazyLock::new(|| {
        std::env::vars()
            .filter_map(|(key, value)| Some((key.strip_prefix("T_")?.to_owned(), value.parse().ok()?)))
            .collect()
    });
    VALUES.iter().find(|entry| entry.0 == name).map_or(default, |entry| entry.1)
}

/// Runs the manual's snippets as tests.
#[cfg(doctest)]
#[doc = include_str!("../docs/library.md")]
struct Manual;
