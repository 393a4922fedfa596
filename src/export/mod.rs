//! Models out to other SAT and MaxSAT solvers, their answers back, and proofs that others can check.
//!
//! ```
//! use clausal::export::{Dialect, Exporter, decode};
//! use clausal::proto::CpSolverStatus;
//!
//! let model = clausal::io::parse_model(b"variables { domain: [0, 9] } objective { vars: 0 coeffs: 1 }")?;
//! let export = Exporter::new(clausal::Options::new()).objective_bound(-1.0).encode(&model)?;
//! let mut formula = Vec::new();
//! export.write(&mut formula, Dialect::Cnf)?;
//!
//! let response = decode(&model, formula.as_slice(), "s UNSATISFIABLE".as_bytes())?;
//! assert_eq!((response.status(), response.best_objective_bound), (CpSolverStatus::Unknown, 0.0));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod complete;
mod error;
mod exporter;
mod formula;
mod proof;
mod statistics;

pub use self::error::ExportError;
pub use self::exporter::Exporter;
pub use self::formula::{Dialect, Export};
pub use self::proof::Proof;
pub use self::statistics::{Share, Statistics};
pub use crate::decode::stored::{DecodeError, decode};
