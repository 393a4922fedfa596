//! Large neighbourhood search: keep most of a solution, and compile the small model that is left.
//!
//! Each kind of neighbourhood grows while the backend finishes it and shrinks while it does not, and
//! gets turns in proportion to its successes (Shaw, 1998; Ropke and Pisinger, 2006).

mod routes;
mod schedule;
mod variables;

use std::sync::Arc;

use super::ceiling::{narrow, take_restated_ceiling};
use super::exact::Method;
use super::oracle::Recipe;
use super::worker::MILLISECOND;
use super::{Abort, Finding, Oracle, Solution, Tactic, Turn, Worker};
use crate::backend::Profile;
use crate::cnf::Lit;
use crate::model::{Model, Var};
use crate::presolve::Reduced;

/// A way to hold part of a solution still.
trait Neighbourhood {
    /// Restricts the model so that about `share` of the solution can change, and the solution itself stays.
    fn restrict(&self, model: &mut Model, values: &[i64], share: f64, random: &mut fastrand::Rng);
}

struct Arm<'a> {
    neighbourhood: std::rc::Rc<dyn Neighbourhood + 'a>,
    method: Method,
    share: f64,
    /// Ticks spent, each divided by the arm's merit at the time.
    debt: f64,
    /// Recent improvements, fading with each try.
    merit: f64,
    least_spent: u64,
}

pub(super) struct Neighbourhoods<'a> {
    plain: &'a Reduced,
    arms: Option<Vec<Arm<'a>>>,
    /// As good as the best solution, but free to drift among its equals.
    centre: Option<Arc<Solution>>,
    failures: u64,
}

impl<'a> Neighbourhoods<'a> {
    pub fn new(plain: &'a Reduced) -> Self {
        Self { plain, arms: None, centre: None, failures: 0 }
    }
}

fn arms(model: &Model) -> Vec<Arm<'_>> {
    let mut neighbourhoods = schedule::neighbourhoods(model);
    neighbourhoods.extend(routes::neighbourhoods(model));
    neighbourhoods.extend(variables::neighbourhoods(model, !neighbourhoods.is_empty()));
    let is_sum = model.objective.as_ref().is_some_and(|objective| objective.terms.len() > 1);
    let methods: &[Method] = if is_sum { &[Method::Cores, Method::Linear] } else { &[Method::Linear] };
    let open = model.domains.iter().filter(|domain| domain.fixed().is_none()).count();
    let first_share = (2.0 / (open as f64).sqrt()).min(0.25);
    let mut arms = Vec::new();
    for neighbourhood in neighbourhoods {
        arms.extend(methods.iter().map(|&method| Arm {
            neighbourhood: neighbourhood.clone(),
            method,
            share: first_share,
            debt: 0.0,
            merit: 0.0,
            least_spent: u64::MAX,
        }));
    }
    arms
}

impl Tactic for Neighbourhoods<'_> {
    fn turn(&mut self, worker: &mut Worker, _: u64) -> Result<Turn, Abort> {
        let Some(best) = worker.board.best() else { return Ok(Turn::Idle) };
        let centre = self.centre.take().filter(|centre| centre.objective <= best.objective).unwrap_or(best);
        let arms = self.arms.get_or_insert_with(|| arms(&self.plain.model));
        let position = (0..arms.len()).min_by(|&a, &b| arms[a].debt.total_cmp(&arms[b].debt));
        let Some(arm) = position.map(|position| &mut arms[position]) else { return Ok(Turn::Retired) };

        let started = worker.ticks();
        let mut reduced = self.plain.clone();
        let nearest = |(domain, &value): (&crate::model::Domain, &i64)| {
            domain.ceiling(value.into()).unwrap_or(domain.max()) as i64
        };
        let values: Vec<i64> = reduced.model.domains.iter().zip(&centre.values).map(nearest).collect();
        arm.neighbourhood.restrict(&mut reduced.model, &values, arm.share, &mut worker.random);
        worker.charge_steps(10 * (values.len() + reduced.model.constraints.len()) as u64);
        let effort = (crate::tune("EFFORT", 4) as u64 * MILLISECOND) * (30 + self.failures) / 30;
        let (found, is_finished) = explore(worker, reduced, &centre, arm.method, effort)?;

        let is_progress = found.objective < centre.objective;
        if crate::tune("TRACE", 0) > 1 {
            eprintln!(
                "  arm {position:?} share {:.3} finished {is_finished} {} -> {} ticks {}",
                arm.share,
                centre.objective,
                found.objective,
                (worker.ticks() - started) / 1000
            );
        }
        let spent = worker.ticks() - started;
        arm.least_spent = arm.least_spent.min(spent);
        // Every try pays for presolving the whole model, so only the cost beyond that counts against its size.
        let is_cheap = spent < 2 * effort + 3 * arm.least_spent;
        let growth = match (is_finished, is_cheap) {
            (true, true) if is_progress => 1.0,
            (true, true) => 1.08,
            (true, false) => 0.95,
            (false, _) => 0.85,
        };
        arm.share = (arm.share * growth).clamp(0.001, 0.9);
        arm.merit = 0.9 * arm.merit + f64::from(u8::from(is_progress));
        arm.debt += (worker.ticks() - started) as f64 / (0.3 + arm.merit);
        self.failures = if is_progress { self.failures / 2 } else { self.failures + 1 };
        self.centre = Some(found);
        Ok(if is_progress { Turn::Progress } else { Turn::Nothing })
    }
}

