//! The search: everything that happens between SAT calls.
//!
//! Workers take turns at *tactics*, each a resumable way to find solutions or bounds, and post what they
//! find on a shared board. Turns are dealt by counted work, never by the clock, so one worker repeats itself.

mod enumerate;
pub(crate) mod explain;
pub(crate) mod hint;
mod improve;
pub(crate) mod minimise;
mod plain;
mod portfolio;
mod prepare;
mod prove;
pub(crate) mod team;

use self::team::{Board, Brief, Worker};
use crate::progress::Phase;

/// Solves the brief's problem, and leaves the answer on the board.
pub(crate) fn search<'a>(brief: &Brief, board: &'a Board<'a>) {
    let mut models = None;
    Worker::run(board, 0, |worker| {
        models = prepare::prepare(worker)?;
        Ok(())
    });
    if let Some(models) = &models {
        portfolio::run(brief, board, models);
    }
    if board.is_infeasible() && !brief.problem.assumptions.is_empty() {
        board.enter(Phase::Explain);
        Worker::run(board, 0, explain::explain);
    }
}
