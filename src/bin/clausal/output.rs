//! Where results go: standard output, or a file that is written whole or not at all.

use std::io::{self, Write};
use std::path::Path;

use clausal::io::is_same_file;
use itertools::Itertools;

use crate::common::failure::Failure;
use crate::common::streams::{self, is_standard};

/// Fails now, and not after a long solve, if one of `outputs` cannot be written, or would replace an input or
/// another output.
pub fn probe(outputs: &[&Path], inputs: &[&Path]) -> Result<(), Failure> {
    if let Some((path, _)) =
        outputs.iter().tuple_combinations().find(|(first, second)| is_same_file(first, second))
    {
        return Err(Failure::usage(format_args!("two outputs go to {}", path.display())));
    }
    for path in outputs.iter().filter(|path| !is_standard(path)) {
        if inputs.iter().any(|input| !is_standard(input) && is_same_file(input, path)) {
            return Err(Failure::usage(format_args!("{} is both an input and the output", path.display())));
        }
        clausal::io::check_writable(path).map_err(|error| cannot_write(path, &error))?;
    }
    Ok(())
}

/// Writes `content` to `path`, gzipped if its name ends in `.gz`. `-` is standard output.
pub fn write(path: &Path, content: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<(), Failure> {
    if is_standard(path) {
        return print(content);
    }
    clausal::io::save(path, content).map_err(|error| cannot_write(path, &error))
}

/// Like [`write()`], for what took a solve to find. If the file fails, it goes to standard output instead.
pub fn write_or_print(
    path: &Path,
    content: impl Fn(&mut dyn Write) -> io::Result<()>,
) -> Result<(), Failure> {
    write(path, &content).map_err(|failure| rescue(path, failure, content))
}

/// Prints what could not be written to `path`, and adds that to the failure.
pub fn rescue(
    path: &Path,
    failure: Failure,
    content: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> Failure {
    match !is_standard(path) && streams::print(content).is_ok_and(|flow| flow.is_continue()) {
        true => Failure::new(format_args!("{failure}; its content went to standard output")),
        false => failure,
    }
}

pub fn print(content: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<(), Failure> {
    streams::print(content).map(drop).map_err(Failure::new)
}

fn cannot_write(path: &Path, error: &io::Error) -> Failure {
    Failure::new(format_args!("cannot write {}: {error}", path.display()))
}
