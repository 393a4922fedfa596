//! Who plays what.

use std::num::NonZero;
use std::sync::Arc;
use std::thread;

use super::improve::{self, Walking, compact};
use super::minimise::{Method, Recipe};
use super::prepare::Models;
use super::prove::{Exact, Probe, Relaxed};
use super::team::{Board, Brief, MILLISECOND, Player, Share, Worker, play};
use crate::backend::{Profile, Varisat};
use crate::encode::{IntegerEncoding, Plan};
use crate::model::{Model, Var};
use crate::options::Search;
use crate::options::Tactic::{
    self, Bisection, Boxes, Cores, Descent, Guesses, Hedge, Lists, LocalSearch, Neighbourhoods, Ordered,
    Probing, Relaxation, Routing, Sequencing,
};
use crate::support::arithmetic::{Int, approximate};

const MOST_WORKERS: usize = 256;

/// What is asked of a model, which decides what is likely to settle it.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Goal {
    /// Any solution.
    Solution,
    /// The least value of one number, or of a sum of wide ones.
    Number,
    /// The least sum of costs that each have few values.
    Costs,
}

/// Cores climb a cost one value at a time, which is too slow if it has more than this many.
const MOST_CLIMBED_VALUES: Int = 128;

impl Goal {
    fn of(model: &Model) -> Self {
        let terms = model.objective.as_ref().map_or(&[][..], |objective| &objective.terms);
        // The spans of the narrow terms, less those of the wide.
        let balance = |&(var, cost): &(Var, Int)| {
            let domain = &model.domains[var.index()];
            let span = approximate(cost.abs()) * approximate(domain.max() - domain.min());
            if domain.size() <= MOST_CLIMBED_VALUES { span } else { -span }
        };
        match terms.len() {
            0 => Self::Solution,
            2.. if terms.iter().map(balance).sum::<f64>() > 0.0 => Self::Costs,
            _ => Self::Number,
        }
    }

    fn rows(self) -> &'static [Row] {
        match self {
            Self::Solution => &FOR_A_SOLUTION,
            Self::Number => &FOR_A_NUMBER,
            Self::Costs => &FOR_COSTS,
        }
    }
}

/// A tactic's share for a lone worker, and for the first two of several, of which one proves and the other improves.
struct Row {
    tactic: Tactic,
    alone: Option<Share>,
    prover: Option<Share>,
    improver: Option<Share>,
}

/// The share while it makes progress, while only others do, and while none does; and the turns before it fades.
const fn fading(fresh: f64, hopeful: f64, stale: f64, grace: u64) -> Option<Share> {
    Some(Share { fresh, hopeful, stale, grace, delay: 0 })
}

const fn steady(share: f64) -> Option<Share> {
    fading(share, share, share, 1)
}

const fn after(milliseconds: u64, share: Option<Share>) -> Option<Share> {
    Some(Share { delay: milliseconds * MILLISECOND, ..share.unwrap() })
}

/// With nothing to optimise, descent often needs less than the others would take to set up.
const HEAD_START: u64 = 100;
/// The tactic that is likeliest to end the search does so without warning, so it never fades far.
const LEADING: Option<Share> = fading(1.2, 1.0, 1.0, 5);
const LEADING_CORES: Option<Share> = fading(1.0, 0.5, 1.0, 4);
/// Beside cores, descent is there for solutions.
const ASSISTING: Option<Share> = fading(0.4, 0.35, 0.1, 3);
const SECOND: Option<Share> = fading(0.8, 0.4, 0.7, 3);
/// Cores come in bursts, with long calls between them.
const BURSTS: Option<Share> = fading(0.7, 0.1, 0.1, 3);
/// A lone worker hedges only once the usual profile has had its chance.
const LATE_HEDGE: Option<Share> = after(3500, steady(0.25));
const HEDGE: Option<Share> = fading(0.5, 0.3, 0.3, 5);
/// The relaxation judges its own worth, and takes a multiple of this.
const RELAXATION: Option<Share> = steady(0.8);
/// A probe that is not refuted at once is as hard as the whole model. It takes more where it may hold the optimum.
const PROBING: Option<Share> = fading(0.1, 0.015, 0.015, 2);
/// Tries are short and mostly in vain, so many pass before that means anything.
const TRIES: Option<Share> = fading(0.7, 0.6, 0.04, 6);
const MANY_TRIES: Option<Share> = fading(1.5, 1.5, 0.5, 25);
/// A prover makes tries only while solutions still improve, since no proof can come before that ends.
const FEW_TRIES: Option<Share> = fading(0.5, 0.4, 0.002, 5);
/// Local search either pays at once or hardly at all.
const WALK: Option<Share> = fading(0.12, 0.06, 0.007, 1);
const LONG_WALK: Option<Share> = fading(0.6, 0.15, 0.15, 3);
/// Where it applies, it finds good orders sooner than any formula.
const SEQUENCING: Option<Share> = fading(0.8, 0.15, 0.02, 2);
const LONG_SEQUENCING: Option<Share> = fading(3.0, 0.7, 0.7, 6);
const GUESSES: Option<Share> = fading(0.05, 0.001, 0.001, 6);
/// Boxes retire with the first solution that is in scale with them.
const BOXES: Option<Share> = steady(0.3);
const WHOLE: Share = steady(1.0).unwrap();
/// The share of a specialist's time that goes to descent.
const ASIDE: Share = steady(0.1).unwrap();

