//! `clausal solve`.

use std::fs;

use clausal::proto::CpSolverStatus;

use crate::{run, run_with};

const KNAPSACK: &str = "examples/knapsack.txtpb";
const QUEENS: &str = "examples/queens.txtpb";

#[test]
fn the_summary_gives_the_verdict_and_values_by_name() {
    let run = run(&["solve", "examples/jobshop.txtpb"]);
    assert!(run.text().starts_with("status     OPTIMAL\nobjective  12\nbound      12\n"), "{}", run.text());
    assert!(run.text().ends_with("\nmakespan = 12\n"));
    assert_eq!((run.status, &*run.errors), (Some(0), ""));
}

#[test]
fn the_summary_names_the_assumptions_to_blame() {
    let run = run(&["solve", "examples/meeting.txtpb"]);
    let mut blamed: Vec<_> =
        run.text().lines().skip_while(|line| !line.contains("cannot all hold")).skip(1).collect();
    blamed.sort();
    assert_eq!((run.status, blamed), (Some(0), vec!["after_the_delivery", "before_noon"]));
}

#[test]
fn names_cannot_break_the_summary() {
    let run = run_with(
        &["solve", "-"],
        r"variables { name: 'a\n\033' domain: [1, 1] } variables { domain: [2, 2] }",
    );
    assert!(run.text().ends_with("\n\"a\\n\\u{1b}\" = 1\n#1 = 2\n"), "{}", run.text());
}

#[test]
fn every_format_and_forced_choice_gives_the_optimum() {
    for flags in [
        "--backend varisat --format text --search core --encoding log",
        "--backend splr --format json --search binary --sum-encoding adder --workers 1",
        "--format binary --at-most-one-encoding ladder --seed 7 --time-limit inf --memory-limit 500",
    ] {
        let response = run(&[vec!["solve", KNAPSACK], flags.split(' ').collect()].concat()).response();
        assert_eq!((response.status(), response.objective_value), (CpSolverStatus::Optimal, 41.0), "{flags}");
    }
}

#[test]
fn all_solutions_are_streamed_or_pooled() {
    for flag in ["--all-solutions", "--params=enumerate_all_solutions:true"] {
        let run = run(&["solve", QUEENS, flag]);
        assert_eq!(run.text().matches("row_0 = ").count(), 4);
        assert!(run.text().starts_with("solution 1\n") && run.text().ends_with("solutions  4\n"));
    }
    let response = run(&["solve", QUEENS, "--all-solutions", "--format", "json"]).response();
    assert_eq!(response.additional_solutions.len(), 4);
}

#[test]
fn logs_and_warnings_stay_off_standard_output() {
    let run =
        run(&["solve", KNAPSACK, "--format=json", "--params=log_search_progress:true linearization_level:2"]);
    assert_eq!(run.response().objective_value, 41.0);
    assert!(run.errors.starts_with("warning: the parameter linearization_level has no effect\n"));
    assert!(run.errors.contains("best 41"), "{}", run.errors);
}

#[test]
fn flags_win_over_parameters() {
    let call = ["solve", KNAPSACK, "--format=json", "--params=max_time_in_seconds:0", "--time-limit=600"];
    assert_eq!(run(&call[..4]).response().status(), CpSolverStatus::Unknown);
    assert_eq!(run(&call).response().status(), CpSolverStatus::Optimal);
}

#[test]
fn an_invalid_model_still_gets_its_response() {
    for model in ["variables { name: 'x' domain: [2, 1] }", "variables { name: 'x' step: 2 }"] {
        let run = run_with(&["solve", "-", "--format", "json"], model);
        run.assert_fails(1, r#"variable 0 "x""#);
        assert_eq!(run.response().status(), CpSolverStatus::ModelInvalid);
        assert!(run.response().solution_info.starts_with(r#"variable 0 "x""#));
    }
}

#[test]
fn an_unreadable_model_gets_a_message_alone() {
    run(&["solve", "missing.pb", "--time-limit", "0"]).assert_fails(1, "error: missing.pb: ");
    let run = run_with(&["solve", "-"], "p cnf 1 1\n1 0\n");
    run.assert_fails(1, "standard input: this is a DIMACS CNF file");
    assert_eq!(run.text(), "");
}

#[test]
fn a_wrong_call_exits_with_2() {
    run(&["solve", KNAPSACK, "--backend=splr", "--external=kissat {}"])
        .assert_fails(2, "cannot be used with");
    run(&["solve"]).assert_fails(2, "<MODEL>");
    run(&["solve", KNAPSACK, "--time-limit", "-1"]).assert_fails(2, "0 or more");
    run(&["solve", KNAPSACK, "--params", "num_wokers:1"]).assert_fails(2, r#"did you mean "num_workers"?"#);
}

#[test]
fn output_is_written_whole_or_not_at_all() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("answer.json.gz");
    let name = path.to_str().unwrap();
    assert_eq!(run(&["solve", KNAPSACK, "--format", "json", "--output", name]).text(), "");
    let written = fs::read(&path).unwrap();
    assert!(written.starts_with(&[0x1f, 0x8b]));
    assert_eq!(clausal::io::load_response(&path).unwrap().objective_value, 41.0);

    run(&["solve", "-", "--output", name]).assert_fails(1, "empty");
    run(&["solve", name, "--output", name]).assert_fails(2, "both an input and the output");
    run(&["solve", KNAPSACK, "--output", &format!("{name}/below")]).assert_fails(1, "cannot write");
    assert_eq!(fs::read(&path).unwrap(), written);
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
}

#[cfg(target_os = "linux")]
#[test]
fn a_full_disk_is_an_error() {
    run(&["solve", KNAPSACK, "--output", "/dev/full"]).assert_fails(1, "cannot write /dev/full");
}
