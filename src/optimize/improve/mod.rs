//! The tactics that look for better solutions, and prove nothing.

pub(super) mod guess;
mod neighbourhood;

pub(super) use self::guess::Guesses;
pub(super) use self::neighbourhood::{Neighbourhoods, compact};
