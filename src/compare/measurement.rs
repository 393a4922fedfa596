//! What one run measures, and the line on which its process hands that over.

use std::time::Duration;

use itertools::Itertools;

use crate::model::{InvalidModel, Problem};
use crate::proto::{CpModelProto, CpSolverStatus};
use crate::solver::Solver;
use crate::support::arithmetic::Int;

/// The figures of one run.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Measurement {
    /// The response's status.
    pub status: CpSolverStatus,
    /// The best solution's objective.
    pub objective: Option<f64>,
    /// The proved bound on the objective.
    pub bound: Option<f64>,
    /// The whole solve, without reading the file.
    pub time: Duration,
    /// The part spent writing clauses.
    pub encode_time: Duration,
    /// The part spent in the backend.
    pub solve_time: Duration,
    /// Variables of the largest formula.
    pub variables: usize,
    /// Clauses of the largest formula.
    pub clauses: usize,
    /// Conflicts, which are 0 for an external solver.
    pub conflicts: u64,
    /// Peak resident bytes of the run, plus those of its largest external solver. 0 where the system does not say.
    pub memory: u64,
    /// Why the run ended with no solution, if it says.
    pub note: String,
    /// The objective and the bound as exact sums to minimise, for finding disagreements.
    pub(super) inner: (Option<Int>, Option<Int>),
}

/// The work of `clausal measure`, the process behind a cell: solves, and returns the line to print.
///
/// It first prints an empty line, from which the comparison counts the run's time.
#[doc(hidden)]
pub fn measure(model: &CpModelProto, mut solver: Solver) -> Result<String, InvalidModel> {
    let objective = Problem::new(model)?.model.objective;
    println!();
    let response = solver.solve(model);
    let (memory, statistics, status) = (peak_memory(), solver.statistics(), response.status());
    let has_solution = matches!(status, CpSolverStatus::Optimal | CpSolverStatus::Feasible);
    let has_bound = objective.is_some() && status != CpSolverStatus::Infeasible;
    let inner = objective.filter(|_| has_solution).map(|objective| objective.value_in(&response.solution));
    let inner_bound = if status == CpSolverStatus::Optimal {
        inner
    } else {
        Some(response.inner_objective_lower_bound.into())
    };
    let optional = |value: Option<String>| value.unwrap_or_else(|| "-".into());
    let fields = [
        status.as_str_name().to_owned(),
        optional(inner.map(|_| response.objective_value.to_string())),
        optional(has_bound.then(|| response.best_objective_bound.to_string())),
        response.wall_time.to_string(),
        statistics.encode_time.as_secs_f64().to_string(),
        statistics.solve_time.as_secs_f64().to_string(),
        statistics.variables.to_string(),
        statistics.clauses.to_string(),
        response.num_conflicts.to_string(),
        memory.to_string(),
        optional(inner.map(|sum| sum.to_string())),
        optional(inner_bound.filter(|_| has_bound).map(|sum| sum.to_string())),
        if status == CpSolverStatus::Unknown { response.solution_info } else { String::new() },
    ];
    Ok(fields.join(" "))
}

impl Measurement {
    pub(super) fn parse(line: &str) -> Option<Self> {
        let mut words = line.split_whitespace();
        let seconds = |word: &str| Duration::try_from_secs_f64(word.parse().ok()?).ok();
        Some(Self {
            status: CpSolverStatus::from_str_name(words.next()?)?,
            objective: words.next()?.parse().ok(),
            bound: words.next()?.parse().ok(),
            time: seconds(words.next()?)?,
            encode_time: seconds(words.next()?)?,
            solve_time: seconds(words.next()?)?,
            variables: words.next()?.parse().ok()?,
            clauses: words.next()?.parse().ok()?,
            conflicts: words.next()?.parse().ok()?,
            memory: words.next()?.parse().ok()?,
            inner: (words.next()?.parse().ok(), words.next()?.parse().ok()),
            note: words.join(" "),
        })
    }

    /// Whether this run claims that the solution of `other` cannot exist.
    pub(super) fn rules_out(&self, other: &Self) -> bool {
        match (self.inner.1, other.inner.0) {
            (Some(bound), Some(objective)) => objective < bound,
            _ => {
                self.status == CpSolverStatus::Infeasible
                    && matches!(other.status, CpSolverStatus::Optimal | CpSolverStatus::Feasible)
            }
        }
    }
}

#[cfg(unix)]
fn peak_memory() -> u64 {
    let unit = if cfg!(target_vendor = "apple") { 1 } else { 1024 };
    let peak = |whose| {
        // SAFETY: `rusage` is plain numbers, for which zeros are valid, and `getrusage` writes only to it.
        let usage = unsafe {
            let mut usage: libc::rusage = std::mem::zeroed();
            libc::getrusage(whose, &raw mut usage);
            usage
        };
        usage.ru_maxrss as u64 * unit
    };
    peak(libc::RUSAGE_SELF) + peak(libc::RUSAGE_CHILDREN)
}

#[cfg(not(unix))]
fn peak_memory() -> u64 {
    0
}
