//! From a stream to plain bytes and characters, within the limits on size.

use std::borrow::Cow;
use std::io::{ErrorKind, Read};

use encoding_rs::{Encoding, GBK, SHIFT_JIS, UTF_16BE, UTF_16LE, WINDOWS_1252};
use flate2::bufread::MultiGzDecoder;

use super::ReadError;
use crate::limits::{Limit, Pace};

/// Protobuf's own limit on a message.
const MAX_BYTES: u64 = 2 << 30;
/// Any gzip may expand to this size: a model of many equal variables shrinks a thousandfold.
const FREE_EXPANSION_BYTES: u64 = 256 << 20;
/// Past that size, it may expand by this factor.
const MAX_EXPANSION: u64 = 200;

const BYTES_READ_AT_ONCE: u64 = 1 << 18;

pub fn check_size(bytes: u64) -> Result<(), ReadError> {
    if bytes <= MAX_BYTES {
        return Ok(());
    }
    Err(ReadError::TooLarge(format!("the input is larger than the limit of {} GiB", MAX_BYTES >> 30)))
}

pub fn read_all(mut reader: impl Read, pace: &Pace) -> Result<Vec<u8>, ReadError> {
    let mut content = Vec::new();
    loop {
        match reader.by_ref().take(BYTES_READ_AT_ONCE).read_to_end(&mut content) {
            Ok(0) => return Ok(content),
            Ok(count) => pace.step(count)?,
            Err(error) if error.kind() == ErrorKind::OutOfMemory => return Err(Limit::Memory.into()),
            Err(error) => return Err(error.into()),
        }
        check_size(content.len() as u64)?;
    }
}

/// The content without its gzip wrapping, if it has one.
pub fn unpack<'a>(content: &'a [u8], pace: &Pace) -> Result<Cow<'a, [u8]>, ReadError> {
    check_size(content.len() as u64)?;
    if !content.starts_with(&[0x1f, 0x8b]) {
        return Ok(Cow::Borrowed(content));
    }
    let limit = (content.len() as u64 * MAX_EXPANSION).max(FREE_EXPANSION_BYTES);
    match read_all(MultiGzDecoder::new(content).take(limit + 1), pace) {
        Ok(plain) if plain.len() as u64 > limit => Err(ReadError::TooLarge(format!(
            "the gzip data expands more than {MAX_EXPANSION} times, past {} MiB; unpack it first if that is meant",
            limit >> 20
        ))),
        Err(ReadError::Io(error)) => Err(ReadError::Malformed(match error.kind() {
            ErrorKind::UnexpectedEof => "the gzip data is truncated".to_owned(),
            _ => format!("the gzip data is damaged: {error}"),
        })),
        plain => plain.map(Cow::Owned),
    }
}

/// The content as text, in the encoding that it shows.
pub fn text(content: &[u8]) -> Cow<'_, str> {
    marked_text(content).unwrap_or_else(|| lenient_text(content))
}

/// The text in each code page of East Asia that fits it, where a character's second byte can be that of a backslash.
///
/// Read as Windows-1252, such a byte would escape what follows it. Big5 pairs its bytes as GBK does.
pub fn double_byte_texts(content: &[u8]) -> impl Iterator<Item = Cow<'_, str>> {
    let encodings = [SHIFT_JIS, GBK].into_iter().filter(|_| str::from_utf8(content).is_err());
    encodings.filter_map(|encoding| encoding.decode_without_bom_handling_and_without_replacement(content))
}

/// Without the marks that editors put at either end: a byte-order mark, and the Ctrl-Z of old DOS tools.
pub fn unmarked(text: &str) -> &str {
    text.trim_start_matches('\u{feff}').trim_end_matches('\x1a')
}

/// The text of content that a byte-order mark, or the zero bytes of UTF-16, show to be text.
pub fn marked_text(content: &[u8]) -> Option<Cow<'_, str>> {
    let utf32 = |body: &[u8], unit: fn([u8; 4]) -> u32| {
        let units = body.as_chunks().0.iter().map(|&bytes| char::from_u32(unit(bytes)));
        units.map(|character| character.unwrap_or(char::REPLACEMENT_CHARACTER)).collect()
    };
    // No binary model opens with one of these and goes on with a printable character.
    let opens_text = |first: u8, second: u8| {
        matches!(first, b'a'..=b'z' | b'#' | b'{' | b' ' | b'\t' | b'\r' | b'\n') && !is_control(second)
    };
    let utf16 = |encoding: &'static Encoding| encoding.decode_with_bom_removal(content).0;
    Some(match *content {
        [0xef, 0xbb, 0xbf, ref body @ ..] => lenient_text(body),
        [0xff, 0xfe, 0, 0, ref body @ ..] => utf32(body, u32::from_le_bytes),
        [0, 0, 0xfe, 0xff, ref body @ ..] => utf32(body, u32::from_be_bytes),
        [0xff, 0xfe, ..] => utf16(UTF_16LE),
        [0xfe, 0xff, ..] => utf16(UTF_16BE),
        [first, 0, second, 0, ..] if opens_text(first, second) => utf16(UTF_16LE),
        [0, first, 0, second, ..] if opens_text(first, second) => utf16(UTF_16BE),
        _ => return None,
    })
}

/// UTF-8, and Windows-1252 wherever it is not. Only names and comments can hold other than ASCII, so a wrong
/// guess at the code page misspells a label and changes no answer.
pub fn lenient_text(bytes: &[u8]) -> Cow<'_, str> {
    str::from_utf8(bytes).map(Cow::Borrowed).unwrap_or_else(|_| {
        let legacy = |bytes| WINDOWS_1252.decode_without_bom_handling(bytes).0;
        Cow::Owned(
            bytes.utf8_chunks().flat_map(|chunk| [chunk.valid().into(), legacy(chunk.invalid())]).collect(),
        )
    })
}

/// Whether `byte` has no place in a text file.
pub fn is_control(byte: u8) -> bool {
    byte < b' ' && !byte.is_ascii_whitespace()
}
