//! Writing formulas.

use std::io::{self, Write};

use clausal::export::{Dialect, ExportError, Exporter, decode};
use clausal::proto::CpSolverStatus;
use clausal::{CancelHandle, Options};

use crate::support::{clausal, clauses, edges, exported, parse, sample, solver_output, text, workspace};

/// The optimum is the tightest bound with a solution, and the bound that decoding claims beyond it is true.
#[test]
fn objective_bounds_cut_exactly_at_the_optimum() {
    for edge in edges().iter().filter(|edge| !edge.name.starts_with("huge-")) {
        let Some(optimum) = edge.objective else { continue };
        let is_maximizing =
            edge.model.objective.as_ref().is_some_and(|objective| objective.scaling_factor < 0.0)
                || edge.model.floating_point_objective.as_ref().is_some_and(|objective| objective.maximize);
        let step = if is_maximizing { 1e-5 } else { -1e-5 };
        let answer = |bound| {
            let cnf = exported(&edge.model, Some(bound), Dialect::Cnf);
            decode(&edge.model, cnf.as_bytes(), solver_output(&cnf).as_bytes()).expect(&edge.name)
        };
        let (reached, beyond) = (answer(optimum - step), answer(optimum + step));
        assert!(
            !reached.solution.is_empty() && (reached.objective_value - optimum).abs() < 2e-5,
            "{}",
            edge.name
        );
        assert_eq!(beyond.status(), CpSolverStatus::Unknown, "{}", edge.name);
        assert!((beyond.best_objective_bound - optimum).abs() < 2e-5, "{}: {beyond:?}", edge.name);
    }
}

#[test]
fn the_header_and_the_statistics_count_what_is_written() {
    let export = Exporter::new(Options::new()).encode(&sample()).unwrap();
    let (statistics, cnf) = (export.statistics(), exported(&sample(), None, Dialect::Cnf));
    assert!(cnf.contains(&format!("\np cnf {} {}\n", statistics.variables, clauses(&cnf).len())));
    assert!(
        clauses(&cnf).iter().flatten().all(|number| number.unsigned_abs() as usize <= statistics.variables)
    );
    assert_eq!(statistics.kinds.iter().map(|share| share.clauses).sum::<usize>(), clauses(&cnf).len());
    assert!(statistics.to_string().contains(r#"constraint 0 "budget" (linear)"#), "{statistics}");
}

#[test]
fn names_cannot_break_a_line() {
    let mut model = sample();
    let name = "a\n1 0\r\"\\\u{2028}\u{85}é🙂\0";
    model.variables[0].name = name.into();
    let cnf = exported(&model, None, Dialect::Cnf);
    assert!(cnf.bytes().all(|byte| byte == b'\n' || (b' '..=b'~').contains(&byte)));
    assert_eq!(clauses(&cnf), clauses(&exported(&sample(), None, Dialect::Cnf)));
    let line = cnf.lines().find(|line| line.starts_with("c var 0 ")).unwrap();
    assert_eq!(serde_json::from_str::<String>(&line[line.find('"').unwrap()..]).unwrap(), name);
}

#[test]
fn a_full_disk_is_an_error() {
    let export = Exporter::new(Options::new()).encode(&sample()).unwrap();
    let mut disk = [0; 100];
    assert_eq!(export.write(disk.as_mut_slice(), Dialect::Cnf).unwrap_err().kind(), io::ErrorKind::WriteZero);
}

#[test]
fn a_failed_save_leaves_the_old_file_and_nothing_else() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("formula.cnf");
    std::fs::File::create(&path).unwrap().write_all(b"old").unwrap();
    let handle = CancelHandle::new();
    let export = Exporter::new(Options::new()).cancel_handle(handle.clone()).encode(&sample()).unwrap();
    handle.cancel();
    assert!(matches!(export.save(&path, Dialect::Cnf), Err(ExportError::Interrupted)));
    assert_eq!(std::fs::read(&path).unwrap(), b"old");
    assert_eq!(folder.path().read_dir().unwrap().count(), 1);
}

#[test]
fn a_bound_needs_an_objective_and_a_number() {
    let encode = |model, bound| Exporter::new(Options::new()).objective_bound(bound).encode(&model);
    assert!(matches!(encode(parse("variables { domain: [0, 1] }"), 1.0), Err(ExportError::Inapplicable(_))));
    assert!(matches!(encode(sample(), f64::NAN), Err(ExportError::Inapplicable(_))));
    assert!(encode(sample(), f64::INFINITY).is_ok() && encode(sample(), f64::NEG_INFINITY).is_ok());
}

#[test]
fn the_command_writes_the_same_bytes_to_any_place_and_decodes_them() {
    let folder = workspace();
    let run = |arguments: &[&str]| clausal(folder.path(), arguments);
    let cnf =
        text(&run(&["encode", "model.txtpb", "-o", "-", "--objective-bound", "30.5", "--stats"]).stdout);
    assert_eq!(cnf, exported(&sample(), Some(30.5), Dialect::Cnf));
    assert!(run(&["encode", "model.txtpb", "-o", "f.wcnf.gz"]).status.success());
    let zipped = std::fs::File::open(folder.path().join("f.wcnf.gz")).unwrap();
    assert_eq!(
        io::read_to_string(flate2::read::GzDecoder::new(zipped)).unwrap(),
        exported(&sample(), None, Dialect::Wcnf)
    );

    assert!(run(&["encode", "model.txtpb", "-o", "f.cnf.gz", "--objective-bound", "30.5"]).status.success());
    std::fs::write(folder.path().join("out"), solver_output(&cnf)).unwrap();
    assert!(text(&run(&["decode", "model.txtpb", "f.cnf.gz", "out"]).stdout).contains("objective  30.5\n"));
    let swapped = run(&["decode", "model.txtpb", "out", "f.cnf.gz"]);
    assert_eq!(swapped.status.code(), Some(1));
    assert!(text(&swapped.stderr).contains("out: it has no variable map"));
    assert_eq!(run(&["encode", "model.txtpb", "-o", "model.txtpb"]).status.code(), Some(2));
}
