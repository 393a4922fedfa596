//! Large neighbourhood search: keep most of a solution, and compile the small model that is left.
//!
//! Each kind of neighbourhood grows while the backend finishes it and shrinks while it does not, and
//! gets turns in proportion to its successes (Shaw, 1998; Ropke and Pisinger, 2006).

mod explore;
mod partial_order;
mod routes;
mod schedule;
mod variables;

use std::rc::Rc;
use std::sync::Arc;

use self::explore::{Aim, explore};
use crate::decode::findings::Solution;
use crate::model::{Domain, Model, Var};
use crate::optimize::minimise::Method;
use crate::optimize::team::{Abort, MILLISECOND, Tactic, Turn, Worker};
use crate::presolve::Reduced;
use crate::support::arithmetic::Int;

const DRIFT_PERCENT: u8 = 70;
/// The search in one neighbourhood, which grows by as much again with every so many failures.
const EFFORT: u64 = 6 * MILLISECOND;
const FAILURES_PER_EFFORT: u64 = 100;
/// After this many tries in vain, a few accept a worse solution.
const STALE_TRIES_PER_ARM: u64 = 6;
const LEAVING_TRIES: u64 = 3;
/// Neighbourhoods get their full share when the whole model costs this many of them.
const FULL_LEVERAGE: f64 = 12.0;

/// A way to hold part of a solution still.
trait Neighbourhood {
    /// Restricts the model so that about `share` of the solution can change, and the solution itself stays.
    fn restrict(&self, model: &mut Model, values: &[i64], share: f64, random: &mut fastrand::Rng);
}

struct Arm<'a> {
    neighbourhood: Rc<dyn Neighbourhood + 'a>,
    method: Method,
    share: f64,
    /// Ticks spent, each divided by the arm's merit at the time.
    debt: f64,
    /// Recent improvements, fading with each try.
    merit: f64,
    least_spent: u64,
    has_overreached: bool,
}

pub(crate) struct Neighbourhoods<'a> {
    plain: &'a Reduced,
    is_relaxed: bool,
    arms: Option<Vec<Arm<'a>>>,
    /// The solution whose neighbours are tried. It returns to the best whenever another tactic improves on that.
    centre: Option<Arc<Solution>>,
    /// The best objective at the last turn.
    record: Option<Int>,
    /// Tries since the centre improved.
    stale: u64,
    /// The gain of recent tries.
    stride: Int,
    usual_ticks: u64,
    /// Tries with no new best solution, halved by each. They earn later tries more time.
    failures: u64,
}

impl<'a> Neighbourhoods<'a> {
    pub fn new(plain: &'a Reduced, is_relaxed: bool) -> Self {
        Self {
            plain,
            is_relaxed,
            arms: None,
            centre: None,
            record: None,
            stale: 0,
            stride: 0,
            usual_ticks: 0,
            failures: 0,
        }
    }
}

fn arms(model: &Model) -> Vec<Arm<'_>> {
    let mut neighbourhoods = schedule::neighbourhoods(model);
    neighbourhoods.extend(routes::neighbourhoods(model));
    neighbourhoods.extend(variables::neighbourhoods(model, !neighbourhoods.is_empty()));
    let is_sum = model.objective.as_ref().is_some_and(|objective| objective.terms.len() > 1);
    let methods: &[Method] = if is_sum { &[Method::Cores, Method::Linear] } else { &[Method::Linear] };
    let open = model.domains.iter().filter(|domain| domain.fixed().is_none()).count();
    let first_share = (1.0 / (open as f64).sqrt()).min(0.25);
    let mut arms = Vec::new();
    for neighbourhood in neighbourhoods {
        arms.extend(methods.iter().map(|&method| Arm {
            neighbourhood: neighbourhood.clone(),
            method,
            share: first_share,
            debt: 0.0,
            merit: 0.0,
            least_spent: u64::MAX,
            has_overreached: false,
        }));
    }
    arms
}

