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

/// A folder of other people's test files, which are not part of the repository. The tests that need
/// it are ignored unless they are asked for.
pub fn samples() -> PathBuf {
    let folder = std::env::var_os("LZPDT_SAMPLES");
    folder
        .expect("LZPDT_SAMPLES names the folder of samples")
        .into()
}

pub fn golden(name: &str) -> PathBuf {
    // The package is the repository, or else `tests/portable`.
    let mut folders = Path::new(env!("CARGO_MANIFEST_DIR"))
        .ancestors()
        .map(|folder| folder.join("tests/golden"));
    folders
        .find(|folder| folder.is_dir())
        .expect("the golden files are there")
        .join(name)
}
