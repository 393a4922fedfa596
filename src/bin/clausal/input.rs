//! Reads the files named on the command line, where `-` is standard input.

use std::path::Path;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;
use std::{fs, io, thread};

use clausal::io::ReadError;
use clausal::proto::{CpModelProto, CpSolverResponse};

const POLL: Duration = Duration::from_millis(20);

pub fn is_standard(path: &Path) -> bool {
    path.as_os_str() == "-"
}

pub fn model(path: &Path) -> Result<CpModelProto, ReadError> {
    if is_standard(path) {
        clausal::io::read_model(io::stdin().lock())
    } else {
        clausal::io::load_model(path)
    }
}

pub fn response(path: &Path) -> Result<CpSolverResponse, ReadError> {
    if is_standard(path) {
        clausal::io::read_response(io::stdin().lock())
    } else {
        clausal::io::load_response(path)
    }
}

/// Reads a model, unless `give_up` finds a reason first, which is then the outer error.
///
/// Nothing can interrupt a stalled read, so it runs on a thread that is left to end with the process.
pub fn model_unless<R>(
    path: &Path,
    give_up: impl Fn() -> Option<R>,
) -> Result<Result<CpModelProto, ReadError>, R> {
    let (sender, receiver) = mpsc::channel();
    let path = path.to_owned();
    if let Err(error) = thread::Builder::new().spawn(move || drop(sender.send(model(&path)))) {
        return Ok(Err(error.into()));
    }
    loop {
        match receiver.recv_timeout(POLL) {
            Ok(outcome) => return Ok(outcome),
            Err(RecvTimeoutError::Timeout) => give_up().map_or(Ok(()), Err)?,
            Err(RecvTimeoutError::Disconnected) => panic!("the reader panicked"),
        }
    }
}

/// The memory that this process holds beyond its files, or 0 where the system does not say.
pub fn resident_megabytes() -> u64 {
    let status = fs::read_to_string("/proc/self/status").unwrap_or_default();
    let mut words = status.split_whitespace().skip_while(|&word| word != "RssAnon:");
    words.nth(1).and_then(|kilobytes| kilobytes.parse().ok()).unwrap_or(0) >> 10
}
