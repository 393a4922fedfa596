//! Runs a property on seeded cases, and shrinks a failure to a small model.
//!
//! `CLAUSAL_TEST_SCALE` multiplies the number of cases, and `CLAUSAL_TEST_SEED` draws other ones.

use std::fmt;

use clausal::io::{Format, write_model};
use clausal::proto::constraint_proto::Constraint as Kind;
use clausal::proto::{ConstraintProto, CpModelProto};
use fastrand::Rng;
use proptest::prelude::*;
use proptest::strategy::{NewTree, ValueTree};
use proptest::test_runner::{Config, RngSeed, TestCaseResult, TestError, TestRunner};

use crate::settings::Settings;

/// Brute force costs more than a solve, so each model is solved in several ways.
const SETTINGS_PER_MODEL: usize = 4;

/// Checks `property` on sequences of models, each with several settings.
pub fn check(
    cases: u32,
    draw: impl Fn(&mut Rng) -> Vec<CpModelProto>,
    property: impl Fn(&[CpModelProto], &[Settings]) -> TestCaseResult,
) {
    let variable = |name| std::env::var(name).map_or(1, |value| value.parse::<u32>().expect(name));
    let cases = cases * variable("CLAUSAL_TEST_SCALE");
    let config = Config {
        cases,
        max_global_rejects: cases,
        max_shrink_iters: 2000,
        rng_seed: RngSeed::Fixed(variable("CLAUSAL_TEST_SEED").into()),
        failure_persistence: None,
        ..Config::default()
    };
    match TestRunner::new(config).run(&Cases(&draw), |case| property(&case.models, &case.settings)) {
        Ok(()) => {}
        Err(TestError::Fail(reason, case)) => panic!("{reason}\n{case:?}"),
        Err(TestError::Abort(reason)) => panic!("{reason}"),
    }
}

#[derive(Clone)]
struct Case {
    models: Vec<CpModelProto>,
    settings: Vec<Settings>,
}

impl fmt::Debug for Case {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.settings.iter().try_for_each(|settings| writeln!(formatter, "# {settings:?}"))?;
        self.models.iter().try_for_each(|model| {
            let mut text = Vec::new();
            write_model(&mut text, model, Format::Text).unwrap();
            writeln!(formatter, "# The model:\n{}", String::from_utf8_lossy(&text))
        })
    }
}

impl Case {
    /// Valid cases that are one step simpler. An edit applies to every model, so that each still extends the last.
    fn simpler(&self) -> Vec<Self> {
        let mut cases = Vec::new();
        if self.settings.len() > 1 {
            cases.extend(
                self.settings.iter().map(|&settings| Self { settings: vec![settings], ..self.clone() }),
            );
        }
        for index in (0..self.models.len()).filter(|_| self.models.len() > 1) {
            cases.push(self.clone());
            cases.last_mut().unwrap().models.remove(index);
        }
        let mut edit = |edit: &dyn Fn(&mut CpModelProto)| {
            let mut case = self.clone();
            case.models.iter_mut().for_each(edit);
            if case.models != self.models && case.models.iter().all(|model| clausal::validate(model).is_ok())
            {
                cases.push(case);
            }
        };
        edit(&|model| model.solution_hint = None);
        edit(&|model| model.symmetry = None);
        edit(&|model| model.search_strategy.clear());
        edit(&|model| model.assumptions.clear());
        edit(&|model| (model.objective, model.floating_point_objective) = (None, None));
        edit(&|model| drop(model.variables.pop()));
        let last = self.models.last().unwrap();
        for index in 0..last.constraints.len() {
            edit(&|model| remove_constraint(model, index));
            edit(&|model| {
                model.constraints.iter_mut().skip(index).take(1).for_each(|it| it.enforcement_literal.clear())
            });
        }
        for index in 0..last.variables.len() {
            for narrow in
                [|it: &mut Vec<i64>| *it = vec![it[0]; 2], |it: &mut Vec<i64>| *it.last_mut().unwrap() -= 1]
            {
                edit(&|model| {
                    model.variables.iter_mut().skip(index).take(1).for_each(|it| narrow(&mut it.domain))
                });
            }
        }
        cases
    }
}

/// Also renumbers the later intervals. A use of the removed one becomes invalid.
fn remove_constraint(model: &mut CpModelProto, index: usize) {
    if index >= model.constraints.len() {
        return;
    }
    model.constraints.remove(index);
    for ConstraintProto { constraint, .. } in &mut model.constraints {
        let lists = match constraint {
            Some(Kind::NoOverlap(it)) => vec![&mut it.intervals],
            Some(Kind::Cumulative(it)) => vec![&mut it.intervals],
            Some(Kind::NoOverlap2d(it)) => vec![&mut it.x_intervals, &mut it.y_intervals],
            _ => continue,
        };
        for interval in lists.into_iter().flatten().filter(|interval| **interval >= index as i32) {
            *interval = if *interval == index as i32 { -1 } else { *interval - 1 };
        }
    }
}

struct Cases<'a>(&'a dyn Fn(&mut Rng) -> Vec<CpModelProto>);

impl fmt::Debug for Cases<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str("Cases")
    }
}

impl Strategy for Cases<'_> {
    type Tree = Shrinker;
    type Value = Case;

    fn new_tree(&self, runner: &mut TestRunner) -> NewTree<Self> {
        let mut rng = Rng::with_seed(any::<u64>().new_tree(runner)?.current());
        let settings = (0..SETTINGS_PER_MODEL).map(|_| Settings::draw(&mut rng)).collect();
        Ok(Shrinker {
            failing: Case { models: self.0(&mut rng), settings },
            trial: None,
            untried: Vec::new().into_iter(),
        })
    }
}

/// Tries each simpler case in turn, and starts again from the first that still fails.
struct Shrinker {
    failing: Case,
    trial: Option<Case>,
    untried: std::vec::IntoIter<Case>,
}

impl ValueTree for Shrinker {
    type Value = Case;

    fn current(&self) -> Case {
        self.trial.as_ref().unwrap_or(&self.failing).clone()
    }

    fn simplify(&mut self) -> bool {
        self.failing = self.current();
        self.untried = self.failing.simpler().into_iter();
        self.complicate()
    }

    fn complicate(&mut self) -> bool {
        self.trial = self.untried.next();
        self.trial.is_some()
    }
}
