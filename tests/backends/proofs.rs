//! Proofs, judged by a checker that shares nothing with the solvers, and by `rate` where it is installed.

use std::collections::HashSet;
use std::fs::read_to_string;
use std::process::Command;

use clausal::Options;
use clausal::backend::Varisat;
use clausal::export::{ExportError, Exporter, Proof, decode};
use clausal::proto::{CpModelProto, CpSolverResponse, CpSolverStatus};

use crate::installed::is_installed;
use crate::support::{clausal, clauses, edges, numbers, parse, sample, text, workspace};

fn propagates_to_conflict(clauses: &[Vec<i32>], mut facts: HashSet<i32>) -> bool {
    loop {
        let known = facts.len();
        for clause in clauses {
            let mut open = clause.iter().filter(|&literal| !facts.contains(&-literal));
            match open.next() {
                None => return true,
                Some(&literal) if open.all(|&other| other == literal) => drop(facts.insert(literal)),
                Some(_) => {}
            }
        }
        if facts.len() == known {
            return false;
        }
    }
}

/// Every lemma must follow by unit propagation, and one must be empty. Keeping deleted clauses is sound for that.
fn refutes(proof: &str, cnf: &str) -> bool {
    let mut known = clauses(cnf);
    for lemma in proof.lines().filter(|line| !line.starts_with('d')).map(numbers) {
        if !propagates_to_conflict(&known, lemma.iter().map(|literal| -literal).collect()) {
            return false;
        }
        if lemma.is_empty() {
            return true;
        }
        known.push(lemma);
    }
    false
}

/// Proves each answer with each backend that writes proofs.
fn for_each_proof(models: &[CpModelProto], judge: impl Fn(&Proof) -> bool) {
    for model in models {
        let response = clausal::solve(model, &Options::new().workers(1));
        for options in [Options::new(), Options::new().backend(Varisat)] {
            let folder = tempfile::tempdir().unwrap();
            let proof = Exporter::new(options).prove(model, &response, folder.path().join("new")).unwrap();
            assert!(judge(&proof), "{proof:?} for {model:?}");
        }
    }
}

fn provable_models() -> Vec<CpModelProto> {
    let has_proof = |edge: &crate::support::Edge| {
        !edge.name.starts_with("huge-") && (!edge.is_feasible || edge.objective.is_some())
    };
    edges().into_iter().filter(has_proof).map(|edge| edge.model).chain([sample()]).collect()
}

fn pigeons(holes: usize) -> CpModelProto {
    let variables = format!("variables {{ domain: [1, {holes}] }} ").repeat(holes + 1);
    let exprs: String = (0..=holes).map(|index| format!("exprs {{ vars: {index} coeffs: 1 }} ")).collect();
    parse(&format!("{variables} constraints {{ all_diff {{ {exprs} }} }}"))
}

#[test]
fn every_lemma_follows() {
    let read = |path| read_to_string(path).unwrap();
    for_each_proof(&provable_models(), |proof| {
        refutes(&read(proof.refutation.clone()), &read(proof.formula.clone()))
    });
}

#[test]
fn rate_accepts_the_proofs() {
    if is_installed("rate") {
        let mut models = provable_models();
        models.push(pigeons(7));
        for_each_proof(&models, |proof| {
            let output = Command::new("rate")
                .arg("--skip-unit-deletions")
                .args([&proof.formula, &proof.refutation])
                .output();
            text(&output.unwrap().stdout).contains("s VERIFIED")
        });
    }
}

#[test]
fn the_command_proves_that_nothing_is_better() {
    let folder = workspace();
    let output = clausal(folder.path(), &["solve", "model.txtpb", "--proof", "proof"]);
    assert!(output.status.success() && text(&output.stderr).contains("refutes"), "{output:?}");
    let read = |name| read_to_string(folder.path().join("proof").join(name)).unwrap();
    let (cnf, proof) = (read("formula.cnf"), read("proof.drat"));
    assert!(refutes(&proof, &cnf));
    assert!(!refutes("0", &cnf), "the formula needs its proof");
    assert_eq!(
        decode(&sample(), cnf.as_bytes(), "s UNSATISFIABLE".as_bytes()).unwrap().best_objective_bound,
        30.5
    );
}

#[test]
fn a_rounded_optimum_and_a_fixed_hint_are_proved() {
    let items = "variables { domain: [0, 5] } variables { domain: [0, 5] }
        constraints { linear { vars: [0, 1] coeffs: [3, 4] domain: [0, 17] } }";
    for rest in [
        "floating_point_objective { vars: [0, 1] coeffs: [3.141592653589793, 2.718281828459045] maximize: true }",
        "objective { vars: [0, 1] coeffs: [-5, -7] } solution_hint { vars: 1 values: 0 }",
        "solution_hint { vars: 1 values: 5 }",
    ] {
        let (model, folder) = (parse(&format!("{items} {rest}")), tempfile::tempdir().unwrap());
        let options = Options::new().workers(1).fix_hinted_variables(true);
        let response = clausal::solve(&model, &options);
        let proof = Exporter::new(options).prove(&model, &response, folder.path()).expect(rest);
        assert!(refutes(&read_to_string(proof.refutation).unwrap(), &read_to_string(proof.formula).unwrap()));
    }
}

#[test]
fn false_and_open_claims_get_no_files() {
    let folder = tempfile::tempdir().unwrap();
    let prove = |status: CpSolverStatus| {
        let response =
            CpSolverResponse { status: status.into(), solution: vec![1, 2, 0, 3], ..Default::default() };
        Exporter::new(Options::new()).prove(&sample(), &response, folder.path()).unwrap_err()
    };
    assert!(matches!(prove(CpSolverStatus::Infeasible), ExportError::WrongResponse(_)));
    assert!(prove(CpSolverStatus::Optimal).to_string().contains("a solution exists"));
    assert!(matches!(prove(CpSolverStatus::Feasible), ExportError::Inapplicable(_)));
    assert_eq!(folder.path().read_dir().unwrap().count(), 0);
}
