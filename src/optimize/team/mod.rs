pub(crate) mod board;
pub(crate) mod turns;
pub(crate) mod worker;
