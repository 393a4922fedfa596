//! What a solve tells its observer while it runs.

use std::fmt;
use std::time::Duration;

/// One step of a solve. Its [`Display`](fmt::Display) is a line for a log.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Progress {
    /// The solve has entered a phase.
    Phase(Phase),
    /// The best solution or the bound is better than before.
    #[non_exhaustive]
    Improved {
        /// Time since the solve began.
        elapsed: Duration,
        /// The best objective, once there is a solution.
        objective: Option<f64>,
        /// No solution is better than this.
        bound: f64,
        /// The technique that found it.
        source: &'static str,
    },
    /// What presolve or an encoding did.
    Note(String),
    /// Something that the user should know even without a log.
    Warning(String),
}

/// The stages of a solve.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Phase {
    /// Simplifying the model.
    Presolve,
    /// Writing the first formula.
    Encode,
    /// Calling SAT solvers, and recompiling as bounds improve.
    Search,
    /// Finding the assumptions that are to blame for infeasibility.
    Explain,
}

impl fmt::Display for Phase {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(match self {
            Self::Presolve => "presolve",
            Self::Encode => "encode",
            Self::Search => "search",
            Self::Explain => "explain",
        })
    }
}

impl fmt::Display for Progress {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Phase(phase) => write!(formatter, "phase: {phase}"),
            Self::Improved { elapsed, objective, bound, source } => {
                let best = objective.map_or("none".to_owned(), |value| value.to_string());
                write!(formatter, "{:8.3}s  best {best}  bound {bound}  ({source})", elapsed.as_secs_f64())
            }
            Self::Note(note) => formatter.write_str(note),
            Self::Warning(warning) => write!(formatter, "warning: {warning}"),
        }
    }
}

/// What a solve cost, beyond the counters of its response.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct SolveStatistics {
    /// Time spent writing clauses, summed over all workers and compilations.
    pub encode_time: Duration,
    /// Time spent in backends, loading included, summed likewise.
    pub solve_time: Duration,
    /// Variables of the largest formula.
    pub variables: usize,
    /// Clauses of the largest formula.
    pub clauses: usize,
}
