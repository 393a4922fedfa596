//! External solvers that misbehave, played by shell scripts.

use std::path::Path;
use std::time::Duration;

use clausal::backend::{Budget, External, Interrupt, Outcome};
use clausal::proto::CpSolverStatus;
use clausal::{CancelHandle, Options};

use crate::suite::{literals, loaded};
use crate::support::sample;

fn script(folder: &Path, body: &str) -> External {
    std::fs::write(folder.join("solver.sh"), format!("cd \"$(dirname \"$0\")\"\n{body}\n")).unwrap();
    External::new(&format!("sh '{}/solver.sh' {{}} '$HOME; *'", folder.display())).unwrap()
}

fn answer(body: &str) -> Result<Outcome, String> {
    let folder = tempfile::tempdir().unwrap();
    let mut backend = loaded(&script(folder.path(), body), &[literals(&[1, 2])]);
    backend.solve(&literals(&[-1]), &Budget::default()).map_err(|error| error.to_string())
}

#[test]
fn a_bad_command_fails_early() {
    for (command_line, reason) in [
        ("", "is empty"),
        ("sh", "needs `{}`"),
        ("sh '{}", "unclosed quote"),
        ("no-such-solver {}", "is no program"),
    ] {
        let error = External::new(command_line).unwrap_err().to_string();
        assert!(error.contains(reason), "{error}");
    }
}

#[test]
fn arguments_pass_through_no_shell() {
    let outcome = answer(r#"[ "$2" = '$HOME; *' ] && printf 's SATISFIABLE\nv -1 2 0\n'"#);
    assert_eq!(outcome, Ok(Outcome::Satisfiable(vec![false, true])));
}

#[test]
fn bad_answers_are_errors() {
    for (body, reason) in [
        ("echo out of luck >&2; exit 3", r#"exit status: 3, "out of luck""#),
        ("echo s UNKNOWN", "gave up"),
        (r"printf 's SATISFIABLE\nv 1 2 0\n'", "falsifies clause 2"),
        (r"printf 's SATISFIABLE\nv -1'", "cut short"),
    ] {
        let error = answer(body).unwrap_err();
        assert!(error.contains(reason), "{error}");
    }
}

#[test]
fn a_solve_names_the_solver_that_failed() {
    let folder = tempfile::tempdir().unwrap();
    let response =
        clausal::solve(&sample(), &Options::new().workers(1).backend(script(folder.path(), "exit 3")));
    assert!(matches!(response.status(), CpSolverStatus::Unknown | CpSolverStatus::Feasible));
    assert!(response.solution_info.contains("exit status: 3"), "{}", response.solution_info);
}

#[test]
fn an_interrupt_ends_the_solver_with_its_children_and_files() {
    let folder = tempfile::tempdir().unwrap();
    // The child holds a named pipe open, whose reader sees the end only when the child is dead.
    let body = "trap '' TERM; mkfifo life; echo \"$1\" > draft; mv draft formula; sleep 100000 > life & wait";
    let (solver, handle) = (script(folder.path(), body), CancelHandle::new());
    std::thread::scope(|scope| {
        scope.spawn(|| {
            while !folder.path().join("formula").exists() {
                std::thread::sleep(Duration::from_millis(5));
            }
            let life = std::fs::File::open(folder.path().join("life")).unwrap();
            handle.cancel();
            assert_eq!(std::io::read_to_string(life).unwrap(), "");
        });
        let budget = Budget::new(None, Interrupt::default().with_handle(handle.clone()));
        assert_eq!(loaded(&solver, &[]).solve(&[], &budget).unwrap(), Outcome::Unknown);
    });
    let formula = std::fs::read_to_string(folder.path().join("formula")).unwrap();
    assert!(!Path::new(formula.trim()).parent().unwrap().exists());
}
