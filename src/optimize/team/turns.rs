//! Deals a worker's time among its tactics, by counted work and by their progress.

use crate::optimize::worker::MILLISECOND;
use crate::optimize::{Abort, Tactic, Turn, Worker};
use crate::support::arithmetic::Int;

/// A tactic with its claim on the time: high while it makes progress, and fading to a floor when it does not.
pub(crate) struct Player<'a> {
    tactic: Box<dyn Tactic + 'a>,
    share: f64,
    least_share: f64,
    /// Turns that it takes before a lack of progress means anything.
    grace: u64,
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
    pub fn new(tactic: impl Tactic + 'a, share: f64) -> Self {
        let tactic = Box::new(tactic);
        Self {
            tactic,
            share,
            least_share: share,
            grace: 1,
            debt: 0.0,
            turns: 0,
            spent: 0,
            since_progress: 0,
            gain: 0,
            is_idle: false,
        }
    }

    pub fn fading(self, least_share: f64, grace: u64) -> Self {
        Self { least_share, grace, ..self }
    }

    /// Sits out until a player with a share of 1 would have spent `ticks`.
    pub fn after(self, ticks: u64) -> Self {
        Self { debt: ticks as f64, is_idle: true, ..self }
    }

    fn current_share(&self) -> f64 {
        let earned = (self.spent - self.since_progress) / 3 + self.spent / self.turns.max(1) * self.grace;
        let staleness = self.since_progress as f64 / (earned + 1) as f64;
        self.least_share + (self.share - self.least_share) / (1.0 + staleness * staleness)
    }

    fn take_turn(&mut self, worker: &mut Worker, slice: u64) -> Result<Turn, Abort> {
        let (started, (old_floor, old_ceiling)) = (worker.ticks(), worker.board.window());
        let turn = self.tactic.turn(worker, slice)?;
        worker.charge(1000);
        let spent = worker.ticks() - started;
        self.is_idle = turn == Turn::Idle;
        self.turns += u64::from(!self.is_idle);
        self.spent += spent;
        self.since_progress += spent;
        if turn == Turn::Progress {
            // A better solution is progress. A better bound is so only once it has closed a real part of the gap.
            let (floor, ceiling) = worker.board.window();
            self.gain += floor - old_floor;
            if ceiling < old_ceiling || 10 * self.gain > ceiling - floor {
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
            true if worker.board.options.miniature => MILLISECOND / 10 + worker.ticks() / 100,
            true if players.len() <= 2 => (worker.ticks() / 3).max(30 * MILLISECOND),
            true => (worker.ticks() / 12).clamp(5 * MILLISECOND, 1000 * MILLISECOND),
        };
        match players[next].take_turn(worker, slice) {
            Ok(Turn::Retired) => drop(players.remove(next)),
            Err(Abort::TooLarge(halted)) if players.len() > 1 => {
                worker
                    .board
                    .update(|findings| findings.failure = Some(halted.describe(worker.board.problem)));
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
