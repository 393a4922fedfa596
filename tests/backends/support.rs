//! Models, programs and a plain DIMACS reader for the other tests.

use std::path::{Path, PathBuf};
use std::process::{Command, Output};

use clausal::Options;
use clausal::backend::{Budget, Outcome, Varisat};
use clausal::export::{Dialect, Exporter};
use clausal::proto::CpModelProto;

use crate::suite::{literals, loaded};

pub fn path(relative: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(relative)
}

pub fn parse(text: &str) -> CpModelProto {
    clausal::io::parse_model(text.as_bytes()).unwrap()
}

/// Maximises, with an offset and a scale. The optimum is 30.5, and the next best objective is 30.
pub fn sample_path() -> PathBuf {
    path("tests/backends/stored/model.txtpb")
}

pub fn sample() -> CpModelProto {
    clausal::io::load_model(sample_path()).unwrap()
}

pub struct Edge {
    pub name: String,
    pub model: CpModelProto,
    pub is_feasible: bool,
    pub objective: Option<f64>,
}

/// The valid models of `tests/edge`.
pub fn edges() -> Vec<Edge> {
    let table = std::fs::read_to_string(path("tests/edge/expected.tsv")).unwrap();
    let rows = table.lines().skip(1).map(|line| line.split('\t').collect::<Vec<_>>());
    let edge = |row: Vec<&str>| Edge {
        name: row[0].into(),
        model: clausal::io::load_model(path(&format!("tests/edge/{}.txtpb", row[0]))).unwrap(),
        is_feasible: row[1] != "INFEASIBLE",
        objective: row[2].parse().ok(),
    };
    rows.filter(|row| row[1] != "MODEL_INVALID").map(edge).collect()
}

pub fn clausal(folder: &Path, arguments: &[&str]) -> Output {
    Command::new(env!("CARGO_BIN_EXE_clausal")).current_dir(folder).args(arguments).output().unwrap()
}

/// A folder that holds the sample as `model.txtpb`.
pub fn workspace() -> tempfile::TempDir {
    let folder = tempfile::tempdir().unwrap();
    std::fs::copy(sample_path(), folder.path().join("model.txtpb")).unwrap();
    folder
}

pub fn text(bytes: &[u8]) -> String {
    String::from_utf8_lossy(bytes).into_owned()
}

pub fn exported(model: &CpModelProto, bound: Option<f64>, dialect: Dialect) -> String {
    let exporter = bound.into_iter().fold(Exporter::new(Options::new()), Exporter::objective_bound);
    let mut bytes = Vec::new();
    exporter.encode(model).unwrap().write(&mut bytes, dialect).unwrap();
    String::from_utf8(bytes).unwrap()
}

pub fn numbers(line: &str) -> Vec<i32> {
    let mut numbers: Vec<i32> = line.split_whitespace().map(|word| word.parse().unwrap()).collect();
    assert_eq!(numbers.pop(), Some(0));
    numbers
}

pub fn clauses(cnf: &str) -> Vec<Vec<i32>> {
    cnf.lines().filter(|line| !line.starts_with(['c', 'p'])).map(numbers).collect()
}

/// What a competition solver would print.
pub fn solver_output(cnf: &str) -> String {
    let clauses: Vec<_> = clauses(cnf).iter().map(|clause| literals(clause)).collect();
    let Outcome::Satisfiable(model) = loaded(&Varisat, &clauses).solve(&[], &Budget::default()).unwrap()
    else {
        return "s UNSATISFIABLE\n".into();
    };
    let words: Vec<_> = (1..)
        .zip(model)
        .map(|(number, value): (i32, _)| if value { number } else { -number }.to_string())
        .collect();
    let lines: String = words.chunks(8).map(|line| format!("v {}\n", line.join(" "))).collect();
    format!("c a comment\ns SATISFIABLE\n{lines}v 0\n")
}
