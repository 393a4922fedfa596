//! The `clausal` command: a thin layer over the public library, one file per subcommand.

mod arguments;
mod check;
mod failure;
mod input;
mod output;
mod progress;
mod signals;
mod solve;
mod summary;

use std::process::ExitCode;

use clap::{Parser, Subcommand};

/// Solves OR-Tools CP-SAT models by compiling them to CNF for a SAT solver.
#[derive(Parser)]
#[command(name = "clausal", version)]
struct CommandLine {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Solve a model
    Solve(solve::Arguments),
    /// Check that a model is valid, and that a response's solutions satisfy it
    Check(check::Arguments),
}

fn main() -> ExitCode {
    let outcome = match CommandLine::parse().command {
        Command::Solve(arguments) => solve::run(&arguments),
        Command::Check(arguments) => check::run(&arguments),
    };
    outcome.map_or_else(failure::Failure::report, |()| ExitCode::SUCCESS)
}
