//! CP-SAT's `SatParameters`, in the text format, as changes to [`Options`].

use std::str::FromStr;
use std::time::Duration;

use super::choices::{Options, Search};
use crate::io::schema::SAT_PARAMETERS;
use crate::io::text;
use crate::io::wire::{self, Value};

/// CP-SAT refuses more.
const MAX_WORKERS: i64 = 10_000;
/// CP-SAT's `solution_pool_size` when none is given.
const DEFAULT_POOL_SIZE: usize = 3;
/// The `search_branching` that follows the model's strategy. The automatic one comes before it.
const FIXED_SEARCH: i64 = 1;

/// Why parameters were refused: bad syntax, a name that CP-SAT does not have, or a value out of range.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct ParameterError(String);

/// Parsed `SatParameters`. Every parameter of CP-SAT 9.15 is accepted; those that mean nothing here give a warning.
///
/// ```
/// use clausal::{Options, Parameters};
///
/// let parameters: Parameters = "max_time_in_seconds: 10, linearization_level: 2".parse()?;
/// assert_eq!(parameters.warnings(), ["the parameter linearization_level has no effect"]);
/// let options = Options::new().parameters(&parameters);
/// # Ok::<(), clausal::ParameterError>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Parameters {
    time_limit: Option<Duration>,
    deterministic_time_limit: Option<f64>,
    conflict_limit: Option<u64>,
    memory_limit_mb: Option<u64>,
    workers: Option<usize>,
    seed: Option<u64>,
    absolute_gap: Option<f64>,
    relative_gap: Option<f64>,
    all_solutions: Option<bool>,
    stop_after_first_solution: Option<bool>,
    stop_after_presolve: Option<bool>,
    fixed_search: Option<bool>,
    pool_size: Option<usize>,
    fill_pool: Option<bool>,
    tightened_domains: Option<bool>,
    fix_hinted_variables: Option<bool>,
    repair_hint: Option<bool>,
    presolve: Option<bool>,
    keep_all_solutions: Option<bool>,
    break_symmetry: Option<bool>,
    search: Option<Search>,
    log_to_response: Option<bool>,
    log_progress: bool,
    log_is_muted: bool,
    warnings: Vec<String>,
}

impl Parameters {
    /// One line for each parameter that has no effect.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// Whether a log should be printed: `log_search_progress` is on and `log_to_stdout` is not off.
    /// The library never prints, so this is for the caller to do from
    /// [`Solver::on_progress`](crate::Solver::on_progress).
    pub fn prints_log(&self) -> bool {
        self.log_progress && !self.log_is_muted
    }

    /// `max_time_in_seconds`, for a caller that spends some of it before the solve.
    pub fn time_limit(&self) -> Option<Duration> {
        self.time_limit
    }

    /// `max_memory_in_mb`, likewise.
    pub fn memory_limit_mb(&self) -> Option<u64> {
        self.memory_limit_mb
    }

    /// Whether `enumerate_all_solutions` is on.
    pub fn enumerates(&self) -> bool {
        self.all_solutions == Some(true)
    }

