//! `clausal measure`: the hidden process behind one cell of `clausal compare`.

use std::path::PathBuf;
use std::time::Duration;

use clausal::io::Reader;
use clausal::{CheckError, Options, Search, Solver};

use crate::arguments::{self, BackendArguments, EncodingArguments};
use crate::common::failure::Failure;
use crate::common::limits::Limits;
use crate::common::signals;
use crate::output;

#[derive(clap::Args)]
#[command(args_override_self = true)]
pub struct Arguments {
    model: PathBuf,
    #[command(flatten)]
    backend: BackendArguments,
    #[arg(long, value_enum, default_value_t)]
    search: Search,
    #[arg(long, value_parser = arguments::seconds)]
    time_limit: Duration,
    #[arg(long)]
    memory_limit: Option<u64>,
    #[arg(long)]
    seed: Option<u64>,
    #[command(flatten)]
    encoding: EncodingArguments,
}

pub fn run(arguments: &Arguments) -> Result<(), Failure> {
    let limits = Limits::new(None, arguments.memory_limit);
    signals::cancel_on_signal(&limits.cancel);
    let model = limits.read(&arguments.model, Reader::model).map_err(Failure::new)?;
    let options =
        limits.remainder(Options::new()).workers(1).search(arguments.search).time_limit(arguments.time_limit);
    let options = arguments.backend.apply(arguments.encoding.apply(options))?;
    let options = arguments.seed.into_iter().fold(options, Options::seed);
    let solver = Solver::new(options).cancel_handle(limits.cancel);
    let line = clausal::compare::measure(&model, solver)
        .map_err(|error| Failure::new(CheckError::InvalidModel(error)))?;
    std::mem::forget(model);
    output::print(|sink| writeln!(sink, "{line}"))
}
