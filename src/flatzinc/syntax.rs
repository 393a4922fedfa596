//! What the text and the JSON form both spell, before any name is looked up.

use std::borrow::Cow;

use crate::model::Domain;

pub(super) type Name<'a> = Cow<'a, str>;

#[derive(Debug)]
pub(super) enum Expression<'a> {
    Boolean(bool),
    Integer(i64),
    Set(Domain),
    Name(Name<'a>),
    Array(Vec<Self>),
    /// An annotation that has arguments.
    Call(Name<'a>, Vec<Self>),
    /// A float, a set of floats or a string, which only parameters and annotations may hold.
    Other,
}

#[derive(Clone, Debug)]
pub(super) enum Type {
    Boolean,
    /// Without a domain it is unbounded.
    Integer(Option<Domain>),
    Float,
    Set,
}

#[derive(Debug)]
pub(super) enum Goal<T> {
    Satisfy,
    Minimize(T),
    Maximize(T),
}
