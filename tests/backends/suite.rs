//! The contract of `Backend`, which every backend passes.

use std::time::{Duration, Instant};

use clausal::CancelHandle;
use clausal::backend::{Backend, BackendFactory, Budget, Interrupt, Lit, Outcome, Profile, Setup};
use fastrand::Rng;

pub fn literals(numbers: &[i32]) -> Vec<Lit> {
    numbers.iter().map(|&number| Lit::from_dimacs(number).unwrap()).collect()
}

/// One pigeon more than there are holes: unsatisfiable, and exponentially hard.
pub fn pigeonhole(holes: usize) -> Vec<Vec<Lit>> {
    let sits = |pigeon: usize, hole: usize| Lit::new(pigeon * holes + hole, true);
    let mut clauses = Vec::new();
    for pigeon in 0..=holes {
        clauses.push((0..holes).map(|hole| sits(pigeon, hole)).collect());
        for other in 0..pigeon {
            clauses.extend((0..holes).map(|hole| vec![!sits(pigeon, hole), !sits(other, hole)]));
        }
    }
    clauses
}

pub fn loaded(factory: &dyn BackendFactory, clauses: &[Vec<Lit>]) -> Box<dyn Backend> {
    let mut backend = factory.create(&Setup::default());
    clauses.iter().for_each(|clause| backend.add_clause(clause));
    backend
}

fn random_literals(rng: &mut Rng, count: usize, variables: usize) -> Vec<Lit> {
    (0..count).map(|_| Lit::new(rng.usize(..variables), rng.bool())).collect()
}

fn conflicts(limit: u64) -> Budget {
    Budget::new(Some(limit), Interrupt::default())
}

fn setup(seed: u64) -> Setup {
    let mut setup = Setup::default();
    setup.seed = seed;
    setup.profile = [Profile::General, Profile::Lean, Profile::Hard, Profile::Ordered][(seed % 4) as usize];
    setup
}

fn satisfies(model: &[bool], clauses: &[Vec<Lit>], assumptions: &[Lit]) -> bool {
    clauses.iter().all(|clause| clause.iter().any(|literal| literal.holds_in(model)))
        && assumptions.iter().all(|literal| literal.holds_in(model))
}

/// Random clauses, wishes and calls, with every answer compared with the set of all solutions.
pub fn matches_brute_force(factory: &dyn BackendFactory, sequences: u64) {
    for seed in 0..sequences {
        let mut rng = Rng::with_seed(seed);
        let variables = rng.usize(1..=10);
        let holds = |literal: &Lit, bits: u32| (bits >> literal.index() & 1 == 1) == literal.is_positive();
        let mut solutions: Vec<u32> = (0..1 << variables).collect();
        let mut clauses = Vec::new();
        let mut backend = factory.create(&setup(seed));
        for round in 0..8 {
            let known = variables.min(3 + 2 * round);
            for _ in 0..rng.usize(..=variables) {
                let length = if rng.u8(..25) == 0 { 1 } else { rng.usize(2..=4) };
                let clause = random_literals(&mut rng, length, known);
                solutions.retain(|&bits| clause.iter().any(|literal| holds(literal, bits)));
                backend.add_clause(&clause);
                clauses.push(clause);
            }
            if rng.bool() {
                backend.prefer(&random_literals(&mut rng, 4, variables));
            }
            let count = rng.usize(..5);
            let assumptions = random_literals(&mut rng, count, variables);
            let budget = if rng.u8(..4) == 0 { conflicts(rng.u64(..3)) } else { Budget::default() };
            match backend.solve(&assumptions, &budget).unwrap() {
                Outcome::Satisfiable(model) => {
                    assert!(satisfies(&model, &clauses, &assumptions), "seed {seed}")
                }
                Outcome::Unsatisfiable(core) => {
                    assert!(core.iter().all(|literal| assumptions.contains(literal)), "seed {seed}");
                    let satisfiable =
                        solutions.iter().any(|&bits| core.iter().all(|literal| holds(literal, bits)));
                    assert!(!satisfiable, "seed {seed}: {core:?} is no core");
                }
                Outcome::Unknown => assert!(budget.conflicts.is_some(), "seed {seed}"),
            }
            for literal in backend.fixed_literals() {
                assert!(
                    solutions.iter().all(|&bits| holds(&literal, bits)),
                    "seed {seed}: {literal:?} is free"
                );
            }
        }
    }
}

