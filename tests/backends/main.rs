//! The SAT backends, and formulas on their way out to other solvers and back.

mod suite;
