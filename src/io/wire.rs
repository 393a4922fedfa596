//! Takes protobuf's binary format apart, one record at a time.

use super::schema::Kind;

/// The payload of a record.
#[derive(Clone, Copy)]
pub enum Value<'a> {
    Varint(u64),
    Double(f64),
    Bytes(&'a [u8]),
}

/// Why bytes are not a sequence of records.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Damage {
    Truncated,
    Garbled,
}

/// The bytes that are still to be read.
#[derive(Clone, Copy)]
pub struct Cursor<'a>(pub &'a [u8]);

impl<'a> Cursor<'a> {
    /// The next field number and its payload. Groups, which OR-Tools has never used, count as damage.
    pub fn record(&mut self) -> Result<(u32, Value<'a>), Damage> {
        let key = u32::try_from(self.varint()?).map_err(|_| Damage::Garbled)?;
        let value = match key & 7 {
            _ if key >> 3 == 0 => return Err(Damage::Garbled),
            0 => Value::Varint(self.varint()?),
            1 => self.element(Kind::Double)?,
            2 => {
                let length = usize::try_from(self.varint()?).map_err(|_| Damage::Truncated)?;
                Value::Bytes(self.0.split_off(..length).ok_or(Damage::Truncated)?)
            }
            5 => Value::Double(f32::from_le_bytes(self.fixed()?).into()),
            _ => return Err(Damage::Garbled),
        };
        Ok((key >> 3, value))
    }

    /// The next number of a packed list.
    pub fn element(&mut self, kind: Kind) -> Result<Value<'a>, Damage> {
        match kind {
            Kind::Double => Ok(Value::Double(f64::from_le_bytes(self.fixed()?))),
            _ => self.varint().map(Value::Varint),
        }
    }

    fn fixed<const N: usize>(&mut self) -> Result<[u8; N], Damage> {
        let (bytes, rest) = self.0.split_first_chunk().ok_or(Damage::Truncated)?;
        self.0 = rest;
        Ok(*bytes)
    }

    fn varint(&mut self) -> Result<u64, Damage> {
        let mut value = 0;
        for shift in (0..64).step_by(7) {
            let &byte = self.0.split_off_first().ok_or(Damage::Truncated)?;
            value |= u64::from(byte & 0x7f) << shift;
            if byte < 0x80 {
                return if shift == 63 && byte > 1 { Err(Damage::Garbled) } else { Ok(value) };
            }
        }
        Err(Damage::Garbled)
    }
}

/// The records of `bytes`, up to any damage.
pub fn records(bytes: &[u8]) -> impl Iterator<Item = (u32, Value<'_>)> {
    let mut cursor = Cursor(bytes);
    std::iter::from_fn(move || cursor.record().ok())
}

/// The same records, each with its bytes as they stand.
pub fn verbatim_records(bytes: &[u8]) -> impl Iterator<Item = (u32, Value<'_>, &[u8])> {
    let mut cursor = Cursor(bytes);
    std::iter::from_fn(move || {
        let before = cursor.0;
        let (number, value) = cursor.record().ok()?;
        Some((number, value, &before[..before.len() - cursor.0.len()]))
    })
}
