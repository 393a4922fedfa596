//! Parses the proto3 JSON mapping, streaming from `serde_json` with no tree in between.

use std::fmt;

use serde::de::{self, DeserializeSeed, Deserializer, IgnoredAny, MapAccess, SeqAccess, Visitor};
use serde_json::error::Category;

use super::ReadError;
use super::assemble::{Assembler, mismatch};
use super::scalar::Scalar;
use super::schema::{Field, MessageType};

pub fn to_binary(text: &str, root: &'static MessageType) -> Result<Vec<u8>, ReadError> {
    let (parsed, assembler) = run(text, root, false);
    // Serde tells a position only by failing. So a deferred fault is located by a second run that stops at it.
    let parsed = parsed.map_err(|(error, place)| match error {
        ReadError::Unsupported(_) => {
            error.at(run(text, root, true).0.err().map_or(place, |(_, place)| place))
        }
        _ => error.at(place),
    });
    assembler.finish(parsed)
}

/// Parses `text`. An error comes with its line and column.
fn run(
    text: &str,
    root: &'static MessageType,
    stop_early: bool,
) -> (Result<(), (ReadError, String)>, Assembler) {
    let mut parser = Parser { assembler: Assembler::new(root), fault: None, stop_early };
    let mut json = serde_json::Deserializer::from_str(text);
    let parsed = json.deserialize_map(Root(&mut parser)).and_then(|()| json.end()).map_err(|error| {
        let message = error.to_string();
        let reason = message.rsplit_once(" at line ").map_or(&*message, |(reason, _)| reason);
        let fault = parser.fault.take().unwrap_or_else(|| match error.classify() {
            Category::Eof => ReadError::Malformed("the JSON is truncated".to_owned()),
            _ => ReadError::Malformed(format!("bad JSON: {reason}")),
        });
        (fault, format!("line {}, column {}", error.line(), error.column().max(1)))
    });
    (parsed, parser.assembler)
}

struct Parser {
    assembler: Assembler,
    /// Our own error, kept here while serde unwinds with a blank one.
    fault: Option<ReadError>,
    /// Whether to fail at a fault that the assembler defers.
    stop_early: bool,
}

impl Parser {
    fn step<T, E: de::Error>(
        &mut self,
        step: impl FnOnce(&mut Assembler) -> Result<T, ReadError>,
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
        while let Some(field) = map.next_key_seed(Key(self))? {
            match field {
                Some(field) => map.next_value_seed(Entry { parser: self, field, in_list: false })?,
                None => drop(map.next_value::<IgnoredAny>()?),
            }
        }
        Ok(())
    }
}

struct Root<'p>(&'p mut Parser);

impl<'de> Visitor<'de> for Root<'_> {
    type Value = ();

    fn expecting(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str("one object")
    }

    fn visit_map<A: MapAccess<'de>>(self, map: A) -> Result<(), A::Error> {
        self.0.fields(map)
    }
}

struct Key<'p>(&'p mut Parser);

impl<'de> DeserializeSeed<'de> for Key<'_> {
    type Value = Option<&'static Field>;

    fn deserialize<D: Deserializer<'de>>(self, json: D) -> Result<Self::Value, D::Error> {
        json.deserialize_str(self)
    }
}

impl Visitor<'_> for Key<'_> {
    type Value = Option<&'static Field>;

    fn expecting(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str("a field name")
    }

    fn visit_str<E: de::Error>(self, name: &str) -> Result<Self::Value, E> {
        self.0.step(|assembler| assembler.field(name))
    }
}

/// The value of a field, or one element of it.
struct Entry<'p> {
    parser: &'p mut Parser,
    field: &'static Field,
    in_list: bool,
}

impl Entry<'_> {
    fn scalar<E: de::Error>(self, value: Scalar) -> Result<(), E> {
        self.parser.step(|assembler| assembler.scalar(self.field, value))
    }

    fn refuse<E: de::Error>(self, found: &str) -> Result<(), E> {
        self.parser.step(|_| Err(mismatch(self.field, found)))
    }
}

impl<'de> DeserializeSeed<'de> for Entry<'_> {
    type Value = ();

    fn deserialize<D: Deserializer<'de>>(self, json: D) -> Result<(), D::Error> {
        json.deserialize_any(self)
    }
}

impl<'de> Visitor<'de> for Entry<'_> {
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