    fn set(&mut self, name: &str, value: Value) -> Result<(), ParameterError> {
        let (integer, real) = match value {
            Value::Varint(bits) => (bits as i64, 0.0),
            Value::Double(real) => (0, real),
            Value::Bytes(_) => (0, 0.0),
        };
        let flag = Some(integer != 0);
        let refuse = |rule: String| ParameterError(format!("{name} must be {rule}"));
        let amount = || (real >= 0.0).then_some(real).ok_or_else(|| refuse(format!("0 or more, not {real}")));
        let count = |least: i64, most: i64| match integer {
            _ if integer < least => Err(refuse(format!("{least} or more, not {integer}"))),
            _ if integer > most => Err(refuse(format!("{most} or less, not {integer}"))),
            _ => Ok(integer as u64),
        };
        match name {
            "max_time_in_seconds" => {
                self.time_limit = Some(Duration::try_from_secs_f64(amount()?).unwrap_or(Duration::MAX));
            }
            "max_deterministic_time" => self.deterministic_time_limit = Some(amount()?),
            "max_number_of_conflicts" => self.conflict_limit = Some(count(0, i64::MAX)?),
            "max_memory_in_mb" => self.memory_limit_mb = Some(count(0, i64::MAX)?),
            "num_workers" | "num_search_workers" => {
                let (earlier, workers) = (self.workers.unwrap_or(0), count(0, MAX_WORKERS)? as usize);
                if earlier > 0 && workers > 0 {
                    return Err(ParameterError("set num_workers or num_search_workers, not both".to_owned()));
                }
                self.workers = Some(earlier.max(workers));
            }
            "random_seed" => self.seed = Some(integer as u64),
            "absolute_gap_limit" => self.absolute_gap = Some(amount()?),
            "relative_gap_limit" => self.relative_gap = Some(amount()?),
            "enumerate_all_solutions" => self.all_solutions = flag,
            "stop_after_first_solution" => self.stop_after_first_solution = flag,
            "stop_after_presolve" => self.stop_after_presolve = flag,
            "search_branching" if integer <= FIXED_SEARCH => {
                self.fixed_search = Some(integer == FIXED_SEARCH)
            }
            "solution_pool_size" => self.pool_size = Some(count(1, i64::MAX)? as usize),
            "fill_additional_solutions_in_response" => self.fill_pool = flag,
            "fill_tightened_domains_in_response" => self.tightened_domains = flag,
            "fix_variables_to_their_hinted_value" => self.fix_hinted_variables = flag,
            "repair_hint" => self.repair_hint = flag,
            "cp_model_presolve" => self.presolve = flag,
            "keep_all_feasible_solutions_in_presolve" => self.keep_all_solutions = flag,
            "symmetry_level" => self.break_symmetry = Some(integer > 0),
            "optimize_with_core" => self.search = (integer != 0).then_some(Search::Core),
            "log_search_progress" => self.log_progress = integer != 0,
            "log_to_stdout" => self.log_is_muted = integer == 0,
            "log_to_response" => self.log_to_response = flag,
            _ => {
                let warning = format!("the parameter {name} has no effect");
                if !self.warnings.contains(&warning) {
                    self.warnings.push(warning);
                }
            }
        }
        Ok(())
    }
}

impl FromStr for Parameters {
    type Err = ParameterError;

    fn from_str(text: &str) -> Result<Self, ParameterError> {
        let bytes =
            text::to_binary(text, &SAT_PARAMETERS).map_err(|error| ParameterError(error.to_string()))?;
        let mut parameters = Self::default();
        for (number, value) in wire::records(&bytes) {
            let field = SAT_PARAMETERS.numbered(number).expect("the parser writes only known fields");
            parameters.set(field.name, value)?;
        }
        Ok(parameters)
    }
}

