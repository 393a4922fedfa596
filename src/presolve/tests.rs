//! Presolve against brute force.

use itertools::Itertools;

use super::{Keep, Stop, digest};
use crate::limits::Interrupt;
use crate::model::samples::{Sample, sample};
use crate::model::{Constraint, Domain, Expr, Function, Kind, Model, Operator, Var};

/// The original's solutions that the reduced model's stand for.
fn recovered(original: &Sample, keep: Keep) -> Vec<Vec<i64>> {
    let reduced = match digest(original.model.clone().into(), keep, &Interrupt::default(), &mut 0) {
        Err(Stop::Infeasible) => return Vec::new(),
        reduced => reduced.unwrap(),
    };
    let mut solutions = Sample::new(reduced.model).solutions;
    for values in &mut solutions {
        reduced.recovery.apply(values);
        values.truncate(original.model.domains.len());
    }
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

#[test]
fn a_literal_with_a_bound_on_each_side_lets_both_hold() {
    let bound = |allowed, literal| Constraint::new(Kind::Linear(Var(0).into(), allowed)).only_if([literal]);
    let distance = Function {
        operator: Operator::Max,
        target: Var(2).into(),
        arguments: vec![Expr::from(Var(0)) + -4, -&Expr::from(Var(0)) + 4],
    };
    let sample = Sample::new(Model {
        domains: vec![Domain::range(0, 9), Domain::range(0, 1), Domain::range(0, 9)],
        constraints: vec![
            bound(Domain::at_most(4), Var(1).literal()),
            bound(Domain::range(2, 7), !Var(1).literal()),
            Constraint::new(Kind::Function(distance)),
        ],
        objective: Some(Var(2).into()),
    });
    assert_eq!(recovered(&sample, Keep::Best).iter().map(|values| sample.objective(values)).min(), Some(0));
}

#[test]
fn a_solution_of_the_user_gives_added_variables_their_values() {
    let sum = Expr::new([(Var(0), 1), (Var(1), 1), (Var(2), 1)], 0);
    let model = Model {
        domains: [[3, 7], [2, 5], [1, 2]].map(Domain::from_values).into(),
        constraints: vec![Constraint::new(Kind::Linear(sum, Domain::from_values([6, 10, 14])))],
        objective: None,
    };
    let reduced = digest(model.clone().into(), Keep::Best, &Interrupt::default(), &mut 0).unwrap();
    assert!(reduced.model.open_vars().any(|var| var.index() >= model.domains.len()));
    for solution in Sample::new(model).solutions {
        let mut values = reduced.recovery.extended(&solution);
        values[..solution.len()].fill(0);
        reduced.recovery.apply(&mut values);
        assert_eq!(values[..solution.len()], solution);
    }
}