impl Tactic for Neighbourhoods<'_> {
    fn turn(&mut self, worker: &mut Worker, _: u64) -> Result<Turn, Abort> {
        let Some(best) = worker.board.best() else { return Ok(Turn::Idle) };
        let known = self.centre.take().filter(|_| self.record == Some(best.objective));
        let centre = known.unwrap_or_else(|| best.clone());
        let arms = self.arms.get_or_insert_with(|| arms(&self.plain.model));
        let patience = STALE_TRIES_PER_ARM * arms.len() as u64;
        let Some(arm) = arms.iter_mut().min_by(|a, b| a.debt.total_cmp(&b.debt)) else {
            return Ok(Turn::Retired);
        };
        let aim = match self.stale.checked_sub(patience) {
            Some(_) => {
                let gap = best.objective - worker.board.window().0;
                Aim::Leave(
                    best.objective + 1 + (3 * gap).min(best.objective.abs() / 10) / worker.random.i128(3..20),
                )
            }
            None if arm.method == Method::Linear
                && self.stale > 1
                && worker.random.u8(..100) < DRIFT_PERCENT =>
            {
                Aim::Drift
            }
            None => Aim::Improve(self.stride),
        };

        let started = worker.ticks();
        let mut reduced = self.plain.clone();
        let values = nearest_values(&reduced.model, &centre);
        arm.neighbourhood.restrict(&mut reduced.model, &values, arm.share, &mut worker.random);
        worker.charge_steps(10 * (values.len() + reduced.model.constraints.len()) as u64);
        let effort = EFFORT * (FAILURES_PER_EFFORT + self.failures) / FAILURES_PER_EFFORT;
        let (found, is_finished) =
            explore(worker, reduced, &centre, arm.method, aim, effort, self.is_relaxed)?;

        let is_better = found.objective < centre.objective;
        let is_record = found.objective < best.objective;
        if let Aim::Leave(_) = aim {
            arm.debt += (worker.ticks() - started) as f64;
            self.stale = if self.stale >= patience + LEAVING_TRIES { 0 } else { self.stale + 1 };
        } else {
            arm.learn(worker.ticks() - started, effort, is_finished, is_better);
            self.stale = if is_better { 0 } else { self.stale + 1 };
        }
        self.failures = if is_record { self.failures / 2 } else { self.failures + 1 };
        self.stride = (self.stride + (centre.objective - found.objective).max(0)) / 2;
        self.record = Some(best.objective.min(found.objective));
        self.centre = Some(found);
        self.usual_ticks = (9 * self.usual_ticks + worker.ticks() - started) / 10;
        Ok(if is_record { Turn::Progress } else { Turn::Nothing })
    }

    /// A neighbourhood pays by being much cheaper than the whole model.
    fn appeal(&self, worker: &Worker) -> f64 {
        let leverage = |whole: u64| whole as f64 / (self.usual_ticks + 1) as f64;
        worker.compilation_ticks.map_or(1.0, |whole| (leverage(whole) / FULL_LEVERAGE).clamp(0.15, 1.0))
    }
}

impl Arm<'_> {
    fn learn(&mut self, spent: u64, effort: u64, is_finished: bool, is_better: bool) {
        self.least_spent = self.least_spent.min(spent);
        // Every try pays for presolving the whole model, so only the cost beyond that counts against its size.
        let is_cheap = spent < 2 * effort + 3 * self.least_spent;
        let growth = match (is_finished, is_cheap) {
            (true, true) if is_better => 1.0,
            (true, true) if !self.has_overreached => 1.25,
            (true, true) => 1.08,
            (true, false) => 0.95,
            (false, _) => 0.85,
        };
        self.has_overreached |= growth < 1.0;
        self.share = (self.share * growth).clamp(0.001, 0.9);
        self.merit = 0.9 * self.merit + f64::from(u8::from(is_better));
        self.debt += spent as f64 / (0.3 + self.merit);
    }
}

/// The solution with every task moved as early as its order allows, which presolve does with no SAT call.
pub(crate) fn compact(
    worker: &mut Worker,
    plain: &Reduced,
    is_relaxed: bool,
    solution: Arc<Solution>,
) -> Result<(), Abort> {
    let Some(model) = partial_order::settled(&plain.model, &nearest_values(&plain.model, &solution)) else {
        return Ok(());
    };
    let reduced = Reduced { model, recovery: plain.recovery.clone() };
    explore(worker, reduced, &solution, Method::Linear, Aim::Improve(0), MILLISECOND, is_relaxed).map(drop)
}

/// The solution's values, but for eliminated variables, which take any that their domains allow.
fn nearest_values(model: &Model, solution: &Solution) -> Vec<i64> {
    let nearest =
        |(domain, &value): (&Domain, &i64)| domain.ceiling(value.into()).unwrap_or(domain.max()) as i64;
    model.domains.iter().zip(&solution.values).map(nearest).collect()
}

/// How many of `count` things a share stands for.
fn quota(count: usize, share: f64) -> usize {
    ((count as f64 * share).ceil() as usize).max(2).min(count)
}

fn pin(model: &mut Model, var: Var, values: &[i64]) {
    model.domains[var.index()] = Domain::single(values[var.index()].into());
}
