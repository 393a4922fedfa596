//! Reading, checking and exporting give up when they are told to.

use std::time::Duration;

use clausal::export::{ExportError, Exporter};
use clausal::io::{ReadError, Reader};
use clausal::proto::{CpModelProto, CpSolverResponse};
use clausal::{CancelHandle, CheckError, Interrupt, Limit, Options};

use crate::{FORMATS, gzip, model, written};

fn long_model() -> CpModelProto {
    model(&format!(
        "variables {{ domain: [0, 1] }} {}",
        "constraints { bool_or { literals: 0 } }".repeat(20_000)
    ))
}

fn past_deadline() -> Interrupt {
    Interrupt::default().with_time_limit(Duration::ZERO)
}

#[test]
fn a_reader_stops_in_every_format() {
    let model = long_model();
    for content in FORMATS.map(|format| written(&model, format)) {
        for content in [gzip(&content), content] {
            let read = Reader::new(&content[..]).within(&past_deadline()).model();
            assert!(matches!(read, Err(ReadError::Stopped(Limit::Time))), "{read:?}");
        }
    }
}

#[test]
fn a_model_that_cannot_fit_is_never_built() {
    let empty_constraints = b"\x1a\0".repeat(2_000_000);
    let limit = Interrupt::default().with_memory_limit_mb(100);
    let read = Reader::new(&empty_constraints[..]).within(&limit).model();
    assert!(matches!(read, Err(ReadError::Stopped(Limit::Memory))));
}

#[test]
fn checking_and_exporting_stop() {
    let model = long_model();
    let stopped = Err(CheckError::Stopped(Limit::Time));
    assert_eq!(model.validate_within(&past_deadline()), stopped);
    assert_eq!(CpSolverResponse::default().check_within(&model, &past_deadline()), stopped);
    assert_eq!(model.validate_within(&Interrupt::default()), Ok(()));

    let handle = CancelHandle::new();
    handle.cancel();
    let cancelled = Exporter::new(Options::new()).cancel_handle(handle).encode(&model);
    assert!(matches!(cancelled, Err(ExportError::Interrupted)));
}

#[test]
fn a_memory_limit_of_0_is_the_machines() {
    let left = |limit| Interrupt::default().with_memory_limit_mb(limit).memory_left_mb();
    assert!(left(0) > 1);
    assert!(!cfg!(unix) || left(u64::MAX) < 1 << 30);
}
