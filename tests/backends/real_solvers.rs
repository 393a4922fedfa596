//! Against solvers that other people wrote. `.ci/solvers.sh` installs them.

use std::process::Command;

use clausal::backend::External;
use clausal::export::{Dialect, decode};
use clausal::proto::{CpModelProto, CpSolverResponse, CpSolverStatus};
use clausal::{Options, Search};

use crate::installed::is_installed;
use crate::suite;
use crate::support::{edges, exported, sample};

fn through(command: &[&str], model: &CpModelProto, dialect: Dialect) -> Result<CpSolverResponse, String> {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join(if dialect == Dialect::Cnf { "formula.cnf" } else { "formula.wcnf" });
    let formula = exported(model, None, dialect);
    std::fs::write(&path, &formula).unwrap();
    let output = Command::new(command[0]).args(&command[1..]).arg(path).output().unwrap();
    decode(model, formula.as_bytes(), output.stdout.as_slice())
        .map_err(|error| format!("{error}: {output:?}"))
}

#[test]
fn edge_models_keep_their_feasibility_through_cadical() {
    if is_installed("cadical") {
        for edge in edges() {
            let response = through(&["cadical"], &edge.model, Dialect::Cnf).expect(&edge.name);
            assert_ne!(response.status(), CpSolverStatus::Unknown, "{}", edge.name);
            assert_eq!(response.status() != CpSolverStatus::Infeasible, edge.is_feasible, "{}", edge.name);
            clausal::check_response(&edge.model, &response).expect(&edge.name);
        }
    }
}

#[test]
fn small_edge_models_keep_their_optima_through_rc2() {
    if is_installed("rc2.py") {
        for edge in edges().iter().filter(|edge| !edge.name.starts_with("huge-")) {
            if edge.model.objective.is_some() || edge.model.floating_point_objective.is_some() {
                let response = through(&["rc2.py", "-vv"], &edge.model, Dialect::Wcnf).expect(&edge.name);
                let status =
                    if edge.is_feasible { CpSolverStatus::Optimal } else { CpSolverStatus::Infeasible };
                assert_eq!(response.status(), status, "{}", edge.name);
                assert!(
                    (response.objective_value - edge.objective.unwrap_or(0.0)).abs() < 1e-6,
                    "{}",
                    edge.name
                );
            }
        }
    }
}

fn works_as_a_backend(command_line: &str) {
    if is_installed(command_line.split(' ').next().unwrap()) {
        let external = External::new(command_line).unwrap();
        suite::takes_degenerate_formulas(&external);
        suite::matches_brute_force(&external, 6);
        suite::stops_when_interrupted_and_goes_on(&external);
        for search in [Search::Auto, Search::Linear, Search::Binary, Search::Core] {
            let response = clausal::solve(
                &sample(),
                &Options::new().workers(1).search(search).backend(external.clone()),
            );
            assert_eq!(
                (response.status(), response.objective_value),
                (CpSolverStatus::Optimal, 30.5),
                "{search:?}"
            );
        }
    }
}

#[test]
fn cadical_works_as_a_backend() {
    works_as_a_backend("cadical -q {}");
}

#[test]
fn minisat_works_as_a_backend() {
    works_as_a_backend("minisat {} {out}");
}

#[test]
fn cryptominisat_works_as_a_backend() {
    works_as_a_backend("cryptominisat5 {}");
}
