//! Damaged files never panic a parser or the validator. Set `PROPTEST_CASES` to fuzz at length.

use std::sync::LazyLock;

use clausal::io::{parse_model, parse_response, write_response};
use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::RngSeed;

use crate::{EVERY_KIND, FORMATS, gzip, model, written};

const INSERTS: [&[u8]; 24] = [
    b"{",
    b"}",
    b"[",
    b"]",
    b"\"",
    b"\\",
    b"\\u",
    b"\\ud83d",
    b"\\7",
    b":",
    b",",
    b"#",
    b"-",
    b"0",
    b"0x",
    b"e9",
    b"null",
    b"nan",
    b"2147483647",
    b"9223372036854775807",
    b"\xc3\xa9",
    b"\xff\xfe",
    b"\0",
    b"\xff\xff\xff\xff\xff\xff\xff\xff\xff\x01",
];

/// The sample model in every format, whole and with one constraint at a time, so that edits reach each kind.
static MODELS: LazyLock<Vec<Vec<u8>>> = LazyLock::new(|| {
    let whole = model(EVERY_KIND);
    let mut models = vec![whole.clone(); 4];
    for constraint in &whole.constraints {
        let (constraints, variables) = (vec![constraint.clone()], whole.variables.clone());
        models.push(clausal::proto::CpModelProto { variables, constraints, ..Default::default() });
    }
    let plain = models.iter().flat_map(|model| FORMATS.map(|format| written(model, format)));
    plain.chain([gzip(EVERY_KIND.as_bytes())]).collect()
});

#[derive(Clone, Debug)]
enum Edit {
    Set(u8),
    /// Changes a number and seldom the syntax, so the validator gets its turn.
    Nudge(u8),
    Insert(&'static [u8]),
    Delete(usize),
    Repeat(usize),
    Truncate,
}

fn edits() -> impl Strategy<Value = Vec<(Index, Edit)>> {
    let edit = prop_oneof![
        2 => any::<u8>().prop_map(Edit::Set),
        6 => (1..8u8).prop_map(Edit::Nudge),
        4 => select(&INSERTS[..]).prop_map(Edit::Insert),
        2 => (1..12usize).prop_map(Edit::Delete),
        2 => (1..40usize).prop_map(Edit::Repeat),
        1 => Just(Edit::Truncate),
    ];
    prop::collection::vec((any::<Index>(), edit), 1..4)
}

fn mutate(mut content: Vec<u8>, edits: &[(Index, Edit)]) -> Vec<u8> {
    for (index, edit) in edits {
        let (length, at) = (content.len(), index.index(content.len().max(1)));
        match *edit {
            _ if length == 0 => {}
            Edit::Set(byte) => content[at] = byte,
            Edit::Nudge(bits) => {
                let digit = content[at..].iter().position(u8::is_ascii_digit);
                content[at + digit.unwrap_or(0)] ^= bits;
            }
            Edit::Insert(bytes) => drop(content.splice(at..at, bytes.iter().copied())),
            Edit::Delete(count) => drop(content.drain(at..length.min(at + count))),
            Edit::Repeat(count) => drop(content.splice(at..at, content[at..length.min(at + count)].to_vec())),
            Edit::Truncate => content.truncate(at),
        }
    }
    content
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 3000,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn a_damaged_model_is_refused_or_read_consistently(sample in any::<Index>(), edits in edits()) {
        let content = mutate(sample.get(&MODELS).clone(), &edits);
        let Ok(model) = parse_model(&content) else { return Ok(()) };
        let verdict = clausal::validate(&model);
        if verdict.is_err() {
            prop_assert!(clausal::check(&model, &vec![0; model.variables.len()]).is_err());
        }
        // Compared as text, in which NaN equals itself.
        for format in FORMATS {
            let content = written(&model, format);
            let again = parse_model(&content).map_err(|error| format!("{format:?}: {error}"));
            prop_assert_eq!(again.map(|again| written(&again, FORMATS[1])), Ok(written(&model, FORMATS[1])));
        }
    }

    #[test]
    fn a_damaged_response_passes_only_with_a_true_solution(format in select(&FORMATS[..]), edits in edits()) {
        let model = model("variables { domain: [0, 9] } variables { domain: [0, 9] }
            constraints { linear { vars: [0, 1] coeffs: [1, 10] domain: [73, 73] } }");
        let response = parse_response(b"status: OPTIMAL solution: [3, 7] wall_time: 0.25 solution_info: 'core'");
        let mut content = Vec::new();
        write_response(&mut content, &response.unwrap(), format).unwrap();
        if let Ok(damaged) = parse_response(&mutate(content, &edits))
            && clausal::check_response(&model, &damaged).is_ok()
        {
            prop_assert!(damaged.solution == [3, 7] || damaged.solution.is_empty());
        }
    }

    #[test]
    fn damaged_parameters_are_refused_in_one_line(edits in edits()) {
        let text = b"max_time_in_seconds:1.5e1, num_workers:2 search_branching:LP_SEARCH subsolvers:['a\\n']";
        if let Err(error) = String::from_utf8_lossy(&mutate(text.to_vec(), &edits)).parse::<clausal::Parameters>() {
            prop_assert_eq!(error.to_string().lines().count(), 1);
        }
    }
}
