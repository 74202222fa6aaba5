//! Whole compressors side by side, each round trip checked.
//!
//! `cargo bench --bench compressors [-- PART...]`, with the parts `levels`, `others`, `threads`, `patches`, `arm64`, `long`,
//! `everyday` and `extremes`. It needs the programs gzip, xz, bzip2, compress, and zstd from version 1.5.4 on.

#[path = "../../corpora/mod.rs"]
mod corpora;
mod everyday;
mod history;
mod levels;
mod plot;
mod race;
#[path = "../support/mod.rs"]
mod support;

use std::fs;
use std::path::Path;

use race::{Outcome, race};
use support::{TEXTS, corpus, heading, is_wanted, row};

const OTHERS: [&str; 5] = [
    "lzpdt -a lz78",
    "lzpdt -a lzw",
    "lzpdt --format z",
    "compress -f",
    "bzip2 -9",
];

/// Prints a table of `tools` on the five texts, and returns their means in the order of their names.
fn compare<'t>(tools: &[&'t str], scratch: &Path) -> Vec<(&'t str, Outcome)> {
    let by_text = TEXTS.map(|name| race(tools, &corpus("text", name), scratch));
    let last = ["Mean %", "Compress MB/s", "Decompress MB/s", "Peak MiB"];
    heading("Tool", &[&TEXTS[..], &last].concat());
    let mut by_name: Vec<_> = tools.iter().copied().zip(0..).collect();
    by_name.sort_by_key(|&(tool, _)| (tool.split(' ').next(), tool.len(), tool));
    let print = |(tool, index): (&'t str, usize)| {
        let outcomes = by_text.each_ref().map(|outcomes| outcomes[index]);
        let mean = Outcome::mean(&outcomes);
        let sizes = outcomes
            .iter()
            .chain([&mean])
            .map(|outcome| format!("{:.1}", outcome.percent));
        let peaks = [mean.compress, mean.decompress].map(|way| way.peak_bytes >> 20);
        let rest = [
            format!("{:.1}", mean.compress.speed),
            format!("{:.0}", mean.decompress.speed),
            format!("{} / {}", peaks[0], peaks[1]),
        ];
        row(tool, sizes.chain(rest));
        (tool, mean)
    };
    by_name.into_iter().map(print).collect()
}

fn print_ratios(means: &[(&str, Outcome)], pairs: &[(&str, &str)]) {
    let mean_of = |name: &str| means.iter().find(|mean| mean.0 == name).unwrap().1;
    heading(
        "Tool",
        &["Beside", "Size", "Compress speed", "Decompress speed"],
    );
    for &(tool, peer) in pairs {
        let (ours, theirs) = (mean_of(tool), mean_of(peer));
        let cells = [
            peer.to_owned(),
            format!("{:.3}", ours.percent / theirs.percent),
            format!("{:.2}", ours.compress.speed / theirs.compress.speed),
            format!("{:.2}", ours.decompress.speed / theirs.decompress.speed),
        ];
        row(tool, cells);
    }
}

fn extremes(scratch: &Path) {
    const LEN: usize = 100_000_000;
    let tools = ["lzpdt", "lzpdt -9", "lzpdt -a lz78", "lzpdt -a lzw"];
    let makers: [fn() -> Vec<u8>; 3] = [
        || vec![0; LEN],
        || corpora::fibonacci(LEN),
        || corpora::random_bytes(LEN, 1),
    ];
    let by_text = makers.map(|make| {
        let path = scratch.join("generated");
        fs::write(&path, make()).unwrap();
        race(&tools, &path, scratch)
    });
    heading("Size in % at MB/s", &["zeros", "Fibonacci", "random"]);
    for (index, tool) in tools.iter().enumerate() {
        let cell =
            |outcome: Outcome| format!("{:.4} at {:.0}", outcome.percent, outcome.compress.speed);
        row(tool, by_text.iter().map(|outcomes| cell(outcomes[index])));
    }
}

fn main() {
    if levels::generate_if_asked() {
        return;
    }
    let scratch = tempfile::tempdir().unwrap();
    let scratch = scratch.path();
    if is_wanted("levels") {
        levels::run(scratch);
    }
    if is_wanted("others") {
        compare(&OTHERS, scratch);
    }
    if is_wanted("threads") {
        let (two, one) = ("lzpdt -T2", "lzpdt -T1");
        print_ratios(&compare(&[one, two], scratch), &[(two, one)]);
    }
    if is_wanted("patches") {
        history::patches(scratch);
    }
    if is_wanted("arm64") {
        history::arm64(scratch);
    }
    if is_wanted("long") {
        history::long(scratch);
    }
    // These two come last, as they raise the peak of this process, which its children inherit.
    if is_wanted("everyday") {
        everyday::run(scratch);
    }
    if is_wanted("extremes") {
        extremes(scratch);
    }
}
