//! Parses the protobuf text format.
//!
//! Reflection libraries cannot take one name with two types, nor name the constraint around a fault.

use super::assemble::Assembler;
use super::lexer::{Lexer, Token};
use super::scalar::Scalar;
use super::schema::{Field, MessageType};
use super::{ReadError, source};
use crate::limits::{Interrupt, Pace};
use crate::support::position::locate;

/// Translates `text` to the binary format, with a record for every value given, zeros included.
pub fn to_binary(text: &str, root: &'static MessageType) -> Result<Vec<u8>, ReadError> {
    to_binary_within(source::unmarked(text), root, &Pace::new(&Interrupt::default()))
}

pub fn to_binary_within(text: &str, root: &'static MessageType, pace: &Pace) -> Result<Vec<u8>, ReadError> {
    let mut parser =
        Parser { lexer: Lexer::new(text), assembler: Assembler::new(root, pace), deferred_at: None };
    let parsed = parser.fields(None).map_err(|error| {
        let deferred_at = parser.deferred_at.filter(|_| matches!(error, ReadError::Unsupported(_)));
        error.at(locate(text, deferred_at.unwrap_or(parser.lexer.start)))
    });
    parser.assembler.finish(parsed)
}

struct Parser<'a> {
    lexer: Lexer<'a>,
    assembler: Assembler<'a>,
    /// Where the assembler's deferred fault lies.
    deferred_at: Option<usize>,
}

impl<'a> Parser<'a> {
    /// Fields up to the `closer` of their message, or to the end of the text.
    fn fields(&mut self, closer: Option<char>) -> Result<(), ReadError> {
        loop {
            match (self.next()?, closer) {
                (Token::Word(name), _) => self.field(name)?,
                (Token::Symbol(',' | ';'), _) => {}
                (Token::End, None) => return Ok(()),
                (Token::Symbol(symbol), Some(closer)) if symbol == closer => return Ok(()),
                (token, Some(closer)) => return Err(token.instead_of(&format!("a field name or {closer:?}"))),
                (token, None) => return Err(token.instead_of("a field name")),
            }
        }
    }

    fn field(&mut self, name: &str) -> Result<(), ReadError> {
        let Some(field) = self.assembler.field(name)? else { return self.skip_value() };
        let has_colon = self.lexer.eat(':');
        match self.next()? {
            Token::Symbol('[') if field.repeated => self.list(field),
            token if has_colon || matches!(token, Token::Symbol('{' | '<')) => self.value(field, token),
            token => Err(token.instead_of(&format!("':' or '{{' after {name}"))),
        }
    }

    fn list(&mut self, field: &'static Field) -> Result<(), ReadError> {
        while !self.lexer.eat(']') {
            let token = self.next()?;
            self.value(field, token)?;
            match self.next()? {
                Token::Symbol(',') => {}
                Token::Symbol(']') => break,
                token => return Err(token.instead_of("',' or ']'")),
            }
        }
        Ok(())
    }

    fn value(&mut self, field: &'static Field, token: Token) -> Result<(), ReadError> {
        match token {
            Token::Word("-") => match self.next()? {
                Token::Word(word) => self.assembler.scalar(field, Scalar::Bare(&format!("-{word}"))),
                token => Err(token.instead_of("a number after the minus sign")),
            },
            Token::Word(word) => self.assembler.scalar(field, Scalar::Bare(word)),
            Token::Quoted(text) => self.assembler.scalar(field, Scalar::Quoted(&text)),
            Token::Symbol(opener @ ('{' | '<')) => {
                self.assembler.open(field)?;
                self.fields(Some(if opener == '{' { '}' } else { '>' }))?;
                self.assembler.close()
            }
            token => Err(token.instead_of(&format!("a value for {}", field.name))),
        }
    }

    /// Passes over the value of an unknown field, without recursion.
    fn skip_value(&mut self) -> Result<(), ReadError> {
        self.lexer.eat(':');
        let mut depth = 0usize;
        loop {
            match self.next()? {
                Token::Word("-") => continue,
                Token::Symbol('{' | '<' | '[') => depth += 1,
                Token::Symbol('}' | '>' | ']') if depth > 0 => depth -= 1,
                token @ (Token::End | Token::Symbol('}' | '>' | ']')) => {
                    return Err(token.instead_of("a value"));
                }
                _ => {}
            }
            if depth == 0 {
                return Ok(());
            }
        }
    }

    fn next(&mut self) -> Result<Token<'a>, ReadError> {
        if self.assembler.has_deferred() {
            self.deferred_at.get_or_insert(self.lexer.start);
        }
        self.lexer.next()
    }
}
