//! `clausal check`: validates a model, and checks a response against it.

use std::path::PathBuf;

use clausal::CheckError;
use clausal::proto::CpSolverStatus;

use crate::failure::Failure;
use crate::{input, output};

#[derive(clap::Args)]
pub struct Arguments {
    /// A CpModelProto in binary, text or JSON, gzipped or not; - for standard input
    model: PathBuf,
    /// A CpSolverResponse from any solver, in the same formats
    response: Option<PathBuf>,
}

pub fn run(arguments: &Arguments) -> Result<(), Failure> {
    let Arguments { model: model_path, response: response_path } = arguments;
    if input::is_standard(model_path) && response_path.as_deref().is_some_and(input::is_standard) {
        return Err(Failure::usage("the model and the response cannot both be standard input"));
    }
    let model = input::model(model_path).map_err(|error| Failure::in_file(model_path, error))?;
    let Some(response_path) = response_path else {
        clausal::validate(&model)
            .map_err(|error| Failure::in_file(model_path, CheckError::InvalidModel(error)))?;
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

    let response = input::response(response_path).map_err(|error| Failure::in_file(response_path, error))?;
    clausal::check_response(&model, &response).map_err(|error| {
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
