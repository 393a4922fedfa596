//! Where results go: standard output, or a file that is written whole or not at all.

use std::fs;
use std::io::{self, BufWriter, ErrorKind, Write};
use std::path::{Path, PathBuf};

use crate::failure::Failure;
use crate::input::is_standard;

/// Fails now, and not after a long solve, if `path` cannot be written or would replace one of `inputs`.
pub fn probe(path: &Path, inputs: &[&Path]) -> Result<(), Failure> {
    if is_standard(path) {
        return Ok(());
    }
    let target = resolve(path);
    if inputs.iter().any(|input| !is_standard(input) && resolve(input) == target) {
        return Err(Failure::usage(format_args!("{} is both an input and the output", path.display())));
    }
    clausal::io::check_writable(path).map_err(|error| cannot_write(path, &error))
}

/// Writes `content` to `path`, gzipped if its name ends in `.gz`. `-` is standard output.
pub fn write(path: &Path, content: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<(), Failure> {
    if is_standard(path) {
        return print(content);
    }
    clausal::io::save(path, content).map_err(|error| cannot_write(path, &error))
}

/// Writes `content` to standard output. A reader that has seen enough, such as `head`, is no failure.
pub fn print(content: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<(), Failure> {
    let mut sink = BufWriter::with_capacity(1 << 16, io::stdout().lock());
    match content(&mut sink).and_then(|()| sink.flush()) {
        Err(error) if error.kind() != ErrorKind::BrokenPipe => {
            Err(Failure::new(format_args!("cannot write to standard output: {error}")))
        }
        _ => Ok(()),
    }
}

fn resolve(path: &Path) -> PathBuf {
    fs::canonicalize(path).unwrap_or_else(|_| path.to_owned())
}

fn cannot_write(path: &Path, error: &io::Error) -> Failure {
    Failure::new(format_args!("cannot write {}: {error}", path.display()))
}
