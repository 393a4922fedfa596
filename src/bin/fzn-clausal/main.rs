//! `fzn-clausal`: Clausal as MiniZinc calls a solver.

#[path = "../common/mod.rs"]
mod common;
mod install;
mod protocol;
mod solve;

use std::path::PathBuf;
use std::process::ExitCode;

use clap::Parser;

use crate::common::failure::Failure;

/// Solves FlatZinc for MiniZinc. After --install, run `minizinc --solver clausal model.mzn data.dzn`.
#[derive(Parser)]
#[command(name = "fzn-clausal", version, args_override_self = true)]
struct CommandLine {
    /// FlatZinc as text or JSON, gzipped or not; - for standard input
    #[arg(required_unless_present = "install")]
    model: Option<PathBuf>,
    #[command(flatten)]
    flags: solve::Flags,
    /// Write the solver configuration and library to this folder [default: where MiniZinc looks]
    #[arg(long, value_name = "DIR", exclusive = true)]
    install: Option<Option<PathBuf>>,
}

fn main() -> ExitCode {
    let CommandLine { model, flags, install } = CommandLine::parse();
    let outcome = match model {
        Some(model) => solve::run(&model, &flags),
        None => install::run(install.flatten()),
    };
    outcome.map_or_else(Failure::report, |()| ExitCode::SUCCESS)
}
