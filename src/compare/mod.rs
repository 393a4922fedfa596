//! Runs models across backends, encodings and searches, and reports how each did.
//!
//! Every run is a process of its own, so that a crash costs one cell. That takes the `clausal` command.
//!
//! ```no_run
//! use std::time::Duration;
//! use clausal::compare::{Comparison, Contender};
//!
//! let contenders = [Contender::backend("varisat"), Contender::external("kissat -q {}")?];
//! let comparison = Comparison::new("clausal", Duration::from_secs(20));
//! let report = comparison.run(&["model.pb".into()], &contenders, |_| {})?;
//! print!("{report}");
//! assert!(report.disagreements().is_empty());
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod measurement;
mod plot;
mod report;

use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::mpsc;
use std::time::Duration;

use clap::ValueEnum;
use itertools::Itertools;

pub use self::measurement::{Measurement, measure};
pub use self::report::{Cell, Report, Score};
use crate::backend::{BackendError, BackendFactory, External};
use crate::encode::IntegerEncoding;
use crate::limits::{CancelHandle, Interrupt};
use crate::options::Search;
use crate::support::process::{self, LAUNCHER_GRACE, Running};

/// How far past its time limit a run is stopped, and how long it then has to clean up.
const OVERTIME: Duration = Duration::from_secs(2);
/// Reading is not charged to a run. The largest file takes a few minutes, so one that takes longer has stalled.
const LONGEST_READING: Duration = Duration::from_secs(600);

/// One way to solve: a backend, and perhaps a forced encoding or search.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Contender {
    name: String,
    arguments: Vec<String>,
    has_launcher: bool,
}

impl Contender {
    /// A backend that `clausal solve --backend` knows.
    pub fn backend(name: &str) -> Self {
        Self { name: name.to_owned(), arguments: vec![format!("--backend={name}")], has_launcher: false }
    }

    /// A solver's command line, as [`External::new`] takes it.
    pub fn external(command_line: &str) -> Result<Self, BackendError> {
        let solver = External::new(command_line)?;
        Ok(Self {
            name: format!("external {}", solver.name()),
            arguments: vec![format!("--external={command_line}")],
            has_launcher: process::is_launcher(solver.name()),
        })
    }

    /// Forces an integer encoding.
    #[must_use]
    pub fn encoding(self, encoding: IntegerEncoding) -> Self {
        self.with("encoding", &encoding)
    }

    /// Forces a search.
    #[must_use]
    pub fn search(self, search: Search) -> Self {
        self.with("search", &search)
    }

    fn with(mut self, flag: &str, choice: &impl ValueEnum) -> Self {
        if let Some(value) = choice.to_possible_value() {
            self.name = format!("{}/{}", self.name, value.get_name());
            self.arguments.push(format!("--{flag}={}", value.get_name()));
        }
        self
    }
}

/// The conditions that all runs share. Each has one worker.
#[derive(Clone, Debug)]
pub struct Comparison {
    program: PathBuf,
    time_limit: Duration,
    arguments: Vec<String>,
    jobs: usize,
    handle: CancelHandle,
}

impl Comparison {
    /// `program` is the `clausal` command of this release, and `time_limit` is for each run.
    pub fn new(program: impl Into<PathBuf>, time_limit: Duration) -> Self {
        Self {
            program: program.into(),
            time_limit,
            arguments: Vec::new(),
            jobs: 1,
            handle: CancelHandle::new(),
        }
    }

    /// The memory limit of each run, in megabytes.
    #[must_use]
    pub fn memory_limit_mb(mut self, limit: u64) -> Self {
        self.arguments.push(format!("--memory-limit={limit}"));
        self
    }

    /// The seed of each run.
    #[must_use]
    pub fn seed(mut self, seed: u64) -> Self {
        self.arguments.push(format!("--seed={seed}"));
        self
    }

    /// How many runs go on at once, 1 by default.
    #[must_use]
    pub fn jobs(mut self, jobs: usize) -> Self {
        self.jobs = jobs.max(1);
        self
    }

    /// Lets `handle` end the comparison. The report then holds the runs that had finished.
    #[must_use]
    pub fn cancel_handle(mut self, handle: CancelHandle) -> Self {
        self.handle = handle;
        self
    }

