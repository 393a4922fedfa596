//! Each bad file gets a message that names the cause and the place.

use clausal::io::{Format, ReadError, load_model, parse_model, parse_response};

use crate::{EVERY_KIND, gzip, model, written};

const PERHAPS_NEWER: &str =
    "; it may be from an OR-Tools newer than 9.15, which this release of Clausal cannot read";

#[track_caller]
fn assert_malformed(content: impl AsRef<[u8]>, expected: &str) {
    match parse_model(content.as_ref()) {
        Err(ReadError::Malformed(message)) => assert!(message.contains(expected), "{message}"),
        other => panic!("{other:?}"),
    }
}

#[track_caller]
fn unsupported(content: impl AsRef<[u8]>) -> String {
    match parse_model(content.as_ref()) {
        Err(ReadError::Unsupported(message)) => message.replace(PERHAPS_NEWER, "; newer?"),
        other => panic!("{other:?}"),
    }
}

#[test]
fn an_empty_file_is_no_model() {
    for content in [&b""[..], b" \r\n", b"\xef\xbb\xbf", b"\xff\xfe", &gzip(b"\n")] {
        assert_malformed(content, "the input is empty");
    }
}

#[test]
fn truncation_is_named() {
    let model = model(EVERY_KIND);
    let cut = |content: Vec<u8>| content[..content.len() - 5].to_vec();
    assert_malformed(cut(written(&model, Format::Binary)), "the binary data is truncated");
    assert_malformed(cut(written(&model, Format::Json)), "the JSON is truncated");
    assert_malformed(cut(gzip(EVERY_KIND.as_bytes())), "the gzip data is truncated");
    assert_malformed("variables {\n  domain: [0,", "line 2, column 14: the text is truncated");
    assert_malformed("variables { name: \"x", "line 1, column 19: this string is truncated");
}

