//! The tactics that can end a search, since each works on a formula that holds every better solution.

mod exact;
mod probe;
mod relaxed;
mod sharing;

pub(super) use self::exact::Exact;
pub(super) use self::probe::Probe;
pub(super) use self::relaxed::Relaxed;