impl Options {
    /// Applies the parameters that were given, and leaves every other option as it is.
    #[must_use]
    pub fn parameters(mut self, parameters: &Parameters) -> Self {
        macro_rules! apply {
            ($($option:ident)*) => { $(self.$option = parameters.$option.unwrap_or(self.$option);)* };
        }
        apply! {
            time_limit deterministic_time_limit conflict_limit memory_limit_mb workers seed absolute_gap
            stop_after_presolve fixed_search
            relative_gap all_solutions stop_after_first_solution tightened_domains fix_hinted_variables
            repair_hint presolve keep_all_solutions break_symmetry search log_to_response
        }
        if let Some(fill) = parameters.fill_pool {
            self.solution_pool = if fill { parameters.pool_size.unwrap_or(DEFAULT_POOL_SIZE) } else { 0 };
        }
        self
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn options(text: &str) -> Options {
        Options::new().parameters(&text.parse().unwrap())
    }

    #[test]
    fn honoured_parameters_reach_their_options() {
        let text =
            "max_time_in_seconds:1.5 max_deterministic_time:2,max_number_of_conflicts:3; max_memory_in_mb:4
            num_workers:0 num_search_workers:5 random_seed:6 absolute_gap_limit:7 relative_gap_limit:1e-2
            enumerate_all_solutions:true stop_after_first_solution:True solution_pool_size:8
            fill_additional_solutions_in_response:true fill_tightened_domains_in_response:true
            fix_variables_to_their_hinted_value:true repair_hint:true cp_model_presolve:false
            keep_all_feasible_solutions_in_presolve:true symmetry_level:0 optimize_with_core:true
            log_to_response:true stop_after_presolve:true search_branching:FIXED_SEARCH";
        let expected = Options::new()
            .time_limit(Duration::from_millis(1500))
            .deterministic_time_limit(2.0)
            .conflict_limit(3)
            .memory_limit_mb(4)
            .workers(5)
            .seed(6)
            .absolute_gap(7.0)
            .relative_gap(0.01)
            .all_solutions(true)
            .stop_after_first_solution(true)
            .solution_pool(8)
            .tightened_domains(true)
            .fix_hinted_variables(true)
            .repair_hint(true)
            .presolve(false)
            .keep_all_solutions(true)
            .break_symmetry(false)
            .search(Search::Core)
            .stop_after_presolve(true)
            .fixed_search(true)
            .log_to_response(true);
        assert_eq!(format!("{:?}", options(text)), format!("{expected:?}"));
        assert!(text.parse::<Parameters>().unwrap().warnings().is_empty());
    }

    #[test]
    fn absent_parameters_change_nothing() {
        let before = Options::new().workers(3).solution_pool(9).search(Search::Binary);
        assert_eq!(format!("{:?}", before.clone().parameters(&"".parse().unwrap())), format!("{before:?}"));
        assert_eq!(options("max_time_in_seconds: inf").time_limit, Duration::MAX);
    }

    #[test]
    fn the_pool_is_filled_only_on_request() {
        assert_eq!(options("solution_pool_size: 9").solution_pool, 0);
        assert_eq!(options("fill_additional_solutions_in_response: true").solution_pool, 3);
    }

    #[test]
    fn the_log_is_printed_unless_muted() {
        let prints = |text: &str| text.parse::<Parameters>().unwrap().prints_log();
        assert!(prints("log_search_progress: true"));
        assert!(!prints("log_search_progress: true log_to_stdout: false"));
        assert!(!prints("log_to_stdout: true"));
    }

    #[test]
    fn other_real_parameters_warn_once() {
        let text = "search_branching: LP_SEARCH subsolvers: ['a', 'b'] subsolver_params { num_workers: 2 }";
        let expected = ["search_branching", "subsolvers", "subsolver_params"];
        let expected = expected.map(|name| format!("the parameter {name} has no effect"));
        assert_eq!(text.parse::<Parameters>().unwrap().warnings(), expected);
        assert_eq!(options(text).workers, 0);
    }

    #[test]
    fn mistakes_are_named() {
        for (text, expected) in [
            ("max_time_in_second: 1", r#"did you mean "max_time_in_seconds"?"#),
            ("search_branching: FIXED", r#"did you mean "FIXED_SEARCH"?"#),
            ("num_workers=8", "line 1, column 12: expected ':'"),
            ("num_workers: many", "num_workers takes a 32-bit integer"),
            ("num_workers: -1", "num_workers must be 0 or more"),
            ("num_workers: 20000", "num_workers must be 10000 or less"),
            ("num_workers: 1 num_search_workers: 2", "not both"),
            ("max_time_in_seconds: -1", "must be 0 or more"),
            ("relative_gap_limit: nan", "must be 0 or more"),
            ("solution_pool_size: 0", "must be 1 or more"),
            (&"subsolver_params {".repeat(100_000), "nest deeper"),
        ] {
            let message = text.parse::<Parameters>().unwrap_err().to_string();
            assert!(message.contains(expected), "{message}");
        }
    }
}
