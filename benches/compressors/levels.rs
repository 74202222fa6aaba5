//! Every level beside zstd, xz and gzip, on large files of ordinary data.

use std::path::{Path, PathBuf};
use std::process::Command;

use crate::race::{Outcome, race};
use crate::support::{arguments, corpus, heading, row};
use crate::{corpora, plot};

/// The last is in no mean: lzpdt passes DNA as noise, many times as fast as its peers.
const NAMES: [&str; 7] = ["english", "source", "xml", "binary", "log", "urls", "dna"];
const IN_MEANS: usize = NAMES.len() - 1;

const ZSTD_LONG: &str = "zstd -17 --long=27";
const ZSTD_ASYNC: &str = "zstd -9 --asyncio";
/// Rivals stand side by side, so that they run at about the same time.
const TOOLS: [&str; 16] = [
    "zstd -1", "zstd -3", "lzpdt -1", "lzpdt -2", "lzpdt -3", "lzpdt -4", ZSTD_ASYNC, "zstd -9",
    "lzpdt -5", "lzpdt -6", "gzip -6", ZSTD_LONG, "lzpdt -7", "lzpdt -8", "lzpdt -9", "xz -9",
];
/// Each level that is meant to take the place of a peer.
const RIVALS: [(&str, &str); 5] = [
    ("lzpdt -1", "zstd -3"),
    ("lzpdt -5", "zstd -9"),
    ("lzpdt -5", ZSTD_ASYNC),
    ("lzpdt -7", ZSTD_LONG),
    ("lzpdt -9", "xz -9"),
];

type ByText = [Outcome; NAMES.len()];

/// Writes a seeded corpus if the arguments ask for one, and says whether they do.
pub fn generate_if_asked() -> bool {
    let (lines, path) = match &arguments()[..] {
        [name, path] if name == "--write-log" => (corpora::web_log(250_000, 1), path.clone()),
        [name, path] if name == "--write-urls" => (corpora::web_urls(600_000, 1), path.clone()),
        _ => return false,
    };
    std::fs::write(path, lines.concat()).unwrap();
    true
}

fn path_of(name: &str, scratch: &Path) -> PathBuf {
    if !matches!(name, "log" | "urls") {
        return corpus("text", name);
    }
    // Another process makes it, as the peak of this one would count for all its children.
    let (path, mut writer) = (
        scratch.join(name),
        Command::new(std::env::current_exe().unwrap()),
    );
    assert!(
        writer
            .arg(format!("--write-{name}"))
            .arg(&path)
            .status()
            .unwrap()
            .success()
    );
    path
}

fn mean(outcomes: &ByText) -> Outcome {
    Outcome::mean(&outcomes[..IN_MEANS])
}

fn print_sizes_and_speeds(by_tool: &[(&str, ByText)]) {
    let means = ["Mean %", "Compress MB/s", "Decompress MB/s", "Peak MiB"];
    heading("Tool", &[&NAMES[..], &means].concat());
    for (tool, outcomes) in by_tool.iter().filter(|item| item.0 != ZSTD_ASYNC) {
        let (mean, all) = (mean(outcomes), Outcome::mean(outcomes));
        let sizes = outcomes.iter().chain([&mean]);
        let rest = [
            format!("{:.1}", mean.compress.speed),
            format!("{:.0}", mean.decompress.speed),
            format!(
                "{} / {}",
                all.compress.peak_bytes >> 20,
                all.decompress.peak_bytes >> 20
            ),
        ];
        row(
            tool,
            sizes
                .map(|outcome| format!("{:.1}", outcome.percent))
                .chain(rest),
        );
    }
}

fn print_ratios(by_tool: &[(&str, ByText)]) {
    let outcomes_of = |name: &str| by_tool.iter().find(|item| item.0 == name).unwrap().1;
    type Figure = fn(&Outcome) -> f64;
    let figures: [(_, Figure, _); 3] = [
        ("Size", |outcome| outcome.percent, 3),
        ("Compress speed", |outcome| outcome.compress.speed, 2),
        ("Decompress speed", |outcome| outcome.decompress.speed, 2),
    ];
    for (title, figure, digits) in figures {
        heading(title, &[&["Mean"], &NAMES[..]].concat());
        for (tool, peer) in RIVALS {
            if peer == ZSTD_ASYNC && title != figures[2].0 {
                continue;
            }
            let (ours, theirs) = (outcomes_of(tool), outcomes_of(peer));
            let pairs = [(mean(&ours), mean(&theirs))]
                .into_iter()
                .chain(ours.into_iter().zip(theirs));
            let cells =
                pairs.map(|(ours, theirs)| format!("{:.digits$}", figure(&ours) / figure(&theirs)));
            row(&format!("{tool} ÷ {peer}"), cells);
        }
    }
}

pub fn run(scratch: &Path) {
    let by_text = NAMES.map(|name| race(&TOOLS, &path_of(name, scratch), scratch));
    let of_tool = |index: usize| by_text.each_ref().map(|outcomes| outcomes[index]);
    let mut by_tool: Vec<_> = TOOLS.into_iter().zip((0..).map(of_tool)).collect();
    by_tool.sort_by_key(|&(tool, _)| (tool.split(' ').next(), tool.len(), tool));
    print_sizes_and_speeds(&by_tool);
    print_ratios(&by_tool);
    let plotted = by_tool.iter().filter(|item| item.0 != ZSTD_ASYNC);
    let means: Vec<_> = plotted
        .map(|(tool, outcomes)| (*tool, mean(outcomes)))
        .collect();
    let path = Path::new(env!("CARGO_TARGET_TMPDIR")).join("levels.svg");
    plot::draw(&means, &path).unwrap();
    println!("\nThe plot is in {}", path.display());
}
