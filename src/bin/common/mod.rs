//! What the two commands share.

pub mod backend;
pub mod failure;
pub mod limits;
pub mod signals;
pub mod streams;
