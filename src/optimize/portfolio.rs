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
use crate::cardinality::SumEncoding;
use crate::encode::{IntegerEncoding, Plan};
use crate::model::{Function, Kind, Model, Operator};
use crate::options::Search;

const MOST_WORKERS: usize = 256;
const HEDGING_DELAY: u64 = 3500 * MILLISECOND;

pub(super) fn run<'a>(board: &'a Board<'a>, models: &Models) {
    let count = match board.options.workers {
        0 => thread::available_parallelism().map_or(1, NonZero::get),
        count => count.min(MOST_WORKERS),
    };
    let work = |index: usize| {
        Worker::run(board, index, |worker| {
            diversify(worker, index);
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

/// Whether most of the model is computed from a few numbers, where trying those in turn can beat learned activity.
fn is_arithmetic(model: &Model) -> bool {
    let kinds = || model.constraints.iter().map(|constraint| &constraint.kind);
    let is_product =
        |kind: &&Kind| matches!(kind, Kind::Function(Function { operator: Operator::Product, .. }));
    let is_addition = |kind: &&Kind| matches!(kind, Kind::Linear(expr, allowed) if expr.terms.len() == 3 && allowed.fixed().is_some());
    let has_distinct = kinds().any(|kind| matches!(kind, Kind::AllDifferent(_)));
    let steps = kinds().filter(|kind| is_product(kind) || has_distinct && is_addition(kind)).count();
    2 * steps >= model.domains.iter().filter(|domain| domain.fixed().is_none()).count()
}

fn line_up<'a>(worker: &Worker, models: &'a Models, index: usize, count: usize) -> Vec<Player<'a>> {
    let (options, model) = (worker.board.options, &models.strengthened.model);
    let is_scheduling = Plan::is_scheduling(&model.constraints);
    let usual = Recipe { is_quiet: index > 0, ..Recipe::default() };
    let with = |profile| Recipe { profile: Some(profile), is_quiet: true, ..usual };
    let other = with(if is_scheduling { Profile::General } else { Profile::Hard });
    let own = if index.is_multiple_of(2) { usual } else { other };
    let terms = model.objective.as_ref().map_or(0, |objective| objective.terms.len());
    let forced = match options.search {
        _ if terms == 0 => None,
        Search::Linear => Some(Method::Linear),
        Search::Binary => Some(Method::Binary),
        Search::Core => Some(Method::Cores),
        Search::Auto => (!worker.backend.is_incremental() || !options.presolve).then_some(Method::Binary),
    };
    if let Some(method) = forced {
        return vec![Player::new(Exact::new(models, method, own, false), 1.0)];
    }
    let (proves, improves) = (count == 1 || index.is_multiple_of(2), count == 1 || index % 2 == 1);
    let linear = |recipe, share| Player::new(Exact::new(models, Method::Linear, recipe, terms > 0), share);
    let mut players = Vec::new();
    if terms > 0 && improves {
        players.push(Player::new(Probe::new(&models.strengthened), 0.3).fading(0.015, 2));
        players.push(Player::new(Guesses::new(&models.plain), 0.1).fading(0.001, 10));
        players.push(
            Player::new(Neighbourhoods::new(&models.plain), 1.5).fading(if proves { 0.08 } else { 0.5 }, 25),
        );
    } else if terms > 0 {
        players.push(Player::new(Neighbourhoods::new(&models.plain), 0.3).fading(0.002, 5));
    }
    if terms > 1 && proves {
        players.push(Player::new(Exact::new(models, Method::Cores, usual, true), 1.0).fading(0.1, 20));
    }
    let share = match (proves, terms) {
        (true, 0 | 1) => 0.8,
        (true, _) => 0.4,
        (false, _) => 0.15,
    };
    players.push(linear(own, share).fading(share / 2.0, 5));
    if improves && worker.backend.has_profiles() {
        if is_arithmetic(model) {
            players.push(linear(with(Profile::Ordered), if proves { 0.5 } else { 2.0 }));
        } else if proves && !is_scheduling && terms <= 1 {
            // A lone worker hedges with the other profile, but only once the usual one has had its chance.
            players.push(linear(other, 0.25).after(HEDGING_DELAY));
        }
    }
    players
}
