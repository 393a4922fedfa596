//! What the two commands share.

#[cfg(all(target_os = "linux", target_env = "gnu"))]
mod allocator;
pub mod backend;
pub mod failure;
pub mod limits;
pub mod signals;
pub mod streams;
