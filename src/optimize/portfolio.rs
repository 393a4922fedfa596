//! Which workers run, and which tactics each of them gets.

use std::num::NonZero;
use std::sync::Arc;
use std::thread;

use super::exact::{Exact, Method};
use super::guess::Guesses;
use super::neighbourhood::Neighbourhoods;
use super::oracle::Recipe;
use super::probe::Probe;
use super::turns::{Player, play};
use super::worker::MILLISECOND;
use super::{Board, Models, Worker};
use crate::backend::{Profile, Varisat};
use crate::encode::Plan;
use crate::options::{IntegerEncoding, Search, SumEncoding};

const MOST_WORKERS: usize = 256;
const HEDGING_DELAY: u64 = 1500 * MILLISECOND;

pub(super) fn run<'a>(board: &'a Board<'a>, models: &Models) {
    let count = match board.options.workers {
        0 => thread::available_parallelism().map_or(1, NonZero::get),
        count => count.min(MOST_WORKERS),
    };
    let is_scheduling = Plan::is_scheduling(&models.strengthened.model.constraints);
    let work = |index: usize| {
        Worker::run(board, index, |worker| {
            diversify(worker, index);
            let players = line_up(worker, models, is_scheduling, index, count);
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

/// Beyond the first few workers, varies what the user has left open.
fn diversify(worker: &mut Worker, index: usize) {
    let options = worker.board.options;
    if index % 4 == 3 && options.backend.is_none() {
        worker.backend = Arc::new(Varisat);
    }
    if options.encoding == IntegerEncoding::Auto {
        worker.settings.integers = match index % 6 {
            4 => IntegerEncoding::Log,
            5 => IntegerEncoding::Order,
            _ => IntegerEncoding::Auto,
        };
    }
    if index % 6 == 2 && options.sum_encoding == SumEncoding::Auto {
        worker.settings.sums.strength_premium = 1;
    }
}

fn line_up<'a>(
    worker: &Worker,
    models: &'a Models,
    is_scheduling: bool,
    index: usize,
    count: usize,
) -> Vec<Player<'a>> {
    let (options, model) = (worker.board.options, &models.strengthened.model);
    let usual = Recipe { is_quiet: index > 0, ..Recipe::default() };
    let other = Recipe {
        profile: Some(if is_scheduling { Profile::General } else { Profile::Hard }),
        is_quiet: true,
        ..usual
    };
    let own = if index % 2 == 0 { usual } else { other };
    // A lone worker hedges with the other profile, but only once the usual one has had its chance.
    let hedges = count == 1 && !is_scheduling && worker.backend.has_profiles();
    let terms = model.objective.as_ref().map_or(0, |objective| objective.terms.len());
    let method = match options.search {
        _ if terms == 0 => Some(Method::Linear),
        Search::Linear => Some(Method::Linear),
        Search::Binary => Some(Method::Binary),
        Search::Core => Some(Method::Cores),
        Search::Auto if !worker.backend.is_incremental() || !options.presolve => Some(Method::Binary),
        Search::Auto => None,
    };
    let mut players = Vec::new();
    if let Some(method) = method {
        players.push(Player::new("EXACT", Exact::new(models, method, own, false), 1.0));
        if hedges && terms == 0 {
            players.push(
                Player::new("HEDGE", Exact::new(models, method, other, true), 0.7).after(HEDGING_DELAY),
            );
        }
        return players;
    }
    let (proves, improves) = (count == 1 || index % 2 == 0, count == 1 || index % 2 == 1);
    let neighbourhoods = Neighbourhoods::new(&models.plain);
    if improves {
        players.push(Player::new("PROBE", Probe::new(&models.strengthened), 0.3).fading(0.015, 2));
        players.push(Player::new("GUESS", Guesses::new(&models.plain), 0.1).fading(0.001, 10));
        players.push(
            Player::new("LNS", neighbourhoods, 1.5)
                .fading(if proves { 0.08 } else { 0.5 }, crate::tune("GRACE", 25) as u64),
        );
    } else {
        players.push(Player::new("LNS", neighbourhoods, 0.3).fading(0.002, 5));
    }
    if terms > 1 && proves {
        players
            .push(Player::new("CORES", Exact::new(models, Method::Cores, usual, true), 1.0).fading(0.1, 20));
    }
    let share = if terms == 1 && proves { 0.8 } else { 0.4 };
    players.push(
        Player::new("LINEAR", Exact::new(models, Method::Linear, own, true), share).fading(share / 2.0, 5),
    );
    if hedges && terms == 1 {
        players.push(
            Player::new("HEDGE", Exact::new(models, Method::Linear, other, true), share / 3.0)
                .after(3 * HEDGING_DELAY),
        );
    }
    players
}
