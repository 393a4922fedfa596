//! A greedy first solution, so that the first formula is compiled under a real bound.
//!
//! One pass of decisions with propagation and no backtracking beyond the last. It either ends in a
//! solution, which the checker confirms, or is dropped.

mod rectangles;
mod routes;
mod tasks;

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::model::{Expr, Kind, Literal, Model, Var};
use crate::optimize::{Abort, Tactic, Turn, Worker};
use crate::presolve::Reduced;
use crate::propagate::{Conflict, Effort, Narrowed, Propagator, Store};
use crate::support::arithmetic::Int;

pub(crate) fn first(worker: &mut Worker, plain: &Reduced) -> Result<(), Abort> {
    let model = &plain.model;
    let is_structured = model.constraints.iter().any(|constraint| !constraint.kind.intervals().is_empty());
    if worker.board.options.presolve && (model.objective.is_some() || is_structured) {
        guess(worker, plain, 0.0)?;
    }
    Ok(())
}

/// Further guesses, with noise in their choices.
pub(crate) struct Guesses<'a>(&'a Reduced);

impl<'a> Guesses<'a> {
    pub fn new(plain: &'a Reduced) -> Self {
        Self(plain)
    }
}

impl Tactic for Guesses<'_> {
    fn turn(&mut self, worker: &mut Worker, _: u64) -> Result<Turn, Abort> {
        let noise = worker.random.f64().powi(2) * 0.5 + 0.01;
        let turn = guess(worker, self.0, noise)?;
        // Guesses that fail are no reason for a large formula to wait.
        Ok(if worker.board.best().is_none() { Turn::Idle } else { turn })
    }
}

fn guess(worker: &mut Worker, Reduced { model, recovery }: &Reduced, noise: f64) -> Result<Turn, Abort> {
    let board = worker.board;
    let propagator =
        Propagator::new(model.domains.clone(), &model.constraints, Effort::Light, &board.interrupt);
    let objective = model.objective.clone().unwrap_or_default();
    let step_limit = (2000 * propagator.size() + 100_000).min(40_000_000 + 30 * propagator.size());
    let failures_left = 100 + model.domains.len();
    let mut dive = Dive {
        model,
        objective,
        propagator,
        noise,
        random: worker.random.fork(),
        step_limit,
        failures_left,
        worker,
    };
    let outcome = dive.run();
    let Store { domains, steps, .. } = dive.propagator.store;
    worker.charge_steps(steps + 5 * domains.len() as u64);
    let mut values: Vec<i64> = domains.iter().map(|domain| domain.min() as i64).collect();
    if outcome.is_err() {
        return Ok(Turn::Nothing);
    }
    recovery.apply(&mut values);
    let ceiling = board.window().1;
    let is_solution =
        board.problem.check(&values).is_ok() && crate::optimize::hint::is_obeyed(board, &values);
    Ok(if is_solution && board.submit(values, "greedy guess")?.objective <= ceiling {
        Turn::Progress
    } else {
        Turn::Nothing
    })
}

struct Dive<'a, 'b> {
    model: &'a Model,
    objective: Expr,
    propagator: Propagator<'a>,
    noise: f64,
    random: fastrand::Rng,
    step_limit: u64,
    failures_left: usize,
    worker: &'a Worker<'b>,
}

impl Dive<'_, '_> {
    fn run(&mut self) -> Narrowed {
        self.propagator.run()?;
        self.route()?;
        self.pack()?;
        self.schedule()?;
        self.choose()?;
        self.assign_rest()
    }

    fn store(&self) -> &Store {
        &self.propagator.store
    }

    /// A priority, blurred by the noise.
    fn blurred(&mut self, value: f64) -> i64 {
        (value * (1.0 + self.noise * (self.random.f64() - 0.5)) * 16.0) as i64
    }

