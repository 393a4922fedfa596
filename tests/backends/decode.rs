//! Reading what solvers print.

use clausal::export::{Dialect, decode};
use clausal::io::Format;
use clausal::proto::CpSolverResponse;
use clausal::proto::CpSolverStatus::{self, Feasible, Infeasible, Optimal, Unknown};

use crate::support::{edges, exported, parse, sample, solver_output};

const CNF: &str = include_str!("stored/bounded.cnf");
const CADICAL: &str = include_str!("stored/cadical.out");
const MINISAT: &str = include_str!("stored/minisat.out");
const WCNF: &str = include_str!("stored/weighted.wcnf");
const RC2: &str = include_str!("stored/rc2-literals.out");
const RC2_BITS: &str = include_str!("stored/rc2-bits.out");

fn decoded(formula: &str, output: impl AsRef<[u8]>) -> CpSolverResponse {
    decode(&sample(), formula.as_bytes(), output.as_ref()).unwrap()
}

fn verdict(formula: &str, output: impl AsRef<[u8]>) -> (CpSolverStatus, f64) {
    let response = decoded(formula, output);
    clausal::check_response(&sample(), &response).unwrap();
    (
        response.status(),
        if response.solution.is_empty() { response.best_objective_bound } else { response.objective_value },
    )
}

#[track_caller]
fn assert_refused(formula: &str, output: &str, reason: &str) {
    let error = decode(&sample(), formula.as_bytes(), output.as_bytes()).unwrap_err().to_string();
    assert!(error.contains(reason), "{error}");
}

#[test]
fn stored_formulas_of_version_1_decode() {
    assert_eq!(verdict(CNF, CADICAL), (Feasible, 30.5));
    assert_eq!(verdict(CNF, MINISAT), (Feasible, 30.5));
    assert_eq!(verdict(WCNF, RC2), (Optimal, 30.5));
    assert_eq!(verdict(WCNF, RC2_BITS), (Optimal, 30.5));
}

#[test]
fn the_status_claims_only_what_was_proved() {
    assert_eq!(verdict(CNF, "s UNSATISFIABLE"), (Unknown, 30.0));
    assert_eq!(verdict(CNF, "UNSAT\n"), (Unknown, 30.0));
    assert_eq!(verdict(CNF, "INDET\n").0, Unknown);
    assert_eq!(verdict(CNF, CADICAL.replace("SATISFIABLE", "OPTIMUM FOUND")).0, Feasible);
    assert_eq!(verdict(WCNF, RC2.replace("OPTIMUM FOUND", "SATISFIABLE")).0, Feasible);
    assert_eq!(verdict(WCNF, RC2.replace("OPTIMUM FOUND", "UNKNOWN")).0, Feasible);
    assert_eq!(verdict(WCNF, "s UNSATISFIABLE").0, Infeasible);

    let model = parse("variables { domain: [2, 9] } objective { vars: 0 coeffs: 1 }");
    let cnf = exported(&model, Some(2.0), Dialect::Cnf);
    assert_eq!(decode(&model, cnf.as_bytes(), solver_output(&cnf).as_bytes()).unwrap().status(), Optimal);
}

#[test]
fn the_offset_of_the_costs_keeps_the_last_digits_of_a_huge_sum() {
    let text = "variables { domain: [59145139873793949, 59145139873793951] }
        objective { vars: 0 coeffs: -1 offset: 59145139873793960 scaling_factor: -1 }";
    let wcnf = exported(&parse(text), None, Dialect::Wcnf);
    assert!(wcnf.lines().any(|line| line.starts_with("c soft ") && line.ends_with(" -1 -9")), "{wcnf}");
}

#[test]
fn a_cost_maps_back_to_the_objective() {
    let wcnf = exported(&sample(), None, Dialect::Wcnf);
    let field = |line: &str, index| line.split(' ').nth(index).unwrap().parse::<f64>().unwrap();
    let hard: String =
        wcnf.lines().filter_map(|line| Some(format!("{}\n", line.strip_prefix("h ")?))).collect();
    let output = solver_output(&hard);
    let soft = wcnf.lines().filter(|line| !line.starts_with(['c', 'h']));
    let broken =
        soft.filter(|line| !output.split_whitespace().any(|word| Some(word) == line.split(' ').nth(1)));
    let cost: f64 = broken.map(|line| field(line, 0)).sum();
    let costs = wcnf.lines().find(|line| line.starts_with("c soft ")).unwrap();
    assert_eq!(verdict(&wcnf, format!("o {cost}\n{output}")).1, field(costs, 3) * cost + field(costs, 4));
}

