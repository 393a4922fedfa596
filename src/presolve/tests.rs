//! Presolve against brute force.

use itertools::Itertools;

use super::{Keep, Stop, digest};
use crate::limits::Interrupt;
use crate::model::samples::{Sample, sample};
use crate::model::{Constraint, Domain, Expr, Kind, Model, Var};

/// The original's solutions that the reduced model's stand for.
fn recovered(original: &Sample, keep: Keep) -> Vec<Vec<i64>> {
    let reduced = match digest(original.model.clone().into(), keep, &Interrupt::default(), &mut 0) {
        Err(Stop::Infeasible) => return Vec::new(),
        reduced => reduced.unwrap(),
    };
    let mut solutions = Sample::new(reduced.model).solutions;
    solutions.iter_mut().for_each(|values| reduced.recovery.apply(values));
    solutions.into_iter().sorted().collect()
}

#[test]
fn keeping_all_keeps_each_solution_once() {
    for seed in 0..500 {
        let sample = sample(seed);
        assert_eq!(recovered(&sample, Keep::All), sample.solutions, "seed {seed}: {:?}", sample.model);
    }
}

#[test]
fn keeping_the_best_keeps_an_optimum_and_adds_nothing() {
    for seed in 0..1500 {
        let sample = sample(seed);
        let solutions = recovered(&sample, Keep::Best);
        assert!(
            solutions.iter().all(|values| sample.solutions.binary_search(values).is_ok()),
            "seed {seed}: {:?}",
            sample.model
        );
        assert_eq!(
            solutions.iter().map(|values| sample.objective(values)).min(),
            sample.optimum(),
            "seed {seed}: {:?}",
            sample.model
        );
    }
}

#[test]
fn a_cycle_is_refuted_exactly_when_it_is_positive_whatever_the_horizon() {
    for (closing, is_refuted) in [(-98, true), (-99, false)] {
        let step = |index: u32| {
            let expr = Expr::new(
                [(Var(index), 1), (Var((index + 1) % 100), -1)],
                if index == 99 { closing } else { 1 },
            );
            Constraint::new(Kind::Linear(expr, Domain::at_most(0)))
        };
        let model = Model {
            domains: vec![Domain::range(0, 1 << 60); 100],
            constraints: (0..100).map(step).collect(),
            objective: None,
        };
        let mut steps = 0;
        assert_eq!(digest(model.into(), Keep::All, &Interrupt::default(), &mut steps).is_err(), is_refuted);
        assert!(!is_refuted || steps < 10_000, "{steps}");
    }
}
