//! `clausal solve`: from a model file to a response.

use std::ops::ControlFlow;
use std::path::PathBuf;
use std::time::{Duration, Instant};

use clap::value_parser;
use clausal::export::Exporter;
use clausal::io::ReadError;
use clausal::proto::{CpModelProto, CpSolverResponse, CpSolverStatus};
use clausal::{CancelHandle, Options, Parameters, Progress, Search, Solver};

use crate::arguments::{self, BackendArguments, EncodingArguments, ResponseArguments};
use crate::failure::Failure;
use crate::progress::Monitor;
use crate::{input, output, proof, signals, summary};

/// However short the limit, a small file is read, so that a missing or broken one is reported as such.
const LEAST_READING_TIME: Duration = Duration::from_millis(250);
/// The default of `Options`, which reading is held to as well.
const DEFAULT_MEMORY_LIMIT_MB: u64 = 10_000;

#[derive(clap::Args)]
pub struct Arguments {
    /// A CpModelProto in binary, text or JSON, gzipped or not; - for standard input
    model: PathBuf,
    #[command(flatten)]
    backend: BackendArguments,
    /// How the objective is optimised [default: auto]
    #[arg(long, value_enum)]
    search: Option<Search>,
    /// Stop after this long, reading included, with the best answer so far
    #[arg(long, value_name = "SECONDS", value_parser = arguments::seconds, allow_negative_numbers = true)]
    time_limit: Option<Duration>,
    /// Stay within this much memory [default: 10000]
    #[arg(long, value_name = "MB", value_parser = value_parser!(u64).range(1..))]
    memory_limit: Option<u64>,
    /// Threads; 0 is one per core [default: 0]
    #[arg(long, value_name = "N", value_parser = value_parser!(u16).range(..=10_000))]
    workers: Option<u16>,
    /// Seed of every random choice [default: 1]
    #[arg(long, value_name = "N")]
    seed: Option<u64>,
    /// Find every solution, once; with an objective, every improving one
    #[arg(long)]
    all_solutions: bool,
    /// SatParameters in the text format, such as 'max_time_in_seconds:10 num_workers:4'; other flags win
    #[arg(long = "params", value_name = "TEXT")]
    parameters: Option<Parameters>,
    /// Print improvements, and what presolve and encoding did, on standard error
    #[arg(long)]
    log: bool,
    /// For an infeasible model or an optimum, write a CNF and its DRAT refutation to this folder
    #[arg(long, value_name = "DIR")]
    proof: Option<PathBuf>,
    #[command(flatten)]
    encoding: EncodingArguments,
    #[command(flatten)]
    answer: ResponseArguments,
}

impl Arguments {
    /// Every option but the limits, of which reading takes its share first.
    fn options(&self, parameters: &Parameters) -> Result<Options, Failure> {
        let mut options = self.backend.apply(self.encoding.apply(Options::new().parameters(parameters)))?;
        if let Some(search) = self.search {
            options = options.search(search);
        }
        if let Some(workers) = self.workers {
            options = options.workers(workers.into());
        }
        if let Some(seed) = self.seed {
            options = options.seed(seed);
        }
        if self.all_solutions {
            // Solutions that are printed as they come need not be kept.
            let pool = if self.answer.is_for_reading() { 0 } else { usize::MAX };
            options = options.all_solutions(true).solution_pool(pool);
        }
        Ok(options)
    }
}

/// The limits of the whole process.
struct Limits {
    started: Instant,
    time: Duration,
    memory_mb: u64,
    cancel: CancelHandle,
}

impl Limits {
    fn reason_to_stop_reading(&self) -> Option<&'static str> {
        if self.cancel.is_cancelled() {
            Some("interrupted while reading the model")
        } else if self.started.elapsed() >= self.time.max(LEAST_READING_TIME) {
            Some("the time limit was reached while reading the model")
        } else if input::resident_megabytes() > self.memory_mb {
            Some("the memory limit was reached while reading the model")
        } else {
            None
        }
    }

    /// Gives the solve what reading has left.
    fn remainder(&self, options: Options) -> Options {
        options
            .time_limit(self.time.saturating_sub(self.started.elapsed()))
            .memory_limit_mb(self.memory_mb.saturating_sub(input::resident_megabytes()))
    }
}

