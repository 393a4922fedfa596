//! `clausal check`: validates a model, and checks a response against it.

use std::path::PathBuf;
use std::time::Duration;

use clausal::CheckError;
use clausal::io::Reader;
use clausal::proto::CpSolverStatus;

use crate::common::failure::Failure;
use crate::common::limits::Limits;
use crate::common::streams::is_standard;
use crate::{arguments, output};

#[derive(clap::Args)]
pub struct Arguments {
    /// A CpModelProto in binary, text or JSON, or FlatZinc, gzipped or not; - for standard input
    model: PathBuf,
    /// A CpSolverResponse from any solver, in the same formats
    response: Option<PathBuf>,
    /// Fail if reading and checking take longer
    #[arg(long, value_name = "SECONDS", value_parser = arguments::seconds, allow_negative_numbers = true)]
    time_limit: Option<Duration>,
    /// Fail if they need more memory [default: 10000]
    #[arg(long, value_name = "MB", value_parser = clap::value_parser!(u64).range(1..))]
    memory_limit: Option<u64>,
}

pub fn run(arguments: &Arguments) -> Result<(), Failure> {
    let Arguments { model: model_path, response: response_path, time_limit, memory_limit } = arguments;
    if is_standard(model_path) && response_path.as_deref().is_some_and(is_standard) {
        return Err(Failure::usage("the model and the response cannot both be standard input"));
    }
    let limits = Limits::new(*time_limit, *memory_limit);
    let model =
        limits.read(model_path, Reader::model).map_err(|error| Failure::in_file(model_path, error))?;
    let Some(response_path) = response_path else {
        model.validate_within(&limits.interrupt).map_err(|error| Failure::in_file(model_path, error))?;
        let (variables, constraints) = (model.variables.len(), model.constraints.len());
        return output::print(|sink| {
            writeln!(
                sink,
                "valid model: {}, {}",
                count(variables, "variable"),
                count(constraints, "constraint")
            )
        });
    };

    let response = limits
        .read(response_path, Reader::response)
        .map_err(|error| Failure::in_file(response_path, error))?;
    response.check_within(&model, &limits.interrupt).map_err(|error| {
        let is_model_at_fault = matches!(error, CheckError::InvalidModel(_));
        Failure::in_file(if is_model_at_fault { model_path } else { response_path }, error)
    })?;
    let status = response.status();
    let pool = &response.additional_solutions;
    let solutions = match status {
        CpSolverStatus::Optimal | CpSolverStatus::Feasible => {
            pool.len() + usize::from(pool.iter().all(|solution| solution.values != response.solution))
        }
        _ => pool.len(),
    };
    let caveat = match status {
        CpSolverStatus::Optimal if crate::summary::has_objective(&model) => "; optimality is not checked",
        CpSolverStatus::Infeasible => "; infeasibility is not checked",
        _ => "",
    };
    output::print(|sink| {
        writeln!(
            sink,
            "valid response: {}, {} checked{caveat}",
            status.as_str_name(),
            count(solutions, "solution")
        )
    })
}

fn count(number: usize, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}
