//! `clausal check`.

use crate::{run, run_with};

const KNAPSACK: &str = "examples/knapsack.txtpb";

#[test]
fn a_model_alone_is_validated() {
    assert_eq!(run(&["check", KNAPSACK]).text(), "valid model: 5 variables, 2 constraints\n");
    run_with(&["check", "-"], "variables { }").assert_fails(1, "invalid model: variable 0");
    run(&["check", "-", "-"]).assert_fails(2, "cannot both be standard input");
}

#[test]
fn our_own_responses_pass() {
    let queens = "examples/queens.txtpb";
    for format in ["text", "json", "binary"] {
        let solved = run(&["solve", queens, "--all-solutions", "--format", format]);
        let checked = run_with(&["check", queens, "-"], solved.output);
        assert_eq!(
            (checked.status, checked.text()),
            (Some(0), "valid response: OPTIMAL, 4 solutions checked\n")
        );
    }
}

#[test]
fn a_wrong_solution_names_the_broken_constraint() {
    let response = "status: FEASIBLE solution: [0, 1, 0, 0, 0] objective_value: 11 best_objective_bound: 50";
    run_with(&["check", KNAPSACK, "-"], response).assert_fails(1, r#"constraint 1 "a stove needs fuel""#);
}

#[test]
fn what_cannot_be_checked_is_said() {
    let run = run_with(&["check", KNAPSACK, "-"], "status: INFEASIBLE");
    assert!(run.text().ends_with("infeasibility is not checked\n"), "{}", run.errors);
}