// The rows are in the order of their first turns.
#[rustfmt::skip]
const FOR_A_SOLUTION: [Row; 6] = [
    Row { tactic: Descent,     alone: LEADING,                        prover: LEADING,     improver: None },
    Row { tactic: Ordered,     alone: after(30, steady(0.35)),        prover: None,        improver: steady(0.6) },
    Row { tactic: LocalSearch, alone: after(HEAD_START, FIRST_WALK),  prover: None,        improver: LONG_WALK },
    Row { tactic: Relaxation,  alone: after(HEAD_START, RELAXATION),  prover: RELAXATION,  improver: None },
    Row { tactic: Boxes,       alone: after(HEAD_START, BOXES),       prover: None,        improver: BOXES },
    Row { tactic: Hedge,       alone: LATE_HEDGE,                     prover: None,        improver: HEDGE },
];
const FIRST_WALK: Option<Share> = fading(0.25, 0.02, 0.02, 1);

#[rustfmt::skip]
const FOR_A_NUMBER: [Row; 12] = [
    Row { tactic: Sequencing,     alone: SEQUENCING,  prover: None,       improver: LONG_SEQUENCING },
    Row { tactic: Lists,          alone: SEQUENCING,  prover: None,       improver: LONG_SEQUENCING },
    Row { tactic: Routing,        alone: SEQUENCING,  prover: None,       improver: LONG_SEQUENCING },
    Row { tactic: Descent,        alone: LEADING,     prover: LEADING,    improver: None },
    Row { tactic: LocalSearch,    alone: WALK,        prover: None,       improver: LONG_WALK },
    Row { tactic: Relaxation,     alone: RELAXATION,  prover: RELAXATION, improver: None },
    Row { tactic: Boxes,          alone: BOXES,       prover: None,       improver: BOXES },
    Row { tactic: Probing,        alone: PROBING,     prover: None,       improver: PROBING },
    Row { tactic: Guesses,        alone: GUESSES,     prover: None,       improver: GUESSES },
    Row { tactic: Neighbourhoods, alone: TRIES,       prover: FEW_TRIES,  improver: MANY_TRIES },
    Row { tactic: Cores,          alone: BURSTS,      prover: None,       improver: BURSTS },
    Row { tactic: Hedge,          alone: LATE_HEDGE,  prover: None,       improver: HEDGE },
];

#[rustfmt::skip]
const FOR_COSTS: [Row; 11] = [
    Row { tactic: Sequencing,     alone: SEQUENCING,    prover: None,       improver: LONG_SEQUENCING },
    Row { tactic: Lists,          alone: SEQUENCING,    prover: None,       improver: LONG_SEQUENCING },
    Row { tactic: Routing,        alone: SEQUENCING,    prover: None,       improver: LONG_SEQUENCING },
    Row { tactic: Descent,        alone: ASSISTING,     prover: None,       improver: SECOND },
    Row { tactic: LocalSearch,    alone: WALK,          prover: None,       improver: LONG_WALK },
    Row { tactic: Relaxation,     alone: RELAXATION,    prover: RELAXATION, improver: None },
    Row { tactic: Boxes,          alone: BOXES,         prover: None,       improver: BOXES },
    Row { tactic: Probing,        alone: PROBING,       prover: None,       improver: PROBING },
    Row { tactic: Guesses,        alone: GUESSES,       prover: None,       improver: GUESSES },
    Row { tactic: Neighbourhoods, alone: TRIES,         prover: FEW_TRIES,  improver: MANY_TRIES },
    Row { tactic: Cores,          alone: LEADING_CORES, prover: LEADING,    improver: None },
];

/// A further worker has one tactic. Where that does not apply it descends, so no two have the same formula and backend.
struct Specialist {
    tactic: Tactic,
    profile: Profile,
    integers: IntegerEncoding,
    is_lean: bool,
    uses_varisat: bool,
}

/// The workers from the third on. Beyond sixteen they repeat, with other seeds.
#[rustfmt::skip]
const SPECIALISTS: [Specialist; 14] = {
    use IntegerEncoding::{Auto, Log, Order};
    use Profile::{General, Hard, Lean, Ordered as InOrder};
    [
        Specialist { tactic: Neighbourhoods, profile: Lean,    integers: Auto,  is_lean: true,  uses_varisat: false },
        Specialist { tactic: Cores,          profile: Hard,    integers: Auto,  is_lean: true,  uses_varisat: false },
        Specialist { tactic: Relaxation,     profile: General, integers: Log,   is_lean: false, uses_varisat: false },
        Specialist { tactic: Descent,        profile: General, integers: Order, is_lean: false, uses_varisat: false },
        Specialist { tactic: LocalSearch,    profile: General, integers: Auto,  is_lean: false, uses_varisat: true },
        Specialist { tactic: Probing,        profile: Hard,    integers: Log,   is_lean: false, uses_varisat: false },
        Specialist { tactic: Neighbourhoods, profile: Lean,    integers: Order, is_lean: false, uses_varisat: false },
        Specialist { tactic: Bisection,      profile: Hard,    integers: Order, is_lean: false, uses_varisat: false },
        Specialist { tactic: Cores,          profile: General, integers: Auto,  is_lean: true,  uses_varisat: true },
        Specialist { tactic: Descent,        profile: General, integers: Auto,  is_lean: true,  uses_varisat: false },
        Specialist { tactic: Neighbourhoods, profile: Lean,    integers: Log,   is_lean: false, uses_varisat: false },
        Specialist { tactic: Descent,        profile: InOrder, integers: Order, is_lean: false, uses_varisat: false },
        Specialist { tactic: Bisection,      profile: General, integers: Log,   is_lean: false, uses_varisat: true },
        Specialist { tactic: Descent,        profile: General, integers: Order, is_lean: false, uses_varisat: true },
    ]
};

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
    Goal::of(casting.model()).rows().iter().filter_map(player).collect()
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
            Ordered if self.has_profiles => exact(
                Method::Linear,
                Recipe { profile: Some(Profile::Ordered), is_quiet: true, ..self.recipe },
            ),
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
