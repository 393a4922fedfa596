//! Works on a thread of its own, so that the calling thread can run Python's callbacks and signal handlers.

use std::panic::resume_unwind;
use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::thread;
use std::time::Duration;

use clausal::CancelHandle;
use pyo3::prelude::*;

/// How often Python gets a turn while nothing happens.
const PERIOD: Duration = Duration::from_millis(20);
/// As much as a process's main thread usually has.
const STACK_BYTES: usize = 8 << 20;

/// Runs `work` without the GIL, and calls `attend` with each event that it sends and periodically with none.
///
/// An error from `attend` cancels the work, and is returned once that has stopped.
pub fn in_background<Event: Send, Output: Send>(
    py: Python,
    cancel: &CancelHandle,
    work: impl FnOnce(Sender<Event>) -> Output + Send,
    mut attend: impl FnMut(Option<Event>) -> PyResult<()>,
) -> PyResult<Output> {
    let (sender, mut events) = mpsc::channel();
    thread::scope(|scope| {
        let working = thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, move || {
            // Keeps the channel open to the end, even if the work has no use for it.
            let _open = sender.clone();
            work(sender)
        })?;
        let mut attended = Ok(());
        while attended.is_ok() {
            let events = &mut events;
            match py.detach(move || events.recv_timeout(PERIOD)) {
                Err(RecvTimeoutError::Disconnected) => break,
                received => attended = attend(received.ok()).inspect_err(|_| cancel.cancel()),
            }
        }
        // The work may be waiting for an event in the channel to be handled or dropped.
        drop(events);
        let output = py.detach(|| working.join()).unwrap_or_else(|panic| resume_unwind(panic));
        attended.map(|()| output)
    })
}
