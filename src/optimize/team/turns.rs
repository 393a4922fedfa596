//! Deals a worker's time among its tactics, by counted work and by their progress.

use itertools::Itertools;

use super::abort::Abort;
use super::worker::{MILLISECOND, Worker};
use crate::support::arithmetic::{Int, approximate};

/// Charged for every turn, so that one that does nothing still moves the clock.
const TICKS_PER_TURN: u64 = 1000;
/// With no time limit and no tactic left that could end the search, it goes on as long again, and this much more.
const HOPELESS_TICKS: u64 = 200 * MILLISECOND;
/// A better bound counts as progress once it has closed one part in this many of the gap.
const PARTS_OF_GAP: Int = 10;
/// A tactic may be fruitless for one part in this many of the time that brought progress.
const PARTS_OF_FRUITFUL_TIME: u64 = 3;
/// A tactic's pace is that of about the last one in this many parts of its time.
const PARTS_OF_LATELY: f64 = 4.0;
/// If at that pace it would close the gap within so many times its time so far, its share is multiplied by the next.
const CLOSING_HORIZON: f64 = 3.0;
const CLOSING_APPEAL: f64 = 3.0;
/// A tactic that keeps finding better solutions is far from done. Each adds to its share, up to the second factor,
/// and fades by this power of the time.
const APPEAL_PER_WIN: f64 = 0.7;
const WINNING_APPEAL: f64 = 5.0;
const WIN_DECAY: i32 = 3;
/// Turns lengthen with the time spent, since each change of tactic empties the caches.
const TURNS_SO_FAR: u64 = 12;
const SHORTEST_TURN: u64 = 3 * MILLISECOND;
const LONGEST_TURN: u64 = 1000 * MILLISECOND;
/// The least share whose turns have the full length.
const FULL_TURN_SHARE: f64 = 0.4;
/// With two tactics there is little to choose between, and turns can be longer.
const TURNS_SO_FAR_IN_A_PAIR: u64 = 3;
const SHORTEST_TURN_IN_A_PAIR: u64 = 30 * MILLISECOND;
/// Tiny models reach every tactic only if turns are tiny too.
const MINIATURE_TURN: u64 = MILLISECOND / 10;
const MINIATURE_TURNS_SO_FAR: u64 = 100;
/// While every tactic is idle, the time skipped grows by one part in this many.
const PARTS_OF_WAIT: u64 = 4;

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

    /// Whether its next turn compiles the whole model, which it must first have earned the time for.
    fn must_compile(&self) -> bool {
        false
    }

    /// Whether it would end the search, given the time.
    fn is_complete(&self) -> bool {
        false
    }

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
    /// What it fades to instead while there is no solution, or other tactics still find better ones.
    pub hopeful: f64,
    /// Turns that it takes before a lack of progress means anything.
    pub grace: u64,
    /// It sits out until a tactic with a share of 1 would have spent this many ticks.
    pub delay: u64,
}

/// A tactic with the record of its turns.
pub(crate) struct Player<'a> {
    tactic: Box<dyn Tactic + 'a>,
    share: Share,
    /// Ticks spent before the last turn, each divided by the share at the time.
    debt: f64,
    /// Those of the last turn, which count at the present share, so that a share that grows is felt at once.
    last_spent: u64,
    turns: u64,
    spent: u64,
    since_progress: u64,
    /// How far it has raised the bound since its last progress.
    gain: Int,
    /// How far it has raised the bound lately, and in how many ticks.
    pace: (f64, f64),
    /// Its late turns that found a better solution, as they weighed when the worker had spent so many ticks.
    wins: (f64, u64),
    is_idle: bool,
}

impl<'a> Player<'a> {
    pub fn new(tactic: impl Tactic + 'a, share: Share) -> Self {
        let tactic = Box::new(tactic);
        Self {
            tactic,
            share,
            debt: share.delay as f64,
            last_spent: 0,
            pace: (0.0, 0.0),
            turns: 0,
            spent: 0,
            since_progress: 0,
            gain: 0,
            wins: (0.0, 0),
            is_idle: share.delay > 0,
        }
    }

    fn current_share(&self, worker: &Worker) -> f64 {
        let earned = (self.spent - self.since_progress) / PARTS_OF_FRUITFUL_TIME
            + self.spent / self.turns.max(1) * self.share.grace;
        let staleness = self.since_progress as f64 / (earned + 1) as f64;
        let least = if worker.is_hopeful() { self.share.hopeful } else { self.share.stale };
        least + (self.share.fresh - least) / (1.0 + staleness * staleness)
    }

