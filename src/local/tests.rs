//! Local search against the checker.

use fastrand::Rng;

use super::assignment::Assignment;
use super::{Roles, Selection, Shop, Style, Walk, construct};
use crate::limits::Interrupt;
use crate::model::samples::sample;
use crate::model::{Constraint, Domain, Expr, Int, Interval, Kind, Model, Var};
use crate::support::allowance::Allowance;

fn least(domains: &[Domain]) -> Vec<i64> {
    domains.iter().map(|domain| domain.min() as i64).collect()
}

#[test]
fn an_assignment_knows_its_violations_and_its_objective_after_any_moves() {
    for seed in 0..400 {
        let (sample, mut random) = (sample(seed), Rng::with_seed(seed));
        let (model, roles) = (&sample.model, Roles::new(&sample.model));
        let mut assignment = Assignment::new(model, &roles, least(&model.domains));
        for _ in 0..60 {
            let Some(&var) = random.choice(&roles.decisions) else { break };
            let before = assignment.values.clone();
            assignment.change(var, assignment.other_value(var, None, &mut random), &mut random);
            assignment.evaluate();
            if random.bool() {
                assignment.accept();
            } else {
                assignment.reject();
                assert_eq!(assignment.values, before, "seed {seed}");
            }
            assert_eq!(
                assignment.violated.is_empty(),
                model.check(&assignment.values).is_ok(),
                "seed {seed}"
            );
            assert_eq!(assignment.objective, sample.objective(&assignment.values), "seed {seed}");
        }
    }
}

#[test]
fn a_walk_finds_only_solutions_and_nearly_always_the_best() {
    let (interrupt, mut solvable, mut optimal) = (Interrupt::default(), 0, 0);
    for seed in 0..150 {
        let sample = sample(seed);
        let roles = Roles::new(&sample.model);
        let mut walk = Walk::new(&sample.model, &roles, least(&sample.model.domains), Rng::with_seed(seed));
        let mut run = |best| walk.run(best, &mut Allowance::new(2_000_000, &interrupt));
        let best =
            run(None).map(|first| run(Some((first.clone(), sample.objective(&first) - 1))).unwrap_or(first));
        assert!(best.iter().all(|values| sample.solutions.contains(values)), "seed {seed}");
        solvable += usize::from(sample.optimum().is_some());
        optimal +=
            usize::from(best.is_some_and(|values| Some(sample.objective(&values)) == sample.optimum()));
    }
    assert!(10 * optimal >= 9 * solvable, "{optimal} of {solvable}");
}

#[test]
fn constructions_stay_within_the_domains_and_often_succeed() {
    for style in Style::ALL {
        let mut solved = 0;
        for seed in 0..200 {
            let sample = sample(seed);
            let (values, _) =
                construct(&sample.model, 0.2, style, Rng::with_seed(seed), &Interrupt::default());
            assert!(
                values
                    .iter()
                    .flatten()
                    .zip(&sample.model.domains)
                    .all(|(&value, domain)| domain.contains(value.into()))
            );
            solved += usize::from(values.is_some_and(|values| sample.solutions.contains(&values)));
        }
        assert!(solved > 100, "{solved}");
    }
}

#[test]
fn selections_hold_only_decisions_and_let_some_go() {
    for seed in 0..200 {
        let (sample, mut random) = (sample(seed), Rng::with_seed(seed));
        let (model, roles) = (&sample.model, Roles::new(&sample.model));
        for (selection, values) in Selection::all_for(model, &roles).into_iter().zip(&sample.solutions) {
            let held = selection.held(model, &roles, values, 0.4, &mut random);
            assert!(held.iter().all(|var| roles.decisions.contains(var)), "seed {seed}");
            assert!(held.len() as f64 <= 0.6 * roles.decisions.len() as f64, "seed {seed}: {selection:?}");
        }
    }
}

/// Four jobs that each visit three machines in a random order.
fn job_shop(random: &mut Rng, is_sum: bool) -> Model {
    let (mut model, mut machines) =
        (Model { domains: vec![Domain::range(0, 200); 13], ..Model::default() }, vec![Vec::new(); 3]);
    for job in 0..4 {
        random.shuffle(&mut machines);
        for (step, machine) in (0..).zip(&mut machines) {
            let (start, size) = (Expr::from(Var(3 * job + step)), random.i128(1..=9));
            let next = Var(if step < 2 { 3 * job + step + 1 } else { 12 });
            let end = start.clone() + size;
            model.constraints.push(Constraint::new(Kind::Linear(&end - &next.into(), Domain::at_most(0))));
            machine.push(Interval { start, size: Expr::constant(size), end, presence: Default::default() });
        }
    }
    model.domains[4] = Domain::from_ranges([(0, 7), (15, 200)]);
    model.constraints.extend(machines.into_iter().map(Kind::NoOverlap).map(Constraint::new));
    model.objective = Some(if is_sum {
        Expr::new((0..4).map(|job| (Var(3 * job + 2), 1 + Int::from(job))), 5)
    } else {
        Var(12).into()
    });
    model
}

#[test]
fn a_shop_improves_on_running_one_task_at_a_time_and_breaks_nothing() {
    for seed in 0..40 {
        let mut random = Rng::with_seed(seed);
        let model = job_shop(&mut random, seed % 2 == 0);
        let objective = |values: &[i64]| model.objective.as_ref().unwrap().value_in(values);
        let mut shop = Shop::new(&model, (0..13).map(|task| 15 * task).collect(), random).unwrap();
        let interrupt = Interrupt::default();
        let first = shop.run(Domain::INFINITY, &mut Allowance::new(0, &interrupt)).unwrap();
        let best = shop.run(objective(&first), &mut Allowance::new(2_000_000, &interrupt)).unwrap();
        assert_eq!((model.check(&first), model.check(&best)), (Ok(()), Ok(())), "seed {seed}");
        assert!(objective(&best) < objective(&first), "seed {seed}");
    }
}
