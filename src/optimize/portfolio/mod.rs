//! Starts the workers, and gives each the players of its line-up.

mod line_ups;

use std::num::NonZero;
use std::sync::Arc;
use std::thread;

use self::line_ups::{ASIDE, Goal, Row, SPECIALISTS, WHOLE};
use super::improve::{self, Walking, compact};
use super::minimise::{Method, Recipe};
use super::prepare::Models;
use super::prove::{Exact, Probe, Relaxed};
use super::team::{Board, Brief, Player, Share, Worker, play};
use crate::backend::{Profile, Varisat};
use crate::encode::{IntegerEncoding, Plan};
use crate::model::Model;
use crate::options::Search;
use crate::options::Tactic::{
    self, Bisection, Boxes, Cores, Descent, Guesses, Hedge, Lists, LocalSearch, Neighbourhoods, Probing,
    Relaxation, Routing, Sequencing,
};

const MOST_WORKERS: usize = 256;

pub(super) fn run<'a>(brief: &Brief, board: &'a Board<'a>, models: &Models) {
    let count = match brief.options.workers {
        0 => thread::available_parallelism().map_or(1, NonZero::get),
        count => count.min(MOST_WORKERS),
    };
    let work = |index: usize| {
        Worker::run(board, index, |worker| {
            worker.poll()?;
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

fn line_up<'a>(worker: &mut Worker, models: &'a Models, index: usize, count: usize) -> Vec<Player<'a>> {
    let options = worker.brief.options;
    let specialist = index.checked_sub(2).map(|position| &SPECIALISTS[position % SPECIALISTS.len()]);
    let mut recipe = Recipe { is_quiet: index > 0, ..Recipe::default() };
    if let Some(specialist) = specialist {
        (recipe.profile, recipe.is_lean) = (Some(specialist.profile), specialist.is_lean);
        if specialist.uses_varisat && options.backend.is_none() {
            worker.backend = Arc::new(Varisat);
        }
        if options.encoding == IntegerEncoding::Auto {
            worker.settings.integers = specialist.integers;
        }
    }
    let casting = Casting {
        models,
        recipe,
        has_profiles: worker.backend.has_profiles(),
        is_alone: count == 1,
        without: &options.without,
    };
    let forced = match options.search {
        Search::Linear => Some(Method::Linear),
        Search::Binary => Some(Method::Binary),
        Search::Core => Some(Method::Cores),
        Search::Auto => (!worker.backend.is_incremental() || !options.presolve).then_some(Method::Binary),
    };
    if let Some(method) = forced {
        let (method, recipe) = (
            if casting.terms() > 0 { method } else { Method::Linear },
            if index == 1 { casting.other_recipe() } else { recipe },
        );
        return vec![Player::new(Exact::new(models.strengthened(), method, recipe), WHOLE)];
    }
    if let Some(specialist) = specialist {
        // Tactics that wait for a solution, or retire, leave the time to descent.
        let own = casting.player(specialist.tactic, WHOLE).filter(|_| specialist.tactic != Descent);
        let descent = if own.is_some() { ASIDE } else { WHOLE };
        return own.into_iter().chain(casting.player(Descent, descent)).collect();
    }
    let player = |row: &Row| {
        let share = if count == 1 { row.alone } else { [row.prover, row.improver][index] };
        casting.player(row.tactic, share?)
    };
    Goal::of(casting.model()).rows().filter_map(player).collect()
}

struct Casting<'a, 'o> {
    models: &'a Models,
    recipe: Recipe,
    has_profiles: bool,
    is_alone: bool,
    without: &'o [Tactic],
}

impl<'a> Casting<'a, '_> {
    fn model(&self) -> &Model {
        &self.models.strengthened().model
    }

    fn terms(&self) -> usize {
        self.model().objective.as_ref().map_or(0, |objective| objective.terms.len())
    }

    fn other_recipe(&self) -> Recipe {
        let profile =
            if Plan::is_scheduling(&self.model().constraints) { Profile::General } else { Profile::Hard };
        Recipe { profile: Some(profile), is_quiet: true, ..self.recipe }
    }

    /// The player of a tactic, unless the model has no use for it or the user has ruled it out.
    fn player(&self, tactic: Tactic, share: Share) -> Option<Player<'a>> {
        let (plain, whole, terms) = (&self.models.plain, self.models.strengthened(), self.terms());
        let exact = |method, recipe| {
            Player::new(
                Exact::new(whole, method, recipe)
                    .in_company(move |worker, solution| compact(worker, plain, solution)),
                share,
            )
        };
        let is_hedged = || self.has_profiles && !Plan::is_scheduling(&self.model().constraints);
        Some(match tactic {
            _ if self.without.contains(&tactic) => return None,
            Descent => exact(Method::Linear, self.recipe),
            Hedge if terms <= 1 && (!self.is_alone || is_hedged()) => {
                exact(Method::Linear, self.other_recipe())
            }
            Bisection if terms > 0 => exact(Method::Binary, self.recipe),
            Cores if terms > 1 => exact(Method::Cores, Recipe { counts_gap: true, ..self.recipe }),
            Relaxation => Player::new(Relaxed::new(whole), share),
            Probing if terms > 0 => Player::new(Probe::new(whole), share),
            Neighbourhoods if terms > 0 => Player::new(improve::Neighbourhoods::new(plain), share),
            LocalSearch => Player::new(Walking::new(plain), share),
            Sequencing if terms > 0 => Player::new(improve::Sequencing::new(plain)?, share),
            Lists if terms > 0 => Player::new(improve::Lists::new(plain)?, share),
            Routing if terms > 0 => Player::new(improve::Routing::new(&plain.reduced)?, share),
            Guesses if terms > 0 => Player::new(improve::Guesses(&plain.reduced), share),
            Boxes => Player::new(improve::Boxes::new(plain), share),
            _ => return None,
        })
    }
}
