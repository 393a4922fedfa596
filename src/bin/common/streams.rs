//! The standard streams.

use std::fmt::Display;
use std::io::{self, BufWriter, ErrorKind, Write};
use std::ops::ControlFlow;
use std::path::Path;

/// Whether `path` is `-`.
pub fn is_standard(path: &Path) -> bool {
    path.as_os_str() == "-"
}

/// Writes `content` to standard output. A reader that has seen enough, such as `head`, is a `Break` and no failure.
pub fn print(content: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<ControlFlow<()>, String> {
    let mut sink = BufWriter::with_capacity(1 << 16, io::stdout().lock());
    match content(&mut sink).and_then(|()| sink.flush()) {
        Ok(()) => Ok(ControlFlow::Continue(())),
        Err(error) if error.kind() == ErrorKind::BrokenPipe => Ok(ControlFlow::Break(())),
        Err(error) => Err(format!("cannot write to standard output: {error}")),
    }
}

/// Prints a line on standard error. Unlike `eprintln!`, it outlives a closed pipe.
pub fn tell(line: impl Display) {
    let _ = writeln!(io::stderr().lock(), "{line}");
}
