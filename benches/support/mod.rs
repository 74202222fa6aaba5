//! What the comparisons with peers share.

// Each benchmark uses only some of it.
#![allow(dead_code)]

use std::fs::{self, File};
use std::os::unix::process::ExitStatusExt;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, ExitStatus};
use std::time::Instant;

pub const TEXTS: [&str; 5] = ["english", "source", "xml", "dna", "binary"];
pub const KEY_LISTS: [&str; 4] = ["words", "kmers", "paths", "lines"];

fn existing(path: PathBuf) -> PathBuf {
    if !path.exists() {
        eprintln!("{} is missing; corpora/fetch builds it", path.display());
        std::process::exit(1);
    }
    path
}

/// A folder that `corpora/fetch` has built, in `LZPDT_CORPORA` or else `corpora/data`.
pub fn corpus_folder(kind: &str) -> PathBuf {
    let default = Path::new(env!("CARGO_MANIFEST_DIR")).join("corpora/data");
    let corpora = std::env::var_os("LZPDT_CORPORA").map_or(default, PathBuf::from);
    existing(corpora.join(kind))
}

/// A file in such a folder.
pub fn corpus(kind: &str, name: &str) -> PathBuf {
    existing(corpus_folder(kind).join(name))
}

/// The arguments after `cargo bench --bench NAME --`.
pub fn arguments() -> Vec<String> {
    std::env::args()
        .skip(1)
        .filter(|argument| argument != "--bench")
        .collect()
}

/// Whether a part of the benchmark was named, or none was. Under `cargo test`, nothing runs.
pub fn is_wanted(part: &str) -> bool {
    let named = arguments();
    std::env::args().any(|argument| argument == "--bench")
        && (named.is_empty() || named.iter().any(|name| name == part))
}

pub fn geometric_mean(values: impl IntoIterator<Item = f64>) -> f64 {
    let (sum, count) = values.into_iter().fold((0.0, 0.0), |(sum, count), value| {
        (sum + value.ln(), count + 1.0)
    });
    f64::exp(sum / count)
}

/// The seconds that `work` takes, and its result.
pub fn timed<R>(work: impl FnOnce() -> R) -> (f64, R) {
    let start = Instant::now();
    let result = std::hint::black_box(work());
    (start.elapsed().as_secs_f64(), result)
}

pub fn row(label: &str, cells: impl IntoIterator<Item = String>) {
    println!(
        "| {label} | {} |",
        cells.into_iter().collect::<Vec<_>>().join(" | ")
    );
}

pub fn heading(first: &str, others: &[&str]) {
    println!();
    row(first, others.iter().map(ToString::to_string));
    println!("|---|{}", "---:|".repeat(others.len()));
}

/// What a whole process took.
#[derive(Clone, Copy, Debug)]
pub struct Run {
    pub seconds: f64,
    pub peak_bytes: u64,
}

/// Waits for a process to succeed, and returns its peak. That includes what this process held when it began.
pub fn wait_for_peak(child: Child) -> u64 {
    let mut status = 0;
    // SAFETY: zeros are a valid `rusage`, and the process is our child.
    let usage = unsafe {
        let mut usage: libc::rusage = std::mem::zeroed();
        assert!(libc::wait4(child.id() as i32, &mut status, 0, &mut usage) > 0);
        usage
    };
    assert!(ExitStatus::from_raw(status).success(), "{child:?} failed");
    usage.ru_maxrss as u64 * 1024
}

/// Runs a filter from one file to another.
pub fn run_filter(command: &mut Command, input: &Path, output: &Path) -> Run {
    command
        .stdin(File::open(input).unwrap())
        .stdout(File::create(output).unwrap());
    let (seconds, peak_bytes) = timed(|| {
        wait_for_peak(
            command
                .spawn()
                .unwrap_or_else(|error| panic!("{command:?}: {error}")),
        )
    });
    Run {
        seconds,
        peak_bytes,
    }
}

pub fn assert_same_files(a: &Path, b: &Path) {
    assert!(Command::new("cmp").args([a, b]).status().unwrap().success());
}

pub fn len_of(path: &Path) -> f64 {
    fs::metadata(path).unwrap().len() as f64
}
