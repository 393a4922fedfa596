//! One formula: compiling it under a ceiling, asking it, and finding its best solution.

pub(super) mod ceiling;
mod cores;
mod descent;
mod lemmas;
mod method;
mod minimiser;
mod oracle;
mod run;
mod shrink;

pub(crate) use self::descent::Descent;
pub(super) use self::lemmas::Lemmas;
pub(super) use self::method::Method;
pub(crate) use self::minimiser::{Finding, Minimiser};
pub(crate) use self::oracle::{Answer, Oracle, Recipe};
pub(super) use self::run::Run;
pub(super) use self::shrink::shrink;
