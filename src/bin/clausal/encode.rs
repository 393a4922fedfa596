//! `clausal encode`: from a model file to CNF or WCNF.

use std::path::PathBuf;
use std::time::Duration;

use clausal::Options;
use clausal::export::{Dialect, ExportError, Exporter};

use crate::arguments::{self, EncodingArguments};
use crate::failure::{Failure, tell};
use crate::{input, output, signals};

#[derive(clap::Args)]
pub struct Arguments {
    /// A CpModelProto in binary, text or JSON, gzipped or not; - for standard input
    model: PathBuf,
    /// The formula's file, written whole or not at all; gzipped if it ends in .gz; - for standard output
    #[arg(long, short, value_name = "FILE", required_unless_present = "stats")]
    output: Option<PathBuf>,
    /// The formula's format [default: wcnf if FILE ends in .wcnf or .wcnf.gz, else cnf]
    #[arg(long, value_enum)]
    format: Option<Dialect>,
    /// Ask for a solution whose objective is at least this good
    #[arg(long, value_name = "N", allow_negative_numbers = true)]
    objective_bound: Option<f64>,
    /// Show where the variables and clauses come from
    #[arg(long)]
    stats: bool,
    /// Fail if compiling takes longer
    #[arg(long, value_name = "SECONDS", value_parser = arguments::seconds, allow_negative_numbers = true)]
    time_limit: Option<Duration>,
    /// Fail if the formula needs more memory [default: 10000]
    #[arg(long, value_name = "MB", value_parser = clap::value_parser!(u64).range(1..))]
    memory_limit: Option<u64>,
    /// Encode the model as it is written
    #[arg(long)]
    no_presolve: bool,
    #[command(flatten)]
    encoding: EncodingArguments,
}

pub fn run(arguments: &Arguments) -> Result<(), Failure> {
    if let Some(path) = &arguments.output {
        output::probe(path, &[&arguments.model])?;
    }
    let model = input::model(&arguments.model).map_err(|error| Failure::in_file(&arguments.model, error))?;
    let options = arguments.encoding.apply(Options::new().presolve(!arguments.no_presolve));
    let options = arguments.time_limit.into_iter().fold(options, Options::time_limit);
    let options = arguments.memory_limit.into_iter().fold(options, Options::memory_limit_mb);
    let exporter = Exporter::new(options).cancel_handle(signals::cancel_on_signal());
    let exporter = arguments.objective_bound.into_iter().fold(exporter, Exporter::objective_bound);
    let export = exporter.encode(&model).map_err(|error| match error {
        ExportError::Inapplicable(reason) => Failure::usage(reason),
        error => Failure::in_file(&arguments.model, error),
    })?;

    if let Some(path) = &arguments.output {
        let dialect = arguments.format.unwrap_or_else(|| Dialect::of_path(path));
        output::write(path, |sink| export.write(sink, dialect))?;
    }
    match arguments.output.as_deref().is_some_and(input::is_standard) {
        _ if !arguments.stats => {}
        true => tell(export.statistics()),
        false => output::print(|sink| write!(sink, "{}", export.statistics()))?,
    }
    Ok(())
}
