//! The tactics that look for better solutions, and prove nothing.

mod boxes;
pub(super) mod guess;
mod lists;
mod neighbourhood;
mod ripeness;
mod routing;
mod sequencing;
mod walking;

pub(super) use self::boxes::Boxes;
pub(super) use self::guess::Guesses;
pub(super) use self::lists::Lists;
pub(super) use self::neighbourhood::{Neighbourhoods, compact};
pub(super) use self::routing::Routing;
pub(super) use self::sequencing::Sequencing;
pub(super) use self::walking::Walking;
