//! Writes files whole or not at all.

use std::fs::{self, File};
use std::io::{self, BufWriter, ErrorKind, Write};
use std::path::{Path, PathBuf};

use flate2::Compression;
use flate2::write::GzEncoder;
use tempfile::NamedTempFile;

/// Formulas are large, and higher levels are slow.
const GZIP_LEVEL: u32 = 3;

/// Writes `content` to a file, gzipped if its name ends in `.gz`. After an error, the path holds what it held before.
pub fn save(
    path: impl AsRef<Path>,
    content: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> io::Result<()> {
    let path = path.as_ref();
    write_whole(path, |file| {
        let mut sink = BufWriter::with_capacity(1 << 16, file);
        if path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("gz")) {
            let mut encoder = GzEncoder::new(&mut sink, Compression::new(GZIP_LEVEL));
            content(&mut encoder)?;
            encoder.try_finish()?;
        } else {
            content(&mut sink)?;
        }
        sink.flush()
    })
}

/// Fails now, and not after a long solve, if [`save`] could not begin to write `path`.
pub fn check_writable(path: impl AsRef<Path>) -> io::Result<()> {
    let target = resolve(path.as_ref());
    match fs::metadata(&target) {
        Ok(found) if found.is_dir() => Err(ErrorKind::IsADirectory.into()),
        Ok(found) if !found.is_file() => Ok(()),
        _ => draft(&target).map(drop),
    }
}

pub(crate) fn write_whole(path: &Path, fill: impl FnOnce(&File) -> io::Result<()>) -> io::Result<()> {
    let target = resolve(path);
    if fs::metadata(&target).is_ok_and(|found| !found.is_file()) {
        // A device or a named pipe must not be replaced.
        return fill(&File::create(&target)?);
    }
    let draft = draft(&target)?;
    fill(draft.as_file())?;
    draft.as_file().sync_data()?;
    draft.persist(&target).map(drop).map_err(|failure| failure.error)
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