#[test]
fn outputs_are_taken_as_shells_save_them() {
    let utf16: Vec<u8> = format!("\u{feff}{}", CADICAL.replace('\n', "\r\n"))
        .encode_utf16()
        .flat_map(u16::to_le_bytes)
        .collect();
    let with_noise =
        [b"c caf\xe9\n| 100 | 3 |\nWARNING: for repeatability\n", CADICAL.as_bytes(), b"c exit 10"].concat();
    for output in [utf16, with_noise, format!("\u{feff}{CADICAL}").into_bytes()] {
        assert_eq!(decoded(&CNF.replace('\n', "\r\n"), output), decoded(CNF, CADICAL));
    }
    assert_eq!(decoded(&CNF.replace('\n', "\r"), CADICAL.replace('\n', "\r")), decoded(CNF, CADICAL));
    for end in ["\r", "\r\n"] {
        assert_refused(CNF, &format!("c{end}{end}s PERHAPS"), "line 3: ");
    }
    assert_eq!(decoded(WCNF, format!("o 999\nv 1010\n{RC2_BITS}")), decoded(WCNF, RC2_BITS));
}

#[test]
fn bad_outputs_get_their_reasons() {
    assert_refused(CNF, "", "no status line");
    assert_refused(CNF, "s SATISFIABLE\n", "no assignment");
    assert_refused(CNF, "c\ns SATISF", "line 2: \"SATISF\" is no status");
    assert_refused(CNF, "s SATISFIABLE\nv 1 2", "cut short");
    assert_refused(CNF, "s SATISFIABLE\nv 1 -1 0", "both values");
    assert_refused(CNF, "s SATISFIABLE\nv 1 -2147483648 0", "beyond the formula's");
    assert_refused(CNF, "s SATISFIABLE\nv 1 x 0", "found \"x\"");
    assert_refused(CNF, &CADICAL.replace("v 1 ", "v -1 "), "falsifies clause 1,");
    assert_refused(CNF, &format!("{CADICAL}s UNSATISFIABLE"), "contradicts");
    assert_refused(CNF, CNF, "this is a formula");
    assert_refused(WCNF, &format!("{RC2}o 999\n"), "claims a cost of 999");
    assert_refused(WCNF, &RC2_BITS.replace("v 1", "v 11"), "values for the formula's");
}

#[test]
fn bad_formulas_get_their_reasons() {
    assert_refused("p cnf 1 1\n1 0\n", "s UNSATISFIABLE", "no variable map");
    assert_refused(&CNF.replace("map 1", "map 2"), CADICAL, "needs a newer Clausal");
    assert_refused(&CNF[..80], CADICAL, "the formula");
    assert_refused(&CNF[..CNF.len() - 2], CADICAL, "cut short");
    assert_refused(&format!("{CNF}-1 0\n"), "s UNSATISFIABLE", "edited");
    let mut other = sample();
    other.variables[1].domain[1] += 1;
    assert_refused(&exported(&other, None, Dialect::Cnf), "s UNSATISFIABLE", "another model");
}

#[test]
fn the_fingerprint_depends_on_neither_file_format_nor_names() {
    for edge in edges().iter().filter(|edge| !edge.name.starts_with("huge-")) {
        let cnf = exported(&edge.model, None, Dialect::Cnf);
        for format in [Format::Binary, Format::Text, Format::Json] {
            let mut bytes = Vec::new();
            clausal::io::write_model(&mut bytes, &edge.model, format).unwrap();
            let mut model = clausal::io::parse_model(&bytes).unwrap();
            model.variables.iter_mut().for_each(|variable| variable.name.push('!'));
            decode(&model, cnf.as_bytes(), "s UNKNOWN".as_bytes()).expect(&edge.name);
        }
    }
}
