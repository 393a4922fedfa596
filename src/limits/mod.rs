//! The deadline, the memory ceiling and cancellation, as the one budget that every long loop polls.

mod interrupt;
mod memory;

pub use self::interrupt::{CancelHandle, Interrupt};
pub(crate) use self::memory::MemoryWatch;
