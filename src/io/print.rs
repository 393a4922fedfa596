//! Prints a message as text or JSON, from the binary form that prost gives it: lists of numbers packed, and
//! the records of one field side by side.

use std::io::{self, Write};
use std::iter;

use itertools::Itertools;

use super::schema::{Field, Kind, MessageType};
use super::wire::{self, Cursor, Value};

pub fn text(output: &mut impl Write, bytes: &[u8], root: &MessageType) -> io::Result<()> {
    text_fields(output, bytes, root, b"\n")
}

pub fn json(output: &mut impl Write, bytes: &[u8], root: &MessageType) -> io::Result<()> {
    json_object(output, bytes, root)?;
    writeln!(output)
}

fn fields<'a>(bytes: &'a [u8], message: &MessageType) -> impl Iterator<Item = (&'static Field, Value<'a>)> {
    wire::records(bytes)
        .map(|(number, value)| (message.numbered(number).expect("prost writes only known fields"), value))
}

fn text_fields(output: &mut impl Write, bytes: &[u8], message: &MessageType, after: &[u8]) -> io::Result<()> {
    for (field, value) in fields(bytes, message) {
        output.write_all(field.name.as_bytes())?;
        match (field.kind, value) {
            (Kind::Message(inner), Value::Bytes(body)) => {
                output.write_all(b" { ")?;
                text_fields(output, body, inner, b" ")?;
                output.write_all(b"}")?;
            }
            (kind, Value::Bytes(packed)) if field.repeated => {
                output.write_all(b": [")?;
                list(output, packed, kind, b", ", text_scalar)?;
                output.write_all(b"]")?;
            }
            (kind, value) => {
                output.write_all(b": ")?;
                text_scalar(output, kind, value)?;
            }
        }
        output.write_all(after)?;
    }
    Ok(())
}

fn text_scalar(output: &mut impl Write, kind: Kind, value: Value) -> io::Result<()> {
    match (kind, value) {
        (Kind::Bool, Value::Varint(bits)) => write!(output, "{}", bits != 0),
        (Kind::Enum(values), Value::Varint(bits)) => match enum_name(values, bits) {
            Some(name) => output.write_all(name.as_bytes()),
            None => text_scalar(output, Kind::Int32, value),
        },
        (_, Value::Varint(bits)) => write!(output, "{}", bits as i64),
        (_, Value::Double(real)) if real.is_nan() => output.write_all(b"nan"),
        (_, Value::Double(real)) if real.fract() == 0.0 && real.abs() < 1e16 => write!(output, "{real}"),
        (_, Value::Double(real)) => write!(output, "{real:?}"),
        (_, Value::Bytes(string)) => {
            output.write_all(b"\"")?;
            for &byte in string {
                match byte {
                    b'"' | b'\\' | b'\n' | b'\t' => write!(output, "{}", byte.escape_ascii())?,
                    ..b' ' | 0x7f => write!(output, "\\{byte:03o}")?,
                    _ => output.write_all(&[byte])?,
                }
            }
            output.write_all(b"\"")
        }
    }
}

fn json_object(output: &mut impl Write, bytes: &[u8], message: &MessageType) -> io::Result<()> {
    output.write_all(b"{")?;
    // A key may not repeat, so fields that share a name share a list.
    let key = |field: &'static Field| message.namesake(field, true).unwrap_or(field).number;
    let mut fields = fields(bytes, message).sorted_by_key(|(field, _)| key(field)).peekable();
    let mut continues_list = false;
    while let Some((field, value)) = fields.next() {
        if !continues_list {
            write!(output, "\"{}\":{}", field.json_name, if field.repeated { "[" } else { "" })?;
        }
        match (field.kind, value) {
            (Kind::Message(inner), Value::Bytes(body)) => json_object(output, body, inner)?,
            (kind, Value::Bytes(packed)) if field.repeated => list(output, packed, kind, b",", json_scalar)?,
            (kind, value) => json_scalar(output, kind, value)?,
        }
        continues_list = fields.peek().is_some_and(|(next, _)| key(next) == key(field));
        if field.repeated && !continues_list {
            output.write_all(b"]")?;
        }
        if fields.peek().is_some() {
            output.write_all(b",")?;
        }
    }
    output.write_all(b"}")
}

fn json_scalar(output: &mut impl Write, kind: Kind, value: Value) -> io::Result<()> {
    match (kind, value) {
        (Kind::Int64, Value::Varint(bits)) => write!(output, "\"{}\"", bits as i64),
        (Kind::Enum(values), Value::Varint(bits)) => match enum_name(values, bits) {
            Some(name) => write!(output, "\"{name}\""),
            None => text_scalar(output, kind, value),
        },
        (_, Value::Double(real)) if real.is_nan() => output.write_all(b"\"NaN\""),
        (_, Value::Double(f64::INFINITY)) => output.write_all(b"\"Infinity\""),
        (_, Value::Double(f64::NEG_INFINITY)) => output.write_all(b"\"-Infinity\""),
        (_, Value::Bytes(string)) => Ok(serde_json::to_writer(output, &String::from_utf8_lossy(string))?),
        _ => text_scalar(output, kind, value),
    }
}

fn list<W: Write>(
    output: &mut W,
    packed: &[u8],
    kind: Kind,
    separator: &[u8],
    scalar: impl Fn(&mut W, Kind, Value) -> io::Result<()>,
) -> io::Result<()> {
    let mut cursor = Cursor(packed);
    for (index, value) in iter::from_fn(|| cursor.element(kind).ok()).enumerate() {
        output.write_all(if index == 0 { b"" } else { separator })?;
        scalar(output, kind, value)?;
    }
    Ok(())
}

fn enum_name(values: &[(&'static str, i32)], bits: u64) -> Option<&'static str> {
    values.iter().find(|entry| entry.1 == bits as i32).map(|entry| entry.0)
}
