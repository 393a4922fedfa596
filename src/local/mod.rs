//! Solutions without a formula. They are only advice until the checker has passed them.

mod construct;

pub(crate) use self::construct::construct;
