//! Turns Ctrl-C and SIGTERM into a request to stop.

use std::time::{Duration, Instant};

use clausal::CancelHandle;

/// `timeout` and some supervisors signal a process and then its group, which is one request and not two.
const SAME_REQUEST: Duration = Duration::from_secs(1);

/// A handle that the first signal cancels. A later one ends the process, for when nothing reads our output.
pub fn cancel_on_signal() -> CancelHandle {
    let handle = CancelHandle::new();
    let (cancel, mut first) = (handle.clone(), None);
    // Should this fail, signals keep their default of ending the process.
    let _ = ctrlc::set_handler(move || {
        cancel.cancel();
        if first.get_or_insert_with(Instant::now).elapsed() > SAME_REQUEST {
            std::process::exit(130);
        }
    });
    handle
}
