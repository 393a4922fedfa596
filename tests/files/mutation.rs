//! Damaged files never panic a reader, nor pass for what they are not.
//!
//! `CLAUSAL_FUZZ_SECONDS` makes each test go on for that long, and `CLAUSAL_FUZZ_SEED` gives it other files.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::time::Instant;

use clausal::io::{Format, Reader, parse_model, parse_response, write_response};
use clausal::proto::CpModelProto;
use fastrand::Rng;
use itertools::Itertools;

use crate::{EVERY_KIND, FORMATS, gzip, model, written};

const LEAST_ROUNDS: usize = 1000;
/// Parted by `|`.
const INSERTS: &[u8] =
    b"{|}|[|]|(|)|\"|'|\\|\\u|\\ud83d|\\7|:|::|;|,|..|#|%|/*|-| |\n|\r|\nv |\no |0|1|0x|e9|null|nan|\
    \xc3\xa9|\x95\\|\xff\xfe|\0|\xff\xff\xff\xff\xff\xff\xff\xff\xff\x01";
const NUMBERS: &str = "0 -1 64 2147483647 2147483648 4611686018427387904 9223372036854775807 -9223372036854775808 \
    170141183460469231731687303715884105727";

fn mutate(random: &mut Rng, sample: &[u8]) -> Vec<u8> {
    let is_word = |byte: &u8| byte.is_ascii_alphanumeric() || matches!(byte, b'_' | b'-');
    let mut content = sample.to_vec();
    for _ in 0..random.usize(1..4) {
        let start = random.usize(..=content.len());
        let span = start..content.len().min(start + random.usize(1..40));
        let word_start =
            content[..start].iter().rposition(|byte| !is_word(byte)).map_or(0, |before| before + 1);
        let word = word_start..start + content[start..].iter().take_while(|byte| is_word(byte)).count();
        // Half of these change a value and seldom the syntax, so that what follows the parser gets its turn.
        let (range, replacement) = match random.u8(..16) {
            0 => (start..content.len(), Vec::new()),
            1 => (span, Vec::new()),
            2 => (start..start, content[span].to_vec()),
            3 | 4 => (start..span.end.min(start + 1), vec![random.u8(..)]),
            5..=7 => (
                start..start,
                random.choice(INSERTS.split(|&byte| byte == b'|').collect_vec()).unwrap().into(),
            ),
            8 | 9 => (word, random.choice(NUMBERS.split_whitespace().collect_vec()).unwrap().into()),
            10 | 11 => {
                (word, random.choice(sample.split(|byte| !is_word(byte)).collect_vec()).unwrap().into())
            }
            _ => {
                let at = content[start..]
                    .iter()
                    .position(u8::is_ascii_digit)
                    .map_or(start, |offset| start + offset);
                (
                    at..content.len().min(at + 1),
                    content.get(at).map(|byte| byte ^ random.u8(1..8)).into_iter().collect(),
                )
            }
        };
        content.splice(range, replacement);
    }
    content
}

/// `judge` gets the index of a sample and a damaged copy, and says whether the reader took it.
fn fuzz(samples: &[impl AsRef<[u8]>], judge: impl Fn(usize, &[u8]) -> bool) {
    let setting = |name| std::env::var(name).ok().map(|value| value.parse::<u64>().expect(name));
    let (seconds, started) = (setting("CLAUSAL_FUZZ_SECONDS").unwrap_or(0), Instant::now());
    let mut random = Rng::with_seed(setting("CLAUSAL_FUZZ_SEED").unwrap_or(1));
    let (mut rounds, mut taken) = (0, 0);
    while rounds < LEAST_ROUNDS || started.elapsed().as_secs() < seconds {
        let index = random.usize(..samples.len());
        let content = mutate(&mut random, samples[index].as_ref());
        let verdict = catch_unwind(AssertUnwindSafe(|| judge(index, &content)));
        taken += usize::from(
            verdict.unwrap_or_else(|_| panic!("round {rounds}: b\"{}\"", content.escape_ascii())),
        );
        rounds += 1;
    }
    println!("{taken} of {rounds} files were taken");
    assert!(0 < taken && taken < rounds);
}

