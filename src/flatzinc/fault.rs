//! Why FlatZinc gives no model.

use crate::limits::Limit;

#[derive(Debug)]
pub(crate) enum Fault {
    /// It is not FlatZinc.
    Malformed(String),
    /// It is FlatZinc for another solver.
    Unsupported(String),
    Stopped(Limit),
}

impl Fault {
    pub(super) fn on_line(mut self, line: usize) -> Self {
        if let Self::Malformed(reason) | Self::Unsupported(reason) = &mut self {
            *reason = format!("line {line}: {reason}");
        }
        self
    }
}

impl From<Limit> for Fault {
    fn from(limit: Limit) -> Self {
        Self::Stopped(limit)
    }
}

/// Why a constraint was not written to its end.
#[derive(Debug)]
pub(super) enum Unwritten {
    /// It cannot hold, which is an answer and no fault.
    Contradiction,
    Fault(Fault),
}

impl<T: Into<Fault>> From<T> for Unwritten {
    fn from(fault: T) -> Self {
        Self::Fault(fault.into())
    }
}

pub(super) type Written<T = ()> = Result<T, Unwritten>;
