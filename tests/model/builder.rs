//! Each method must admit exactly the assignments that plain Rust says it should.

use clausal::builder::{BoolVar, CpModel, Domain, IntVar, LinearExpr};
use clausal::proto::decision_strategy_proto::{DomainReductionStrategy, VariableSelectionStrategy};
use clausal::proto::{CpModelProto, CpSolverStatus};
use clausal::{IncrementalSolver, Options};

/// Builds on three integers in `-2..=3` and two Booleans.
#[track_caller]
fn assert_means(
    build: impl Fn(&mut CpModel, [IntVar; 3], [BoolVar; 2]),
    meaning: fn([i64; 3], [bool; 2]) -> bool,
) {
    let mut model = CpModel::new();
    let integers = ["x", "y", "z"].map(|name| model.new_int_var(-2..=3, name));
    let booleans = ["a", "b"].map(|name| model.new_bool_var(name));
    build(&mut model, integers, booleans);
    let response = clausal::solve(&model, &Options::new().all_solutions(true).solution_pool(usize::MAX));
    assert_eq!(response.status(), CpSolverStatus::Optimal, "{}", response.solution_info);
    let solutions = response.additional_solutions.iter();
    let mut found: Vec<_> =
        solutions.map(|it| (integers.map(|x| it.value(x)), booleans.map(|a| it.boolean_value(a)))).collect();
    found.sort();
    let all =
        (0..6 * 6 * 6 * 4).map(|n| ([n / 144 - 2, n / 24 % 6 - 2, n / 4 % 6 - 2], [n & 2 > 0, n & 1 > 0]));
    assert_eq!(found, all.filter(|&(integers, booleans)| meaning(integers, booleans)).collect::<Vec<_>>());
}

macro_rules! assert_all_mean {
    (|$model:ident, $integers:pat_param, $booleans:pat_param| $($build:expr => $meaning:expr;)*) => {$(
        #[allow(unused_variables, reason = "each case uses some of the variables")]
        assert_means(|$model, $integers, $booleans| { $build; }, |$integers, $booleans| $meaning);
    )*};
}

#[test]
fn linear_constraints() {
    assert_all_mean! { |model, [x, y, z], [a, b]|
        model.add((2 * x - y * 3 + 1).equals(-z)) => 2 * x - y * 3 + 1 == -z;
        model.add((x + x - 1).differs_from(4 - y)) => x + x - 1 != 4 - y;
        model.add((3 + x).at_most(y + 2 * !a)) => 3 + x <= y + 2 * i64::from(!a);
        model.add(a.at_least(b - x)) => i64::from(a) >= i64::from(b) - x;
        model.add(x.less_than(y)).only_enforce_if(a) => x < y || !a;
        model.add(x.greater_than(1)).only_enforce_if([a, !b]) => x > 1 || !a || b;
        model.add(!(x - 1).within(-1..2)) => !(0..3).contains(&x);
        model.add((x + y).within(Domain::from_ranges([4..=5, -9..=-3]))) => x + y <= -3 || (4..=5).contains(&(x + y));
        model.add(LinearExpr::weighted_sum([x, y], [2, -1]).equals([z, z].iter().sum::<LinearExpr>())) => 2 * x - y == 2 * z;
        { let is_small = model.reify(x.at_most(0), ""); model.add(is_small.equals(a)) } => (x <= 0) == a;
    }
}

#[test]
fn logic_and_functions() {
    assert_all_mean! { |model, [x, y, z], [a, b]|
        model.add_bool_or([a, !b]) => a || !b;
        model.add_bool_and([a, !b]) => a && !b;
        model.add_bool_xor([a, b, b]) => a;
        model.add_at_most_one([a, b]) => !(a && b);
        model.add_exactly_one([a, b]) => a != b;
        model.add_implication(a, b) => !a || b;
        model.add_max_equality(x, [y, z]) => x == y.max(z);
        model.add_min_equality(x, [y + 1, z.into()]) => x == (y + 1).min(z);
        model.add_abs_equality(x, y - z) => x == (y - z).abs();
        model.add_multiplication_equality(x, [y, z]) => x == y * z;
        model.add_division_equality(x, y, z + 3) => x == y / (z + 3);
        model.add_modulo_equality(x, y, 2) => x == y % 2;
    }
}

#[test]
fn combinatorial_constraints() {
    assert_all_mean! { |model, [x, y, z], [a, b]|
        model.add_all_different([x, y, z]) => x != y && y != z && x != z;
        model.add_element(x, [3, -1], y) => [(0, 3), (1, -1)].contains(&(x, y));
        model.add_allowed_assignments([x, y], [[1, 2], [0, 9]]) => (x, y) == (1, 2);
        model.add_forbidden_assignments([x, y], [[1, 2]]) => (x, y) != (1, 2);
        model.add_automaton([x, y], 5, [7], [(5, 1, 6), (6, 3, 7), (6, 2, 5)]) => (x, y) == (1, 3);
        model.add_inverse([x, y], [z, y]) => [(0, 1, 0), (1, 0, 1)].contains(&(x, y, z));
        model.add_circuit([(0, 1, a), (1, 0, b), (0, 0, !a), (1, 1, !a)]) => a == b;
        model.add_multiple_circuit([(0, 1, a), (1, 0, a), (0, 2, b), (2, 0, b), (2, 2, !b)]) => a;
    }
}

