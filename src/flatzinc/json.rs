//! Parses FlatZinc's JSON form. Each item is first only marked out, which gives it a line and bounds the memory.

use std::fmt;

use serde::Deserialize;
use serde::de::value::{MapAccessDeserializer, SeqAccessDeserializer};
use serde::de::{self, Deserializer, IgnoredAny, MapAccess, SeqAccess, Visitor};
use serde_json::value::RawValue;

use super::fault::Fault;
use super::program::Program;
use super::syntax::{Expression, Goal, Name, Type};
use crate::limits::Pace;
use crate::model::Domain;
use crate::support::position::{excerpt, json_fault, line_starts, locate};

pub(super) fn is_json(text: &str) -> bool {
    text.trim_start().starts_with('{')
}

/// No CP-SAT model has either key. A file that is cut short may have only the first.
pub(super) fn is_flatzinc(text: &str) -> bool {
    let has_key = |key| text.split(key).skip(1).any(|after| after.trim_start().starts_with(':'));
    is_json(text) && (has_key("\"args\"") || has_key("\"solve\""))
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Document<'a> {
    #[serde(borrow, default)]
    variables: Members<'a>,
    #[serde(borrow, default)]
    arrays: Members<'a>,
    #[serde(borrow, default)]
    constraints: Vec<&'a RawValue>,
    #[serde(borrow, default)]
    output: Vec<&'a RawValue>,
    #[serde(borrow)]
    solve: &'a RawValue,
    #[serde(rename = "version")]
    _version: Option<IgnoredAny>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Variable<'a> {
    #[serde(rename = "type")]
    kind: Kind,
    #[serde(borrow)]
    domain: Option<Ranges<'a>>,
    #[serde(rename = "rhs")]
    value: Option<Expression<'a>>,
    #[serde(rename = "ann")]
    _annotations: Option<IgnoredAny>,
    #[serde(rename = "defined")]
    _is_defined: Option<IgnoredAny>,
    #[serde(rename = "introduced")]
    _is_introduced: Option<IgnoredAny>,
}

#[derive(Deserialize)]
enum Kind {
    #[serde(rename = "bool")]
    Boolean,
    #[serde(rename = "int")]
    Integer,
    #[serde(rename = "float")]
    Float,
    #[serde(rename = "set of int")]
    Set,
}

#[derive(Deserialize)]
struct Array<'a> {
    #[serde(borrow, rename = "a")]
    entries: Vec<Expression<'a>>,
    #[serde(default, rename = "ann")]
    annotations: Vec<Expression<'a>>,
}

#[derive(Deserialize)]
struct Constraint<'a> {
    #[serde(borrow, rename = "id")]
    name: Name<'a>,
    #[serde(rename = "args")]
    arguments: Vec<Expression<'a>>,
}

#[derive(Deserialize)]
struct Solve<'a> {
    method: String,
    #[serde(borrow)]
    objective: Option<Expression<'a>>,
    #[serde(default, rename = "ann")]
    annotations: Vec<Expression<'a>>,
}

/// A set, a string or an annotation.
#[derive(Deserialize)]
struct Object<'a> {
    #[serde(borrow)]
    set: Option<Ranges<'a>>,
    #[serde(rename = "id")]
    name: Option<Name<'a>>,
    #[serde(default, rename = "args")]
    arguments: Vec<Expression<'a>>,
}

type Ranges<'a> = Vec<[Expression<'a>; 2]>;

/// `None` for ranges of floats.
fn integers(ranges: &Ranges) -> Option<Domain> {
    let ranges = ranges.iter().map(|range| match *range {
        [Expression::Integer(min), Expression::Integer(max)] => Some((min.into(), max.into())),
        _ => None,
    });
    ranges.collect::<Option<Vec<_>>>().map(Domain::from_ranges)
}

pub(super) fn parse<'a>(text: &'a str, pace: &Pace) -> Result<Program<'a>, Fault> {
    let source = Source { text, line_starts: line_starts(text).collect(), pace };
    let document: Document = source.parse(text)?;
    let mut program = Program::default();
    let mut equated = Vec::new();
    for (name, item) in document.variables.0 {
        source.item(item, |variable: Variable, line| {
            let kind = match (variable.kind, variable.domain.as_ref().map(integers)) {
                (Kind::Boolean, _) => Type::Boolean,
                (Kind::Set, _) => Type::Set,
                (Kind::Float, _) => Type::Float,
                (Kind::Integer, Some(None)) => {
                    return Err(Fault::Malformed(format!(
                        "the domain of {} holds other than integers",
                        excerpt(&name)
                    )));
                }
                (Kind::Integer, domain) => Type::Integer(domain.flatten()),
            };
            equated.extend(variable.value.map(|value| (name.clone(), value, line)));
            program.declare(name.into(), kind)
        })?;
    }
    // An object has no order, so an alias may come before its variable.
    for (name, value, line) in equated {
        program.equate(name.into(), value, line).map_err(|fault| fault.on_line(line))?;
    }
    for (name, item) in document.arrays.0 {
        source.item(item, |array: Array, _| {
            program.define(name.clone().into(), &Expression::Array(array.entries))?;
            program.annotate(&name, &array.annotations)
        })?;
    }
    for item in document.constraints {
        source
            .item(item, |Constraint { name, arguments }, line| program.constrain(name, &arguments, line))?;
    }
    for item in document.output {
        source.item(item, |name: String, _| program.show(&name, Vec::new()))?;
    }
    source.item(document.solve, |Solve { method, objective, annotations }, line| {
        let goal = match (method.as_str(), objective) {
            ("satisfy", _) => Goal::Satisfy,
            ("minimize", Some(objective)) => Goal::Minimize(objective),
            ("maximize", Some(objective)) => Goal::Maximize(objective),
            _ => return Err(Fault::Malformed("the method is unknown, or lacks its objective".into())),
        };
        program.solve(annotations, goal, line)
    })?;
    Ok(program)
}

