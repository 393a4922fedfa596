//! Signals, stalled input, closed pipes and scarce memory.

use std::io::{BufRead, BufReader, Write};
use std::process::Child;

use clausal::proto::CpSolverStatus;

use crate::{Run, Shell, start, start_with};

/// Has more solutions than any test can wait for.
const ENDLESS: &str = "variables { name: 'x' domain: [0, 1000000000000] }";

fn signal(child: &Child, signal: i32) {
    // SAFETY: `kill` touches no memory, and the id is that of a child that has not been waited for.
    assert_eq!(unsafe { libc::kill(child.id() as i32, signal) }, 0);
}

#[test]
fn signals_print_the_best_so_far() {
    for number in [libc::SIGINT, libc::SIGTERM] {
        let mut child = start_with(&["solve", "-", "--all-solutions"], ENDLESS);
        BufReader::new(child.stdout.as_mut().unwrap()).read_line(&mut String::new()).unwrap();
        signal(&child, number);
        let run = Run::of(child);
        assert!(run.text().contains("status     FEASIBLE\n"));
        assert_eq!(run.status, Some(0));
    }
}

#[test]
fn a_closed_pipe_ends_the_search_quietly() {
    let mut child = start_with(&["solve", "-", "--all-solutions"], ENDLESS);
    drop(child.stdout.take());
    let run = Run::of(child);
    assert_eq!((run.status, &*run.errors), (Some(0), ""));
}

#[test]
fn the_time_limit_holds_while_input_stalls() {
    let mut child = start(&["solve", "-", "--format", "json", "--time-limit", "0.1"]);
    let _kept_open = child.stdin.take();
    let response = Run::of(child).response();
    assert_eq!(response.status(), CpSolverStatus::Unknown);
    assert_eq!(response.solution_info, "the time limit was reached while reading the model");
}

#[test]
fn ctrl_c_holds_while_input_stalls() {
    let mut child = start(&["solve", "-", "--format", "json"]);
    let mut input = child.stdin.take().unwrap();
    // More than a pipe holds, so the command is reading once this returns.
    input.write_all(&vec![b' '; 2 << 20]).unwrap();
    signal(&child, libc::SIGINT);
    assert_eq!(Run::of(child).response().solution_info, "interrupted while reading the model");
}

#[cfg(target_os = "linux")]
#[test]
fn the_memory_limit_holds_while_reading() {
    let mut child = start(&["solve", "-", "--format", "json", "--memory-limit", "8"]);
    let mut input = child.stdin.take().unwrap();
    // The command may be gone before it has taken all of this.
    let _ = input.write_all(&vec![b' '; 32 << 20]);
    assert_eq!(
        Run::of(child).response().solution_info,
        "the memory limit was reached while reading the model"
    );
}

#[test]
fn an_ignored_signal_stays_ignored() {
    let shell = Shell::new();
    let mut child = shell.start("trap '' HUP; exec clausal solve - --format json");
    let mut input = child.stdin.take().unwrap();
    let more_than_a_pipe_holds = vec![b' '; 2 << 20];
    input.write_all(&more_than_a_pipe_holds).unwrap();
    signal(&child, libc::SIGHUP);
    input.write_all(&more_than_a_pipe_holds).unwrap();
    input.write_all(shell.read("model").as_bytes()).unwrap();
    drop(input);
    assert_eq!(Run::of(child).response().status(), CpSolverStatus::Optimal);
}

#[cfg(target_os = "linux")]
#[test]
fn a_cap_on_addresses_is_a_memory_limit() {
    let shell = Shell::new();
    std::fs::write(shell.folder.path().join("many"), b"\x1a\0".repeat(3_000_000)).unwrap();
    let capped = |call: &str| shell.run(&format!("ulimit -v 250000; clausal {call}"));
    capped("check many").assert_fails(1, "the memory limit was reached while reading");
    assert!(capped("solve model --workers 2").text().contains("OPTIMAL"));
    // Every solution is kept, until there is no room for more.
    std::fs::write(
        shell.folder.path().join("endless"),
        ENDLESS.to_owned() + &"variables { domain: [0, 0] }".repeat(20_000),
    )
    .unwrap();
    let run = capped("solve endless --workers 1 --all-solutions --format binary");
    assert_eq!(run.response().status(), CpSolverStatus::Feasible);
}

#[cfg(target_os = "linux")]
#[test]
fn check_and_encode_count_the_model_against_the_memory_limit() {
    let shell = Shell::new();
    std::fs::write(shell.folder.path().join("many"), b"\x1a\0".repeat(400_000)).unwrap();
    for call in ["check many", "encode many -o formula"] {
        shell.run(&format!("clausal {call} --memory-limit 40")).assert_fails(1, "memory limit");
    }
    // The message takes 105 MB, and its constraints would take 60 more if validation kept them.
    assert!(shell.run("clausal check many --memory-limit 145").text().contains("valid model"));
}

#[test]
fn compare_does_not_charge_for_reading() {
    // The model comes later than a run would be stopped at.
    let script = "mkfifo slow; { sleep 3; cat model; } > slow & clausal compare slow --backends varisat --time-limit 0";
    let run = Shell::new().run(script);
    assert!(run.status == Some(0) && !run.text().contains("overran"), "{}", run.errors);
}
