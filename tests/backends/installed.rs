//! Tests that need a program which may be missing.

use std::io::Write;

/// Says that a test is skipped if it is not. Under `CLAUSAL_REQUIRE_SOLVERS` a missing program fails the test.
pub fn is_installed(program: &str) -> bool {
    let is_found = which::which(program).is_ok();
    if !is_found {
        assert!(std::env::var_os("CLAUSAL_REQUIRE_SOLVERS").is_none(), "{program} is not installed");
        // Unlike `eprintln!`, this is not captured.
        let test = std::thread::current().name().unwrap_or_default().to_owned();
        std::io::stderr()
            .write_all(format!("SKIPPED {test}: {program} is not installed\n").as_bytes())
            .unwrap();
    }
    is_found
}
