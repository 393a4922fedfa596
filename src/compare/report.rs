//! The results of a comparison, as scores, a table and CSV.

use std::fmt;
use std::io::{self, Write};
use std::time::Duration;

use itertools::iproduct;

use super::measurement::Measurement;
use crate::proto::CpSolverStatus;
use crate::support::columns::write_table;

const COLUMNS: [&str; 12] = [
    "model",
    "contender",
    "status",
    "objective",
    "bound",
    "time_s",
    "encode_s",
    "solve_s",
    "variables",
    "clauses",
    "conflicts",
    "memory_mb",
];

/// One contender on one model. Its [`Display`](fmt::Display) is a line of progress.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Cell {
    /// The model's file name without extensions, or its path if that is ambiguous.
    pub model: String,
    /// The contender's name.
    pub contender: String,
    /// The figures, or why the process gave none.
    pub outcome: Result<Measurement, String>,
}

impl Cell {
    fn fields(&self) -> [String; COLUMNS.len()] {
        let mut fields = [const { String::new() }; COLUMNS.len()];
        fields[..3].clone_from_slice(&[self.model.clone(), self.contender.clone(), "FAILED".into()]);
        if let Ok(run) = &self.outcome {
            let value = |value: Option<f64>| value.map(|value| (value + 0.0).to_string()).unwrap_or_default();
            let seconds = |time: Duration| format!("{:.3}", time.as_secs_f64());
            fields[2..].clone_from_slice(&[
                run.status.as_str_name().to_owned(),
                value(run.objective),
                value(run.bound),
                seconds(run.time),
                seconds(run.encode_time),
                seconds(run.solve_time),
                run.variables.to_string(),
                run.clauses.to_string(),
                run.conflicts.to_string(),
                run.memory.div_ceil(1 << 20).to_string(),
            ]);
        }
        fields
    }

    fn note(&self) -> &str {
        self.outcome.as_ref().map_or_else(String::as_str, |run| &run.note)
    }

    fn claim(&self) -> String {
        let [_, contender, status, objective, bound, ..] = self.fields();
        let labelled =
            |label, value: String| if value.is_empty() { value } else { format!(", {label} {value}") };
        format!("{contender}: {status}{}{}", labelled("objective", objective), labelled("bound", bound))
    }
}

impl fmt::Display for Cell {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{} on {}", self.model, self.claim())?;
        self.outcome.iter().try_for_each(|run| write!(formatter, ", {:.2} s", run.time.as_secs_f64()))
    }
}

/// How one contender did over all models.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Score {
    /// The contender's name.
    pub contender: String,
    /// The times of the runs that were optimal or infeasible within the limit, shortest first.
    pub solved: Vec<Duration>,
    /// Runs that found a solution or proved that there is none.
    pub answered: usize,
    /// All its runs.
    pub runs: usize,
    /// Mean seconds a run, where one that is not solved counts as twice the limit.
    pub par2: f64,
}

/// Everything that a comparison found. Its [`Display`](fmt::Display) is the table of runs and the scores.
#[derive(Clone, Debug, PartialEq)]
pub struct Report {
    pub(super) cells: Vec<Cell>,
    pub(super) contenders: Vec<String>,
    pub(super) time_limit: Duration,
}

impl Report {
    /// The runs, by model and then by contender.
    pub fn cells(&self) -> &[Cell] {
        &self.cells
    }

    /// One score for each contender.
    pub fn scores(&self) -> Vec<Score> {
        let score = |contender: &String| {
            let cells = self.cells.iter().filter(|cell| cell.contender == *contender);
            let runs = cells.clone().count();
            let answers =
                cells.flat_map(|cell| &cell.outcome).filter(|run| run.status != CpSolverStatus::Unknown);
            let proofs = answers.clone().filter(|run| run.status != CpSolverStatus::Feasible);
            let mut solved: Vec<_> =
                proofs.map(|run| run.time).filter(|&time| time <= self.time_limit).collect();
            solved.sort_unstable();
            let penalty = 2.0 * self.time_limit.as_secs_f64() * (runs - solved.len()) as f64;
            let par2 = (solved.iter().sum::<Duration>().as_secs_f64() + penalty) / runs.max(1) as f64;
            Score { contender: contender.clone(), solved, answered: answers.count(), runs, par2 }
        };
        self.contenders.iter().map(score).collect()
    }

    /// A sentence for each pair of runs of which one rules out the checked solution of the other.
    pub fn disagreements(&self) -> Vec<String> {
        let refutation = |(wrong, right): (&Cell, &Cell)| {
            let is_refuted = wrong.outcome.as_ref().ok()?.rules_out(right.outcome.as_ref().ok()?);
            is_refuted
                .then(|| format!("{}: [{}] is refuted by [{}]", wrong.model, wrong.claim(), right.claim()))
        };
        let models = self.cells.chunk_by(|first, second| first.model == second.model);
        models.flat_map(|cells| iproduct!(cells, cells)).filter_map(refutation).collect()
    }

    /// Writes a row for each run. A name that a spreadsheet would take for a formula, a number or a date gains a
    /// leading apostrophe.
    pub fn write_csv(&self, target: impl Write) -> io::Result<()> {
        let mut writer = csv::Writer::from_writer(target);
        writer.write_record(COLUMNS.iter().chain(&["note"]))?;
        for cell in &self.cells {
            let [model, contender, figures @ ..] = cell.fields();
            writer.write_record(
                [as_text(&model), as_text(&contender)].iter().chain(&figures).chain([&as_text(cell.note())]),
            )?;
        }
        writer.flush()
    }
}

fn as_text(name: &str) -> String {
    const WORDS: &str = "true false jan feb mar apr may jun jul aug sep sept oct nov dec \
        january february march april june july august september october november december";
    let first_word = name.split(|character: char| !character.is_alphabetic()).next().unwrap_or_default();
    let is_plain =
        !first_word.is_empty() && !WORDS.split(' ').any(|word| word.eq_ignore_ascii_case(first_word));
    if is_plain || name.is_empty() { name.to_owned() } else { format!("'{name}") }
}

impl fmt::Display for Report {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write_table(formatter, COLUMNS, 3, self.cells.iter().map(Cell::fields))?;
        writeln!(formatter)?;
        let row = |Score { contender, solved, answered, runs, par2 }| {
            [
                contender,
                solved.len().to_string(),
                answered.to_string(),
                runs.to_string(),
                format!("{par2:.2}"),
            ]
        };
        write_table(
            formatter,
            ["contender", "solved", "answered", "runs", "PAR-2"],
            1,
            self.scores().into_iter().map(row),
        )?;
        for cell in self.cells.iter().filter(|cell| !cell.note().is_empty()) {
            writeln!(formatter, "note: {} on {}: {}", cell.model, cell.contender, cell.note())?;
        }
        Ok(())
    }
}
