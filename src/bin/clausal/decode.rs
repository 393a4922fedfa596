//! `clausal decode`: from another solver's output to a response.

use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use clausal::export::{DecodeError, decode};
use clausal::io::Reader;

use crate::arguments::ResponseArguments;
use crate::common::failure::Failure;
use crate::common::limits::Limits;
use crate::common::streams::is_standard;
use crate::output;

/// As a memory limit: all that the machine allows.
const MACHINE_MEMORY: u64 = 0;

#[derive(clap::Args)]
pub struct Arguments {
    /// The model that was encoded, in any format
    model: PathBuf,
    /// The CNF or WCNF file that `clausal encode` wrote
    formula: PathBuf,
    /// What the SAT or MaxSAT solver printed, or MiniSat's result file; - for standard input
    solver_output: PathBuf,
    #[command(flatten)]
    answer: ResponseArguments,
}

pub fn run(arguments: &Arguments) -> Result<(), Failure> {
    let Arguments { model: model_path, formula, solver_output, answer } = arguments;
    let inputs = [model_path.as_path(), formula, solver_output];
    if inputs.iter().filter(|path| is_standard(path)).count() > 1 {
        return Err(Failure::usage("only one file can be standard input"));
    }
    output::probe(&[&answer.output], &inputs)?;
    let model = Limits::new(None, Some(MACHINE_MEMORY))
        .read(model_path, Reader::model)
        .map_err(|error| Failure::in_file(model_path, error))?;
    let response = decode(&model, open(formula)?, open(solver_output)?).map_err(|error| match error {
        DecodeError::Formula(reason) => Failure::in_file(formula, reason),
        DecodeError::Output(reason) => Failure::in_file(solver_output, reason),
        error => Failure::in_file(model_path, error),
    })?;
    answer.write(&model, &response)
}

fn open(path: &Path) -> Result<Box<dyn Read>, Failure> {
    if is_standard(path) {
        return Ok(Box::new(io::stdin()));
    }
    Ok(Box::new(File::open(path).map_err(|error| Failure::in_file(path, error))?))
}
