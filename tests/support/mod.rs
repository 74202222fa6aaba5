//! Helpers for both test programs.

// Each program uses only some of them.
#![allow(dead_code)]

use std::path::{Path, PathBuf};

use proptest::test_runner::{Config, RngSeed};

/// The same `cases` cases on every run.
pub fn seeded(cases: u32) -> Config {
    Config {
        cases,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..Config::default()
    }
}

/// A folder of other people's test files, which are not part of the repository. Tests that need it
/// pass with a note where `LZPDT_SAMPLES` does not name one.
pub fn samples() -> Option<PathBuf> {
    let folder = std::env::var_os("LZPDT_SAMPLES").map(PathBuf::from);
    if folder.is_none() {
        eprintln!("skipped: LZPDT_SAMPLES is not set");
    }
    folder
}

pub fn golden(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR"))
        .join("tests/golden")
        .join(name)
}
