//! How messages point into a text file.

/// The offsets at which the lines after the first begin. A line ends in LF, CRLF or CR.
pub(crate) fn line_starts(text: &str) -> impl Iterator<Item = usize> {
    let bytes = text.as_bytes();
    let ends_line =
        |&at: &usize| bytes[at] == b'\n' || bytes[at] == b'\r' && bytes.get(at + 1) != Some(&b'\n');
    (0..bytes.len()).filter(ends_line).map(|end| end + 1)
}

/// The line and column of a byte offset, both from 1.
pub(crate) fn locate(text: &str, offset: usize) -> String {
    let offset = offset.min(text.len());
    let (line, start) =
        (2..).zip(line_starts(text).take_while(|&start| start <= offset)).last().unwrap_or((1, 0));
    let characters = text.as_bytes()[start..offset].iter().filter(|&&byte| byte & 0xc0 != 0x80).count();
    format!("line {line}, column {}", characters + 1)
}

/// The offset of a fault in JSON, and its message without serde's own position, for which CR ends no line.
pub(crate) fn json_fault(text: &str, error: &serde_json::Error) -> (usize, String) {
    let start: usize = text.split_inclusive('\n').take(error.line().saturating_sub(1)).map(str::len).sum();
    let message = error.to_string();
    let reason = match error.is_eof() {
        true => "the JSON is truncated".to_owned(),
        false => format!("bad JSON: {}", message.rsplit_once(" at line ").map_or(&*message, |parts| parts.0)),
    };
    (start + error.column().saturating_sub(1), reason)
}

/// Quotes a piece of the input, cut to a length that suits a message.
pub(crate) fn excerpt(text: &str) -> String {
    match text.char_indices().nth(60) {
        Some((end, _)) => format!("{:?}...", &text[..end]),
        None => format!("{text:?}"),
    }
}
