//! Works on the linear relaxation of the whole model: its bound, its roundings, and then its lemmas.

use rustc_hash::FxHashSet;

use crate::encode::{Fact, Plan};
use crate::optimize::minimise::{Finding, Lemmas};
use crate::optimize::team::{Abort, MILLISECOND, Tactic, Turn, Worker};
use crate::presolve::Reduced;
use crate::support::arithmetic::Int;

/// What relaxing the model may take at first. A larger one waits until so many times its cost has been spent.
const FIRST_TICKS: u64 = 20 * MILLISECOND;
const COSTS_TO_WAIT: u64 = 4;
/// Until it has had this much, nothing is known of it.
const TRIAL_TICKS: u64 = 8 * MILLISECOND;
/// While lemmas look set to finish within so many times what the worker has spent, the share is multiplied by so much.
const HORIZONS: [(f64, f64); 3] = [(10.0, 6.0), (100.0, 2.0), (3000.0, 0.6)];
/// The same beyond the last horizon, and when the relaxation does not even lead.
const DISTANT_APPEAL: f64 = 0.15;
const TRAILING_APPEAL: f64 = 0.05;
/// The least with a tight relaxation, where early headway says little, and the least if the model is linear too, where
/// nothing else is likely to prove.
const TIGHT_APPEAL: f64 = 2.0;
const LINEAR_APPEAL: f64 = 5.0;
/// On other models headway can promise an end that never comes, so after this long it earns no more than the next.
const TRUSTED_TICKS: u64 = 300 * MILLISECOND;
const DOUBTED_APPEAL: f64 = 1.3;

pub(crate) struct Relaxed<'a> {
    model: &'a Reduced,
    lemmas: Option<Lemmas>,
    /// What relaxing the model was last found to exceed.
    exceeded: u64,
    spent: u64,
    /// The bound that the domains alone give.
    trivial: Int,
    /// Lemmas are poor at ordering tasks, however close the bound.
    is_scheduling: bool,
    told: FxHashSet<Fact>,
}

impl<'a> Relaxed<'a> {
    pub fn new(model: &'a Reduced) -> Self {
        let trivial = model.model.least_objective();
        let is_scheduling = Plan::is_scheduling(&model.model.constraints);
        Self {
            model,
            lemmas: None,
            exceeded: 0,
            spent: 0,
            trivial,
            is_scheduling,
            told: FxHashSet::default(),
        }
    }

    fn start(&mut self, worker: &mut Worker) -> Result<Turn, Abort> {
        let ((_, ceiling), ticks) =
            (worker.board.window(), FIRST_TICKS.max(worker.elapsed() / COSTS_TO_WAIT));
        if ticks < 2 * self.exceeded {
            return Ok(Turn::Idle);
        }
        let Some(reduced) = Lemmas::prepare(worker, self.model.clone(), ceiling, ticks)? else {
            worker.board.raise_bound(ceiling + 1, "presolve");
            return Ok(Turn::Progress);
        };
        (self.lemmas, self.exceeded) = (Lemmas::new(worker, reduced, ceiling, ticks), ticks);
        Ok(Turn::Nothing)
    }
}

impl Tactic for Relaxed<'_> {
    fn turn(&mut self, worker: &mut Worker, ticks: u64) -> Result<Turn, Abort> {
        let Some(lemmas) = &mut self.lemmas else { return self.start(worker) };
        let ((floor, ceiling), started) = (worker.board.window(), worker.ticks());
        let finding = match lemmas.advance(worker, floor, ceiling, ticks) {
            Err(Abort::TooLarge(_)) => return Ok(Turn::Retired),
            finding => finding?,
        };
        self.spent += worker.ticks() - started;
        if lemmas.headway().is_none()
            && let Some(point) = lemmas.point()
        {
            worker.board.advise(point);
            let common =
                lemmas.restrictions().filter(|(var, _)| var.index() < self.model.model.domains.len());
            let news = common
                .flat_map(|(var, allowed)| Fact::confining(var, &allowed))
                .filter(|&fact| self.told.insert(fact));
            worker.board.tell(news.map(|fact| [fact, fact]).collect());
        }
        let is_progress = match finding {
            Finding::Solution(values) => worker.board.submit(values, "relaxation")?.objective <= ceiling,
            Finding::Bound(bound) => worker.board.raise_relaxed_bound(bound, self.trivial),
            Finding::Nothing => false,
        };
        Ok(if is_progress { Turn::Progress } else { Turn::Nothing })
    }

    fn appeal(&self, worker: &Worker) -> f64 {
        let finishes_within = |times: f64, (done, spent): (f64, u64)| {
            spent as f64 * (1.0 - done) < times * done * worker.ticks() as f64
        };
        let is_linear = self.lemmas.as_ref().is_some_and(Lemmas::is_linear);
        let least = match (worker.board.is_relaxation_tight() && !self.is_scheduling, is_linear) {
            (true, true) => LINEAR_APPEAL,
            (true, false) => TIGHT_APPEAL,
            (false, _) => 0.0,
        };
        match self.lemmas.as_ref().and_then(Lemmas::headway) {
            _ if self.spent < TRIAL_TICKS => 1.0,
            Some(_) if self.is_scheduling => TRAILING_APPEAL,
            _ if !worker.board.is_relaxation_leading() => TRAILING_APPEAL.max(least),
            Some(headway) if headway.1 > TRIAL_TICKS => HORIZONS
                .into_iter()
                .find(|&(times, _)| finishes_within(times, headway))
                .map_or(DISTANT_APPEAL, |horizon| horizon.1)
                .max(least)
                .min(if is_linear || self.spent < TRUSTED_TICKS { f64::INFINITY } else { DOUBTED_APPEAL }),
            _ => least.max(1.0),
        }
    }
}
