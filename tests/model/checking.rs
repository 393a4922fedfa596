use clausal::proto::{CpModelProto, CpSolverResponse};
use clausal::{CheckError, check, check_response};

use crate::parse;

fn model() -> CpModelProto {
    parse(
        r#"variables { name: "x" domain: [0, 9] } variables { name: "open" domain: [0, 1] }
        constraints { } constraints { name: "limit" linear { vars: 0 coeffs: 2 domain: [0, 12] } }
        objective { vars: 0 coeffs: -1 scaling_factor: -0.5 domain: [-9, -1] } assumptions: 1"#,
    )
}

#[test]
fn a_violation_names_its_place() {
    let message = |values: &[i64]| check(&model(), values).unwrap_err().to_string();
    assert_eq!(check(&model(), &[6, 1]), Ok(()));
    assert_eq!(message(&[6]), "the solution: it has 1 values for 2 variables");
    assert_eq!(message(&[6, 2]), r#"variable 1 "open": the value 2 is outside its domain"#);
    assert_eq!(
        message(&[7, 1]),
        r#"constraint 1 "limit" (linear): the sum is 14, which is outside its domain"#
    );
    assert_eq!(message(&[0, 1]), "the objective's domain: the sum is 0, which is outside its domain");
    assert_eq!(message(&[6, 0]), r#"assumption 0: variable 1 "open" is 0"#);
    assert!(matches!(check(&model(), &[7, 1]), Err(CheckError::Violation(it)) if it.constraint() == Some(1)));
    assert!(matches!(check(&parse("variables { }"), &[0]), Err(CheckError::InvalidModel(_))));
}

#[test]
fn each_false_claim_of_a_response_is_found() {
    let honest = clausal::solve(&model(), &clausal::Options::new().solution_pool(1));
    assert_eq!((check_response(&model(), &honest), honest.objective_value), (Ok(()), 3.0));
    let assert_found = |place: &str, falsify: fn(&mut CpSolverResponse)| {
        let mut response = honest.clone();
        falsify(&mut response);
        let message = check_response(&model(), &response).unwrap_err().to_string();
        assert!(message.starts_with(place), "{message}");
    };
    assert_found("the solution", |response| response.solution.clear());
    assert_found("additional solution 0: constraint 1", |response| {
        response.additional_solutions[0].values[0] = 7
    });
    assert_found("objective_value", |response| response.objective_value = 3.5);
    assert_found("objective_value", |response| response.objective_value = f64::NAN);
    assert_found("best_objective_bound", |response| response.best_objective_bound = 2.5);
    assert_found("status", |response| response.set_status(clausal::proto::CpSolverStatus::Infeasible));
    assert_found("status", |response| response.set_status(clausal::proto::CpSolverStatus::ModelInvalid));
    assert_found("sufficient_assumptions", |response| {
        response.sufficient_assumptions_for_infeasibility.push(-2)
    });
}
