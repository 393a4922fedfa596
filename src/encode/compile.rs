//! From a whole model to a formula.

use super::{Encoder, LinearForm, Plan, Settings};
use crate::cnf::{Formula, Halt, Sink};
use crate::limits::Interrupt;
use crate::model::{Constraint, Domain, Kind, Model, Problem};
use crate::options::Options;
use crate::presolve::{self, Keep, Reduced, Stop};
use crate::support::arithmetic::Int;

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

/// The model with the constraint that its objective is at most `bound`.
pub(crate) fn bound_objective(model: &mut Model, bound: Int) {
    if let Some(objective) =
        model.objective.as_ref().filter(|objective| objective.max(&model.domains) > bound)
    {
        model.constraints.push(Constraint::new(Kind::Linear(objective.clone(), Domain::at_most(bound))));
    }
}

/// The model with its assumptions as constraints.
pub(crate) fn assumed(problem: &Problem) -> Model {
    let mut model = problem.model.clone();
    model.constraints.push(Constraint::new(Kind::All(problem.assumptions.clone())));
    model
}

/// A formula that defers nothing and keeps every solution, with the way to read them.
pub(crate) struct Complete {
    pub formula: Formula,
    pub variable_count: usize,
    /// One for each of the user's variables.
    pub values: Vec<LinearForm>,
    /// The inner sum to minimise.
    pub objective: Option<LinearForm>,
    pub costs: Vec<Cost>,
}

/// About what a clause takes in the flat store, with room for the store to grow and for the encoder's tables.
const BYTES_PER_STORED_CLAUSE: u64 = 48;

pub(crate) fn complete(
    problem: &Problem,
    options: &Options,
    objective_at_most: Option<Int>,
    interrupt: &Interrupt,
) -> Result<Complete, Halted> {
    let mut model = assumed(problem);
    objective_at_most.into_iter().for_each(|bound| bound_objective(&mut model, bound));
    let reduced = match options.presolve {
        true => presolve::presolve(model.into(), Keep::All, interrupt, &mut 0),
        false => Ok(model.into()),
    };
    let reduced = match reduced {
        Ok(reduced) => reduced,
        Err(Stop::Interrupted) => return Err(Halted { halt: Halt::Interrupted, culprit: None }),
        Err(Stop::Infeasible) => {
            let domains = problem.model.domains.iter().map(|domain| Domain::single(domain.min())).collect();
            let constraints = vec![Constraint::new(Kind::Clause(Vec::new()))];
            Model { domains, constraints, objective: problem.model.objective.clone() }.into()
        }
    };
    let limit = usize::try_from(options.memory_limit_mb.saturating_mul(1 << 20) / BYTES_PER_STORED_CLAUSE)
        .unwrap_or(usize::MAX);
    let mut settings = Settings::new(options, false);
    loop {
        match (complete_with(&reduced, settings, Sink::new(limit, interrupt.clone())), settings.smaller()) {
            (Err(Halted { halt: Halt::TooLarge, .. }), Some(smaller)) => settings = smaller,
            (result, _) => return result,
        }
    }
}

fn complete_with(
    Reduced { model, recovery }: &Reduced,
    settings: Settings,
    sink: Sink,
) -> Result<Complete, Halted> {
    let plan = Plan::new(&model.domains, &model.constraints, model.objective.as_ref(), &settings);
    let mut encoder = Encoder::new(settings, sink);
    let mut costs = Vec::new();
    extend(&mut encoder, &model.domains, &model.constraints, &plan, |cost| costs.push(cost))?;
    let mut values = Vec::new();
    for expr in recovery.expressions(model.domains.len()) {
        encoder.sink.reserve(0).map_err(|halt| Halted { halt, culprit: None })?;
        values.push(encoder.linear_form(&expr));
    }
    let objective = model.objective.as_ref().map(|objective| encoder.linear_form(objective));
    Ok(Complete {
        variable_count: encoder.sink.variable_count(),
        formula: encoder.sink.drain(),
        values,
        objective,
        costs,
    })
}