/// The best solution found in a restricted model, no worse than `centre`, and whether it is the best there is.
fn explore(
    worker: &mut Worker,
    reduced: Reduced,
    centre: &Arc<Solution>,
    method: Method,
    effort: u64,
) -> Result<(Arc<Solution>, bool), Abort> {
    let (board, started) = (worker.board, worker.ticks());
    let mut found = centre.clone();
    // Allowing an equal objective lets the centre drift along a plateau.
    let may_drift = method == Method::Linear && worker.random.u8(..100) < crate::tune("DRIFT", 50) as u8;
    let mut ceiling = centre.objective - i128::from(!may_drift);
    let Some(mut reduced) = narrow(worker, reduced, ceiling, effort / 100)? else { return Ok((found, true)) };
    take_restated_ceiling(&mut reduced.model, ceiling);
    let recipe = Recipe {
        profile: Some(Profile::Lean),
        most_clauses: Some(600_000),
        is_quiet: true,
        ..Recipe::default()
    };
    let mut oracle = match Oracle::new(worker, reduced, recipe) {
        Err(Abort::TooLarge(_)) => return Ok((found, false)),
        result => result?,
    };
    if may_drift {
        let phases: Vec<Lit> = (1..oracle.encoder.sink.variable_count())
            .map(|index| Lit::new(index, worker.random.bool()))
            .collect();
        oracle.prefer(worker, &phases)?;
    } else if method == Method::Linear {
        oracle.follow(worker, (0..).map(Var).zip(centre.values.iter().copied()))?;
    }
    // Search gets at least as long as it took to set up.
    let effort = effort.max(worker.ticks() - started);
    let mut deadline = worker.ticks() + effort;
    let mut floor = board.window().0;
    let mut minimiser = method.minimiser();
    while floor <= ceiling {
        let Some(ticks) = deadline.checked_sub(worker.ticks()) else { return Ok((found, false)) };
        match minimiser.advance(worker, &mut oracle, floor, ceiling, ticks) {
            Ok(Finding::Solution(values)) => {
                let solution = board.submit(values, "neighbourhood")?;
                if solution.objective <= ceiling {
                    deadline = deadline.max(worker.ticks() + effort / 2);
                    ceiling = solution.objective - 1;
                    found = solution;
                    if method == Method::Linear {
                        oracle.follow(worker, (0..).map(Var).zip(found.values.iter().copied()))?;
                    }
                }
            }
            Ok(Finding::Bound(bound)) => floor = floor.max(bound),
            Ok(Finding::Nothing) => {}
            Err(Abort::TooLarge(_)) => return Ok((found, false)),
            Err(abort) => return Err(abort),
        }
    }
    Ok((found, true))
}

/// How many of `count` things a share stands for.
fn quota(count: usize, share: f64) -> usize {
    ((count as f64 * share).ceil() as usize).max(2).min(count)
}

fn pin(model: &mut Model, var: Var, values: &[i64]) {
    model.domains[var.index()] = crate::model::Domain::single(values[var.index()].into());
}