struct Source<'a, 'p> {
    text: &'a str,
    line_starts: Vec<usize>,
    pace: &'p Pace<'p>,
}

impl<'a> Source<'a, '_> {
    fn offset(&self, part: &str) -> usize {
        part.as_ptr().addr() - self.text.as_ptr().addr()
    }

    fn parse<T: Deserialize<'a>>(&self, part: &'a str) -> Result<T, Fault> {
        serde_json::from_str(part).map_err(|error| {
            let (offset, reason) = json_fault(part, &error);
            Fault::Malformed(format!("{}: {reason}", locate(self.text, self.offset(part) + offset)))
        })
    }

    /// Hands an item to `take`, with its line.
    fn item<T: Deserialize<'a>>(
        &self,
        item: &'a RawValue,
        take: impl FnOnce(T, usize) -> Result<(), Fault>,
    ) -> Result<(), Fault> {
        let part = item.get();
        self.pace.step(part.len())?;
        self.pace.afford::<Expression>(part.bytes().filter(|&byte| byte == b',').count())?;
        let line = 1 + self.line_starts.partition_point(|&start| start <= self.offset(part));
        take(self.parse(part)?, line).map_err(|fault| fault.on_line(line))
    }
}

/// The members of an object in their order, repeats included.
#[derive(Default)]
struct Members<'a>(Vec<(String, &'a RawValue)>);

impl<'de: 'a, 'a> Deserialize<'de> for Members<'a> {
    fn deserialize<D: Deserializer<'de>>(json: D) -> Result<Self, D::Error> {
        json.deserialize_map(Members::default())
    }
}

impl<'de> Visitor<'de> for Members<'de> {
    type Value = Self;

    fn expecting(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str("an object of names")
    }

    fn visit_map<A: MapAccess<'de>>(mut self, mut map: A) -> Result<Self, A::Error> {
        while let Some(member) = map.next_entry()? {
            self.0.push(member);
        }
        Ok(self)
    }
}

impl<'de: 'a, 'a> Deserialize<'de> for Expression<'a> {
    fn deserialize<D: Deserializer<'de>>(json: D) -> Result<Self, D::Error> {
        json.deserialize_any(ExpressionVisitor)
    }
}

struct ExpressionVisitor;

impl<'de> Visitor<'de> for ExpressionVisitor {
    type Value = Expression<'de>;

    fn expecting(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str("a FlatZinc value")
    }

    fn visit_bool<E>(self, value: bool) -> Result<Self::Value, E> {
        Ok(Expression::Boolean(value))
    }

    fn visit_i64<E>(self, value: i64) -> Result<Self::Value, E> {
        Ok(Expression::Integer(value))
    }

    fn visit_u64<E: de::Error>(self, value: u64) -> Result<Self::Value, E> {
        value.try_into().map(Expression::Integer).map_err(|_| E::custom("an integer is beyond 64 bits"))
    }

    fn visit_f64<E>(self, _: f64) -> Result<Self::Value, E> {
        Ok(Expression::Other)
    }

    fn visit_borrowed_str<E>(self, name: &'de str) -> Result<Self::Value, E> {
        Ok(Expression::Name(name.into()))
    }

    fn visit_str<E>(self, name: &str) -> Result<Self::Value, E> {
        Ok(Expression::Name(name.to_owned().into()))
    }

    fn visit_seq<A: SeqAccess<'de>>(self, list: A) -> Result<Self::Value, A::Error> {
        Vec::deserialize(SeqAccessDeserializer::new(list)).map(Expression::Array)
    }

    fn visit_map<A: MapAccess<'de>>(self, map: A) -> Result<Self::Value, A::Error> {
        Ok(match Object::deserialize(MapAccessDeserializer::new(map))? {
            Object { set: Some(ranges), .. } => integers(&ranges).map_or(Expression::Other, Expression::Set),
            Object { name: Some(name), arguments, .. } => Expression::Call(name, arguments),
            _ => Expression::Other,
        })
    }
}
