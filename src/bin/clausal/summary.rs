//! A response as people read it.

use std::borrow::Cow;
use std::io::{self, Write};

use clausal::proto::{CpModelProto, CpSolverResponse, CpSolverStatus};
use itertools::Itertools;

pub fn has_objective(model: &CpModelProto) -> bool {
    model.objective.is_some() || model.floating_point_objective.is_some()
}

/// The verdict, then the values, the assumptions to blame and the tightened domains, where there are any.
pub fn write(sink: &mut dyn Write, model: &CpModelProto, response: &CpSolverResponse) -> io::Result<()> {
    verdict(sink, model, response)?;
    for (index, solution) in response.additional_solutions.iter().enumerate() {
        writeln!(sink, "\nsolution {}", index + 1)?;
        values(sink, model, &solution.values)?;
    }
    if response.additional_solutions.is_empty() && !response.solution.is_empty() {
        writeln!(sink)?;
        values(sink, model, &response.solution)?;
    }
    if !response.sufficient_assumptions_for_infeasibility.is_empty() {
        writeln!(sink, "\nthese assumptions cannot all hold")?;
    }
    for &literal in &response.sufficient_assumptions_for_infeasibility {
        let (negation, variable) = if literal < 0 { ("not ", !literal) } else { ("", literal) };
        writeln!(sink, "{negation}{}", name(model, variable as usize))?;
    }
    if !response.tightened_variables.is_empty() {
        writeln!(sink, "\ntightened domains")?;
    }
    for (index, variable) in response.tightened_variables.iter().enumerate() {
        let ranges = variable.domain.as_chunks().0.iter().map(|[low, high]| format!("[{low}, {high}]"));
        writeln!(sink, "{} in {}", name(model, index), ranges.format(" "))?;
    }
    Ok(())
}

pub fn verdict(sink: &mut dyn Write, model: &CpModelProto, response: &CpSolverResponse) -> io::Result<()> {
    let status = response.status();
    let is_solved = matches!(status, CpSolverStatus::Optimal | CpSolverStatus::Feasible);
    let (objective, bound) = (response.objective_value, response.best_objective_bound);
    writeln!(sink, "status     {}", status.as_str_name())?;
    if has_objective(model) && is_solved {
        writeln!(sink, "objective  {}", number(objective))?;
    }
    if has_objective(model) && (is_solved || status == CpSolverStatus::Unknown) {
        writeln!(sink, "bound      {}", number(bound))?;
    }
    if is_solved && objective != bound {
        writeln!(sink, "gap        {}", gap(objective, bound))?;
    }
    if !is_solved && !response.solution_info.is_empty() {
        writeln!(sink, "reason     {}", response.solution_info)?;
    }
    writeln!(sink, "time       {:.3} s", response.wall_time)
}

/// One solution of an enumeration, as it is found. `count` includes it.
pub fn streamed(
    sink: &mut dyn Write,
    model: &CpModelProto,
    response: &CpSolverResponse,
    count: u64,
) -> io::Result<()> {
    write!(sink, "solution {count}")?;
    if has_objective(model) {
        write!(sink, ", objective {}", number(response.objective_value))?;
    }
    writeln!(sink)?;
    values(sink, model, &response.solution)?;
    writeln!(sink)
}

/// The gap as `relative_gap_limit` measures it.
pub fn gap(objective: f64, bound: f64) -> String {
    format!("{:.2}%", 100.0 * (objective - bound).abs() / objective.abs().max(1.0))
}

/// An objective value without a negative zero, or the noise that scaling leaves in the last digits.
pub fn number(value: f64) -> f64 {
    if value.fract() == 0.0 { value + 0.0 } else { format!("{value:.14e}").parse().unwrap_or(value) }
}

fn values(sink: &mut dyn Write, model: &CpModelProto, values: &[i64]) -> io::Result<()> {
    values
        .iter()
        .enumerate()
        .try_for_each(|(index, value)| writeln!(sink, "{} = {value}", name(model, index)))
}

/// A name that can neither break the line nor command the terminal. Unnamed variables go by index.
fn name(model: &CpModelProto, index: usize) -> Cow<'_, str> {
    match model.variables.get(index).map_or("", |variable| &variable.name) {
        "" => format!("#{index}").into(),
        name if name.contains(char::is_control) => format!("{name:?}").into(),
        name => name.into(),
    }
}
