//! Seeded random models, whose solutions, optima and cores are compared with brute force.

mod edge;
mod idioms;
mod judge;
mod oracle;
mod puzzles;
mod random;
mod runner;
mod settings;
mod structured;

use clausal::IncrementalSolver;
use clausal::proto::CpModelProto;
use fastrand::Rng;
use proptest::prelude::*;

use self::judge::{candidates, judge, solves_correctly};
use self::random::{Draft, EVERY_KIND};

macro_rules! families {
    ($cases:literal of $draw:path: $($name:ident = $family:expr),* $(,)?) => {$(
        #[test]
        fn $name() {
            let draw = |rng: &mut Rng| vec![$draw(rng, $family)];
            runner::check($cases, draw, |models, settings| solves_correctly(&models[0], settings));
        }
    )*};
}

families! { 150 of random::model:
    logic = random::LOGIC,
    linear = random::LINEAR,
    functions = random::FUNCTIONS,
    selections = random::SELECTIONS,
    circuits = random::TOURS,
    scheduling = random::SCHEDULING,
}

families! { 30 of structured::model:
    job_shop = structured::job_shop,
    flexible_shop = structured::flexible_shop,
    project = structured::project,
    strip_packing = structured::strip_packing,
    colouring = structured::colouring,
    bin_packing = structured::bin_packing,
    tours = structured::tours,
    knapsack = structured::knapsack,
    cover = structured::cover,
    channelled = structured::channelled,
    matrix = idioms::matrix,
    successors = idioms::successors,
    areas = idioms::areas,
    shared_sums = idioms::shared_sums,
    conditions = idioms::conditions,
    chained_project = idioms::chained_project,
    rivals = idioms::rivals,
    fixed_charges = idioms::fixed_charges,
    tallies = idioms::tallies,
    ruler = puzzles::ruler,
    totals = puzzles::totals,
    exclusions = puzzles::exclusions,
}

/// A model that grows, and changes its objective, assumptions and hint, between queries.
fn queries(rng: &mut Rng) -> Vec<CpModelProto> {
    let mut draft = Draft::new(rng.fork(), CpModelProto::default(), Vec::new());
    let next = |_| {
        for _ in 0..rng.choice([0, 1, 1, 2]).unwrap() {
            draft.add(EVERY_KIND[rng.usize(..EVERY_KIND.len())]);
        }
        if rng.u8(..4) > 0 {
            draft.set_goal();
        }
        draft.model.clone()
    };
    let mut models: Vec<_> = (0..5).map(next).collect();
    // Going back to an earlier model must forget the constraints added since.
    if rng.u8(..4) == 0 {
        models.push(models[rng.usize(..models.len())].clone());
    }
    models
}

#[test]
fn incremental_solves_agree_with_fresh_ones_and_with_brute_force() {
    runner::check(80, queries, |models, all_settings| {
        let candidates = models.iter().map(candidates).collect::<Result<Vec<_>, _>>()?;
        for &(mut settings) in all_settings {
            settings.all_solutions &=
                candidates.iter().all(|solutions| solutions.len() <= judge::MAX_ENUMERATED);
            let mut solver = IncrementalSolver::new(settings.options());
            for (model, candidates) in models.iter().zip(&candidates) {
                let (kept, fresh) = (solver.solve(model), clausal::solve(model, &settings.options()));
                judge(model, settings, candidates, &fresh)?;
                judge(model, settings, candidates, &kept)?;
                prop_assert_eq!(kept.status(), fresh.status());
                prop_assert!((kept.objective_value - fresh.objective_value).abs() < judge::TOLERANCE);
            }
        }
        Ok(())
    });
}

#[test]
fn the_checker_accepts_exactly_the_solutions() {
    let draw = |rng: &mut Rng| {
        let group = EVERY_KIND[rng.usize(..EVERY_KIND.len())];
        vec![random::model(rng, group)]
    };
    runner::check(400, draw, |models, _| {
        let model = &models[0];
        let solutions = candidates(model)?;
        let assignments =
            candidates(&CpModelProto { variables: model.variables.clone(), ..Default::default() })?;
        let mut rng = Rng::with_seed(1);
        let samples = [&solutions, &assignments].map(|list| rng.choose_multiple(list.iter(), 40));
        for values in samples.concat() {
            let is_solution =
                solutions.binary_search(values).is_ok() && oracle::all_hold(&model.assumptions, values);
            let verdict = clausal::check(model, values);
            prop_assert_eq!(verdict.is_ok(), is_solution, "{:?}: {:?}", values, verdict);
        }
        Ok(())
    });
}
