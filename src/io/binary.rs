//! Checks binary input for what prost would skip, truncate, or refuse without saying where, and then decodes it.

use std::borrow::Cow;

use prost::encoding::{WireType, encode_key, encode_varint};

use super::schema::{Field, Kind, MessageType, perhaps_newer};
use super::wire::{self, Cursor, Damage, Value};
use super::{ReadError, source};
use crate::limits::Pace;
use crate::proto::{ConstraintProto, LinearExpressionProto, Message};
use crate::support::position::excerpt;

/// Two bytes of input can become a message of two hundred, so the size limit alone does not bound memory.
const MAX_MESSAGES: usize = 50_000_000;

/// Names a top-level message the way validation does: `constraint 3 "capacity"`.
pub fn describe(field: &Field, index: usize, body: &[u8]) -> String {
    let noun = match field.name {
        "variables" | "tightened_variables" => "variable",
        "constraints" => "constraint",
        name if field.repeated => return format!("{name} {index}"),
        name => return name.to_owned(),
    };
    match wire::records(body).find(|&(number, _)| number == 1) {
        Some((_, Value::Bytes(name))) => format!("{noun} {index} {}", excerpt(&source::lenient_text(name))),
        _ => format!("{noun} {index}"),
    }
}

pub fn two_kinds(first: &Field, second: &Field) -> ReadError {
    ReadError::Unsupported(format!("one constraint has two kinds, {} and {}", first.name, second.name))
}

/// Bytes in which every record is known and well formed, and every name is in UTF-8.
pub struct Audited<'a> {
    pub bytes: Cow<'a, [u8]>,
    /// About how much memory they take once decoded.
    footprint: usize,
}

impl Audited<'_> {
    /// How often a field of the root occurs.
    pub fn count(&self, root: &MessageType, name: &str) -> usize {
        let number = root.fields.iter().find(|field| field.name == name).map(|field| field.number);
        wire::records(&self.bytes).filter(|record| Some(record.0) == number).count()
    }

    /// Fills the message that `empty` makes.
    pub fn decode<M: Message>(&self, pace: &Pace, empty: fn(&Self) -> M) -> Result<M, ReadError> {
        pace.afford::<u8>(self.footprint)?;
        let mut message = empty(self);
        for (_, _, record) in wire::verbatim_records(&self.bytes) {
            pace.step(record.len())?;
            message.merge(record).map_err(|error| ReadError::Malformed(error.to_string()))?;
        }
        Ok(message)
    }
}

pub fn audit<'a>(content: Cow<'a, [u8]>, root: &MessageType, pace: &Pace) -> Result<Audited<'a>, ReadError> {
    let mut audit = Audit { pace, messages: 0, footprint: 0, has_legacy_names: false };
    let mut cursor = Cursor(&content);
    while !cursor.0.is_empty() {
        let offset = content.len() - cursor.0.len();
        let (number, value) = cursor.record().map_err(|damage| {
            ReadError::Malformed(match damage {
                Damage::Truncated => format!("the binary data is truncated, in the field at byte {offset}"),
                Damage::Garbled => format!("the data is neither text nor sound protobuf, at byte {offset}"),
            })
        })?;
        audit.record(root, number, value).map_err(|error| match (root.numbered(number), value) {
            (Some(field), Value::Bytes(body)) => {
                let index = wire::records(&content[..offset]).filter(|record| record.0 == number).count();
                error.at(describe(field, index, body))
            }
            _ => error.at(format_args!("byte {offset}")),
        })?;
    }
    let bytes = if audit.has_legacy_names { with_utf8_names(&content, root).into() } else { content };
    Ok(Audited { bytes, footprint: audit.footprint })
}

struct Audit<'a> {
    pace: &'a Pace<'a>,
    messages: usize,
    footprint: usize,
    has_legacy_names: bool,
}

