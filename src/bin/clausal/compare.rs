//! `clausal compare`: models across backends, as a table, CSV and a plot.

use std::path::{Path, PathBuf};
use std::time::Duration;

use clap::{ValueEnum, value_parser};
use clausal::compare::{Comparison, Contender};
use clausal::{CancelHandle, IntegerEncoding, Options, Search};
use itertools::{Itertools, iproduct};

use crate::arguments;
use crate::common::backend::BackendName;
use crate::common::failure::Failure;
use crate::common::signals;
use crate::common::streams::{is_standard, tell};
use crate::output;

/// What a folder's models end in, before any `.gz`.
const EXTENSIONS: [&str; 10] =
    ["pb", "bin", "binpb", "proto", "txtpb", "pbtxt", "textproto", "txt", "json", "fzn"];

#[derive(clap::Args)]
pub struct Arguments {
    /// Model files, and folders of them
    #[arg(required = true, value_name = "MODEL|FOLDER")]
    models: Vec<PathBuf>,
    /// Built-in backends, separated by commas [default: all]
    #[arg(long, value_enum, value_delimiter = ',', value_name = "NAMES")]
    backends: Vec<BackendName>,
    /// Also run this DIMACS solver, with {} for the formula's path; may be repeated
    #[arg(long, value_name = "COMMAND")]
    external: Vec<String>,
    /// Run each backend with each of these integer encodings
    #[arg(long, value_enum, value_delimiter = ',', value_name = "NAMES")]
    encodings: Vec<IntegerEncoding>,
    /// Run each backend with each of these searches
    #[arg(long, value_enum, value_delimiter = ',', value_name = "NAMES")]
    searches: Vec<Search>,
    /// The time limit of each run
    #[arg(long, value_name = "SECONDS", default_value = "60", value_parser = arguments::seconds, allow_negative_numbers = true)]
    time_limit: Duration,
    /// The memory limit of each run [default: 10000]
    #[arg(long, value_name = "MB", value_parser = value_parser!(u64).range(1..))]
    memory_limit: Option<u64>,
    /// The seed of each run [default: 1]
    #[arg(long, value_name = "N")]
    seed: Option<u64>,
    /// Runs at once; more than the machine has cores distorts the times
    #[arg(long, short, value_name = "N", default_value_t = 1, value_parser = value_parser!(u16).range(1..=1000))]
    jobs: u16,
    /// Write a row for each run to this file
    #[arg(long, value_name = "FILE")]
    csv: Option<PathBuf>,
    /// Write a cactus plot to this file
    #[arg(long, value_name = "FILE.svg")]
    plot: Option<PathBuf>,
}

impl Arguments {
    fn contenders(&self) -> Result<Vec<Contender>, Failure> {
        let is_built_in =
            |name: &&BackendName| **name != BackendName::Auto && name.apply(Options::new()).is_ok();
        let backends = match self.backends.is_empty() {
            true => BackendName::value_variants().iter().filter(is_built_in).copied().collect(),
            false => self.backends.clone(),
        };
        let mut contenders = Vec::new();
        for backend in backends {
            backend.apply(Options::new())?;
            contenders.extend(backend.to_possible_value().map(|value| Contender::backend(value.get_name())));
        }
        for command_line in &self.external {
            contenders.push(Contender::external(command_line).map_err(Failure::usage)?);
        }
        Ok(vary(vary(contenders, &self.encodings, Contender::encoding), &self.searches, Contender::search))
    }

    fn model_files(&self) -> Result<Vec<PathBuf>, Failure> {
        let mut files = Vec::new();
        for path in &self.models {
            if is_standard(path) {
                return Err(Failure::usage(
                    "a model is read once for each run, so it cannot be standard input",
                ));
            }
            let found = models_at(path).map_err(|error| Failure::in_file(path, error))?;
            if found.is_empty() {
                return Err(Failure::in_file(
                    path,
                    format_args!("no file here ends in .{}", EXTENSIONS.join(", .")),
                ));
            }
            files.extend(found);
        }
        Ok(files.into_iter().unique().collect())
    }
}

fn vary<T: Copy>(
    contenders: Vec<Contender>,
    choices: &[T],
    force: fn(Contender, T) -> Contender,
) -> Vec<Contender> {
    if choices.is_empty() {
        return contenders;
    }
    iproduct!(contenders, choices).map(|(contender, &choice)| force(contender, choice)).collect()
}

fn models_at(path: &Path) -> std::io::Result<Vec<PathBuf>> {
    if !path.metadata()?.is_dir() {
        return Ok(vec![path.to_owned()]);
    }
    let mut files = Vec::new();
    for entry in path.read_dir()? {
        let entry = entry?;
        let name = entry.file_name().to_string_lossy().to_ascii_lowercase();
        let extension = name.trim_end_matches(".gz").rsplit_once('.').unwrap_or_default().1;
        if EXTENSIONS.contains(&extension) && !name.starts_with('.') && entry.path().is_file() {
            files.push(entry.path());
        }
    }
    files.sort();
    Ok(files)
}

pub fn run(arguments: &Arguments) -> Result<(), Failure> {
    let (contenders, models) = (arguments.contenders()?, arguments.model_files()?);
    let files = arguments.csv.iter().chain(&arguments.plot).map(PathBuf::as_path).collect_vec();
    output::probe(&files, &models.iter().map(PathBuf::as_path).collect_vec())?;

    let cannot_start = |error| Failure::new(format_args!("cannot start a run: {error}"));
    let cancel = CancelHandle::new();
    signals::cancel_on_signal(&cancel);
    let comparison = Comparison::new(std::env::current_exe().map_err(cannot_start)?, arguments.time_limit);
    let comparison = arguments.memory_limit.into_iter().fold(comparison, Comparison::memory_limit_mb);
    let comparison = arguments.seed.into_iter().fold(comparison, Comparison::seed);
    let (mut done, total) = (0, models.len() * contenders.len());
    let report = comparison.jobs(arguments.jobs.into()).cancel_handle(cancel.clone()).run(
        &models,
        &contenders,
        |cell| {
            done += 1;
            tell(format_args!("[{done}/{total}] {cell}"));
        },
    );
    let report = report.map_err(cannot_start)?;

    // Each is tried, whatever became of the others.
    let written = [
        (!files.into_iter().any(is_standard)).then(|| output::print(|sink| write!(sink, "{report}"))),
        arguments.csv.as_ref().map(|path| output::write_or_print(path, |sink| report.write_csv(sink))),
        arguments.plot.as_ref().map(|path| output::write_or_print(path, |sink| report.write_plot(sink))),
    ];
    let disagreements = report.disagreements();
    disagreements.iter().for_each(|sentence| tell(format_args!("DISAGREEMENT on {sentence}")));
    written.into_iter().flatten().collect::<Result<(), _>>()?;
    if !disagreements.is_empty() {
        Err(Failure::new("the contenders disagree, so one of them is wrong"))
    } else if cancel.is_cancelled() {
        Err(Failure::new(format_args!("interrupted after {done} of {total} runs")))
    } else if report.cells().iter().all(|cell| cell.outcome.is_err()) {
        Err(Failure::new("every run failed"))
    } else {
        Ok(())
    }
}
