use crate::parse;

const VARIABLES: &str = r#"
    variables { name: "b" domain: [0, 1] }
    variables { name: "x" domain: [-2, 5] }
    variables { name: "wide" domain: [0, 4611686018427387903] }
    variables { name: "odd" domain: [-3, -3, -1, -1, 1, 1] }"#;
const TASK: &str = "constraints { interval { start { } size { offset: 3 } end { offset: 3 } } }";

/// `$b`, `$x`, `$wide` and `$odd` stand for the variables as expressions.
fn verdict(text: &str) -> Result<(), String> {
    let names = ["$b", "$x", "$wide", "$odd"].into_iter().enumerate();
    let text = names.fold(text.replace("$task", TASK), |text, (index, name)| {
        text.replace(name, &format!("{{ vars: {index} coeffs: 1 }}"))
    });
    clausal::validate(&parse(&format!("{VARIABLES} {text}"))).map_err(|error| error.to_string())
}

#[test]
fn each_reason_names_its_place() {
    let cases = r#"
        variables { name: "a\nb" } => variable 4 "a\nb": the domain is empty
        variables { domain: [0, 1, 2, 3] } => variable 4: the domain's ranges [0, 1] and [2, 3] must be in order
        variables { domain: [-5000000000000000000, 5000000000000000000] } => too wide for 64-bit arithmetic
        constraints { name: "c" bool_or { literals: -5 } } => constraint 0 "c" (bool_or): the reference -5 is to variable 4
        constraints { enforcement_literal: 1 } => constraint 0 (empty): variable 1 "x" is used as a literal
        constraints { linear { vars: 2 coeffs: 3 } } => (linear): a linear expression can overflow
        constraints { linear { vars: [2, 2] coeffs: [2, 1] } } => can overflow
        constraints { all_diff { exprs { offset: 9223372036854775807 } } } => can overflow
        constraints { int_prod { exprs $x } } => the target is missing
        constraints { int_prod { target $x exprs $wide exprs $x exprs $x } } => the product can overflow
        constraints { int_prod { target $x exprs { offset: 5000000000 } exprs { offset: -5000000000 } } } => always overflows
        constraints { int_div { target $x exprs $x exprs $b } } => the divisor can be 0
        constraints { int_div { target $x exprs $x exprs { vars: [0, 3] coeffs: [1, 1] } } } => the divisor can be 0
        constraints { int_mod { target $x exprs $x exprs $odd } } => the modulus must be positive, but can be -3
        constraints { element { vars: 1 exprs $x } } => it mixes
        constraints { table { vars: 1 exprs $x } } => it lists both
        constraints { inverse { f_direct: 1 } } => f_direct has length 1, but f_inverse has length 0
        constraints { automaton { transition_tail: [7, 7] transition_head: [0, 0] transition_label: [2, 2] } } => state 7 has two
        constraints { routes { tails: -1 heads: 0 literals: 0 } } => node -1 is negative
        constraints { routes { tails: 0 heads: 0 literals: 0 } } => the depot, node 0, has a self-loop
        constraints { routes { tails: 0 heads: 1 literals: 0 dimensions { exprs $x } } } => a dimension has length 1
        constraints { interval { start $x size $b } } => the end is missing
        constraints { interval { start $x size $x end $x } } => its size can be -2
        constraints { interval { start { vars: [0, 1] coeffs: [1, 1] } size $b end $x } } => the start has 2 variables
        $task constraints { no_overlap { intervals: -1 } } => constraint 1 (no_overlap): it names constraint -1
        $task constraints { cumulative { intervals: 0 demands $x } } => the demand of constraint 0 (interval) can be -2
        $task constraints { cumulative { intervals: [0, 0, 0] demands [$wide, $wide, $wide] } } => the total demand
        constraints { interval { start { } size $wide end $wide } } constraints { no_overlap_2d { x_intervals: 0 y_intervals: 0 } } => the total area
        constraints { reservoir { max_level: -1 } } => above the max_level of -1
        constraints { reservoir { time_exprs $x level_changes: 1 active_literals: [0, 0] } } => active_literals has length 2
        constraints { dummy_constraint { } } => (dummy_constraint)
        objective { integer_scaling_factor: 2 } => the objective: it has an integer offset or scaling factor, but no domain
        objective { domain: 1 } => the objective: the domain has an odd number
        floating_point_objective { vars: 1 coeffs: nan } => the coefficient of variable 1 "x" is NaN
        floating_point_objective { vars: 1 coeffs: 1e21 } => is 1e21
        floating_point_objective { offset: inf } => the offset is inf
        assumptions: [0, 1] => assumption 1: variable 1 "x" is used as a literal
        solution_hint { vars: [1, -2] values: [0, 0] } => the solution hint: variable 1 "x" is hinted twice
        search_strategy { variables: 2 domain_reduction_strategy: SELECT_MEDIAN_VALUE } => search strategy 0: it asks for the median"#;
    for (text, reason) in cases.trim().lines().map(|case| case.split_once(" => ").unwrap()) {
        let message = verdict(text).expect_err(text);
        assert!(message.contains(reason), "{text} gives: {message}");
    }
}

#[test]
fn what_only_one_version_accepts_is_valid() {
    let cases = "
        variables { domain: [0, 9223372036854775806] }
        constraints { linear { vars: -3 coeffs: 2 domain: [-9223372036854775808, 9223372036854775807] } }
        constraints { int_prod { target $x exprs $wide exprs $wide } }
        constraints { int_prod { target $x exprs $wide exprs $wide exprs $wide exprs { } } }
        constraints { int_div { target $x exprs $x exprs $odd } }
        constraints { int_div { target $x exprs $x exprs { vars: 1 coeffs: 2 offset: 1 } } }
        constraints { int_div { target $x exprs $x exprs { vars: [0, 3] coeffs: [2, 1] } } }
        constraints { enforcement_literal: 0 interval { start $x size $x end $x } }
        constraints { table { values: [1, 2] } }
        objective { offset: inf scaling_factor: nan }
        solution_hint { vars: -2 values: 99 }
        symmetry { permutations { support: [0, 9] cycle_sizes: 5 } orbitopes { num_rows: 0 num_cols: 2147483647 } }";
    for text in cases.trim().lines() {
        assert_eq!(verdict(text), Ok(()), "{text}");
    }
}
