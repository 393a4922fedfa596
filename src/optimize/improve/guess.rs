//! Greedy constructions: one before anything else, and more with noise in their choices.

use crate::local;
use crate::optimize::team::{Abort, Tactic, Turn, Worker};
use crate::presolve::Reduced;

/// Most guesses stay near the least noise, since the greedy order is usually close to a good one.
const LEAST_NOISE: f64 = 0.01;
const NOISE_RANGE: f64 = 0.5;
/// One guess in this many schedules serially, which gives schedules that leave a resource idle on purpose.
const SERIAL_ODDS: u8 = 3;

pub(crate) fn first(worker: &mut Worker, plain: &Reduced) -> Result<(), Abort> {
    let model = &plain.model;
    let is_structured = model.constraints.iter().any(|constraint| !constraint.kind.intervals().is_empty());
    if worker.brief.options.presolve && (model.objective.is_some() || is_structured) {
        guess(worker, plain, 0.0, false)?;
        if is_structured && worker.board.best().is_none() {
            guess(worker, plain, 0.0, true)?;
        }
    }
    Ok(())
}

pub(crate) struct Guesses<'a>(pub &'a Reduced);

impl Tactic for Guesses<'_> {
    fn turn(&mut self, worker: &mut Worker, _: u64) -> Result<Turn, Abort> {
        let noise = worker.random.f64().powi(2) * NOISE_RANGE + LEAST_NOISE;
        let is_serial = worker.random.u8(..SERIAL_ODDS) == 0;
        let turn = guess(worker, self.0, noise, is_serial)?;
        // Guesses that fail are no reason for a large formula to wait.
        Ok(if worker.board.best().is_none() { Turn::Idle } else { turn })
    }
}

fn guess(
    worker: &mut Worker,
    Reduced { model, recovery }: &Reduced,
    noise: f64,
    is_serial: bool,
) -> Result<Turn, Abort> {
    let (values, steps) = local::construct(model, noise, is_serial, worker.random.fork(), &worker.interrupt);
    worker.charge_steps(steps);
    let Some(mut values) = values else { return Ok(Turn::Nothing) };
    recovery.apply(&mut values);
    let (_, ceiling) = worker.board.window();
    let is_better =
        worker.brief.accepts(&values) && worker.board.submit(values, "greedy guess")?.objective <= ceiling;
    Ok(if is_better { Turn::Progress } else { Turn::Nothing })
}
