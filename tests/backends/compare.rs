//! Comparisons, through the command and the library.

use std::fs;
use std::time::Duration;

use clausal::compare::{Comparison, Contender};
use clausal::{IntegerEncoding, Search};

use crate::support::{clausal, sample_path, text, workspace};

#[test]
fn scores_count_proofs_and_penalise_the_rest() {
    let forced = Contender::backend("splr").encoding(IntegerEncoding::Log).search(Search::Core);
    let contenders = [Contender::backend("varisat"), forced, Contender::backend("varisat")];
    let comparison = Comparison::new(env!("CARGO_BIN_EXE_clausal"), Duration::from_secs(500)).jobs(2);
    let mut seen = 0;
    let report = comparison.run(&[sample_path(), "missing.pb".into()], &contenders, |_| seen += 1).unwrap();
    assert_eq!(seen, 6);
    let (solved, failed) = report.cells().split_at(3);
    let runs: Vec<_> = solved.iter().map(|cell| cell.outcome.as_ref().unwrap()).collect();
    assert!(runs.iter().all(|run| (run.objective, run.bound) == (Some(30.5), Some(30.5)) && run.clauses > 0));
    assert_eq!((runs[0].clauses, runs[0].conflicts), (runs[2].clauses, runs[2].conflicts));
    assert!(failed.iter().all(|cell| cell.model == "missing" && cell.outcome.is_err()));

    let scores = report.scores();
    assert_eq!(
        scores.iter().map(|score| &score.contender).collect::<Vec<_>>(),
        ["varisat", "splr/log/core", "varisat (2)"]
    );
    for (score, run) in scores.iter().zip(runs) {
        assert_eq!((score.solved.as_slice(), score.runs), ([run.time].as_slice(), 2));
        assert_eq!(score.par2, (run.time.as_secs_f64() + 1000.0) / 2.0);
    }
    assert_eq!(report.disagreements(), Vec::<String>::new());
}

#[test]
fn the_command_writes_a_table_a_csv_and_a_plot() {
    let folder = workspace();
    for name in ["=1+1.txtpb", "007.pb", "Mar-1.json", "notes.md"] {
        fs::copy(sample_path(), folder.path().join(name)).unwrap();
    }
    let output = clausal(
        folder.path(),
        &["compare", ".", "--backends", "varisat", "--csv", "r.csv", "--plot", "p.svg"],
    );
    assert!(output.status.success() && text(&output.stdout).contains("PAR-2"), "{output:?}");
    assert!(text(&output.stderr).contains("[4/4]"));
    let rows = csv::Reader::from_path(folder.path().join("r.csv")).unwrap().into_records();
    assert_eq!(
        rows.map(|row| row.unwrap()[0].to_owned()).collect::<Vec<_>>(),
        ["'007", "'=1+1", "'Mar-1", "model"]
    );
    assert_eq!(fs::read_to_string(folder.path().join("p.svg")).unwrap().matches("<circle").count(), 4);
}

#[cfg(unix)]
#[test]
fn a_disagreement_fails_the_command_and_a_crash_costs_one_cell() {
    let folder = workspace();
    let (liar, killer) = ("sh -c 'echo s UNSATISFIABLE' {}", "sh -c 'kill -9 $PPID' {}");
    let output = std::process::Command::new(env!("CARGO_BIN_EXE_clausal"))
        .args([
            "compare",
            "model.txtpb",
            "--backends=varisat",
            "--searches=linear",
            "--external",
            liar,
            "--external",
            killer,
        ])
        .current_dir(folder.path())
        // The killed run cannot remove its formula.
        .env("TMPDIR", folder.path())
        .output()
        .unwrap();
    assert_eq!(output.status.code(), Some(1), "{output:?}");
    assert!(text(&output.stderr).contains("DISAGREEMENT on model: [external sh/linear: "), "{output:?}");
    assert_eq!(text(&output.stdout).matches("FAILED").count(), 1);
}
