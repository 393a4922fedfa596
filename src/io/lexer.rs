//! Splits the protobuf text format into tokens.

use super::{ReadError, source};
use crate::support::position::excerpt;

#[derive(PartialEq)]
pub enum Token<'a> {
    /// A name, a number or a keyword.
    Word(&'a str),
    Quoted(String),
    Symbol(char),
    End,
}

impl Token<'_> {
    /// The error for finding this token in place of `expected`.
    pub fn instead_of(&self, expected: &str) -> ReadError {
        ReadError::Malformed(match self {
            Self::Word(word) => format!("expected {expected}, found {}", excerpt(word)),
            Self::Quoted(text) => format!("expected {expected}, found the string {}", excerpt(text)),
            Self::Symbol('/') => "comments start with # in the text format, and JSON has none".to_owned(),
            Self::Symbol(symbol) => format!("expected {expected}, found {symbol:?}"),
            Self::End => format!("the text is truncated: it ends where {expected} should come"),
        })
    }
}

pub struct Lexer<'a> {
    text: &'a str,
    rest: &'a str,
    /// Where the latest token begins.
    pub start: usize,
}

impl<'a> Lexer<'a> {
    pub fn new(text: &'a str) -> Self {
        Self { text, rest: text, start: 0 }
    }

    pub fn next(&mut self) -> Result<Token<'a>, ReadError> {
        self.skip_blanks();
        self.start = self.text.len() - self.rest.len();
        let is_word = |byte: &u8| byte.is_ascii_alphanumeric() || matches!(byte, b'_' | b'-' | b'+' | b'.');
        let length = self.rest.bytes().take_while(is_word).count();
        let mut characters = self.rest.chars();
        match characters.next() {
            None => Ok(Token::End),
            Some('"' | '\'') => self.quoted().map(Token::Quoted),
            Some(_) if length > 0 => {
                let word;
                (word, self.rest) = self.rest.split_at(length);
                Ok(Token::Word(word))
            }
            Some(symbol) => {
                self.rest = characters.as_str();
                Ok(Token::Symbol(symbol))
            }
        }
    }

    /// Consumes `symbol` if it comes next.
    pub fn eat(&mut self, symbol: char) -> bool {
        self.skip_blanks();
        self.rest.strip_prefix(symbol).map(|rest| self.rest = rest).is_some()
    }

    fn skip_blanks(&mut self) {
        self.rest = self.rest.trim_start();
        while self.rest.starts_with('#') {
            self.rest = self.rest.find(['\n', '\r']).map_or("", |end| self.rest[end..].trim_start());
        }
    }

    /// One string, or several side by side. An escape can stand for part of a character, so bytes are joined first.
    fn quoted(&mut self) -> Result<String, ReadError> {
        let mut bytes = Vec::new();
        while let Some(quote @ ('"' | '\'')) = self.rest.chars().next() {
            self.rest = &self.rest[1..];
            loop {
                let end = self.rest.find([quote, '\\', '\n']);
                let Some(end) = end.filter(|&end| !self.rest[end..].starts_with('\n')) else {
                    return Err(ReadError::Malformed(
                        "this string is truncated: it has no closing quote".to_owned(),
                    ));
                };
                bytes.extend_from_slice(&self.rest.as_bytes()[..end]);
                let is_closed = self.rest[end..].starts_with(quote);
                self.rest = &self.rest[end + 1..];
                if is_closed {
                    break;
                }
                self.escape(&mut bytes).ok_or_else(|| {
                    ReadError::Malformed("this string has a bad escape after a \\".to_owned())
                })?;
            }
            self.skip_blanks();
        }
        Ok(source::lenient_text(&bytes).into_owned())
    }

    /// Decodes what follows a backslash.
    fn escape(&mut self, bytes: &mut Vec<u8>) -> Option<()> {
        let letter = self.rest.bytes().next().filter(u8::is_ascii)?;
        if !letter.is_ascii_digit() {
            self.rest = &self.rest[1..];
        }
        bytes.push(match letter {
            b'0'..=b'7' => self.digits(8, 3)?.try_into().ok()?,
            b'x' | b'X' => self.digits(16, 2)?.try_into().ok()?,
            b'u' | b'U' => {
                let mut code = self.digits(16, if letter == b'u' { 4 } else { 8 })?;
                if (0xd800..0xdc00).contains(&code) {
                    self.rest = self.rest.strip_prefix("\\u")?;
                    let pair = [code as u16, self.digits(16, 4)? as u16];
                    code = char::decode_utf16(pair).next()?.ok()?.into();
                }
                bytes.extend(char::from_u32(code)?.encode_utf8(&mut [0; 4]).bytes());
                return Some(());
            }
            b'a' => 0x07,
            b'b' => 0x08,
            b'f' => 0x0c,
            b'n' => b'\n',
            b'r' => b'\r',
            b't' => b'\t',
            b'v' => 0x0b,
            b'\\' | b'\'' | b'"' | b'?' => letter,
            _ => return None,
        });
        Some(())
    }

    fn digits(&mut self, radix: u32, most: usize) -> Option<u32> {
        let length = self.rest.chars().take(most).take_while(|digit| digit.is_digit(radix)).count();
        let digits;
        (digits, self.rest) = self.rest.split_at(length);
        u32::from_str_radix(digits, radix).ok()
    }
}
