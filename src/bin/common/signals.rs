//! Turns Ctrl-C, SIGTERM and SIGHUP into a request to stop.

use std::time::{Duration, Instant};

use clausal::CancelHandle;

/// `timeout` and some supervisors signal a process and then its group, which is one request and not two.
const SAME_REQUEST: Duration = Duration::from_secs(1);

/// The first signal cancels `handle`. A later one ends the process, for when nothing reads our output.
pub fn cancel_on_signal(handle: &CancelHandle) {
    let (handle, mut first) = (handle.clone(), None);
    keeping_ignored(|| {
        // Should this fail, signals keep their default of ending the process.
        let _ = ctrlc::set_handler(move || {
            handle.cancel();
            if first.get_or_insert_with(Instant::now).elapsed() > SAME_REQUEST {
                std::process::exit(130);
            }
        });
    });
}

/// A signal that was ignored, as `nohup` arranges, is ignored after `install` too.
#[cfg(unix)]
fn keeping_ignored(install: impl FnOnce()) {
    // SAFETY: zeros are a valid `sigaction`, and without a new action the call only fills in the old one.
    let is_ignored = |&signal: &libc::c_int| unsafe {
        let mut action: libc::sigaction = std::mem::zeroed();
        libc::sigaction(signal, std::ptr::null(), &raw mut action) == 0
            && action.sa_sigaction == libc::SIG_IGN
    };
    let ignored: Vec<_> =
        [libc::SIGINT, libc::SIGTERM, libc::SIGHUP].into_iter().filter(is_ignored).collect();
    install();
    for signal in ignored {
        // SAFETY: ignoring a signal runs no code of ours.
        unsafe { libc::signal(signal, libc::SIG_IGN) };
    }
}

#[cfg(not(unix))]
fn keeping_ignored(install: impl FnOnce()) {
    install();
}
