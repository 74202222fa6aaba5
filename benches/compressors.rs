//! Whole compressors side by side, each round trip checked.
//!
//! `cargo bench --bench compressors [-- PART...]`, with the parts `targets` (levels 1, 5 and 9 and
//! their peers), `others`, `threads` and `extremes`. It needs the Debian packages gzip, zstd,
//! xz-utils, bzip2 and ncompress.

#[path = "../corpora/mod.rs"]
mod corpora;
mod support;

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use support::{
    Run, TEXTS, assert_same_files, corpus, geometric_mean, heading, is_wanted, len_of, row,
    run_filter,
};

/// A quick run is repeated until this much time is spent, and its best time counts.
const SECONDS_PER_CASE: f64 = 1.0;

struct Outcome {
    percent: f64,
    /// Compressing, then decompressing.
    speeds: [f64; 2],
    peak_bytes: [u64; 2],
}

fn best_run(words: &[&str], input: &Path, output: &Path) -> Run {
    let program = if words[0] == "lzpdt" {
        env!("CARGO_BIN_EXE_lzpdt")
    } else {
        words[0]
    };
    let mut runs: Vec<Run> = Vec::new();
    while runs.iter().map(|run| run.seconds).sum::<f64>() < SECONDS_PER_CASE {
        runs.push(run_filter(
            Command::new(program).args(&words[1..]),
            input,
            output,
        ));
    }
    runs.into_iter()
        .min_by(|a, b| a.seconds.total_cmp(&b.seconds))
        .unwrap()
}

fn round_trip(tool: &str, text: &Path, scratch: &Path) -> Outcome {
    let (packed, restored) = (scratch.join("packed"), scratch.join("restored"));
    let mut words: Vec<_> = tool.split(' ').collect();
    if words[0] == "lzpdt" && !tool.contains("-T") {
        words.push("-T1");
    }
    let compressing = best_run(&words, text, &packed);
    words.push("-d");
    let runs = [compressing, best_run(&words, &packed, &restored)];
    assert_same_files(text, &restored);
    Outcome {
        percent: 100.0 * len_of(&packed) / len_of(text),
        speeds: runs.map(|run| len_of(text) / 1e6 / run.seconds),
        peak_bytes: runs.map(|run| run.peak_bytes),
    }
}

/// The tools take turns on each text, so that a busy spell of the machine falls on all of them.
fn compare(tools: &[&str], scratch: &Path) {
    let by_text = TEXTS.map(|name| {
        let outcomes = tools
            .iter()
            .map(|tool| round_trip(tool, &corpus("text", name), scratch));
        outcomes.collect::<Vec<_>>()
    });
    heading(
        "Tool",
        &[
            &TEXTS[..],
            &["Mean %", "Compress MB/s", "Decompress MB/s", "Peak MiB"],
        ]
        .concat(),
    );
    for (index, tool) in tools.iter().enumerate() {
        let outcomes = by_text.each_ref().map(|outcomes| &outcomes[index]);
        let sizes = outcomes.map(|outcome| outcome.percent);
        let speeds = [0, 1].map(|way| geometric_mean(outcomes.map(|outcome| outcome.speeds[way])));
        let peaks = [0, 1].map(|way| {
            outcomes
                .iter()
                .map(|outcome| outcome.peak_bytes[way] >> 20)
                .max()
                .unwrap()
        });
        let figures = sizes
            .into_iter()
            .chain([geometric_mean(sizes), speeds[0]])
            .map(|figure| format!("{figure:.1}"));
        row(
            tool,
            figures.chain([
                format!("{:.0}", speeds[1]),
                format!("{} / {}", peaks[0], peaks[1]),
            ]),
        );
    }
}

fn extremes(scratch: &Path) {
    const LEN: usize = 100_000_000;
    let generated = |name: &str, bytes: Vec<u8>| -> PathBuf {
        fs::write(scratch.join(name), bytes).unwrap();
        scratch.join(name)
    };
    let texts = [
        corpus("text", "english"),
        generated("zeros", vec![0; LEN]),
        generated("fibonacci", corpora::fibonacci(LEN)),
        generated("random", corpora::random_bytes(LEN, 1)),
    ];
    heading(
        "Size in % at MB/s",
        &["english", "zeros", "Fibonacci", "random"],
    );
    for tool in ["lzpdt", "lzpdt -a lz78", "lzpdt -a lzw"] {
        let outcomes = texts.iter().map(|text| round_trip(tool, text, scratch));
        row(
            tool,
            outcomes.map(|outcome| format!("{:.4} at {:.0}", outcome.percent, outcome.speeds[0])),
        );
    }
}

fn main() {
    let scratch = tempfile::tempdir().unwrap();
    let parts: [(&str, &[&str]); 3] = [
        (
            "targets",
            &[
                "lzpdt -1",
                "gzip -6",
                "lzpdt -5",
                "bzip2 -9",
                "lzpdt -9",
                "xz -6 -T1",
            ],
        ),
        (
            "others",
            &[
                "gzip -1",
                "zstd -3 --single-thread",
                "zstd -9 --single-thread",
                "lzpdt -2",
                "lzpdt -3",
                "lzpdt -4",
                "lzpdt -6",
                "lzpdt -7",
                "lzpdt -8",
                "lzpdt -a lz78",
                "lzpdt -a lzw",
                "lzpdt --format z",
                "compress -f",
            ],
        ),
        ("threads", &["lzpdt -T1", "lzpdt -T2"]),
    ];
    for (_, tools) in parts.into_iter().filter(|part| is_wanted(part.0)) {
        compare(tools, scratch.path());
    }
    if is_wanted("extremes") {
        extremes(scratch.path());
    }
}
