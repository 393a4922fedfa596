//! How messages name a variable or a constraint.

use crate::proto::constraint_proto::Constraint;
use crate::proto::{ConstraintProto, CpModelProto};

/// The name of the field that holds the constraint.
pub(crate) fn kind_name(constraint: &ConstraintProto) -> &'static str {
    let Some(kind) = &constraint.constraint else { return "empty" };
    match kind {
        Constraint::BoolOr(_) => "bool_or",
        Constraint::BoolAnd(_) => "bool_and",
        Constraint::AtMostOne(_) => "at_most_one",
        Constraint::ExactlyOne(_) => "exactly_one",
        Constraint::BoolXor(_) => "bool_xor",
        Constraint::IntDiv(_) => "int_div",
        Constraint::IntMod(_) => "int_mod",
        Constraint::IntProd(_) => "int_prod",
        Constraint::LinMax(_) => "lin_max",
        Constraint::Linear(_) => "linear",
        Constraint::AllDiff(_) => "all_diff",
        Constraint::Element(_) => "element",
        Constraint::Circuit(_) => "circuit",
        Constraint::Routes(_) => "routes",
        Constraint::Table(_) => "table",
        Constraint::Automaton(_) => "automaton",
        Constraint::Inverse(_) => "inverse",
        Constraint::Reservoir(_) => "reservoir",
        Constraint::Interval(_) => "interval",
        Constraint::NoOverlap(_) => "no_overlap",
        Constraint::NoOverlap2d(_) => "no_overlap_2d",
        Constraint::Cumulative(_) => "cumulative",
        Constraint::DummyConstraint(_) => "dummy_constraint",
    }
}

/// The user's names, kept after the proto is gone.
#[derive(Clone, Debug)]
pub(super) struct Names {
    variables: Strings,
    constraints: Strings,
    kinds: Vec<&'static str>,
}

impl Names {
    pub fn new(proto: &CpModelProto) -> Self {
        Self {
            variables: Strings::new(proto.variables.iter().map(|variable| variable.name.as_str())),
            constraints: Strings::new(proto.constraints.iter().map(|constraint| constraint.name.as_str())),
            kinds: proto.constraints.iter().map(kind_name).collect(),
        }
    }

    pub fn variable(&self, index: usize) -> String {
        format!("variable {index}{}", quoted(self.variables.get(index)))
    }

    pub fn constraint(&self, index: usize) -> String {
        format!("constraint {index}{} ({})", quoted(self.constraints.get(index)), self.kinds[index])
    }
}

/// Escaping keeps a message on one line whatever the name holds.
fn quoted(name: &str) -> String {
    if name.is_empty() { String::new() } else { format!(" {name:?}") }
}

/// Many strings in one allocation.
#[derive(Clone, Debug)]
struct Strings {
    text: String,
    boundaries: Vec<usize>,
}

impl Strings {
    fn new<'a>(strings: impl Iterator<Item = &'a str>) -> Self {
        let mut text = String::new();
        let ends = strings.map(|string| {
            text.push_str(string);
            text.len()
        });
        let boundaries = std::iter::once(0).chain(ends).collect();
        Self { text, boundaries }
    }

    fn get(&self, index: usize) -> &str {
        &self.text[self.boundaries[index]..self.boundaries[index + 1]]
    }
}
