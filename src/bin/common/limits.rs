//! The limits of the whole process, and reading a file within them.

use std::path::Path;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;
use std::{io, thread};

use clausal::io::{ReadError, Reader};
use clausal::{CancelHandle, Interrupt, Options};

use super::streams::{is_standard, tell};

/// The default of `Options`, which reading is held to as well.
const DEFAULT_MEMORY_LIMIT_MB: u64 = 10_000;
/// However short the limit, a small file is read, so that a missing or broken one is reported as such.
const LEAST_READING_TIME: Duration = Duration::from_millis(250);
const POLL: Duration = Duration::from_millis(20);

pub struct Limits {
    pub cancel: CancelHandle,
    pub interrupt: Interrupt,
    reading: Interrupt,
}

impl Limits {
    /// The time runs from now.
    pub fn new(time: Option<Duration>, memory_mb: Option<u64>) -> Self {
        let (cancel, time) = (CancelHandle::new(), time.unwrap_or(Duration::MAX));
        let untimed = Interrupt::default()
            .with_handle(cancel.clone())
            .with_memory_limit_mb(memory_mb.unwrap_or(DEFAULT_MEMORY_LIMIT_MB));
        #[cfg(all(target_os = "linux", target_env = "gnu"))]
        super::allocator::keep_within(untimed.memory_left_mb());
        let reading = untimed.clone().with_time_limit(time.max(LEAST_READING_TIME));
        Self { cancel, interrupt: untimed.with_time_limit(time), reading }
    }

    /// Gives a solve what is left.
    pub fn remainder(&self, options: Options) -> Options {
        options.time_limit(self.interrupt.time_left()).memory_limit_mb(self.interrupt.memory_left_mb())
    }

    /// Reads a file, or standard input for `-`.
    ///
    /// Nothing can interrupt a stalled read, so it runs on a thread that is left to end with the process.
    pub fn read<T: Send + 'static>(
        &self,
        path: &Path,
        read: fn(Reader<'static>) -> Result<T, ReadError>,
    ) -> Result<T, ReadError> {
        let (sender, receiver) = mpsc::channel();
        let (path, interrupt) = (path.to_owned(), self.reading.clone());
        thread::Builder::new().spawn(move || {
            let reader = if is_standard(&path) { Ok(Reader::new(io::stdin())) } else { Reader::open(path) };
            let warn = |warning: &str| tell(format_args!("warning: {warning}"));
            drop(sender.send(reader.and_then(|reader| read(reader.within(&interrupt).on_warning(warn)))));
        })?;
        loop {
            match receiver.recv_timeout(POLL) {
                Ok(outcome) => return outcome,
                Err(RecvTimeoutError::Timeout) => self.reading.cause().map_or(Ok(()), Err)?,
                Err(RecvTimeoutError::Disconnected) => panic!("the reader panicked"),
            }
        }
    }
}
