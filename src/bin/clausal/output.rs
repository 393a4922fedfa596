//! Where results go: standard output, or a file that is written whole or not at all.

use std::fs::{self, File};
use std::io::{self, BufWriter, ErrorKind, Write};
use std::path::{Path, PathBuf};

use flate2::Compression;
use flate2::write::GzEncoder;
use tempfile::NamedTempFile;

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
    let outcome = match fs::metadata(&target) {
        Ok(found) if found.is_dir() => Err(ErrorKind::IsADirectory.into()),
        Ok(found) if !found.is_file() => Ok(()),
        _ => draft(&target).map(drop),
    };
    outcome.map_err(|error| cannot_write(path, &error))
}

/// Writes `content` to `path`, gzipped if its name ends in `.gz`. `-` is standard output.
pub fn write(path: &Path, content: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<(), Failure> {
    if is_standard(path) {
        return print(content);
    }
    let fill = |file: &File| {
        if path.extension().is_none_or(|extension| extension != "gz") {
            return buffered(file, content);
        }
        let mut encoder = GzEncoder::new(file, Compression::default());
        buffered(&mut encoder, content).and_then(|()| encoder.try_finish())
    };
    let target = resolve(path);
    let outcome = if fs::metadata(&target).is_ok_and(|found| !found.is_file()) {
        // A device or a named pipe must not be replaced.
        File::create(&target).and_then(|file| fill(&file))
    } else {
        draft(&target).and_then(|draft| {
            fill(draft.as_file())?;
            draft.as_file().sync_data()?;
            draft.persist(&target).map(drop).map_err(|failure| failure.error)
        })
    };
    outcome.map_err(|error| cannot_write(path, &error))
}

/// Writes `content` to standard output. A reader that has seen enough, such as `head`, is no failure.
pub fn print(content: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<(), Failure> {
    match buffered(io::stdout().lock(), content) {
        Err(error) if error.kind() != ErrorKind::BrokenPipe => {
            Err(Failure::new(format_args!("cannot write to standard output: {error}")))
        }
        _ => Ok(()),
    }
}

fn buffered(sink: impl Write, content: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> io::Result<()> {
    let mut sink = BufWriter::with_capacity(1 << 16, sink);
    content(&mut sink)?;
    sink.flush()
}

/// Follows links, so that the rename replaces the file and not the link.
fn resolve(path: &Path) -> PathBuf {
    fs::canonicalize(path).unwrap_or_else(|_| path.to_owned())
}

/// A temporary file beside `target`, with its permissions if it exists and ordinary ones if not.
fn draft(target: &Path) -> io::Result<NamedTempFile> {
    let folder = target.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    let draft =
        tempfile::Builder::new().prefix(".clausal-").make_in(folder, |path| File::create_new(path))?;
    if let Ok(existing) = fs::metadata(target) {
        draft.as_file().set_permissions(existing.permissions())?;
    }
    Ok(draft)
}

fn cannot_write(path: &Path, error: &io::Error) -> Failure {
    Failure::new(format_args!("cannot write {}: {error}", path.display()))
}
