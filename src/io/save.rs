//! Writes files whole or not at all.

use std::fs::{self, File};
use std::io::{self, BufWriter, ErrorKind, Write};
use std::path::{self, Path, PathBuf};

use flate2::Compression;
use flate2::write::GzEncoder;
use tempfile::NamedTempFile;

/// Formulas are large, and higher levels are slow.
const GZIP_LEVEL: u32 = 3;
/// As many links as Linux follows. The system itself then reports the loop.
const MAX_LINKS: usize = 40;

/// Writes `content` to a file, gzipped if its name ends in `.gz`. After an error, the path holds what it held before.
///
/// Links are followed, and a read-only file is refused. A device, a pipe, `/dev/stdout`, and a file that can be
/// written but not replaced are written in place, where an error can leave a part.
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
    Target::open(path.as_ref()).map(drop)
}

/// Whether two paths lead to one file, which need not exist yet.
pub fn is_same_file(first: impl AsRef<Path>, second: impl AsRef<Path>) -> bool {
    let [first, second] = [first.as_ref(), second.as_ref()]
        .map(|path| fs::canonicalize(path).unwrap_or_else(|_| follow_links(path)));
    first == second
}

pub(crate) fn write_whole(path: &Path, fill: impl FnOnce(&File) -> io::Result<()>) -> io::Result<()> {
    match Target::open(path)? {
        #[cfg(unix)]
        Target::Stream(stream) => fill(&stream),
        Target::Device(path) => fill(&File::create(path)?),
        Target::File { path, draft } => {
            fill(draft.as_file())?;
            draft.as_file().sync_data()?;
            draft.persist(&path).map(drop).or_else(|failure| match path.is_file() {
                // A file that is mounted into a container, or is another user's in a shared folder.
                true => io::copy(&mut failure.file.reopen()?, &mut File::create(&path)?).map(drop),
                false => Err(failure.error),
            })
        }
    }
}

enum Target {
    /// One of this process's own streams. Opening its file afresh would wipe what it holds.
    #[cfg(unix)]
    Stream(File),
    /// A device or a named pipe, which must not be replaced, and which can block whoever opens it.
    Device(PathBuf),
    File {
        path: PathBuf,
        draft: NamedTempFile,
    },
}

impl Target {
    fn open(path: &Path) -> io::Result<Self> {
        let name = path.to_string_lossy();
        if name.strip_suffix('.').unwrap_or(&name).ends_with(path::is_separator) {
            return Err(ErrorKind::IsADirectory.into());
        }
        let path = follow_links(path);
        #[cfg(unix)]
        if let Some(descriptor) = descriptor(&path) {
            return duplicate(descriptor).map(Self::Stream);
        }
        let permissions = match fs::metadata(&path) {
            Err(error) if error.kind() == ErrorKind::NotFound && path.file_name().is_some() => None,
            Err(error) => return Err(error),
            Ok(found) if found.is_dir() => return Err(ErrorKind::IsADirectory.into()),
            Ok(found) if !found.is_file() => return Ok(Self::Device(path)),
            Ok(found) if found.permissions().readonly() => {
                return Err(io::Error::new(ErrorKind::PermissionDenied, "it is read-only"));
            }
            Ok(found) => File::options().write(true).open(&path).map(|_| Some(found.permissions()))?,
        };
        let draft = tempfile::Builder::new()
            .prefix(".clausal-")
            .make_in(folder(&path), |path| File::create_new(path))?;
        permissions.into_iter().try_for_each(|permissions| draft.as_file().set_permissions(permissions))?;
        Ok(Self::File { path, draft })
    }
}

fn folder(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// Where `path` leads, even if nothing is there yet, so that a rename replaces the file and not the link.
fn follow_links(path: &Path) -> PathBuf {
    let mut path = path.to_owned();
    for _ in 0..MAX_LINKS {
        if let (Ok(folder), Some(name)) = (fs::canonicalize(folder(&path)), path.file_name()) {
            path = folder.join(name);
        }
        match fs::read_link(&path) {
            Ok(target) if descriptor(&path).is_none() => path = folder(&path).join(target),
            _ => break,
        }
    }
    path
}

/// The `N` of `/dev/fd/N`, which is where `/dev/stdout` leads.
fn descriptor(path: &Path) -> Option<i32> {
    let number = path.file_name()?.to_str()?.parse().ok()?;
    (folder(path) == fs::canonicalize("/dev/fd").ok()?).then_some(number)
}

#[cfg(unix)]
fn duplicate(descriptor: i32) -> io::Result<File> {
    // SAFETY: `fcntl` takes no pointers here, and a descriptor that it returns is new and ours alone.
    unsafe {
        if libc::fcntl(descriptor, libc::F_GETFL) & libc::O_ACCMODE == libc::O_RDONLY {
            return Err(io::Error::new(ErrorKind::PermissionDenied, "it is open for reading only"));
        }
        match libc::fcntl(descriptor, libc::F_DUPFD_CLOEXEC, 0) {
            -1 => Err(io::Error::last_os_error()),
            copy => Ok(std::os::fd::FromRawFd::from_raw_fd(copy)),
        }
    }
}
