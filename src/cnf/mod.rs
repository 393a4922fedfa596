//! Literals, a flat clause store, and the sink that every encoder writes to.

mod formula;
mod lit;
mod sink;

pub(crate) use formula::Formula;
pub use lit::Lit;
pub(crate) use sink::{Halt, Sink};
