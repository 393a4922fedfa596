//! Every built-in against its definition, on random variables and constants that may repeat.

use fastrand::Rng;
use itertools::Itertools;

use crate::solutions;

const ROUNDS: usize = 12;
const VARIABLES: [&str; 6] = ["x", "y", "z", "p", "q", "r"];
const SET: [i64; 3] = [-2, 0, 1];

/// Given the arguments, each as a list of values.
type Definition = fn(&[Vec<i64>]) -> bool;

fn dot(arguments: &[Vec<i64>]) -> i64 {
    arguments[0].iter().zip(&arguments[1]).map(|(weight, value)| weight * value).sum()
}

fn element(arguments: &[Vec<i64>]) -> bool {
    (1..).zip(&arguments[1]).any(|(index, &entry)| [index, entry] == [arguments[0][0], arguments[2][0]])
}

fn power(base: i64, exponent: i64) -> Option<i64> {
    let positive = base.checked_pow(exponent.unsigned_abs() as u32)?;
    if exponent < 0 { 1i64.checked_div(positive) } else { Some(positive) }
}

/// A signature has a letter for each argument: `i` an integer, `b` a Boolean, `c` a constant, `t` a constant
/// Boolean and `s` a set. A capital is an array.
const RELATIONS: [(&str, &str, Definition); 23] = [
    ("int_eq", "ii", |given| given[0] == given[1]),
    ("int_ne", "ii", |given| given[0] != given[1]),
    ("int_le", "ii", |given| given[0] <= given[1]),
    ("int_lt", "ii", |given| given[0] < given[1]),
    ("int_plus", "iii", |given| given[0][0] + given[1][0] == given[2][0]),
    ("int_lin_eq", "CIc", |given| dot(given) == given[2][0]),
    ("int_lin_ne", "CIc", |given| dot(given) != given[2][0]),
    ("int_lin_le", "CIc", |given| dot(given) <= given[2][0]),
    ("bool_lin_eq", "CBi", |given| dot(given) == given[2][0]),
    ("bool_lin_le", "CBc", |given| dot(given) <= given[2][0]),
    ("set_in", "is", |given| SET.contains(&given[0][0])),
    ("bool2int", "bi", |given| given[0] == given[1]),
    ("bool_eq", "bb", |given| given[0] == given[1]),
    ("bool_not", "bb", |given| given[0] != given[1]),
    ("bool_le", "bb", |given| given[0] <= given[1]),
    ("bool_lt", "bb", |given| given[0] < given[1]),
    ("bool_clause", "BB", |given| given[0].contains(&1) || given[1].contains(&0)),
    ("array_bool_xor", "B", |given| given[0].iter().sum::<i64>() % 2 == 1),
    ("bool_xor", "bb", |given| given[0] != given[1]),
    ("bool_and", "bb", |given| given[0][0] & given[1][0] == 1),
    ("bool_or", "bb", |given| given[0][0] | given[1][0] == 1),
    ("array_bool_and", "B", |given| !given[0].contains(&0)),
    ("array_bool_or", "B", |given| given[0].contains(&1)),
];
/// The last relations are reified by one more argument alone.
const CONNECTIVES: usize = 5;

const FUNCTIONS: [(&str, &str, Definition); 14] = [
    ("int_abs", "ii", |given| given[0][0].abs() == given[1][0]),
    ("int_max", "iii", |given| given[0][0].max(given[1][0]) == given[2][0]),
    ("int_min", "iii", |given| given[0][0].min(given[1][0]) == given[2][0]),
    ("int_times", "iii", |given| given[0][0] * given[1][0] == given[2][0]),
    ("int_div", "iii", |given| given[0][0].checked_div(given[1][0]) == Some(given[2][0])),
    ("int_mod", "iii", |given| given[0][0].checked_rem(given[1][0]) == Some(given[2][0])),
    ("int_pow", "iii", |given| power(given[0][0], given[1][0]) == Some(given[2][0])),
    ("int_pow_fixed", "ici", |given| power(given[0][0], given[1][0]) == Some(given[2][0])),
    ("array_int_maximum", "iI", |given| given[1].iter().max() == given[0].first()),
    ("array_int_minimum", "iI", |given| given[1].iter().min() == given[0].first()),
    ("array_int_element", "iCi", element),
    ("array_bool_element", "iTb", element),
    ("array_var_int_element", "iIi", element),
    ("array_var_bool_element", "iBb", element),
];

