//! Parses the proto3 JSON mapping, streaming from `serde_json` with no tree in between.

use std::fmt;

use serde::de::{self, DeserializeSeed, Deserializer, IgnoredAny, MapAccess, SeqAccess, Visitor};
use smallvec::SmallVec;

use super::ReadError;
use super::assemble::{Assembler, given_twice, mismatch};
use super::scalar::Scalar;
use super::schema::{Field, MessageType};
use crate::limits::Pace;
use crate::support::position::{json_fault, locate};

pub fn to_binary(text: &str, root: &'static MessageType, pace: &Pace) -> Result<Vec<u8>, ReadError> {
    let (parsed, assembler) = run(text, Assembler::new(root, pace), false);
    // Serde tells a position only by failing. So a deferred fault is located by a second run that stops at it.
    let parsed = parsed.map_err(|(error, place)| match error {
        ReadError::Unsupported(_) => {
            error.at(run(text, Assembler::new(root, pace), true).0.err().map_or(place, |(_, place)| place))
        }
        _ => error.at(place),
    });
    assembler.finish(parsed)
}

/// Parses `text`. An error comes with its line and column.
fn run<'a>(
    text: &str,
    assembler: Assembler<'a>,
    stop_early: bool,
) -> (Result<(), (ReadError, String)>, Assembler<'a>) {
    let mut parser = Parser { assembler, fault: None, stop_early };
    let mut json = serde_json::Deserializer::from_str(text);
    let parsed = json.deserialize_map(Root(&mut parser)).and_then(|()| json.end()).map_err(|error| {
        let (offset, reason) = json_fault(text, &error);
        (parser.fault.take().unwrap_or(ReadError::Malformed(reason)), locate(text, offset))
    });
    (parsed, parser.assembler)
}

struct Parser<'a> {
    assembler: Assembler<'a>,
    /// Our own error, kept here while serde unwinds with a blank one.
    fault: Option<ReadError>,
    /// Whether to fail at a fault that the assembler defers.
    stop_early: bool,
}

impl<'a> Parser<'a> {
    fn step<T, E: de::Error>(
        &mut self,
        step: impl FnOnce(&mut Assembler<'a>) -> Result<T, ReadError>,
    ) -> Result<T, E> {
        match step(&mut self.assembler) {
            Ok(value) if !(self.stop_early && self.assembler.has_deferred()) => Ok(value),
            result => {
                self.fault = result.err();
                Err(E::custom(""))
            }
        }
    }

    fn fields<'de, A: MapAccess<'de>>(&mut self, mut map: A) -> Result<(), A::Error> {
        // Other readers let the last of two lists win, and joining them would make another model.
        let mut given = SmallVec::<[u32; 8]>::new();
        while let Some(field) = map.next_key_seed(Key(self))? {
            match field {
                Some(field) if given.contains(&field.number) => self.step(|_| Err(given_twice(field)))?,
                Some(field) => {
                    given.push(field.number);
                    map.next_value_seed(Entry { parser: self, field, in_list: false })?;
                }
                None => drop(map.next_value::<IgnoredAny>()?),
            }
        }
        Ok(())
    }
}

struct Root<'p, 'a>(&'p mut Parser<'a>);

impl<'de> Visitor<'de> for Root<'_, '_> {
    type Value = ();

    fn expecting(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str("one object")
    }

    fn visit_map<A: MapAccess<'de>>(self, map: A) -> Result<(), A::Error> {
        self.0.fields(map)
    }
}

struct Key<'p, 'a>(&'p mut Parser<'a>);

impl<'de> DeserializeSeed<'de> for Key<'_, '_> {
    type Value = Option<&'static Field>;

    fn deserialize<D: Deserializer<'de>>(self, json: D) -> Result<Self::Value, D::Error> {
        json.deserialize_str(self)
    }
}

impl Visitor<'_> for Key<'_, '_> {
    type Value = Option<&'static Field>;

    fn expecting(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str("a field name")
    }

    fn visit_str<E: de::Error>(self, name: &str) -> Result<Self::Value, E> {
        self.0.step(|assembler| assembler.field(name))
    }
}

/// The value of a field, or one element of it.
struct Entry<'p, 'a> {
    parser: &'p mut Parser<'a>,
    field: &'static Field,
    in_list: bool,
}

impl Entry<'_, '_> {
    fn scalar<E: de::Error>(self, value: Scalar) -> Result<(), E> {
        self.parser.step(|assembler| assembler.scalar(self.field, value))
    }

    fn refuse<E: de::Error>(self, found: &str) -> Result<(), E> {
        self.parser.step(|_| Err(mismatch(self.field, found)))
    }
}

impl<'de> DeserializeSeed<'de> for Entry<'_, '_> {
    type Value = ();

    fn deserialize<D: Deserializer<'de>>(self, json: D) -> Result<(), D::Error> {
        json.deserialize_any(self)
    }
}

impl<'de> Visitor<'de> for Entry<'_, '_> {
    type Value = ();

    fn expecting(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        write!(formatter, "a value for {}", self.field.name)
    }

    fn visit_bool<E: de::Error>(self, value: bool) -> Result<(), E> {
        self.scalar(Scalar::Bare(if value { "true" } else { "false" }))
    }

    fn visit_i64<E: de::Error>(self, value: i64) -> Result<(), E> {
        self.scalar(Scalar::Integer(value.into()))
    }

    fn visit_u64<E: de::Error>(self, value: u64) -> Result<(), E> {
        self.scalar(Scalar::Integer(value.into()))
    }

    fn visit_f64<E: de::Error>(self, value: f64) -> Result<(), E> {
        self.scalar(Scalar::Real(value))
    }

    fn visit_str<E: de::Error>(self, text: &str) -> Result<(), E> {
        self.scalar(Scalar::Quoted(text))
    }

    /// `null` leaves a field unset. In a list it would shift every later index.
    fn visit_unit<E: de::Error>(self) -> Result<(), E> {
        if self.in_list { self.refuse("null") } else { Ok(()) }
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut list: A) -> Result<(), A::Error> {
        if self.in_list || !self.field.repeated {
            return self.refuse("a list");
        }
        while list
            .next_element_seed(Entry { parser: self.parser, field: self.field, in_list: true })?
            .is_some()
        {}
        Ok(())
    }

    fn visit_map<A: MapAccess<'de>>(self, map: A) -> Result<(), A::Error> {
        self.parser.step(|assembler| assembler.open(self.field))?;
        self.parser.fields(map)?;
        self.parser.step(Assembler::close)
    }
}
