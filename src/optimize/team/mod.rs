//! How workers cooperate: what they are told, what they share, and how each deals its time among tactics.

mod abort;
mod board;
mod brief;
mod turns;
mod worker;

pub(crate) use self::abort::Abort;
pub(crate) use self::board::{Board, Observer};
pub(crate) use self::brief::Brief;
pub(super) use self::turns::{Player, Share, Tactic, Turn, play};
pub(crate) use self::worker::{Compilation, MILLISECOND, Worker};