/// The sample model, whole and with one constraint at a time, so that edits reach each kind.
fn fuzz_models(format: Format) {
    let whole = model(EVERY_KIND);
    let single = |constraint: &_| CpModelProto {
        variables: whole.variables.clone(),
        constraints: vec![Clone::clone(constraint)],
        ..Default::default()
    };
    let mut samples =
        whole.constraints.iter().map(|constraint| written(&single(constraint), format)).collect_vec();
    samples.extend([written(&whole, format), written(&whole, format), gzip(&written(&whole, format))]);
    fuzz(&samples, |_, content| {
        let Ok(model) = parse_model(content) else { return false };
        if clausal::validate(&model).is_err() {
            assert!(clausal::check(&model, &vec![0; model.variables.len()]).is_err());
        }
        // Compared as text, in which NaN equals itself.
        for format in FORMATS {
            let again = parse_model(&written(&model, format)).unwrap();
            assert_eq!(written(&again, Format::Text), written(&model, Format::Text));
        }
        true
    });
}

#[test]
fn text_is_refused_or_read_consistently() {
    fuzz_models(Format::Text);
}

#[test]
fn json_is_refused_or_read_consistently() {
    fuzz_models(Format::Json);
}

#[test]
fn binary_is_refused_or_read_consistently() {
    fuzz_models(Format::Binary);
}

#[test]
fn flatzinc_is_refused_or_is_valid_unless_it_overflows() {
    fuzz(&[include_str!("sample.fzn"), include_str!("sample.fzn.json")], |_, content| {
        let Ok(instance) = Reader::new(content).flatzinc() else { return false };
        if let Err(invalid) = clausal::validate(instance.model()) {
            assert!(invalid.to_string().contains("64"), "{invalid}");
        }
        instance.write_solution(Vec::new(), &vec![0; instance.model().variables.len()]).unwrap();
        true
    });
}

#[test]
fn a_response_passes_only_with_a_true_solution() {
    let model = model(
        "variables { domain: [0, 9] } variables { domain: [0, 9] }
        constraints { linear { vars: [0, 1] coeffs: [1, 10] domain: [73, 73] } }",
    );
    let response =
        parse_response(b"status: OPTIMAL solution: [3, 7] wall_time: 0.25 solution_info: 'core'").unwrap();
    let samples = FORMATS.map(|format| {
        let mut content = Vec::new();
        write_response(&mut content, &response, format).map(|()| content).unwrap()
    });
    fuzz(&samples, |_, content| {
        let passed =
            parse_response(content).ok().filter(|damaged| clausal::check_response(&model, damaged).is_ok());
        passed.inspect(|damaged| assert!(damaged.solution == [3, 7] || damaged.solution.is_empty())).is_some()
    });
}

#[test]
fn parameters_are_taken_or_refused_in_one_line() {
    let sample = "max_time_in_seconds:1.5e1, num_workers:2 search_branching:LP_SEARCH subsolvers:['a\\n']";
    fuzz(&[sample], |_, content| {
        let parsed = String::from_utf8_lossy(content).parse::<clausal::Parameters>();
        parsed.inspect_err(|error| assert_eq!(error.to_string().lines().count(), 1)).is_ok()
    });
}

#[test]
fn solver_output_and_formulas_give_an_error_or_a_checked_solution() {
    let stored =
        |name| std::fs::read(format!("{}/tests/backends/stored/{name}", env!("CARGO_MANIFEST_DIR"))).unwrap();
    let model = parse_model(&stored("model.txtpb")).unwrap();
    let files = [
        ["bounded.cnf", "cadical.out"],
        ["bounded.cnf", "minisat.out"],
        ["weighted.wcnf", "rc2-literals.out"],
        ["weighted.wcnf", "rc2-bits.out"],
    ];
    // A formula is split after its map, which is short and would otherwise get few of the edits.
    let runs = files.map(|names| {
        let [mut map, output] = names.map(stored);
        let clauses = map.split_off(map.windows(5).position(|line| line == b"c end").unwrap());
        [map, clauses, output]
    });
    fuzz(runs.as_flattened(), |index, content| {
        let mut parts = runs[index / 3].each_ref().map(Vec::as_slice);
        parts[index % 3] = content;
        let decoded = clausal::export::decode(&model, &parts[..2].concat()[..], parts[2]);
        decoded.inspect(|response| clausal::check(&model, &response.solution).unwrap()).is_ok()
    });
}
