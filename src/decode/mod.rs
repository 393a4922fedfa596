//! From assignments to values, and from values to responses.

pub(crate) mod findings;
pub(crate) mod fingerprint;
pub(crate) mod map;
pub(crate) mod response;
pub(crate) mod stored;