fn operand(random: &mut Rng, kind: char) -> String {
    match kind.to_ascii_lowercase() {
        'i' if random.u8(..4) > 0 => VARIABLES[random.usize(..3)].into(),
        'b' if random.u8(..4) > 0 => VARIABLES[random.usize(3..6)].into(),
        'b' | 't' => random.bool().to_string(),
        's' => format!("{{{}}}", SET.iter().join(",")),
        _ => random.i64(-3..=3).to_string(),
    }
}

fn agrees(name: &str, signature: &str, holds: impl Fn(&[Vec<i64>]) -> bool, rounds: usize) {
    let mut random = Rng::with_seed(name.bytes().map(u64::from).sum());
    for _ in 0..rounds {
        let length = random.usize(..4);
        let mut argument = |kind: char| {
            (0..if kind.is_uppercase() { length } else { 1 })
                .map(|_| operand(&mut random, kind))
                .collect_vec()
        };
        let arguments = signature.chars().map(&mut argument).collect_vec();
        let used = VARIABLES
            .into_iter()
            .filter(|&name| arguments.iter().flatten().any(|word| word == name))
            .collect_vec();
        let is_integer = |name: &str| VARIABLES[..3].contains(&name);
        let mut domain = |name: &&str| match is_integer(name) {
            true => (-4..=4).filter(|_| random.u8(..5) < 3).collect_vec(),
            false => vec![0, 1],
        };
        let domains = used.iter().map(&mut domain).collect_vec();

        let mut text = String::new();
        for (name, domain) in used.iter().zip(&domains) {
            let kind =
                if is_integer(name) { format!("{{{}}}", domain.iter().join(",")) } else { "bool".into() };
            text += &format!("var {kind}: {name} :: output_var;\n");
        }
        let spell = |(kind, words): (char, &Vec<String>)| match kind.is_uppercase() {
            true => format!("[{}]", words.join(",")),
            false => words[0].clone(),
        };
        text += &format!(
            "constraint {name}({});\nsolve satisfy;",
            signature.chars().zip(&arguments).map(spell).join(",")
        );

        let satisfies = |values: &Vec<i64>| {
            let value = |word: &String| match used.iter().position(|name| name == word) {
                Some(index) => values[index],
                None => word.parse().unwrap_or((word == "true").into()),
            };
            holds(&arguments.iter().map(|words| words.iter().map(value).collect()).collect_vec())
        };
        let line = |(name, value): (&&str, i64)| match is_integer(name) {
            true => format!("{name} = {value};\n"),
            false => format!("{name} = {};\n", value == 1),
        };
        let assignments = domains.into_iter().multi_cartesian_product().filter(satisfies);
        let expected =
            assignments.map(|values| used.iter().zip(values).map(line).join("")).sorted().collect_vec();
        assert_eq!(solutions(&text), expected, "{text}");
    }
}

#[test]
fn relations_hold_plain_reified_and_implied() {
    for (index, (name, signature, holds)) in RELATIONS.into_iter().enumerate() {
        let with_truth = format!("{signature}b");
        let truth = |given: &[Vec<i64>]| given[signature.len()] == [1];
        agrees(name, signature, holds, ROUNDS);
        agrees(&format!("{name}_reif"), &with_truth, |given| holds(given) == truth(given), ROUNDS);
        agrees(&format!("{name}_imp"), &with_truth, |given| holds(given) || !truth(given), ROUNDS);
        if index >= RELATIONS.len() - CONNECTIVES {
            agrees(name, &with_truth, |given| holds(given) == truth(given), ROUNDS);
        }
    }
}

#[test]
fn functions_hold() {
    for (name, signature, holds) in FUNCTIONS {
        agrees(name, signature, holds, 4 * ROUNDS);
    }
}

#[test]
fn large_exponents_keep_their_parity() {
    let text =
        "var -2..2: x :: output_var; var {-101, 62, 1000, 1001}: y :: output_var; var -1..9: z :: output_var;
        constraint int_pow(x, y, z); constraint int_lt(x, 0); solve satisfy;";
    let found = solutions(text).into_iter().map(|solution| solution.replace([' ', '\n'], "")).collect_vec();
    let expected =
        ["x=-1;y=-101;z=-1;", "x=-1;y=1000;z=1;", "x=-1;y=1001;z=-1;", "x=-1;y=62;z=1;", "x=-2;y=-101;z=0;"];
    assert_eq!(found, expected);
}
