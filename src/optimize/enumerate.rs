//! Every solution, once: each is ruled out by a clause over the variables that presolve left.

use super::oracle::Recipe;
use super::{Abort, Answer, Oracle, Worker};
use crate::model::Var;
use crate::presolve::{self, Reduced};

pub(super) fn enumerate(worker: &mut Worker, mut reduced: Reduced) -> Result<(), Abort> {
    if worker.board.options.presolve {
        presolve::add_implied(&mut reduced.model);
    }
    let is_open = |var: &Var| reduced.model.domains[var.index()].fixed().is_none();
    let open: Vec<Var> = (0..reduced.model.domains.len()).map(Var::from_index).filter(is_open).collect();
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
