//! Every solution, once: each is ruled out by a clause over the variables that presolve left.

use super::minimise::{Answer, Oracle, Recipe};
use super::team::{Abort, Worker};
use crate::model::Var;
use crate::presolve::{self, Reduced};

pub(super) fn enumerate(worker: &mut Worker, mut reduced: Reduced) -> Result<(), Abort> {
    if worker.brief.options.presolve {
        presolve::add_implied(&mut reduced.model);
    }
    let open: Vec<Var> = reduced.model.open_vars().collect();
    let mut oracle = Oracle::new(worker, reduced, Recipe::default())?;
    for &var in &open {
        oracle.encoder.sink.reserve(0)?;
        oracle.encoder.materialize(var);
    }
    loop {
        match oracle.solve(worker, &[], u64::MAX)? {
            Answer::Solution(values) => {
                oracle.encoder.sink.reserve(1)?;
                oracle.encoder.exclude(open.iter().map(|&var| (var, values[var.index()])));
                worker.board.submit(values, "enumeration")?;
            }
            Answer::Core(_) => break,
            Answer::Unknown => {}
        }
    }
    worker.board.refute("enumeration");
    Ok(())
}
