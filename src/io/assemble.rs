//! Builds a binary message from the names and values that the text and JSON parsers find.

use prost::encoding::{WireType, encode_key, encode_varint};

use super::scalar::Scalar;
use super::schema::{self, Field, Kind, MessageType};
use super::{ReadError, binary, wire};
use crate::limits::Pace;

/// Models nest five deep. The rest is room for parameters that hold parameters.
const MAX_DEPTH: usize = 64;

/// A message whose end is still to come.
struct Open {
    message: &'static MessageType,
    /// Where its body begins in the output.
    start: usize,
    /// Where its entries begin in `Assembler::given`.
    first_given: usize,
}

pub struct Assembler<'a> {
    pace: &'a Pace<'a>,
    output: Vec<u8>,
    current: Open,
    /// The messages around the current one, each with the field that leads inward.
    outer: Vec<(Open, &'static Field)>,
    /// The fields of the open messages that may not come again.
    given: Vec<&'static Field>,
    /// A fault that waits for the end of its variable or constraint, whose name may come after it.
    deferred: Option<ReadError>,
    /// The variable or constraint of that fault, once it has ended.
    culprit: Option<String>,
}

impl<'a> Assembler<'a> {
    pub fn new(root: &'static MessageType, pace: &'a Pace) -> Self {
        let current = Open { message: root, start: 0, first_given: 0 };
        let (output, outer, given) = Default::default();
        Self { pace, output, current, outer, given, deferred: None, culprit: None }
    }

    /// The field called `name`. With `None`, the caller skips the value, and the error comes later.
    pub fn field(&mut self, name: &str) -> Result<Option<&'static Field>, ReadError> {
        let field = self.current.message.named(name);
        if field.is_none() && self.deferred.is_none() {
            self.defer(ReadError::Unsupported(self.current.message.lacks(name)))?;
        }
        Ok(field)
    }

    /// Whether an error is waiting for its variable or constraint to end.
    pub fn has_deferred(&self) -> bool {
        self.deferred.is_some()
    }

    fn defer(&mut self, error: ReadError) -> Result<(), ReadError> {
        if self.outer.is_empty() {
            return Err(error);
        }
        self.deferred.get_or_insert(error);
        Ok(())
    }

    pub fn open(&mut self, field: &'static Field) -> Result<(), ReadError> {
        let Some(field @ &Field { kind: Kind::Message(message), .. }) =
            self.current.message.namesake(field, true)
        else {
            return Err(mismatch(field, "a message"));
        };
        if self.outer.len() == MAX_DEPTH {
            return Err(ReadError::TooLarge(format!("messages nest deeper than the limit of {MAX_DEPTH}")));
        }
        self.begin(field, WireType::LengthDelimited)?;
        // Room for a short length. `close` makes more when needed.
        self.output.push(0);
        let inner = Open { message, start: self.output.len(), first_given: self.given.len() };
        self.outer.push((std::mem::replace(&mut self.current, inner), field));
        Ok(())
    }

    pub fn close(&mut self) -> Result<(), ReadError> {
        let (parent, field) = self.outer.pop().expect("parsers close only what they opened");
        let Open { start, first_given, .. } = std::mem::replace(&mut self.current, parent);
        self.given.truncate(first_given);
        if self.outer.is_empty()
            && let Some(error) = self.deferred.take()
        {
            let earlier = wire::records(&self.output[..start - 1]).filter(|record| record.0 == field.number);
            self.culprit = Some(binary::describe(field, earlier.count(), &self.output[start..]));
            return Err(error);
        }
        match self.output.len() - start {
            length @ ..0x80 => self.output[start - 1] = length as u8,
            length => {
                let mut prefix = Vec::new();
                encode_varint(length as u64, &mut prefix);
                self.output.splice(start - 1..start, prefix);
            }
        }
        Ok(())
    }

    pub fn scalar(&mut self, field: &'static Field, value: Scalar) -> Result<(), ReadError> {
        let field = self.current.message.namesake(field, false).unwrap_or(field);
        let wrong = || mismatch(field, &value.to_string());
        let bits = match (field.kind, value) {
            (Kind::String, Scalar::Quoted(text)) => {
                self.begin(field, WireType::LengthDelimited)?;
                encode_varint(text.len() as u64, &mut self.output);
                self.output.extend_from_slice(text.as_bytes());
                return Ok(());
            }
            (Kind::String | Kind::Message(_), _) => return Err(wrong()),
            (Kind::Double, _) => {
                let real = value.real().ok_or_else(wrong)?;
                self.begin(field, WireType::SixtyFourBit)?;
                self.output.extend(real.to_le_bytes());
                return Ok(());
            }
            (Kind::Bool, _) => value.boolean().ok_or_else(wrong)?.into(),
            (Kind::Int32, _) => value.integer::<i32>().ok_or_else(wrong)?.into(),
            (Kind::Int64, _) => value.integer::<i64>().ok_or_else(wrong)?,
            (Kind::Enum(values), _) => {
                let word = value.word().unwrap_or_default();
                let named = values.iter().find(|entry| entry.0 == word).map(|entry| entry.1);
                let Some(number) = named.or(value.integer()) else {
                    let hint = schema::suggestion(word, values.iter().map(|entry| entry.0));
                    return self
                        .defer(ReadError::Unsupported(format!("unknown {} {value}{hint}", field.name)));
                };
                number.into()
            }
        };
        self.begin(field, WireType::Varint)?;
        encode_varint(bits as u64, &mut self.output);
        Ok(())
    }

    /// Writes the key of `field`, unless its value would replace an earlier one.
    fn begin(&mut self, field: &'static Field, wire_type: WireType) -> Result<(), ReadError> {
        self.pace.step(1)?;
        if !field.repeated {
            let given = &self.given[self.current.first_given..];
            if given.iter().any(|earlier| earlier.number == field.number) {
                return Err(given_twice(field));
            }
            if let Some(earlier) = given.iter().find(|earlier| earlier.exclusive && field.exclusive) {
                self.defer(binary::two_kinds(earlier, field))?;
            }
            self.given.push(field);
        }
        encode_key(field.number, wire_type, &mut self.output);
        Ok(())
    }

    /// The message, if the parse that fed this assembler went well.
    pub fn finish(self, parsed: Result<(), ReadError>) -> Result<Vec<u8>, ReadError> {
        match (parsed, self.culprit) {
            (Ok(()), _) => Ok(self.output),
            (Err(error), Some(culprit)) => Err(error.at(culprit)),
            (Err(error), None) => Err(error),
        }
    }
}

pub fn given_twice(field: &Field) -> ReadError {
    ReadError::Malformed(format!("{} is given twice", field.name))
}

/// Says what `field` takes, in place of what was `found`.
pub fn mismatch(field: &Field, found: &str) -> ReadError {
    let expected = match field.kind {
        Kind::Bool => "true or false",
        Kind::Int32 => "a 32-bit integer",
        Kind::Int64 => "a 64-bit integer",
        Kind::Double => "a number",
        Kind::String => "a quoted string",
        Kind::Enum(_) => "the name of a value",
        Kind::Message(_) => "a message in braces",
    };
    ReadError::Malformed(format!("{} takes {expected}, not {found}", field.name))
}
