//! The spellings of numbers and truth values in text and JSON, where any of them may be quoted.

use std::fmt;

use crate::support::position::excerpt;

/// A value as a file spells it. What it means depends on the field.
#[derive(Clone, Copy)]
pub enum Scalar<'a> {
    Bare(&'a str),
    Quoted(&'a str),
    Integer(i128),
    Real(f64),
}

impl<'a> Scalar<'a> {
    pub fn word(self) -> Option<&'a str> {
        match self {
            Self::Bare(word) => Some(word),
            Self::Quoted(text) => Some(text.trim()),
            Self::Integer(_) | Self::Real(_) => None,
        }
    }

    pub fn boolean(self) -> Option<bool> {
        match (self.word(), self.integer::<u8>()) {
            (Some("true" | "True" | "TRUE" | "t"), _) | (_, Some(1)) => Some(true),
            (Some("false" | "False" | "FALSE" | "f"), _) | (_, Some(0)) => Some(false),
            _ => None,
        }
    }

    /// Takes `1e3` and `5.0` too, while a double is sure to hold them exactly.
    pub fn integer<T: TryFrom<i128>>(self) -> Option<T> {
        let exact = |real: f64| (real.fract() == 0.0 && real.abs() < 2f64.powi(53)).then_some(real as i128);
        let value = match self {
            Self::Integer(value) => value,
            Self::Real(real) => exact(real)?,
            Self::Bare(word) | Self::Quoted(word) => {
                let word = word.trim();
                let (sign, digits) = word.strip_prefix('-').map_or((1, word), |digits| (-1, digits));
                let in_radix =
                    |digits, radix| Some(sign * i128::from(u64::from_str_radix(digits, radix).ok()?));
                match digits.as_bytes() {
                    [b'0', b'x' | b'X', ..] => in_radix(&digits[2..], 16)?,
                    // A leading zero means octal in the text format, but not in a string.
                    [b'0', b'0'..=b'9', ..] if matches!(self, Self::Bare(_)) => in_radix(digits, 8)?,
                    _ => in_radix(digits, 10).or_else(|| exact(word.parse().ok()?))?,
                }
            }
        };
        value.try_into().ok()
    }

    pub fn real(self) -> Option<f64> {
        match self {
            Self::Integer(value) => Some(value as f64),
            Self::Real(real) => Some(real),
            Self::Bare(word) | Self::Quoted(word) => {
                word.trim().parse().ok().or_else(|| word.strip_suffix(['f', 'F'])?.parse().ok())
            }
        }
    }
}

impl fmt::Display for Scalar<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Bare(word) | Self::Quoted(word) => formatter.write_str(&excerpt(word)),
            Self::Integer(value) => write!(formatter, "{value}"),
            Self::Real(real) => write!(formatter, "{real:?}"),
        }
    }
}
