//! What is read, however it was saved, and what is written.

use clausal::io::{Format, parse_model, parse_response, write_response};
use clausal::proto::constraint_proto::Constraint;
use clausal::proto::{
    CpModelProto, CpSolverResponse, CpSolverSolution, CpSolverStatus, IntegerVariableProto,
};

use crate::{EVERY_KIND, FORMATS, gzip, model, written};

#[test]
fn every_kind_is_valid_and_printed_as_written() {
    let model = model(EVERY_KIND);
    clausal::validate(&model).unwrap();
    assert_eq!(String::from_utf8(written(&model, Format::Text)).unwrap(), EVERY_KIND.replace('\r', ""));
}

#[test]
fn models_survive_every_format_gzipped_or_not() {
    let long_name = CpModelProto { name: "long\u{1}\n".repeat(5000), ..model(EVERY_KIND) };
    for model in [model(EVERY_KIND), long_name, CpModelProto::default()] {
        for format in FORMATS {
            let content = written(&model, format);
            assert_eq!(parse_model(&content).unwrap(), model, "{format:?}");
            let (front, back) = content.split_at(content.len() / 2);
            assert_eq!(parse_model(&[gzip(front), gzip(back)].concat()).unwrap(), model, "{format:?}");
        }
    }
}

#[test]
fn responses_follow_the_json_mapping_and_survive_every_format() {
    let response = CpSolverResponse {
        status: CpSolverStatus::Feasible.into(),
        solution: vec![i64::MIN, 3],
        objective_value: 2.5,
        best_objective_bound: f64::NEG_INFINITY,
        solution_info: "a \"b\"".to_owned(),
        sufficient_assumptions_for_infeasibility: vec![-2],
        additional_solutions: vec![CpSolverSolution { values: vec![1] }, CpSolverSolution::default()],
        ..Default::default()
    };
    let bytes = |response: &CpSolverResponse, format| {
        let mut content = Vec::new();
        write_response(&mut content, response, format).unwrap();
        content
    };
    let expected = concat!(
        r#"{"status":"FEASIBLE","solution":["-9223372036854775808","3"],"objectiveValue":2.5,"#,
        r#""bestObjectiveBound":"-Infinity","solutionInfo":"a \"b\"","#,
        r#""sufficientAssumptionsForInfeasibility":[-2],"additionalSolutions":[{"values":["1"]},{}]}"#,
        "\n"
    );
    assert_eq!(String::from_utf8(bytes(&response, Format::Json)).unwrap(), expected);
    assert_eq!(bytes(&CpSolverResponse::default(), Format::Text), b"status: UNKNOWN\n");
    for response in [response, CpSolverResponse::default()] {
        for format in FORMATS {
            assert_eq!(parse_response(&bytes(&response, format)).unwrap(), response, "{format:?}");
        }
    }
}

#[test]
fn character_encodings_and_line_ends_change_nothing() {
    let model = model(EVERY_KIND);
    for format in [Format::Text, Format::Json] {
        let text = format!("\n{}", String::from_utf8(written(&model, format)).unwrap());
        let marked = format!("\u{feff}{text}");
        let variants: [Vec<u8>; 11] = [
            marked.clone().into(),
            text.replace('\n', "\r\n").into(),
            text.replace('\n', "\r").into(),
            format!("{text}\x1a").into(),
            marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
            marked.encode_utf16().flat_map(u16::to_be_bytes).collect(),
            text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
            text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
            marked.chars().flat_map(|character| u32::from(character).to_le_bytes()).collect(),
            marked.chars().flat_map(|character| u32::from(character).to_be_bytes()).collect(),
            text.chars().map(|character| character as u8).collect(),
        ];
        for (index, variant) in variants.iter().enumerate() {
            assert_eq!(parse_model(variant).unwrap(), model, "{format:?}, variant {index}");
        }
    }
}

#[test]
fn spellings_change_nothing() {
    let variable = IntegerVariableProto { name: "é😀".to_owned(), domain: vec![-8, 1000] };
    let expected = CpModelProto { variables: vec![variable], ..Default::default() };
    for text in [
        r#"variables { name: "é😀" domain: -8 domain: 1000 }"#,
        r#"variables { name: "é😀" domain: [- 8, 1000] }"#,
        r#"variables: < name: '\303' "\xa9\U0001F600"; domain: [-010, 0x3e8,] >, # the end"#,
        r#"variables: [{ name: "\u00e9\ud83d\ude00", domain: ["-8", "1000"] }] assumptions: []"#,
        r#"{"variables": [{"name": "\u00e9😀", "domain": [-8.0, "1e3"]}], "solutionHint": null}"#,
    ] {
        assert_eq!(model(text), expected, "{text}");
    }
    let hint = model("solution_hint { vars: 1 }");
    for text in [
        "solutionHint { vars: 1 }",
        r#"{"solution_hint": {"vars": ["1"]}}"#,
        r#"{"solutionHint": {"vars": [1]}}"#,
    ] {
        assert_eq!(model(text), hint, "{text}");
    }
}