    /// Tries a decision. Returns whether it stands, and fails once the dive has cost too much.
    fn attempt(&mut self, decision: impl FnOnce(&mut Store) -> Narrowed) -> Result<bool, Conflict> {
        let stands = self.propagator.attempt(decision).is_ok();
        self.failures_left = self.failures_left.checked_sub(usize::from(!stands)).ok_or(Conflict)?;
        if self.store().steps > self.step_limit || self.worker.poll().is_err() {
            Err(Conflict)
        } else {
            Ok(stands)
        }
    }

    /// Makes the literal true if it can be, and otherwise false.
    fn prefer(&mut self, literal: Literal) -> Narrowed {
        let is_decided =
            self.store().truth(literal).is_some() || self.attempt(|store| store.assign(literal))?;
        if is_decided || self.attempt(|store| store.assign(!literal))? { Ok(()) } else { Err(Conflict) }
    }

    /// Fixes the expression at its least value, or failing that rules the value out.
    fn prefer_least(&mut self, expr: &Expr) -> Narrowed {
        let least = self.store().min(expr);
        let is_decided = self.attempt(|store| store.at_most(expr, least))?;
        if is_decided || self.attempt(|store| store.at_least(expr, least + 1))? {
            Ok(())
        } else {
            Err(Conflict)
        }
    }

    fn cost(&self, literal: Literal) -> Int {
        self.objective.coefficient(literal.var) * if literal.positive { 1 } else { -1 }
    }

    /// Takes the cheapest member of each exactly-one, then the Booleans of the objective, heaviest first.
    fn choose(&mut self) -> Narrowed {
        let model = self.model;
        let mut choices: Vec<&Vec<Literal>> = Vec::new();
        for constraint in model.unenforced() {
            if let Kind::ExactlyOne(literals) = &constraint.kind {
                choices.push(literals);
            }
        }
        if self.noise > 0.1 {
            self.random.shuffle(&mut choices);
        }
        for literals in choices {
            let mut literals = literals.clone();
            literals.sort_by_cached_key(|&literal| self.blurred(self.cost(literal) as f64));
            literals.into_iter().try_for_each(|literal| self.prefer(literal))?;
        }
        let mut terms = self.objective.terms.to_vec();
        terms.retain(|(var, _)| self.store().domains[var.index()].is_boolean());
        terms.sort_by_cached_key(|&(_, coefficient)| Reverse(self.blurred(coefficient.abs() as f64)));
        terms
            .into_iter()
            .try_for_each(|(var, coefficient)| self.prefer(Literal { var, positive: coefficient < 0 }))
    }

    /// Fixes what is left: integers with the fewest values first, then Booleans, and the objective's variables last.
    fn assign_rest(&mut self) -> Narrowed {
        let count = self.model.domains.len();
        let mut degrees = vec![0.0; count];
        self.model
            .constraints
            .iter()
            .for_each(|constraint| constraint.for_each_var(|var| degrees[var.index()] += 1.0));
        let degrees: Vec<i64> = degrees.into_iter().map(|degree| self.blurred(degree)).collect();
        let key = |dive: &Self, var: Var| {
            let is_late =
                (dive.objective.coefficient(var) != 0, dive.model.domains[var.index()].is_boolean());
            Reverse((is_late, dive.store().domains[var.index()].size(), -degrees[var.index()], var))
        };
        let is_open = |dive: &Self, var: Var| dive.store().domains[var.index()].fixed().is_none();
        let mut queue: BinaryHeap<_> = (0..count)
            .map(Var::from_index)
            .filter(|&var| is_open(self, var))
            .map(|var| key(self, var))
            .collect();
        drop(self.propagator.store.commit());
        while let Some(Reverse((.., var))) = queue.pop() {
            if is_open(self, var) {
                let sign = if self.objective.coefficient(var) < 0 { -1 } else { 1 };
                self.prefer_least(&Expr::new([(var, sign)], 0))?;
                let changed = self.propagator.store.commit();
                queue.extend(changed.filter(|&var| is_open(self, var)).map(|var| key(self, var)));
            }
        }
        Ok(())
    }
}