#[test]
fn other_kinds_of_file_are_recognised() {
    for (content, kind) in [
        (&b"c made by hand\np cnf 2 1\n1 -2 0\n"[..], "a DIMACS CNF file"),
        (b"h 1 2 0\n3 -1 0\n", "a WCNF file"),
        (b"\\ plan\nMinimize\n obj: x\nSubject To\n c: x >= 1\nEnd\n", "an LP file"),
        (b"NAME plan\nROWS\n N cost\n", "an MPS file"),
        (b"include \"globals.mzn\";\n", "a MiniZinc or FlatZinc file"),
        (b"PK\x03\x04\x14\x00", "a zip archive"),
        (&gzip(&gzip(b"variables {}")), "gzip inside gzip"),
        (b"status: OPTIMAL\nsolution: [1]\n", "a CP-SAT response"),
        (br#"{"status": "INFEASIBLE"}"#, "a CP-SAT response"),
        (b"\x08\x04\x12\x02\x10\x01", "a CP-SAT response"),
    ] {
        assert_malformed(content, &format!("this is {kind}, not a CP-SAT model"));
    }
    let error = parse_response(EVERY_KIND.as_bytes()).unwrap_err();
    assert_eq!(error.to_string(), "this is a CP-SAT model, not a CP-SAT response");
}

#[test]
fn bad_values_are_located() {
    assert_malformed(
        "variables {\n name: 'é' domain: 1.5 }",
        "line 2, column 20: domain takes a 64-bit integer",
    );
    assert_malformed("variables { domain: 9223372036854775808 }", "domain takes a 64-bit integer");
    assert_malformed("assumptions: 2147483648", "assumptions takes a 32-bit integer");
    assert_malformed("objective {} objective {}", "objective is given twice");
    assert_malformed("variables: 3", "variables takes a message in braces");
    assert_malformed("name { }", "name takes a quoted string");
    assert_malformed(r#"name: "C:\models""#, "bad escape");
    assert_malformed("{\n\"assumptions\": [null]}", "line 2, column 20: assumptions takes a 32-bit integer");
    assert_malformed(r#"{"variables": [{"domain": [9007199254740993.0]}]}"#, "domain takes a 64-bit integer");
    assert_malformed("// mine\n{}", "comments start with #");
    assert_malformed("{} {}", "line 1, column 4: bad JSON");
    assert_malformed(b"\x38\x80\x80\x80\x80\x10", "does not fit in 32 bits");
}

#[test]
fn unknown_fields_name_their_constraint_even_when_the_name_comes_later() {
    assert_eq!(
        unsupported("constraints {}\nconstraints { all_dif { exprs {} } name: 'rows' }"),
        r#"constraint 1 "rows": line 2, column 15: unknown constraint kind or field "all_dif"; did you mean "all_diff"?"#
    );
    assert_eq!(
        unsupported("{\"variables\": [{\"step\": [2],\n\"name\": \"x\"}]}"),
        r#"variable 0 "x": line 1, column 22: unknown IntegerVariableProto field "step"; newer?"#
    );
    assert_eq!(
        unsupported(b"\x1a\x00\x1a\x05\x4a\x00\x0a\x01m"),
        r#"constraint 1 "m": unknown constraint kind or field number 9; newer?"#
    );
    assert_eq!(
        unsupported(b"\x1a\x04\x62\x02\x20\x01"),
        "constraint 0: unknown LinearConstraintProto field number 4; newer?"
    );
    assert_eq!(unsupported(b"\x1a\x00\x50\x01"), "byte 2: unknown CpModelProto field number 10; newer?");
    assert!(
        unsupported("search_strategy { domain_reduction_strategy: BEST }").starts_with("search_strategy 0: ")
    );
}

#[test]
fn a_field_of_a_newer_schema_is_called_that() {
    for content in [
        "constraints { inverse { f_expr_direct { vars: 0 coeffs: 1 } } }",
        r#"{"constraints": [{"inverse": {"fExprInverse": []}}]}"#,
    ] {
        assert!(
            unsupported(content).ends_with("from OR-Tools 10, and this release of Clausal reads up to 9.15")
        );
    }
    for content in [
        &b"\x1a\x05\x92\x01\x02\x1a\x00"[..],
        // A field of the type `float`, which no message has yet.
        b"\x1a\x00\x12\x05\x1d\x00\x00\x80\x3f",
        b"constraints { knapsack { weight: - 2 } }",
        b"search_strategy { variable_selection_strategy: BY_WEIGHT }",
        b"\x2a\x02\x10\x09",
    ] {
        assert!(unsupported(content).ends_with("; newer?"));
    }
    assert!(parse_response(b"\x08\x04\xf8\x03\x01").unwrap_err().to_string().ends_with(PERHAPS_NEWER));
}

#[test]
fn a_faulty_file_does_not_pass_as_the_other_format() {
    // Binary with a field that is unknown, and as text one comment.
    assert!(unsupported([b"\n#", &[b'n'; 35][..], b"\x50\x01"].concat()).contains("number 10"));
    // Text with a misspelling, and as binary one name.
    assert!(unsupported(format!("\n {:32}", "variables { domian: 1 }")).contains("domian"));
}

#[test]
fn a_repeated_json_key_is_refused() {
    assert_malformed(r#"{"variables": [{"domain": [0, 5], "domain": [7, 9]}]}"#, "domain is given twice");
    assert_malformed(r#"{"search_strategy": [], "searchStrategy": []}"#, "search_strategy is given twice");
}

#[test]
fn every_kind_of_line_end_counts_once() {
    for end in ["\n", "\r\n", "\r"] {
        assert_malformed(format!("name: 'a'{end}{end}assumptions: x"), "line 3, column 14");
        assert_malformed(format!("{{{end}{end}\"name\": \"é\" x"), "line 3, column 13");
    }
}

#[test]
fn a_second_kind_does_not_replace_the_first() {
    for content in [&b"constraints { bool_or {} bool_and {} }"[..], b"\x1a\x04\x1a\x00\x22\x00"] {
        assert!(unsupported(content).ends_with("two kinds, bool_or and bool_and"));
    }
}

#[test]
fn deep_nesting_does_not_overflow_the_stack() {
    assert_malformed(format!("constraints {{ odd {}", "{ a ".repeat(200_000)), "truncated");
    assert_malformed(format!(r#"{{"constraints": [{{"odd": {}"#, "[".repeat(200_000)), "truncated");
    assert_malformed(format!(r#"{{"assumptions": {}"#, "[".repeat(200_000)), "not a list");
}

#[test]
fn oversized_input_is_refused() {
    let bomb = gzip(&vec![0; 1 << 20]).repeat(300);
    assert!(matches!(parse_model(&bomb), Err(ReadError::TooLarge(message)) if message.contains("gzip")));
    let sparse = tempfile::NamedTempFile::new().unwrap();
    sparse.as_file().set_len(3 << 30).unwrap();
    assert!(
        matches!(load_model(sparse.path()), Err(ReadError::TooLarge(message)) if message.contains("2 GiB"))
    );
}