#[test]
fn a_complete_gzip_of_nothing_is_the_empty_model() {
    assert_eq!(parse_model(&gzip(b"")).unwrap(), CpModelProto::default());
}

#[test]
fn a_stray_byte_spoils_no_other_character() {
    assert_eq!(parse_model(b"name: '\xc3\xa9\xe8'").unwrap().name, "éè");
}

#[test]
fn binary_names_may_be_in_a_legacy_code_page() {
    let read = parse_model(b"\x12\x07\x0a\x01\xe9\x12\x02\x00\x05").unwrap();
    assert_eq!(read, model(r#"variables { name: "é" domain: [0, 5] }"#));
}

#[test]
fn a_second_byte_that_is_a_backslash_escapes_nothing() {
    let expected = model(r#"variables { name: "予定表" domain: [0, 5] }"#);
    for format in [Format::Text, Format::Json] {
        let text = String::from_utf8(written(&expected, format)).unwrap();
        assert_eq!(parse_model(&encoding_rs::SHIFT_JIS.encode(&text).0).unwrap(), expected);
        let in_big5 = parse_model(&encoding_rs::BIG5.encode(&text.replace("予定表", "成功")).0).unwrap();
        assert_eq!(in_big5.variables[0].domain, [0, 5]);
    }
}

#[test]
fn binary_may_look_like_text() {
    assert_eq!(parse_model(b"\n\tmy model!").unwrap().name, "my model!");
    // CP-SAT leaves out the status `UNKNOWN`, so the times come first.
    let mut random = fastrand::Rng::with_seed(1);
    for wall_time in std::iter::repeat_with(|| random.f64()).take(2000).chain([2.0, 1.0 + 2f64.powi(-31)]) {
        let response = CpSolverResponse { wall_time, user_time: wall_time, ..Default::default() };
        assert_eq!(parse_response(&prost::Message::encode_to_vec(&response)).unwrap(), response);
    }
}

#[test]
fn parameters_may_follow_a_byte_order_mark() {
    let parameters: clausal::Parameters = "\u{feff}max_memory_in_mb: 7".parse().unwrap();
    assert_eq!(parameters.memory_limit_mb(), Some(7));
}

#[test]
fn level_changes_are_told_apart_by_value() {
    let changes = |text: &str| match model(text).constraints.remove(0).constraint {
        Some(Constraint::Reservoir(reservoir)) => (
            reservoir.constant_level_changes,
            reservoir.level_changes.iter().map(|change| change.offset).collect::<Vec<_>>(),
        ),
        other => panic!("{other:?}"),
    };
    let text = |value| format!("constraints {{ reservoir {{ level_changes: {value} }} }}");
    let json = |value| format!(r#"{{"constraints": [{{"reservoir": {{"levelChanges": {value}}}}}]}}"#);
    assert_eq!(changes(&text("[0, -2]")), (vec![0, -2], vec![]));
    assert_eq!(changes(&json(r#"[0, "-2"]"#)), (vec![0, -2], vec![]));
    assert_eq!(changes(&text("[{}, { offset: -2 }]")), (vec![], vec![0, -2]));
    assert_eq!(changes(&json(r#"[{}, {"offset": "-2"}]"#)), (vec![], vec![0, -2]));
}

#[test]
fn the_objective_offset_has_two_names() {
    for name in ["integer_offset", "integerOffset", "integer_before_offset"] {
        let objective = model(&format!("objective {{ {name}: 4 }}")).objective.unwrap();
        assert_eq!(objective.integer_before_offset, 4);
    }
}

#[test]
fn a_reservoir_in_both_layouts_at_once_survives_every_format() {
    let mixed =
        model("constraints { reservoir { level_changes { } level_changes: [2, 3] active_literals: 0 } }");
    for format in FORMATS {
        assert_eq!(parse_model(&written(&mixed, format)).unwrap(), mixed, "{format:?}");
    }
}
