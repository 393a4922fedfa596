//! Compares everything that a response claims with the oracle's solutions.

use std::ops::ControlFlow;

use clausal::proto::{CpModelProto, CpSolverResponse, CpSolverStatus};
use clausal::{Progress, Solver};
use proptest::prelude::*;
use proptest::test_runner::TestCaseResult;

use crate::oracle::{self, all_hold, members};
use crate::settings::Settings;

const ORACLE_STEPS: usize = 40_000;
/// Enumerating more than this adds time and no insight.
pub const MAX_ENUMERATED: usize = 400;
pub const TOLERANCE: f64 = 1e-7;

/// The solutions of a model if it had no assumptions.
pub fn candidates(model: &CpModelProto) -> Result<Vec<Vec<i64>>, TestCaseError> {
    oracle::solutions(model, ORACLE_STEPS).ok_or_else(|| TestCaseError::reject("too large for brute force"))
}

pub fn solves_correctly(model: &CpModelProto, all_settings: &[Settings]) -> TestCaseResult {
    let candidates = candidates(model)?;
    for &(mut settings) in all_settings {
        settings.all_solutions &= candidates.len() <= MAX_ENUMERATED;
        let mut model = model.clone();
        if settings.all_solutions {
            // Only an objective's domain restricts the solutions, so without one it can go.
            model.objective.take_if(|objective| objective.domain.is_empty());
            model.floating_point_objective = None;
        }
        let (mut reported, mut warnings) = (Vec::new(), Vec::new());
        let response = Solver::new(settings.options())
            .on_solution(|response| {
                reported.push(response.solution.clone());
                ControlFlow::Continue(())
            })
            .on_progress(|progress| {
                if let Progress::Warning(warning) = progress {
                    warnings.push(warning.clone());
                }
            })
            .solve(&model);
        // A worker that fails is only a warning when another one finishes the job.
        prop_assert!(warnings.is_empty(), "{warnings:?}");
        judge(&model, settings, &candidates, &response)?;
        judge_reported(&model, settings, &response, reported)?;
    }
    Ok(())
}

pub fn judge(
    model: &CpModelProto,
    settings: Settings,
    candidates: &[Vec<i64>],
    response: &CpSolverResponse,
) -> TestCaseResult {
    let hint = model.solution_hint.clone().filter(|_| settings.fix_hinted_variables).unwrap_or_default();
    let is_hinted =
        |values: &&Vec<i64>| hint.vars.iter().zip(&hint.values).all(|(&at, &to)| values[at as usize] == to);
    let under = |assumptions: &[i32]| -> Vec<_> {
        candidates.iter().filter(is_hinted).filter(|values| all_hold(assumptions, values)).collect()
    };
    let solutions = under(&model.assumptions);
    let expected = if solutions.is_empty() { CpSolverStatus::Infeasible } else { CpSolverStatus::Optimal };
    prop_assert_eq!(response.status(), expected, "{}", response.solution_info);

    if solutions.is_empty() {
        let core = &response.sufficient_assumptions_for_infeasibility;
        prop_assert!(
            core.iter().all(|literal| model.assumptions.contains(literal)),
            "{core:?} is not assumed"
        );
        prop_assert!(under(core).is_empty(), "the core {core:?} is satisfiable");
        for index in 0..core.len() {
            let rest = [&core[..index], &core[index + 1..]].concat();
            prop_assert!(!under(&rest).is_empty(), "the core {core:?} is not minimal");
        }
        return Ok(());
    }

    let mut pool: Vec<_> = response.additional_solutions.iter().map(|solution| &solution.values).collect();
    for values in pool.iter().chain([&&response.solution]) {
        prop_assert!(solutions.binary_search(values).is_ok(), "{values:?} is no solution");
    }
    let direction = oracle::direction(model);
    let cost = |values: &[i64]| direction.unwrap_or(0.0) * oracle::objective(model, values);
    let best = solutions.iter().min_by(|a, b| cost(a).total_cmp(&cost(b))).unwrap();
    let optimum = oracle::objective(model, best);
    let reached = oracle::objective(model, &response.solution);
    for claim in [reached, response.objective_value, response.best_objective_bound] {
        prop_assert!((claim - optimum).abs() < TOLERANCE, "{claim} is claimed, but {best:?} gives {optimum}");
    }
    if direction.is_none() && settings.all_solutions {
        pool.sort();
        prop_assert!(pool == solutions, "{} of {} solutions are enumerated", pool.len(), solutions.len());
    }
    if settings.tightened_domains {
        prop_assert_eq!(response.tightened_variables.len(), model.variables.len());
        for (index, variable) in response.tightened_variables.iter().enumerate() {
            let lost = solutions
                .iter()
                .find(|values| !members(&variable.domain).any(|value| value == values[index]));
            prop_assert!(lost.is_none(), "the tightened domain of variable {index} excludes {lost:?}");
        }
    }
    Ok(())
}

/// The callback sees each enumerated solution once, or else solutions that improve up to the answer.
fn judge_reported(
    model: &CpModelProto,
    settings: Settings,
    response: &CpSolverResponse,
    mut reported: Vec<Vec<i64>>,
) -> TestCaseResult {
    let mut expected =
        Vec::from_iter((response.status() == CpSolverStatus::Optimal).then_some(&response.solution));
    if let Some(direction) = oracle::direction(model) {
        let costs: Vec<_> =
            reported.iter().map(|values| direction * oracle::objective(model, values)).collect();
        prop_assert!(
            costs.is_sorted_by(|a, b| a + TOLERANCE > *b),
            "the reported costs {costs:?} do not improve"
        );
        reported = Vec::from_iter(reported.pop());
    } else if settings.all_solutions {
        expected = response.additional_solutions.iter().map(|solution| &solution.values).collect();
    }
    reported.sort();
    expected.sort();
    prop_assert!(reported.iter().eq(expected), "the callback saw {reported:?}, unlike the response");
    Ok(())
}
