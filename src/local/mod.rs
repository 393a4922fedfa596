//! Solutions without a formula, and the structure that finding them rests on. They are advice until they are checked.

mod assignment;
mod construct;
mod cooling;
mod moves;
mod profile;
mod project;
mod roles;
mod selection;
mod shop;
#[cfg(test)]
mod tests;
mod tours;
mod walk;

pub(crate) use self::construct::{Style, construct};
pub(crate) use self::project::{Network, Project};
pub(crate) use self::roles::Roles;
pub(crate) use self::selection::Selection;
pub(crate) use self::shop::Shop;
pub(crate) use self::tours::Tours;
pub(crate) use self::walk::Walk;
