//! Tries on a formula that stays loaded: the held decisions are assumptions, so a try costs only what it frees.
//!
//! When they leave no better solution, the core says which of them are to blame, and some of those are let go.

use std::sync::Arc;

use rustc_hash::FxHashSet;

use super::explore::{Aim, Outcome};
use crate::backend::Profile;
use crate::cnf::Lit;
use crate::decode::findings::Solution;
use crate::model::Var;
use crate::optimize::minimise::{Answer, Descent, Oracle, Recipe, ceiling};
use crate::optimize::plain::Plain;
use crate::optimize::team::{Abort, Worker};
use crate::support::arithmetic::Int;

/// A core lets go of one in this many of its members, and at least one.
const MEMBERS_PER_RELEASE: usize = 6;
/// The formula is written anew when the gap has halved, if tries have cost this many compilations.
const LIFETIME: u64 = 6;

pub(super) struct Loaded {
    oracle: Oracle,
    targets: Descent,
    /// The objectives that the formula can tell apart.
    window: (Int, Int),
    cost: u64,
    spent: u64,
}

impl Loaded {
    /// The formula for solutions as good as `best`, unless it is too large for now.
    pub fn new(worker: &mut Worker, plain: &Plain, best: &Solution) -> Result<Option<Self>, Abort> {
        let (started, window) = (worker.ticks(), (worker.board.window().0, best.objective));
        let Some(reduced) =
            ceiling::under_ceiling(worker, plain.reduced.clone(), best.objective, worker.brief.keep())?
        else {
            return Ok(None);
        };
        let recipe = Recipe {
            profile: Some(Profile::Lean),
            most_clauses: worker.patience(),
            is_quiet: true,
            ..Recipe::default()
        };
        let oracle = match Oracle::new(worker, reduced, recipe) {
            Err(Abort::TooLarge(_)) => return Ok(None),
            oracle => oracle?,
        };
        let cost = worker.ticks() - started + oracle.loading_ticks();
        Ok(Some(Self { oracle, targets: Descent::new(false, 0, 0), window, cost, spent: 0 }))
    }

    pub fn is_outgrown(&self, best: &Solution) -> bool {
        2 * (best.objective - self.window.0) < self.window.1 - self.window.0
            && self.spent > LIFETIME * self.cost
    }

    pub fn explore(
        &mut self,
        worker: &mut Worker,
        held: &[Var],
        centre: &Arc<Solution>,
        aim: Aim,
        effort: u64,
    ) -> Result<Outcome, Abort> {
        let mut pins: Vec<Lit> = held
            .iter()
            .map(|&var| self.oracle.encoder.var_equals(var, centre.values[var.index()].into()))
            .collect();
        pins.retain(|pin| !pin.is_constant());
        let (mut ceiling, mut stride) = (aim.ceiling(centre).min(self.window.1), aim.stride());
        aim.steer(worker, &mut self.oracle, centre)?;
        let (started, mut outcome) = (worker.ticks(), Outcome { found: centre.clone(), is_finished: false });
        let mut deadline = started + effort;
        while let Some(ticks) = deadline.checked_sub(worker.ticks()).filter(|_| ceiling >= self.window.0) {
            let target = (ceiling - stride).max(self.window.0.midpoint(ceiling));
            let within = self.targets.at_most(&mut self.oracle, target, self.window)?;
            match self.oracle.solve(worker, &[&pins[..], &[within]].concat(), ticks)? {
                Answer::Solution(values) => {
                    outcome.found = worker.board.submit(values, "neighbourhood")?;
                    if let Aim::Leave(_) = aim {
                        break;
                    }
                    (ceiling, stride, deadline) = (
                        outcome.found.objective - 1,
                        2 * stride + 1,
                        deadline.max(worker.ticks() + effort / 2),
                    );
                    self.oracle.improve_on(worker, &outcome.found)?;
                }
                Answer::Core(_) if target < ceiling => stride = (ceiling - target) / 3,
                Answer::Core(mut core) => {
                    outcome.is_finished = true;
                    core.retain(|&lit| lit != within);
                    if core.is_empty() {
                        worker.board.raise_bound(target + 1, "neighbourhood");
                    }
                    if core.is_empty() || outcome.found.objective < centre.objective {
                        break;
                    }
                    let count = core.len().div_ceil(MEMBERS_PER_RELEASE);
                    let released: FxHashSet<Lit> =
                        worker.random.choose_multiple(core, count).into_iter().collect();
                    pins.retain(|pin| !released.contains(pin));
                }
                Answer::Unknown => break,
            }
        }
        self.spent += worker.ticks() - started;
        Ok(outcome)
    }
}
