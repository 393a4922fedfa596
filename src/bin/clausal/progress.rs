//! What standard error shows during a solve: warnings, the log, and a live line on a terminal.

use std::io::{self, IsTerminal};
use std::time::Duration;

use clausal::Progress;
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

use crate::common::streams::tell;
use crate::summary::{gap, number};

/// The live line disappears when this is dropped.
pub struct Monitor {
    line: Option<ProgressBar>,
    logs: bool,
}

impl Monitor {
    pub fn new(logs: bool) -> Self {
        let line = io::stderr().is_terminal().then(|| {
            let style = ProgressStyle::with_template("{spinner} {prefix:8} {elapsed_precise}  {wide_msg}");
            let line = ProgressBar::new_spinner()
                .with_style(style.expect("the template is well formed"))
                .with_prefix("read")
                .with_finish(ProgressFinish::AndClear);
            line.enable_steady_tick(Duration::from_millis(100));
            line
        });
        Self { line, logs }
    }

    pub fn observe(&self, progress: &Progress) {
        match (&self.line, progress) {
            (Some(line), Progress::Phase(phase)) => line.set_prefix(phase.to_string()),
            (Some(line), &Progress::Improved { objective, bound, .. }) => line.set_message(match objective {
                Some(best) => {
                    format!("best {}  bound {}  gap {}", number(best), number(bound), gap(best, bound))
                }
                None => format!("no solution yet  bound {}", number(bound)),
            }),
            _ => {}
        }
        if self.logs || matches!(progress, Progress::Warning(_)) {
            self.above(|| tell(progress));
        }
    }

    /// Runs `print` with the live line out of the way.
    pub fn above<T>(&self, print: impl FnOnce() -> T) -> T {
        match &self.line {
            Some(line) => line.suspend(print),
            None => print(),
        }
    }
}