/// Formulas large enough for restarts and clause deletion, built around a solution that no answer may exclude.
fn keeps_a_planted_solution(factory: &dyn BackendFactory, seeds: std::ops::Range<u64>) -> Vec<Outcome> {
    const VARIABLES: usize = 150;
    let mut outcomes = Vec::new();
    for seed in seeds {
        let mut rng = Rng::with_seed(seed);
        let planted: Vec<bool> = (0..VARIABLES).map(|_| rng.bool()).collect();
        let mut backend = factory.create(&setup(seed));
        let mut clauses = Vec::new();
        for round in 0..25 {
            while clauses.len() < 500 + 6 * round {
                let clause = random_literals(&mut rng, 3, VARIABLES);
                if clause.iter().any(|literal| literal.holds_in(&planted)) {
                    backend.add_clause(&clause);
                    clauses.push(clause);
                }
            }
            let count = rng.usize(..10);
            let assumptions = random_literals(&mut rng, count, VARIABLES);
            let budget = if rng.bool() { conflicts(rng.u64(..100)) } else { Budget::default() };
            let outcome = backend.solve(&assumptions, &budget).unwrap();
            match &outcome {
                Outcome::Satisfiable(model) => {
                    assert!(satisfies(model, &clauses, &assumptions), "seed {seed}");
                    let values = model.iter().enumerate().map(|(index, &value)| Lit::new(index, value));
                    backend.prefer(&values.collect::<Vec<_>>());
                }
                Outcome::Unsatisfiable(core) => {
                    assert!(!satisfies(&planted, &[], core), "seed {seed}");
                    let afresh = loaded(factory, &clauses).solve(core, &Budget::default()).unwrap();
                    assert!(matches!(afresh, Outcome::Unsatisfiable(_)), "seed {seed}: {core:?} is no core");
                }
                Outcome::Unknown => assert!(budget.conflicts.is_some(), "seed {seed}"),
            }
            assert!(satisfies(&planted, &[], &backend.fixed_literals()), "seed {seed}");
            outcomes.push(outcome);
        }
    }
    outcomes
}

pub fn takes_degenerate_formulas(factory: &dyn BackendFactory) {
    let solve = |clauses: &[&[i32]], assumptions: &[i32]| {
        let clauses: Vec<_> = clauses.iter().map(|clause| literals(clause)).collect();
        let assumptions = literals(assumptions);
        match loaded(factory, &clauses).solve(&assumptions, &Budget::default()).unwrap() {
            Outcome::Satisfiable(model) => {
                assert!(satisfies(&model, &clauses, &assumptions));
                true
            }
            Outcome::Unsatisfiable(_) => false,
            Outcome::Unknown => panic!("gave up without a limit"),
        }
    };
    assert!(solve(&[], &[]));
    assert!(solve(&[], &[7, -3, 7]));
    assert!(solve(&[&[1, -1], &[2, 2], &[-40, -40, -2]], &[]));
    assert!(!solve(&[], &[2, -2]));
    assert!(!solve(&[&[]], &[]));
    assert!(!solve(&[&[1], &[-1], &[2, 3]], &[2]));
}

pub fn stops_when_interrupted_and_goes_on(factory: &dyn BackendFactory) {
    // No solver finishes this one, so a missed interrupt hangs the test.
    let escape = Lit::new(1000, true);
    let mut clauses = pigeonhole(20);
    clauses.iter_mut().for_each(|clause| clause.push(escape));
    let mut backend = loaded(factory, &clauses);

    let deadline = Interrupt::default().with_deadline(Instant::now() + Duration::from_millis(50));
    assert_eq!(backend.solve(&[!escape], &Budget::new(None, deadline)).unwrap(), Outcome::Unknown);

    let handle = CancelHandle::new();
    let budget = Budget::new(None, Interrupt::default().with_handle(handle.clone()));
    let canceller = std::thread::spawn(move || {
        std::thread::sleep(Duration::from_millis(50));
        handle.cancel();
    });
    assert_eq!(backend.solve(&[!escape], &budget).unwrap(), Outcome::Unknown);
    canceller.join().unwrap();

    backend.add_clause(&[escape]);
    assert!(matches!(backend.solve(&[], &Budget::default()).unwrap(), Outcome::Satisfiable(_)));
}

fn honours_a_conflict_budget(factory: &dyn BackendFactory) {
    let mut backend = loaded(factory, &pigeonhole(20));
    for limit in [10, 300, 2000] {
        let before = backend.statistics().conflicts;
        assert_eq!(backend.solve(&[], &conflicts(limit)).unwrap(), Outcome::Unknown);
        let spent = backend.statistics().conflicts - before;
        assert!((limit..limit + 1000).contains(&spent), "{spent} conflicts for a budget of {limit}");
    }
}

fn makes_progress_in_small_budgets(factory: &dyn BackendFactory) {
    let mut backend = loaded(factory, &pigeonhole(7));
    let calls = (1..2000).find(|_| backend.solve(&[], &conflicts(30)).unwrap() != Outcome::Unknown);
    assert!(calls.is_some_and(|calls| calls > 1), "{calls:?}");
}

macro_rules! suite {
    ($module:ident, $factory:expr) => {
        mod $module {
            #[test]
            fn matches_brute_force() {
                super::matches_brute_force(&$factory, 1500);
            }

            #[test]
            fn keeps_a_planted_solution() {
                super::keeps_a_planted_solution(&$factory, 0..12);
            }

            #[test]
            fn repeats_itself() {
                let run = || super::keeps_a_planted_solution(&$factory, 20..22);
                assert_eq!(run(), run());
            }

            #[test]
            fn takes_degenerate_formulas() {
                super::takes_degenerate_formulas(&$factory);
            }

            #[test]
            fn stops_when_interrupted_and_goes_on() {
                super::stops_when_interrupted_and_goes_on(&$factory);
            }

            #[test]
            fn honours_a_conflict_budget() {
                super::honours_a_conflict_budget(&$factory);
            }

            #[test]
            fn makes_progress_in_small_budgets() {
                super::makes_progress_in_small_budgets(&$factory);
            }
        }
    };
}

#[cfg(feature = "cadical")]
suite!(cadical, clausal::backend::Cadical);
suite!(varisat, clausal::backend::Varisat);
suite!(splr, clausal::backend::Splr);
