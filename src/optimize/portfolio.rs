//! Which workers run, and which tactics each of them gets.

use std::num::NonZero;
use std::sync::Arc;
use std::thread;

use super::improve::{Guesses, Neighbourhoods, compact};
use super::minimise::{Method, Recipe};
use super::prepare::Models;
use super::prove::{Exact, Probe};
use super::team::{Board, Brief, MILLISECOND, Player, Share, Worker, play};
use crate::backend::{Profile, Varisat};
use crate::cardinality::SumEncoding;
use crate::encode::{IntegerEncoding, Plan};
use crate::model::{Function, Kind, Model, Operator};
use crate::options::Search;

const MOST_WORKERS: usize = 256;

/// The only tactic of a forced search.
const ALONE: Share = Share::steady(1.0);
const PROBING: Share = Share { fresh: 0.3, stale: 0.015, grace: 2 };
const GUESSING: Share = Share { fresh: 0.1, stale: 0.001, grace: 10 };
const IMPROVING: Share = Share { fresh: 1.5, stale: 0.5, grace: 25 };
const IMPROVING_ALONE: Share = Share { stale: 0.08, ..IMPROVING };
const IMPROVING_ASIDE: Share = Share { fresh: 0.3, stale: 0.002, grace: 5 };
const CORES: Share = Share { fresh: 1.0, stale: 0.1, grace: 20 };
const DESCENT: Share = Share { fresh: 0.8, stale: 0.4, grace: 5 };
const DESCENT_BESIDE_CORES: Share = Share { fresh: 0.4, stale: 0.2, ..DESCENT };
const DESCENT_ASIDE: Share = Share { fresh: 0.15, stale: 0.075, ..DESCENT };
const ORDERED: Share = Share::steady(2.0);
const ORDERED_ALONE: Share = Share::steady(0.5);
const HEDGING: Share = Share::steady(0.25);
const HEDGING_DELAY: u64 = 3500 * MILLISECOND;

pub(super) fn run<'a>(brief: &Brief, board: &'a Board<'a>, models: &Models) {
    let count = match brief.options.workers {
        0 => thread::available_parallelism().map_or(1, NonZero::get),
        count => count.min(MOST_WORKERS),
    };
    let work = |index: usize| {
        Worker::run(board, index, |worker| {
            worker.poll()?;
            diversify(worker, index);
            let players = line_up(worker, models, index, count);
            play(worker, players)
        });
    };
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
    let options = worker.brief.options;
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
    let (options, model) = (worker.brief.options, &models.strengthened.model);
    let Models { plain, strengthened: whole, is_relaxed } = models;
    let is_relaxed = *is_relaxed;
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
        return vec![Player::new(Exact::new(whole, is_relaxed, method, own), ALONE)];
    }
    let (proves, improves) = (count == 1 || index.is_multiple_of(2), count == 1 || index % 2 == 1);
    let exact = |method, recipe| match Exact::new(whole, is_relaxed, method, recipe) {
        exact if terms == 0 => exact,
        exact => exact.in_company(move |worker, solution| compact(worker, plain, is_relaxed, solution)),
    };
    let linear = |recipe, share| Player::new(exact(Method::Linear, recipe), share);
    let mut players = Vec::new();
    if terms > 0 && improves {
        players.push(Player::new(Probe::new(whole, is_relaxed), PROBING));
        players.push(Player::new(Guesses(plain), GUESSING));
        players.push(Player::new(
            Neighbourhoods::new(plain, is_relaxed),
            if proves { IMPROVING_ALONE } else { IMPROVING },
        ));
    } else if terms > 0 {
        players.push(Player::new(Neighbourhoods::new(plain, is_relaxed), IMPROVING_ASIDE));
    }
    if terms > 1 && proves {
        players.push(Player::new(exact(Method::Cores, usual), CORES));
    }
    let share = match (proves, terms) {
        (true, 0 | 1) => DESCENT,
        (true, _) => DESCENT_BESIDE_CORES,
        (false, _) => DESCENT_ASIDE,
    };
    players.push(linear(own, share));
    if improves && worker.backend.has_profiles() {
        if is_arithmetic(model) {
            players.push(linear(with(Profile::Ordered), if proves { ORDERED_ALONE } else { ORDERED }));
        } else if proves && !is_scheduling && terms <= 1 {
            // A lone worker hedges with the other profile, but only once the usual one has had its chance.
            players.push(linear(other, HEDGING).after(HEDGING_DELAY));
        }
    }
    players
}