    /// Its share, by its progress, its own opinion, and whether its bounds are about to close the gap.
    fn weight(&self, worker: &Worker) -> f64 {
        let ((floor, ceiling), (gain, ticks)) = (worker.board.window(), self.pace);
        let is_closing = ticks * approximate(ceiling - floor) < gain * CLOSING_HORIZON * self.spent as f64;
        self.current_share(worker)
            * self.tactic.appeal(worker)
            * (1.0 + APPEAL_PER_WIN * self.wins(worker)).min(WINNING_APPEAL)
            * if is_closing { CLOSING_APPEAL } else { 1.0 }
    }

    fn wins(&self, worker: &Worker) -> f64 {
        self.wins.0 * (self.wins.1 as f64 / (worker.ticks() + 1) as f64).powi(WIN_DECAY)
    }

    fn next_cost(&self, worker: &Worker, slice: u64) -> u64 {
        let usual = self.spent.checked_div(self.turns).unwrap_or(SHORTEST_TURN).min(slice);
        let compilation = worker.whole.filter(|_| self.tactic.must_compile() && !self.is_idle);
        compilation.map_or(usual, |whole| whole.ticks)
    }

    /// Its debt after one more turn. The player for whom that is least goes next (Demers, Keshav and Shenker, 1989).
    fn due(&self, worker: &Worker, slice: u64) -> f64 {
        self.debt + (self.last_spent + self.next_cost(worker, slice)) as f64 / self.weight(worker)
    }

    /// `clock` is the greatest debt that has come due. No player saves up time from before it.
    fn take_turn(&mut self, worker: &mut Worker, slice: u64, clock: &mut f64) -> Result<Turn, Abort> {
        *clock = clock.max(self.due(worker, slice));
        self.debt = *clock - self.next_cost(worker, slice) as f64 / self.weight(worker);
        let (started, (old_floor, old_ceiling)) = (worker.ticks(), worker.board.window());
        // A small share is spent in short turns, or its first would mortgage it for a long time.
        let scaled = (slice as f64 * self.current_share(worker) * self.tactic.appeal(worker).max(1.0)
            / FULL_TURN_SHARE) as u64;
        let turn = self.tactic.turn(worker, scaled.max(SHORTEST_TURN).min(slice))?;
        worker.charge(TICKS_PER_TURN);
        let spent = worker.ticks() - started;
        self.is_idle = turn == Turn::Idle;
        self.turns += u64::from(!self.is_idle);
        self.spent += spent;
        self.since_progress += spent;
        if turn == Turn::Progress {
            let (floor, ceiling) = worker.board.window();
            self.gain += floor - old_floor;
            if ceiling < old_ceiling && worker.is_late() {
                self.wins = (self.wins(worker) + 1.0, worker.ticks());
            }
            if ceiling < old_ceiling || PARTS_OF_GAP * self.gain > ceiling - floor {
                (self.gain, self.since_progress) = (0, 0);
            }
        }
        let kept = 1.0 - (PARTS_OF_LATELY * spent as f64 / self.spent as f64).min(1.0);
        let raised =
            if turn == Turn::Progress { approximate(worker.board.window().0 - old_floor) } else { 0.0 };
        self.pace = (self.pace.0 * kept + raised, self.pace.1 * kept + spent as f64);
        self.last_spent = if self.is_idle { spent.max(slice) } else { spent };
        Ok(turn)
    }
}

/// Gives turns until the search ends or every tactic has retired.
pub(crate) fn play(worker: &mut Worker, mut players: Vec<Player>) -> Result<(), Abort> {
    let (mut last_hope, mut clock) = (0, 0.0);
    loop {
        worker.poll()?;
        let slice = match worker.backend.is_incremental() {
            false => u64::MAX,
            true if worker.brief.options.miniature => {
                MINIATURE_TURN + worker.ticks() / MINIATURE_TURNS_SO_FAR
            }
            true if players.len() <= 2 => {
                (worker.ticks() / TURNS_SO_FAR_IN_A_PAIR).max(SHORTEST_TURN_IN_A_PAIR)
            }
            true => (worker.ticks() / TURNS_SO_FAR).clamp(SHORTEST_TURN, LONGEST_TURN),
        };
        worker.notice_improvement();
        let Some(next) =
            players.iter().map(|player| player.due(worker, slice)).position_min_by(f64::total_cmp)
        else {
            break;
        };
        match worker.survive(|worker| players[next].take_turn(worker, slice, &mut clock))? {
            Some(Turn::Retired) | None => drop(players.remove(next)),
            Some(Turn::Progress) => last_hope = worker.elapsed(),
            Some(Turn::Nothing | Turn::Idle) => {}
        }
        if players.iter().any(|player| player.tactic.is_complete()) {
            last_hope = worker.elapsed();
        } else if !worker.brief.has_time_limit() && worker.elapsed() > 2 * last_hope + HOPELESS_TICKS {
            break;
        }
        if players.iter().all(|player| player.is_idle) {
            worker.waited = worker.waited.saturating_add(slice.max(worker.waited / PARTS_OF_WAIT));
        }
    }
    Ok(())
}