impl Audit<'_> {
    fn count_message(&mut self, field: &Field) -> Result<(), ReadError> {
        self.messages += 1;
        self.footprint += match field.name {
            "constraints" => size_of::<ConstraintProto>(),
            _ if field.repeated => size_of::<LinearExpressionProto>(),
            _ => 0,
        };
        if self.messages <= MAX_MESSAGES {
            return Ok(());
        }
        let millions = MAX_MESSAGES / 1_000_000;
        Err(ReadError::TooLarge(format!(
            "past the limit of {millions} million variables, constraints and expressions"
        )))
    }

    fn scalar(&mut self, field: &Field, value: Value) -> Result<(), ReadError> {
        self.pace.step(1)?;
        self.footprint += if matches!(field.kind, Kind::Int32) { size_of::<i32>() } else { size_of::<i64>() };
        check_scalar(field, value)
    }

    /// Recurses no deeper than the schema, since neither models nor responses contain themselves.
    fn record(
        &mut self,
        parent: &MessageType,
        number: u32,
        value: Value,
    ) -> Result<&'static Field, ReadError> {
        self.pace.step(1)?;
        let field =
            parent.numbered(number).ok_or_else(|| ReadError::Unsupported(parent.lacks_number(number)))?;
        let damaged = |_| ReadError::Malformed(format!("the field {} is damaged", field.name));
        match (field.kind, value) {
            (Kind::Message(inner), Value::Bytes(body)) => {
                self.count_message(field)?;
                let (mut cursor, mut chosen) = (Cursor(body), None::<&Field>);
                while !cursor.0.is_empty() {
                    let (number, value) = cursor.record().map_err(damaged)?;
                    let member = self.record(inner, number, value)?;
                    if member.exclusive
                        && let Some(earlier) =
                            chosen.replace(member).filter(|earlier| earlier.number != number)
                    {
                        return Err(two_kinds(earlier, member));
                    }
                }
            }
            (Kind::String, Value::Bytes(name)) => self.has_legacy_names |= str::from_utf8(name).is_err(),
            (kind, Value::Bytes(packed)) if field.repeated => {
                let mut cursor = Cursor(packed);
                while !cursor.0.is_empty() {
                    self.scalar(field, cursor.element(kind).map_err(damaged)?)?;
                }
            }
            _ => self.scalar(field, value)?,
        }
        Ok(field)
    }
}

fn check_scalar(field: &Field, value: Value) -> Result<(), ReadError> {
    let fault = match (field.kind, value) {
        (Kind::Double, Value::Double(_)) | (Kind::Bool | Kind::Int64, Value::Varint(_)) => return Ok(()),
        // Writers differ on whether a negative number is extended to 64 bits.
        (Kind::Enum(values), Value::Varint(bits)) if values.iter().all(|entry| entry.1 != bits as i32) => {
            return Err(ReadError::Unsupported(format!(
                "unknown {} {}; {}",
                field.name,
                bits as i64,
                perhaps_newer()
            )));
        }
        (Kind::Int32 | Kind::Enum(_), Value::Varint(bits)) => {
            if u32::try_from(bits).is_ok() || i32::try_from(bits as i64).is_ok() {
                return Ok(());
            }
            "a number that does not fit in 32 bits"
        }
        _ => "a value of the wrong type",
    };
    Err(ReadError::Malformed(format!("the field {} holds {fault}", field.name)))
}

/// C++ programs write names in whatever code page they have, and prost takes only UTF-8.
fn with_utf8_names(body: &[u8], message: &MessageType) -> Vec<u8> {
    let mut output = Vec::with_capacity(body.len());
    for (number, value, record) in wire::verbatim_records(body) {
        let payload = match (message.numbered(number).map(|field| field.kind), value) {
            (Some(Kind::String), Value::Bytes(name)) => source::lenient_text(name).into_owned().into_bytes(),
            (Some(Kind::Message(inner)), Value::Bytes(body)) => with_utf8_names(body, inner),
            _ => {
                output.extend(record);
                continue;
            }
        };
        encode_key(number, WireType::LengthDelimited, &mut output);
        encode_varint(payload.len() as u64, &mut output);
        output.extend(payload);
    }
    output
}
