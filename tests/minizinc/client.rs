//! Through the `minizinc` command, against Gecode. `.ci/solvers.sh` installs both.

use std::fs;
use std::process::Command;

use itertools::Itertools;
use tempfile::TempDir;

use crate::installed::is_installed;

const CASES: &str = include_str!("cases.txt");

/// A home folder of its own, in which Clausal is installed.
struct Home(TempDir);

impl Home {
    fn new() -> Option<Self> {
        let home = is_installed("minizinc").then(|| Self(tempfile::tempdir().unwrap()))?;
        home.run(env!("CARGO_BIN_EXE_fzn-clausal"), &["--install"]);
        Some(home)
    }

    #[track_caller]
    fn run(&self, program: &str, arguments: &[&str]) -> String {
        let mut command = Command::new(program);
        command
            .args(arguments)
            .current_dir(self.0.path())
            .env("HOME", self.0.path())
            .env("APPDATA", self.0.path());
        let ended = command.env_remove("MZN_SOLVER_PATH").output().unwrap();
        assert!(ended.status.success(), "{}", String::from_utf8_lossy(&ended.stderr));
        String::from_utf8(ended.stdout).unwrap()
    }

    /// In order, and with any repeats. `solver` is also the label of the lines that only it gets.
    fn solutions(&self, case: &str, solver: &str, flags: &[&str]) -> Vec<String> {
        let model = case.replace(&format!("% {solver}:"), "");
        fs::write(self.0.path().join("case.mzn"), format!("include \"globals.mzn\";\n{model}")).unwrap();
        let output =
            self.run("minizinc", &[&["--solver", &solver.to_lowercase(), "-a", "case.mzn"], flags].concat());
        let solutions =
            output.strip_suffix("----------\n==========\n").unwrap_or_else(|| panic!("{case}\n{output}"));
        solutions.split("----------\n").map(str::to_owned).sorted().collect()
    }
}

#[test]
fn solution_sets_equal_gecodes() {
    let Some(home) = Home::new() else { return };
    for case in CASES.split("\n\n").skip(1) {
        // Debian's copy of Gecode's own library does not compile.
        let expected = home.solutions(case, "Gecode", &["-G", "std"]);
        assert_eq!(
            home.solutions(case, "Clausal", &["--non-unique", "--fzn", "case.fzn"]),
            expected,
            "{case}"
        );
        let flat = fs::read_to_string(home.0.path().join("case.fzn")).unwrap();
        for predicate in case.lines().next().unwrap().split(' ').skip(1) {
            assert!(flat.contains(&format!("constraint {predicate}(")), "no {predicate} in\n{flat}");
        }
    }
}

#[test]
fn the_example_is_solved_under_the_standard_flags() {
    let Some(home) = Home::new() else { return };
    let example = concat!(env!("CARGO_MANIFEST_DIR"), "/examples/talks.mzn");
    let flags = [
        "--solver",
        "clausal",
        "-a",
        "-t",
        "600000",
        "-s",
        "-p",
        "2",
        "-r",
        "3",
        "--backend",
        "varisat",
        example,
    ];
    let output = home.run("minizinc", &flags);
    assert!(output.contains("end = 7;\n----------\n==========\n"), "{output}");
    assert!(output.contains("%%%mzn-stat: objective=7\n"), "{output}");

    home.run("minizinc", &["--solver", "clausal", "-c", example, "--fzn", "talks.fzn", "--no-output-ozn"]);
    let summary = home.run(env!("CARGO_BIN_EXE_clausal"), &["solve", "talks.fzn"]);
    assert!(summary.contains("objective  7\n") && summary.contains("start[1] = 0\n"), "{summary}");
}
