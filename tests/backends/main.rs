//! The SAT backends, and formulas on their way out to other solvers and back.

mod compare;
mod decode;
mod export;
#[cfg(unix)]
mod external;
mod installed;
#[cfg(target_os = "linux")]
mod launcher;
mod proofs;
mod real_solvers;
mod suite;
mod support;
