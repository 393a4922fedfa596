//! Signals, stalled input and closed pipes.

use std::io::{BufRead, BufReader, Write};
use std::process::Child;

use clausal::proto::CpSolverStatus;

use crate::{Run, start, start_with};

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
