//! The linear relaxation of a model, and its exact consequences.
//!
//! The simplex method only advises. Every bound, narrowing, cut and lemma is rebuilt in integers, so an error in
//! floating point can weaken one and never make it false. Nothing here knows of clauses.

mod columns;
mod cuts;
mod exact;
mod gap;
mod inquiry;
mod knapsack;
mod lattice;
mod linearise;
mod program;
mod relaxation;
mod row;
mod simplex;
mod splits;
#[cfg(test)]
mod tests;

pub(crate) use self::inquiry::{Inquiry, Questions, Verdict};
pub(crate) use self::lattice::change_basis;
pub(crate) use self::relaxation::{Relaxation, Stage};
