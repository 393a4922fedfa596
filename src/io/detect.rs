//! Tells a file's format from its content, and what it is instead when it is not what was asked for.

use std::borrow::Cow;

use super::schema::{CP_MODEL_PROTO, CP_SOLVER_RESPONSE, MessageType};
use super::{ReadError, binary, json, source, text};
use crate::proto::Message;

/// What a file is expected to hold.
pub struct Expected {
    noun: &'static str,
    root: &'static MessageType,
    /// What users are most likely to hand over in its place.
    opposite: &'static Expected,
}

pub static MODEL: Expected = Expected { noun: "a CP-SAT model", root: &CP_MODEL_PROTO, opposite: &RESPONSE };
pub static RESPONSE: Expected =
    Expected { noun: "a CP-SAT response", root: &CP_SOLVER_RESPONSE, opposite: &MODEL };

pub fn parse<M: Message + Default>(content: &[u8], expected: &Expected) -> Result<M, ReadError> {
    let is_wrapped = !content.is_empty();
    let content = source::unpack(content)?;
    // The empty model is zero bytes. A bare empty file is far more likely a failed export, but a gzip
    // trailer shows that the writer finished.
    if is_wrapped && content.is_empty() {
        return Ok(M::default());
    }
    let bytes = to_binary(&content, expected.root).map_err(|error| {
        let is_opposite = || to_binary(&content, expected.opposite.root).is_ok();
        match foreign_format(&content).or_else(|| is_opposite().then_some(expected.opposite.noun)) {
            Some(found) => ReadError::Malformed(format!("this is {found}, not {}", expected.noun)),
            None => error,
        }
    })?;
    M::decode(&*bytes).map_err(|error| ReadError::Malformed(error.to_string()))
}

/// The content in the binary format, with nothing in it that prost would skip.
fn to_binary<'a>(content: &'a [u8], root: &'static MessageType) -> Result<Cow<'a, [u8]>, ReadError> {
    if let Some(text) = source::marked_text(content) {
        return from_text(&text, root);
    }
    let as_text = || from_text(&source::lenient_text(content), root);
    // Every variable of a binary model, and the status of a response, opens with a control character.
    match content.iter().position(|&byte| source::is_control(byte)) {
        None => as_text(),
        // Only a name, which opens with a line feed, can put that off for long.
        Some(position) if position > 8 && content[0] != b'\n' => as_text(),
        Some(0) => binary::audit(content, root),
        Some(_) => binary::audit(content, root).or_else(|error| as_text().map_err(|_| error)),
    }
}

fn from_text(text: &str, root: &'static MessageType) -> Result<Cow<'static, [u8]>, ReadError> {
    // Old DOS tools end a file with Ctrl-Z.
    let text = text.trim_start_matches('\u{feff}').trim_end_matches('\x1a');
    match text.trim_start().chars().next() {
        None => Err(ReadError::Malformed("the input is empty".to_owned())),
        Some('{' | '[') => json::to_binary(text, root).map(Cow::Owned),
        Some(_) => text::to_binary(text, root).map(Cow::Owned),
    }
}

/// Recognises the files that get mistaken for ours. Asked only about content that failed to parse.
fn foreign_format(content: &[u8]) -> Option<&'static str> {
    const SIGNATURES: [(&[u8], &str); 8] = [
        (b"\x1f\x8b", "gzip inside gzip"),
        (b"PK\x03\x04", "a zip archive"),
        (b"BZh", "bzip2 data"),
        (b"\xfd7zXZ", "xz data"),
        (b"\x28\xb5\x2f\xfd", "zstd data"),
        (b"version https://git-lfs", "a Git LFS pointer"),
        (b"```", "a Markdown code block"),
        (b"<", "an HTML or XML file"),
    ];
    if let Some((_, name)) = SIGNATURES.iter().find(|(signature, _)| content.starts_with(signature)) {
        return Some(name);
    }
    let head = &content[..content.len().min(1 << 16)];
    let head = source::marked_text(head).unwrap_or_else(|| source::lenient_text(head)).to_lowercase();
    for line in head.lines() {
        let mut words = line.split_whitespace();
        return Some(match (words.next().unwrap_or(""), words.next().unwrap_or("")) {
            ("p", "cnf") => "a DIMACS CNF file",
            ("p", "wcnf") => "a WCNF file",
            ("h", literal) if literal.parse::<i64>().is_ok() => "a WCNF file",
            ("s", "satisfiable" | "unsatisfiable" | "optimum") => "a SAT solver's output",
            ("subject", "to") | ("minimize" | "maximize" | "s.t.", _) | ("min:" | "max:", _) => "an LP file",
            ("rows" | "endata", "") => "an MPS file",
            ("solve", "satisfy;" | "minimize" | "maximize") | ("var" | "array", _) => {
                "a MiniZinc or FlatZinc file"
            }
            ("from" | "import", module) if module.starts_with("ortools") => "a Python program",
            // What follows may be a misspelt field, which deserves its own message.
            (word, _) if word.starts_with(['{', '"']) || word.starts_with("variables") => return None,
            _ => continue,
        });
    }
    None
}