#[test]
fn scheduling_constraints() {
    assert_all_mean! { |model, [x, y, z], [a, b]|
        model.new_interval_var(x, 2, y + z, "") => x + 2 == y + z;
        model.new_optional_interval_var(x, y, z, !a, "") => a || (y >= 0 && x + y == z);
        {
            let first = model.new_fixed_size_interval_var(x - z, 2, "");
            let second = model.new_optional_fixed_size_interval_var(y, 1, a, "");
            model.add_no_overlap([first, second])
        } => !a || y < x - z || y >= x - z + 2;
        {
            let [wide, narrow, tall] = [(x, 2), (y, 1), (z, 3)].map(|(at, size)| model.new_fixed_size_interval_var(at, size, ""));
            let ground = model.new_fixed_size_interval_var(0, 1, "");
            model.add_no_overlap_2d([(wide, ground), (narrow, tall)])
        } => y < x || y >= x + 2 || z > 0;
        {
            let tasks = [x, y].map(|start| model.new_fixed_size_interval_var(start, 1, ""));
            model.add_cumulative([(tasks[0], a + b), (tasks[1], 1.into())], z)
        } => z >= if x == y { i64::from(a) + i64::from(b) + 1 } else { (i64::from(a) + i64::from(b)).max(1) };
        model.add_reservoir_constraint([(x, 2), (y, -1)], 0..=5) => x <= y;
        model.add_reservoir_constraint_with_active([(x, 2, a), (y, -1, b)], 0..=5) => !b || (a && x <= y);
    }
}

#[test]
fn one_model_serves_a_sequence_of_queries() {
    let mut model = CpModel::new();
    let (x, is_capped) = (model.new_int_var(0..10, "x"), model.new_bool_var("capped"));
    model.add(x.at_most(4)).only_enforce_if(is_capped);
    let mut solver = IncrementalSolver::new(Options::new());

    model.maximize(2 * x + 5);
    assert_eq!(solver.solve(&model).objective_value, 23.0);
    model.add_assumptions(is_capped);
    model.maximize_weighted([(x + 1, 0.5)]);
    assert_eq!(solver.solve(&model).objective_value, 2.5);
    model.add(x.at_least(6));
    assert_eq!(solver.solve(&model).core(), [is_capped]);
    model.clear_assumptions();
    model.minimize(x - 1);
    let response = solver.solve(&model);
    assert_eq!(
        (response.objective_value, response.value(3 * x), response.boolean_value(!is_capped)),
        (5.0, 18, true)
    );
}

#[test]
fn a_long_objectives_domain_ends_with_its_query() {
    let mut model = CpModel::new();
    let costs =
        (0..400).map(|index| model.new_bool_var("") * (1 << 30) * (1 + index % 3)).collect::<Vec<_>>();
    model.minimize(LinearExpr::sum(costs));
    let (free, mut solver) = (CpModelProto::from(model), IncrementalSolver::new(Options::new()));
    let mut bounded = free.clone();
    bounded.objective.as_mut().unwrap().domain = vec![1, i64::MAX];
    assert_eq!(solver.solve(&bounded).objective_value, f64::from(1 << 30));
    assert_eq!(solver.solve(&free).objective_value, 0.0);
}

#[test]
fn guidance_is_written_to_the_proto() {
    let mut model = CpModel::from(crate::parse("variables { domain: [0, 5] } variables { domain: [0, 1] }"));
    assert_eq!((model.bool_var(0), model.int_var(2)), (None, None));
    let (x, a) = (model.int_var(0).unwrap(), model.bool_var(1).unwrap());
    model.add_hint(x, 1);
    model.clear_hints();
    model.add_hint(x, 3);
    model.add_bool_hint(!a, true);
    model.add_decision_strategy(
        [-x],
        VariableSelectionStrategy::ChooseFirst,
        DomainReductionStrategy::SelectMaxValue,
    );
    let expected = "variables { domain: [0, 5] } variables { domain: [0, 1] } solution_hint { vars: [0, 1] values: [3, 0] }
        search_strategy { exprs { vars: 0 coeffs: -1 } domain_reduction_strategy: SELECT_MAX_VALUE }";
    assert_eq!(CpModelProto::from(model), crate::parse(expected));
}

#[test]
fn overflow_is_reported_and_never_wraps() {
    let mut model = CpModel::new();
    let x = model.new_int_var(0..=1, "x");
    model.add((x + i64::MAX + i64::MAX).at_least(i64::MIN));
    assert_eq!(clausal::check(&model, &[1]), Ok(()));
    model.add((x * i64::MAX * i64::MAX * 4).equals(0)).with_name("huge");
    let message = clausal::validate(&model).unwrap_err().to_string();
    assert_eq!(message, r#"constraint 1 "huge" (linear): a linear expression can overflow 64 bits"#);
}

#[test]
#[should_panic(expected = "row 1 of a table")]
fn ragged_tables_are_refused() {
    CpModel::new().add_allowed_assignments([0, 0], [&[1, 2][..], &[3], &[4]]);
}

#[test]
#[should_panic(expected = "as many weights")]
fn missing_weights_are_refused() {
    let _ = LinearExpr::weighted_sum([1, 2], [3]);
}

#[test]
#[should_panic(expected = "no value for variable 0")]
fn a_response_with_no_solution_has_no_values() {
    let mut model = CpModel::new();
    let x = model.new_int_var(0..=1, "x");
    model.add(x.equals(2));
    clausal::solve(&model, &Options::new()).value(x);
}
