//! From assignments to values, and from values to responses.

pub(crate) mod response;