pub fn run(arguments: &Arguments) -> Result<(), Failure> {
    let parameters = arguments.parameters.clone().unwrap_or_default();
    let limits = Limits {
        started: Instant::now(),
        time: arguments.time_limit.or(parameters.time_limit()).unwrap_or(Duration::MAX),
        memory_mb: arguments.memory_limit.or(parameters.memory_limit_mb()).unwrap_or(DEFAULT_MEMORY_LIMIT_MB),
        cancel: signals::cancel_on_signal(),
    };
    let options = arguments.options(&parameters)?;
    output::probe(&arguments.answer.output, &[&arguments.model])?;
    if let Some(folder) = &arguments.proof {
        std::fs::create_dir_all(folder).map_err(|error| Failure::in_file(folder, error))?;
    }
    let monitor = Monitor::new(arguments.log || parameters.prints_log());
    for warning in parameters.warnings() {
        monitor.observe(&Progress::Warning(warning.clone()));
    }

    let unread = |status: CpSolverStatus, solution_info| {
        let response = CpSolverResponse { status: status.into(), solution_info, ..Default::default() };
        (CpModelProto::default(), response)
    };
    let mut stream = Stream::default();
    let (model, mut response) =
        match input::model_unless(&arguments.model, || limits.reason_to_stop_reading()) {
            Err(reason) => unread(CpSolverStatus::Unknown, reason.to_owned()),
            Ok(Err(ReadError::Unsupported(reason))) => unread(CpSolverStatus::ModelInvalid, reason),
            Ok(Err(error)) => return Err(Failure::in_file(&arguments.model, error)),
            Ok(Ok(model)) => {
                let mut solver = Solver::new(limits.remainder(options.clone()))
                    .cancel_handle(limits.cancel.clone())
                    .on_progress(|progress| monitor.observe(progress));
                if arguments.answer.is_for_reading() && (arguments.all_solutions || parameters.enumerates()) {
                    solver = solver.on_solution(|found| monitor.above(|| stream.print(&model, found)));
                }
                let response = solver.solve(&model);
                drop(solver);
                (model, response)
            }
        };
    drop(monitor);
    response.wall_time = limits.started.elapsed().as_secs_f64();

    if stream.count > 0 {
        stream.finish(&model, &response)?;
    } else {
        arguments.answer.write(&model, &response)?;
    }
    if let Some(folder) =
        arguments.proof.as_ref().filter(|_| response.status() != CpSolverStatus::ModelInvalid)
    {
        let exporter = Exporter::new(limits.remainder(options)).cancel_handle(limits.cancel.clone());
        proof::write(&exporter, &model, &response, folder)?;
    }
    // Freeing a million constraints one by one would only delay the exit.
    std::mem::forget(model);
    match response.status() {
        CpSolverStatus::ModelInvalid => {
            Err(Failure::in_file(&arguments.model, format_args!("invalid model: {}", response.solution_info)))
        }
        _ => Ok(()),
    }
}

/// Prints solutions as they are found.
#[derive(Default)]
struct Stream {
    count: u64,
    failure: Option<Failure>,
}

impl Stream {
    /// Ends the search once nobody reads.
    fn print(&mut self, model: &CpModelProto, found: &CpSolverResponse) -> ControlFlow<()> {
        self.count += 1;
        let mut flow = ControlFlow::Break(());
        let printed = output::print(|sink| {
            summary::streamed(sink, model, found, self.count)?;
            sink.flush().map(|()| flow = ControlFlow::Continue(()))
        });
        self.failure = self.failure.take().or(printed.err());
        flow
    }

    fn finish(self, model: &CpModelProto, response: &CpSolverResponse) -> Result<(), Failure> {
        self.failure.map_or(Ok(()), Err)?;
        output::print(|sink| {
            summary::verdict(sink, model, response)?;
            writeln!(sink, "solutions  {}", self.count)
        })
    }
}