    /// Runs every contender on every model file, and calls `on_cell` as each run ends.
    ///
    /// Fails only if the program cannot be started.
    pub fn run(
        &self,
        models: &[PathBuf],
        contenders: &[Contender],
        mut on_cell: impl FnMut(&Cell),
    ) -> io::Result<Report> {
        let (labels, names) = (labels(models), distinct_names(contenders));
        let (next, total) = (AtomicUsize::new(0), models.len() * contenders.len());
        let mut cells = Vec::new();
        std::thread::scope(|scope| {
            let (sender, receiver) = mpsc::channel();
            for _ in 0..self.jobs.min(total) {
                let (sender, next) = (sender.clone(), &next);
                scope.spawn(move || {
                    let indices = std::iter::repeat_with(|| next.fetch_add(1, Ordering::Relaxed));
                    for index in indices.take_while(|&index| index < total) {
                        let (model, contender) = (index / contenders.len(), index % contenders.len());
                        let outcome = self.run_one(&models[model], &contenders[contender]);
                        if self.handle.is_cancelled() || sender.send((model, contender, outcome)).is_err() {
                            break;
                        }
                    }
                });
            }
            drop(sender);
            for (model, contender, outcome) in receiver {
                let cell = Cell {
                    model: labels[model].clone(),
                    contender: names[contender].clone(),
                    outcome: outcome?,
                };
                on_cell(&cell);
                cells.push(((model, contender), cell));
            }
            io::Result::Ok(())
        })?;
        cells.sort_by_key(|&(position, _)| position);
        let cells = cells.into_iter().map(|(_, cell)| cell).collect();
        Ok(Report { cells, contenders: names, time_limit: self.time_limit })
    }

    fn run_one(&self, model: &Path, contender: &Contender) -> io::Result<Result<Measurement, String>> {
        let mut command = Command::new(&self.program);
        command.arg("measure").arg(format!("--time-limit={}", self.time_limit.as_secs_f64()));
        command.args(&self.arguments).args(&contender.arguments).arg("--").arg(model);
        let (mut run, cancel) =
            (Running::start(&mut command)?, Interrupt::default().with_handle(self.handle.clone()));
        let has_read = run.wait_for_output(&cancel.clone().with_time_limit(LONGEST_READING))?;
        let overtime = OVERTIME + if contender.has_launcher { LAUNCHER_GRACE } else { Duration::ZERO };
        let allowed = if has_read { self.time_limit.saturating_add(overtime) } else { Duration::ZERO };
        let Some(mut finished) = run.finish(&cancel.with_time_limit(allowed), overtime)? else {
            let reason = if has_read { "it overran the time limit" } else { "it stalled while reading" };
            return Ok(Err(format!("{reason} and was stopped")));
        };
        let mut line = String::new();
        let is_sound = finished.output.read_to_string(&mut line).is_ok() && finished.status.success();
        Ok(Measurement::parse(&line).filter(|_| is_sound).ok_or_else(|| finished.describe()))
    }
}

/// File names without their extensions, or whole paths if that would give two models one label.
fn labels(models: &[PathBuf]) -> Vec<String> {
    let stem = |path: &PathBuf| {
        let name = path.file_name().unwrap_or_default().to_string_lossy();
        let name = name.strip_suffix(".gz").unwrap_or(&name);
        name.rsplit_once('.').map_or(name, |(stem, _)| stem).to_owned()
    };
    let are_distinct = models.iter().map(stem).all_unique();
    let label = |path: &PathBuf| if are_distinct { stem(path) } else { path.display().to_string() };
    models.iter().map(|path| printable(&label(path))).collect()
}

fn distinct_names(contenders: &[Contender]) -> Vec<String> {
    let names = contenders.iter().map(|contender| printable(&contender.name)).collect_vec();
    let distinct = |(index, name): (usize, &String)| match names[..index]
        .iter()
        .filter(|&earlier| earlier == name)
        .count()
    {
        0 => name.clone(),
        namesakes => format!("{name} ({})", namesakes + 1),
    };
    names.iter().enumerate().map(distinct).collect()
}

/// Without the characters that command a terminal, or that XML forbids.
fn printable(name: &str) -> String {
    name.replace(
        |character: char| character.is_control() || matches!(character, '\u{fffe}' | '\u{ffff}'),
        "?",
    )
}
