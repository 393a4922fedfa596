//! Which tactics each worker runs, and whose turn it is.

use std::num::NonZero;
use std::thread;

use super::exact::{Exact, Method};
use super::guess::Guesses;
use super::neighbourhood::Neighbourhoods;
use super::oracle::Recipe;
use super::probe::Probe;
use super::worker::MILLISECOND;
use super::{Abort, Board, Models, Tactic, Turn, Worker};
use crate::arithmetic::Int;
use crate::options::{IntegerEncoding, Search};

/// A tactic's claim on its worker's time: high while it makes progress, and fading to a floor when it does not.
struct Player<'a> {
    name: &'static str,
    tactic: Box<dyn Tactic + 'a>,
    share: f64,
    least_share: f64,
    /// Ticks spent, each divided by the share at the time. The player with the least goes next.
    debt: f64,
    spent: u64,
    since_progress: u64,
    /// How far it has raised the bound since its last progress.
    gain: Int,
    turns: u64,
    is_idle: bool,
    /// Turns that it takes before a lack of progress means anything.
    grace: u64,
}

impl<'a> Player<'a> {
    fn new(name: &'static str, tactic: impl Tactic + 'a, share: f64, least_share: f64, grace: u64) -> Self {
        let scale = crate::tune(name, 100) as f64 / 100.0;
        Self {
            name,
            tactic: Box::new(tactic),
            share: share * scale,
            least_share: least_share * scale,
            debt: if scale == 0.0 { f64::INFINITY } else { 0.0 },
            spent: 0,
            since_progress: 0,
            gain: 0,
            turns: 0,
            is_idle: false,
            grace,
        }
    }

    /// A better solution is progress. A better bound is so only once it has closed a real part of the gap.
    fn credit(&mut self, (old_floor, old_ceiling): (Int, Int), (floor, ceiling): (Int, Int)) {
        self.gain += floor - old_floor;
        if ceiling < old_ceiling || 10 * self.gain > ceiling - floor {
            (self.gain, self.since_progress) = (0, 0);
        }
    }

    fn current_share(&self) -> f64 {
        let grace = self.spent / self.turns.max(1) * self.grace;
        let staleness = self.since_progress as f64
            / ((self.spent - self.since_progress) / crate::tune("FADE", 2) as u64 + grace + 1) as f64;
        self.least_share + (self.share - self.least_share) / (1.0 + staleness * staleness)
    }
}

pub(super) fn run<'a>(board: &'a Board<'a>, models: &Models) {
    let count = match board.options.workers {
        0 => thread::available_parallelism().map_or(1, NonZero::get),
        count => count.min(256),
    };
    let work = |index: usize| {
        Worker::run(board, index, |worker| {
            let players = line_up(worker, models, index, count);
            play(worker, players)
        });
    };
    if board.interrupt.is_raised() {
        return;
    }
    thread::scope(|scope| {
        for index in 1..count {
            // With no thread to be had, the others carry on.
            drop(
                thread::Builder::new()
                    .name(format!("clausal-{index}"))
                    .spawn_scoped(scope, move || work(index)),
            );
        }
        work(0);
    });
}

fn line_up<'a>(worker: &mut Worker, models: &'a Models, index: usize, count: usize) -> Vec<Player<'a>> {
    let (options, model) = (worker.board.options, &models.strengthened);
    if index % 6 == 4 && options.encoding == IntegerEncoding::Auto {
        worker.settings.integers = IntegerEncoding::Log;
    }
    let recipe = Recipe { is_contrary: index % 2 == 1, is_quiet: index > 0, ..Recipe::default() };
    let terms = model.model.objective.as_ref().map_or(0, |objective| objective.terms.len());
    let alone = |method| vec![Player::new("EXACT", Exact::new(models, method, recipe, false), 1.0, 1.0, 1)];
    match options.search {
        _ if terms == 0 => return alone(Method::Linear),
        Search::Linear => return alone(Method::Linear),
        Search::Binary => return alone(Method::Binary),
        Search::Core => return alone(Method::Cores),
        Search::Auto if !worker.backend.is_incremental() || !options.presolve => {
            return alone(Method::Binary);
        }
        Search::Auto => {}
    }
    let (proves, improves) = (count == 1 || index % 2 == 0, count == 1 || index % 2 == 1);
    let mut players = Vec::new();
    if improves {
        players.push(Player::new("PROBE", Probe::new(model), 0.3, 0.015, 2));
        players.push(Player::new("GUESS", Guesses::new(&models.plain), 0.1, 0.001, 10));
    }
    let (share, least_share) = if improves { (1.5, 0.04) } else { (0.1, 0.002) };
    players.push(Player::new("LNS", Neighbourhoods::new(&models.plain), share, least_share, 30));
    if terms > 1 && proves {
        players.push(Player::new("CORES", Exact::new(models, Method::Cores, recipe, true), 1.0, 0.08, 20));
    }
    let share = if terms == 1 && proves { 0.8 } else { 0.4 };
    players.push(Player::new(
        "LINEAR",
        Exact::new(models, Method::Linear, recipe, true),
        share,
        share / 2.5,
        5,
    ));
    players
}

fn play(worker: &mut Worker, mut players: Vec<Player>) -> Result<(), Abort> {
    let result = (|| loop {
        worker.poll()?;
        let is_alone = players.len() == 1;
        let Some((position, player)) =
            players.iter_mut().enumerate().min_by(|a, b| a.1.debt.total_cmp(&b.1.debt))
        else {
            return Ok(());
        };
        let slice = match worker.backend.is_incremental() {
            false => u64::MAX,
            true if worker.board.options.miniature => MILLISECOND / 10,
            true if is_alone => (worker.ticks() / 2).max(100 * MILLISECOND),
            true => (worker.ticks() / 12).clamp(5 * MILLISECOND, 1000 * MILLISECOND),
        };
        let (started, before) = (worker.ticks(), worker.board.window());
        let t0 = std::time::Instant::now();
        let turn = match player.tactic.turn(worker, slice) {
            Err(Abort::TooLarge(halted)) if !is_alone => {
                worker
                    .board
                    .update(|findings| findings.failure = Some(halted.describe(worker.board.problem)));
                Turn::Retired
            }
            turn => turn?,
        };
        worker.charge(1000);
        let spent = worker.ticks() - started;
        if crate::tune("TRACE", 0) > 0 {
            eprintln!("T {} {} {}", player.name, spent / 1000, t0.elapsed().as_micros());
        }
        player.spent += spent;
        player.turns += 1;
        player.is_idle = turn == Turn::Idle;
        player.since_progress += spent;
        if turn == Turn::Progress {
            player.credit(before, worker.board.window());
        }
        player.debt +=
            if turn == Turn::Idle { spent.max(slice) } else { spent } as f64 / player.current_share();
        if turn == Turn::Retired {
            players.remove(position);
        }
        if players.iter().all(|player| player.is_idle) {
            worker.waited += slice.max(worker.waited / 4);
        }
    })();
    result
}
