//! From a whole model to a formula.

use super::{Encoder, Plan};
use crate::cnf::Halt;
use crate::model::{Constraint, Domain, Problem};

/// What one constraint added to the formula.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Cost {
    /// The user's constraint, unless presolve or the objective brought it in.
    pub source: Option<u32>,
    pub encoding: &'static str,
    pub variables: usize,
    pub clauses: usize,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Halted {
    pub halt: Halt,
    /// The user's constraint that took, or asked for, the most.
    pub culprit: Option<u32>,
}

impl Halted {
    pub fn describe(&self, problem: &Problem) -> String {
        match (self.halt, self.culprit) {
            (Halt::Interrupted, _) => "the encoding was interrupted".to_owned(),
            (Halt::TooLarge, None) => "the formula does not fit in the memory limit".to_owned(),
            (Halt::TooLarge, Some(index)) => {
                format!(
                    "the formula does not fit in the memory limit, mostly because of {}",
                    problem.describe_constraint(index)
                )
            }
        }
    }
}

/// Writes constraints over `domains`, of which the encoder may already know the first.
pub(crate) fn extend(
    encoder: &mut Encoder,
    domains: &[Domain],
    constraints: &[Constraint],
    plan: &Plan,
    mut record: impl FnMut(Cost),
) -> Result<(), Halted> {
    let absorbed =
        encoder.prepare(domains, constraints, plan).map_err(|halt| Halted { halt, culprit: None })?;
    let mut costliest = (0, None);
    for (constraint, _) in constraints.iter().zip(absorbed).filter(|&(_, absorbed)| !absorbed) {
        let before = (encoder.sink.variable_count(), encoder.sink.clause_count());
        let result = encoder.post(constraint);
        let (variables, clauses) =
            (encoder.sink.variable_count() - before.0, encoder.sink.clause_count() - before.1);
        let wanted = if result.is_ok() { clauses } else { encoder.sink.refused().saturating_add(clauses) };
        costliest = costliest.max((wanted, constraint.source));
        let encoding = result.map_err(|halt| Halted { halt, culprit: costliest.1 })?;
        record(Cost { source: constraint.source, encoding, variables, clauses });
    }
    Ok(())
}
