//! The model and response messages of OR-Tools CP-SAT, in both their 2021 and their 9.15 layout.
//!
//! Build them with `..Default::default()`, since a message gains a field whenever OR-Tools adds one.

pub use prost::Message;

include!(concat!(env!("OUT_DIR"), "/operations_research.sat.rs"));
