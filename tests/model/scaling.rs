use std::f64::consts::{E, PI};

use clausal::Options;
use clausal::builder::CpModel;
use clausal::proto::CpSolverResponse;

use crate::parse;

/// Minimises over variables in `1..=most`.
fn solve(weights: &[f64], most: i64) -> CpSolverResponse {
    let mut model = CpModel::new();
    let terms: Vec<_> = weights.iter().map(|&weight| (model.new_int_var(1..=most, ""), weight)).collect();
    model.minimize_weighted(terms);
    let response = clausal::solve(&model, &Options::new().workers(1));
    assert_eq!(clausal::check_response(&model, &response), Ok(()));
    response
}

#[test]
fn weights_become_the_smallest_integers_in_proportion() {
    let cases: [(&[f64], &[i64]); 8] = [
        (&[6.0, -9.0], &[2, -3]),
        (&[0.1, 0.1 + 0.2, 12.5], &[1, 3, 125]),
        (&[12_345_678.91, 0.02], &[1_234_567_891, 2]),
        (&[1.0 / 3.0, 2.0 / 7.0, -1.0], &[7, 6, -21]),
        (&[2.0 * PI, 3.0 * PI], &[2, 3]),
        (&[1e-30, 4e-30], &[1, 4]),
        (&[1e20, -5e19], &[2, -1]),
        (&[1.0, 1.0 / 16_777_216.0], &[16_777_216, 1]),
    ];
    for (weights, integers) in cases {
        let response = solve(weights, 3);
        let objective = response.integer_objective.unwrap();
        assert_eq!((&objective.coeffs[..], objective.scaling_was_exact), (integers, true), "{weights:?}");
        assert_eq!(response.objective_value, response.best_objective_bound, "{weights:?}");
    }
}

#[test]
fn decimal_weights_give_decimal_objectives() {
    assert_eq!(solve(&[0.1, 0.1, 0.1], 3).objective_value, 0.3);
}

#[test]
fn rounded_weights_give_the_true_objective_and_a_close_bound() {
    let response = solve(&[PI, -E], 3);
    assert!(!response.integer_objective.unwrap().scaling_was_exact);
    assert_eq!(response.objective_value, PI - 3.0 * E);
    assert!((0.0..1e-7).contains(&(response.objective_value - response.best_objective_bound)));
}

#[test]
fn wide_domains_lose_precision_and_never_overflow() {
    let response = solve(&[PI, E], 1 << 58);
    let objective = response.integer_objective;
    assert_eq!(clausal::validate(&clausal::proto::CpModelProto { objective, ..wide_pair() }), Ok(()));
    assert!(response.best_objective_bound <= response.objective_value);
    assert_eq!(response.objective_value, PI + E);
}

fn wide_pair() -> clausal::proto::CpModelProto {
    crate::parse(&format!("variables {{ domain: [1, {}] }}", 1_i64 << 58).repeat(2))
}

#[test]
fn an_offset_that_cancels_a_huge_sum_leaves_its_last_digits() {
    let model = parse(
        "variables { domain: [59145139873793949, 59145139873793951] }
        objective { vars: 0 coeffs: -1 offset: 59145139873793960 scaling_factor: -1 }",
    );
    let response = clausal::solve(&model, &Options::new());
    assert_eq!((response.objective_value, response.best_objective_bound), (-9.0, -9.0));
    for (claimed, is_right) in [(-9.0, true), (-8.0, true), (-40.0, false)] {
        let stored =
            CpSolverResponse { objective_value: claimed, best_objective_bound: claimed, ..response.clone() };
        assert_eq!(clausal::check_response(&model, &stored).is_ok(), is_right, "{claimed}");
    }
}
