//! Tries both values of each enforcement literal, and keeps what follows either way (Savelsbergh, 1994).

use rustc_hash::FxHashMap;

use crate::limits::Interrupt;
use crate::model::{Domain, Model, Var};
use crate::propagate::{Conflict, Effort, Propagator};

const BUDGET: u64 = 300_000;

/// Narrows the domains, and adds the steps taken to `steps`. Returns whether any domain changed.
pub(crate) fn probe(model: &mut Model, interrupt: &Interrupt, steps: &mut u64) -> Result<bool, Conflict> {
    let mut switches: Vec<Var> = model
        .constraints
        .iter()
        .flat_map(|constraint| &constraint.enforcement)
        .map(|literal| literal.var)
        .collect();
    switches.sort_unstable();
    switches.dedup();
    if switches.is_empty() || model.constraints.len() as u64 > BUDGET / 10 {
        return Ok(false);
    }
    let mut propagator = Propagator::new(model.domains.clone(), &model.constraints, Effort::Light, interrupt);
    propagator.run()?;
    for var in switches {
        if propagator.store.steps > BUDGET {
            break;
        }
        let outcomes = [var.literal(), !var.literal()].map(|literal| {
            let mark = propagator.store.mark();
            propagator.attempt(|store| store.assign(literal)).ok()?;
            let store = &mut propagator.store;
            let narrowed: FxHashMap<Var, Domain> =
                store.changed_since(mark).map(|var| (var, store.domains[var.index()].clone())).collect();
            store.undo(mark);
            Some(narrowed)
        });
        let certain: Vec<(Var, Domain)> = match outcomes {
            [None, None] => return Err(Conflict),
            [Some(only), None] | [None, Some(only)] => only.into_iter().collect(),
            [Some(first), Some(second)] => {
                let either = |(var, domain): (Var, Domain)| {
                    Some((var, Domain::from_ranges([domain.ranges(), second.get(&var)?.ranges()].concat())))
                };
                first.into_iter().filter_map(either).collect()
            }
        };
        propagator
            .attempt(|store| certain.iter().try_for_each(|(var, domain)| store.restrict(*var, domain)))?;
    }
    *steps += propagator.store.steps;
    let narrowed = propagator.store.domains;
    Ok(std::mem::replace(&mut model.domains, narrowed) != model.domains)
}
