//! Long windows, patches and ARM64 code, beside zstd and xz.

use std::fs;
use std::path::Path;

use crate::race::{Outcome, race};
use crate::support::{TEXTS, corpus, heading, len_of, row};

const VERSIONS: [&str; 6] = [
    "edited-source",
    "kernel-net",
    "libcrypto",
    "postgres",
    "lua",
    "cc1",
];
const ARM64: [&str; 4] = ["libstdc++", "libc", "libgfortran", "libasan"];

fn ratio(ours: f64, theirs: f64) -> String {
    format!("{:.2}", ours / theirs)
}

fn kilobytes(outcome: Outcome, text: &Path) -> String {
    format!("{:.1}", outcome.percent * len_of(text) / 1e5)
}

pub fn long(scratch: &Path) {
    let tools = ["lzpdt --long", "lzpdt", "zstd -9 --long=27"];
    let columns = [
        "--long %",
        "÷ without",
        "÷ zstd",
        "Compress ÷ without",
        "÷ zstd",
        "Decompress ÷ without",
        "÷ zstd",
        "Peak MiB",
    ];
    let print = |name: &str, [long, plain, zstd]: [Outcome; 3]| {
        let cells = [
            format!("{:.1}", long.percent),
            format!("{:.3}", long.percent / plain.percent),
            format!("{:.3}", long.percent / zstd.percent),
            ratio(long.compress.speed, plain.compress.speed),
            ratio(long.compress.speed, zstd.compress.speed),
            ratio(long.decompress.speed, plain.decompress.speed),
            ratio(long.decompress.speed, zstd.decompress.speed),
            format!(
                "{} / {}",
                long.compress.peak_bytes >> 20,
                long.decompress.peak_bytes >> 20
            ),
        ];
        row(name, cells);
    };
    heading("Text", &columns);
    let by_text = TEXTS.map(|name| {
        let outcomes = race(&tools, &corpus("text", name), scratch);
        print(name, [outcomes[0], outcomes[1], outcomes[2]]);
        outcomes
    });
    print(
        "Mean",
        [0, 1, 2].map(|tool| Outcome::mean(&by_text.each_ref().map(|outcomes| outcomes[tool]))),
    );

    let (source, twice) = (corpus("text", "source"), scratch.join("twice"));
    fs::write(&twice, fs::read(&source).unwrap().repeat(2)).unwrap();
    let tools = [tools[0], tools[2]];
    let [once, twice] = [&source, &twice].map(|text| race(&tools, text, scratch));
    heading("A second copy of source", &["Adds %"]);
    for (index, tool) in tools.iter().enumerate() {
        row(
            tool,
            [format!(
                "{:.2}",
                100.0 * (2.0 * twice[index].percent / once[index].percent - 1.0)
            )],
        );
    }
}

pub fn patches(scratch: &Path) {
    let columns = [
        "New KB",
        "Patch KB",
        "zstd -9 KB",
        "Size ÷",
        "Time to make ÷",
        "Time to apply ÷",
        "lzpdt -9 KB",
        "zstd -19 KB",
    ];
    heading("Versions", &columns);
    for name in VERSIONS {
        let [old, new] = ["old", "new"].map(|age| corpus("versions", &format!("{name}.{age}")));
        // zstd must be told the length of a text that it reads from standard input.
        let zstd = format!("zstd -qq --stream-size={}", len_of(&new));
        let tools = [
            "lzpdt",
            &format!("{zstd} -9"),
            "lzpdt -9",
            &format!("{zstd} -19"),
        ];
        let tools = tools.map(|tool| format!("{tool} --patch-from={}", old.display()));
        let outcomes = race(&tools.each_ref().map(String::as_str), &new, scratch);
        let (ours, theirs) = (outcomes[0], outcomes[1]);
        let cells = [
            format!("{:.0}", len_of(&new) / 1e3),
            kilobytes(ours, &new),
            kilobytes(theirs, &new),
            ratio(ours.percent, theirs.percent),
            ratio(theirs.compress.speed, ours.compress.speed),
            ratio(theirs.decompress.speed, ours.decompress.speed),
            kilobytes(outcomes[2], &new),
            kilobytes(outcomes[3], &new),
        ];
        row(name, cells);
    }
}

pub fn arm64(scratch: &Path) {
    let tools = [
        "lzpdt",
        "zstd -9",
        "lzpdt -9",
        "xz --arm64 --lzma2=preset=9",
    ];
    heading(
        "KB",
        &["lzpdt", "zstd -9", "lzpdt -9", "xz --arm64", "-9 ÷ xz"],
    );
    for name in ARM64 {
        let code = corpus("arm64", name);
        let outcomes = race(&tools, &code, scratch);
        let sizes = outcomes.iter().map(|&outcome| kilobytes(outcome, &code));
        row(
            name,
            sizes.chain([format!("{:.3}", outcomes[2].percent / outcomes[3].percent)]),
        );
    }
}
