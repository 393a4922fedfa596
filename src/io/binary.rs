//! Checks binary input for what prost would skip, truncate, or refuse without saying where.

use std::borrow::Cow;

use prost::encoding::{WireType, encode_key, encode_varint};

use super::error::excerpt;
use super::schema::{Field, Kind, MessageType};
use super::wire::{self, Cursor, Damage, Value};
use super::{ReadError, source};

/// Two bytes of input can become a message of two hundred, so the size limit alone does not bound memory.
const MAX_MESSAGES: usize = 50_000_000;

/// Counts one more message against the limit.
pub fn count_message(count: &mut usize) -> Result<(), ReadError> {
    *count += 1;
    if *count <= MAX_MESSAGES {
        return Ok(());
    }
    let millions = MAX_MESSAGES / 1_000_000;
    Err(ReadError::TooLarge(format!(
        "past the limit of {millions} million variables, constraints and expressions"
    )))
}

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

/// Returns `content` if every record in it is known and well formed, with its names put into UTF-8.
pub fn audit<'a>(content: &'a [u8], root: &MessageType) -> Result<Cow<'a, [u8]>, ReadError> {
    let mut audit = Audit::default();
    let mut cursor = Cursor(content);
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
    Ok(if audit.has_legacy_names {
        Cow::Owned(with_utf8_names(content, root))
    } else {
        Cow::Borrowed(content)
    })
}

#[derive(Default)]
struct Audit {
    messages: usize,
    has_legacy_names: bool,
}

impl Audit {
    /// Recurses no deeper than the schema, since neither models nor responses contain themselves.
    fn record(
        &mut self,
        parent: &MessageType,
        number: u32,
        value: Value,
    ) -> Result<&'static Field, ReadError> {
        let Some(field) = parent.numbered(number) else {
            return Err(ReadError::Unsupported(format!("unknown {} number {number}", parent.member())));
        };
        let damaged = |_| ReadError::Malformed(format!("the field {} is damaged", field.name));
        match (field.kind, value) {
            (Kind::Message(inner), Value::Bytes(body)) => {
                count_message(&mut self.messages)?;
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
                    check_scalar(field, cursor.element(kind).map_err(damaged)?)?;
                }
            }
            _ => check_scalar(field, value)?,
        }
        Ok(field)
    }
}

fn check_scalar(field: &Field, value: Value) -> Result<(), ReadError> {
    let fault = match (field.kind, value) {
        (Kind::Double, Value::Double(_)) | (Kind::Bool | Kind::Int64, Value::Varint(_)) => return Ok(()),
        // Writers differ on whether a negative number is extended to 64 bits.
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
    let mut cursor = Cursor(body);
    loop {
        let before = cursor.0;
        let Ok((number, value)) = cursor.record() else { return output };
        let payload = match (message.numbered(number).map(|field| field.kind), value) {
            (Some(Kind::String), Value::Bytes(name)) => source::lenient_text(name).into_owned().into_bytes(),
            (Some(Kind::Message(inner)), Value::Bytes(body)) => with_utf8_names(body, inner),
            _ => {
                output.extend(&before[..before.len() - cursor.0.len()]);
                continue;
            }
        };
        encode_key(number, WireType::LengthDelimited, &mut output);
        encode_varint(payload.len() as u64, &mut output);
        output.extend(payload);
    }
}
