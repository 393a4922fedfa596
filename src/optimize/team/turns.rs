//! Deals a worker's time among its tactics, by counted work and by their progress.

use super::abort::Abort;
use super::worker::{MILLISECOND, Worker};
use crate::support::arithmetic::Int;

/// Charged for every turn, so that one that does nothing still moves the clock.
const TICKS_PER_TURN: u64 = 1000;
/// A better bound counts as progress once it has closed one part in this many of the gap.
const PARTS_OF_GAP: Int = 10;
/// A tactic may be fruitless for one part in this many of the time that brought progress.
const PARTS_OF_FRUITFUL_TIME: u64 = 3;
/// Turns lengthen with the time spent, since each interruption costs a SAT solver its trail.
const TURNS_SO_FAR: u64 = 12;
const SHORTEST_TURN: u64 = 5 * MILLISECOND;
const LONGEST_TURN: u64 = 1000 * MILLISECOND;
/// With two tactics there is little to choose between, and turns can be longer.
const TURNS_SO_FAR_IN_A_PAIR: u64 = 3;
const SHORTEST_TURN_IN_A_PAIR: u64 = 30 * MILLISECOND;

/// What a tactic's turn came to.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Turn {
    Progress,
    Nothing,
    /// It has nothing to do for now, and is charged as if it had worked for a long time.
    Idle,
    Retired,
}

/// A resumable way to find solutions or bounds.
pub(crate) trait Tactic {
    fn turn(&mut self, worker: &mut Worker, ticks: u64) -> Result<Turn, Abort>;

    /// The part of its share that the tactic itself thinks it deserves.
    fn appeal(&self, _: &Worker) -> f64 {
        1.0
    }
}

/// A tactic's claim on its worker's time, relative to the others'.
#[derive(Clone, Copy)]
pub(crate) struct Share {
    /// While it makes progress.
    pub fresh: f64,
    /// What that fades to when it does not.
    pub stale: f64,
    /// Turns that it takes before a lack of progress means anything.
    pub grace: u64,
}

impl Share {
    pub const fn steady(share: f64) -> Self {
        Self { fresh: share, stale: share, grace: 1 }
    }
}

/// A tactic with the record of its turns.
pub(crate) struct Player<'a> {
    tactic: Box<dyn Tactic + 'a>,
    share: Share,
    /// Ticks spent, each divided by the share at the time. The player with the least goes next.
    debt: f64,
    turns: u64,
    spent: u64,
    since_progress: u64,
    /// How far it has raised the bound since its last progress.
    gain: Int,
    is_idle: bool,
}

impl<'a> Player<'a> {
    pub fn new(tactic: impl Tactic + 'a, share: Share) -> Self {
        let tactic = Box::new(tactic);
        Self { tactic, share, debt: 0.0, turns: 0, spent: 0, since_progress: 0, gain: 0, is_idle: false }
    }

    /// Sits out until a player with a share of 1 would have spent `ticks`.
    pub fn after(self, ticks: u64) -> Self {
        Self { debt: ticks as f64, is_idle: true, ..self }
    }

    fn current_share(&self) -> f64 {
        let earned = (self.spent - self.since_progress) / PARTS_OF_FRUITFUL_TIME
            + self.spent / self.turns.max(1) * self.share.grace;
        let staleness = self.since_progress as f64 / (earned + 1) as f64;
        self.share.stale + (self.share.fresh - self.share.stale) / (1.0 + staleness * staleness)
    }

    fn take_turn(&mut self, worker: &mut Worker, slice: u64) -> Result<Turn, Abort> {
        let (started, (old_floor, old_ceiling)) = (worker.ticks(), worker.board.window());
        let turn = self.tactic.turn(worker, slice)?;
        worker.charge(TICKS_PER_TURN);
        let spent = worker.ticks() - started;
        self.is_idle = turn == Turn::Idle;
        self.turns += u64::from(!self.is_idle);
        self.spent += spent;
        self.since_progress += spent;
        if turn == Turn::Progress {
            let (floor, ceiling) = worker.board.window();
            self.gain += floor - old_floor;
            if ceiling < old_ceiling || PARTS_OF_GAP * self.gain > ceiling - floor {
                (self.gain, self.since_progress) = (0, 0);
            }
        }
        self.debt += if self.is_idle { spent.max(slice) } else { spent } as f64
            / (self.current_share() * self.tactic.appeal(worker));
        Ok(turn)
    }
}

/// Gives turns until the search ends or every tactic has retired.
pub(crate) fn play(worker: &mut Worker, mut players: Vec<Player>) -> Result<(), Abort> {
    while let Some(next) = (0..players.len()).min_by(|&a, &b| players[a].debt.total_cmp(&players[b].debt)) {
        worker.poll()?;
        let slice = match worker.backend.is_incremental() {
            false => u64::MAX,
            true if worker.brief.options.miniature => MILLISECOND / 10 + worker.ticks() / 100,
            true if players.len() <= 2 => {
                (worker.ticks() / TURNS_SO_FAR_IN_A_PAIR).max(SHORTEST_TURN_IN_A_PAIR)
            }
            true => (worker.ticks() / TURNS_SO_FAR).clamp(SHORTEST_TURN, LONGEST_TURN),
        };
        match players[next].take_turn(worker, slice) {
            Ok(Turn::Retired) => drop(players.remove(next)),
            Err(Abort::TooLarge(halted)) if players.len() > 1 => {
                worker.board.record_failure(halted.describe(worker.brief.problem));
                players.remove(next);
            }
            turn => drop(turn?),
        }
        if players.iter().all(|player| player.is_idle) {
            worker.waited = worker.waited.saturating_add(slice.max(worker.waited / 4));
        }
    }
    Ok(())
}
