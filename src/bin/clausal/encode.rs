//! `clausal encode`: from a model file to CNF or WCNF.

use std::path::PathBuf;
use std::time::Duration;

use clausal::Options;
use clausal::export::{Dialect, ExportError, Exporter};
use clausal::io::Reader;

use crate::arguments::{self, EncodingArguments};
use crate::common::failure::Failure;
use crate::common::limits::Limits;
use crate::common::signals;
use crate::common::streams::{is_standard, tell};
use crate::output;

#[derive(clap::Args)]
pub struct Arguments {
    /// A CpModelProto in binary, text or JSON, or FlatZinc, gzipped or not; - for standard input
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
    /// Fail if reading and compiling take longer
    #[arg(long, value_name = "SECONDS", value_parser = arguments::seconds, allow_negative_numbers = true)]
    time_limit: Option<Duration>,
    /// Fail if the model and the formula need more memory [default: 10000]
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
        output::probe(&[path], &[&arguments.model])?;
    }
    let limits = Limits::new(arguments.time_limit, arguments.memory_limit);
    signals::cancel_on_signal(&limits.cancel);
    let model = limits
        .read(&arguments.model, Reader::model)
        .map_err(|error| Failure::in_file(&arguments.model, error))?;
    let options = arguments.encoding.apply(Options::new().presolve(!arguments.no_presolve));
    let exporter = Exporter::new(options).within(&limits.interrupt).cancel_handle(limits.cancel);
    let exporter = arguments.objective_bound.into_iter().fold(exporter, Exporter::objective_bound);
    let export = exporter.encode(&model).map_err(|error| match error {
        ExportError::Inapplicable(reason) => Failure::usage(reason),
        error => Failure::in_file(&arguments.model, error),
    })?;

    if let Some(path) = &arguments.output {
        let dialect = arguments.format.unwrap_or_else(|| Dialect::of_path(path));
        output::write(path, |sink| export.write(sink, dialect))?;
    }
    match arguments.output.as_deref().is_some_and(is_standard) {
        _ if !arguments.stats => {}
        true => tell(export.statistics()),
        false => output::print(|sink| write!(sink, "{}", export.statistics()))?,
    }
    Ok(())
}
