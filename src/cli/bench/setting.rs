//! What a reader needs to repeat a measurement: the processor, the program and the input.

use std::fs;

use serde::Serialize;

/// The names of its fields are those in JSON and CSV, and must stay.
#[derive(Clone, Serialize)]
pub struct Setting {
    cpu: String,
    version: &'static str,
    /// As `xxhsum -H3` prints it.
    input_xxh3: String,
}

/// Windows has the name in a variable, and Linux in a file.
fn cpu_model() -> Option<String> {
    if let Ok(name) = std::env::var("PROCESSOR_IDENTIFIER") {
        return Some(name);
    }
    let info = fs::read_to_string("/proc/cpuinfo").ok()?;
    let line = info.lines().find(|line| line.starts_with("model name"))?;
    Some(line.split_once(':')?.1.trim().into())
}

impl Setting {
    pub fn new(input_xxh3: u64) -> Self {
        Self {
            cpu: cpu_model().unwrap_or_else(|| std::env::consts::ARCH.into()),
            version: env!("CARGO_PKG_VERSION"),
            input_xxh3: format!("{input_xxh3:016x}"),
        }
    }
}
