//! Small and numeric files: the default level beside gzip, and level 9 beside xz.

use std::fs;
use std::path::{Path, PathBuf};

use lzpdt::{EncoderOptions, Level};

use crate::race::{Direction, race};
use crate::support::{corpus_folder, geometric_mean, heading, len_of, row};

const TOOLS: [&str; 4] = ["lzpdt", "gzip -6", "lzpdt -9", "xz -6"];
/// Times under this are mostly the start of the program, and are not compared.
const SHORTEST_SECONDS: f64 = 0.002;

/// The size at level 9, over the least of the lower levels.
fn level_9_over_lower(text: &[u8]) -> f64 {
    let len_at = |level| {
        let options = EncoderOptions::new().level(Level::new(level).unwrap());
        lzpdt::compress_with(text, options).len() as f64
    };
    len_at(9) / (1..9).map(len_at).fold(f64::INFINITY, f64::min)
}

/// The seconds of each tool on `file`, compressing and decompressing, and its size in percent.
fn measure(file: &Path, scratch: &Path) -> Vec<([f64; 2], f64)> {
    let seconds = |way: Direction| len_of(file) / 1e6 / way.speed;
    let outcomes = race(&TOOLS, file, scratch).into_iter();
    outcomes
        .map(|outcome| {
            (
                [outcome.compress, outcome.decompress].map(seconds),
                outcome.percent,
            )
        })
        .collect()
}

fn table(title: &str, folder: &Path, scratch: &Path) {
    let tiny = scratch.join("tiny");
    fs::write(&tiny, "x").unwrap();
    let starting = measure(&tiny, scratch);
    let mut files: Vec<PathBuf> = fs::read_dir(folder)
        .unwrap()
        .map(|entry| entry.unwrap().path())
        .collect();
    files.sort();
    heading(
        title,
        &[
            "KB",
            "Default %",
            "÷ gzip -6",
            "Time ÷",
            "-9 %",
            "÷ xz -6",
            "Time ÷",
            "-9 ÷ lower",
        ],
    );
    let mut size_ratios = [Vec::new(), Vec::new()];
    for file in &files {
        let measured = measure(file, scratch);
        let mut cells = vec![format!("{:.1}", len_of(file) / 1e3)];
        for (ours, ratios) in [0, 2].into_iter().zip(&mut size_ratios) {
            let time_ratios = [0, 1].map(|way| {
                let [ours, peer] =
                    [ours, ours + 1].map(|tool| measured[tool].0[way] - starting[tool].0[way]);
                if ours.max(peer) < SHORTEST_SECONDS {
                    "–".to_owned()
                } else {
                    format!("{:.1}", ours / peer)
                }
            });
            let (percent, ratio) = (measured[ours].1, measured[ours].1 / measured[ours + 1].1);
            ratios.push(ratio);
            cells.extend([
                format!("{percent:.1}"),
                format!("{ratio:.3}"),
                time_ratios.join(" / "),
            ]);
        }
        cells.push(format!(
            "{:.3}",
            level_9_over_lower(&fs::read(file).unwrap())
        ));
        row(&file.file_name().unwrap().to_string_lossy(), cells);
    }
    let mean: fn(Vec<f64>) -> f64 = geometric_mean;
    let median = |mut ratios: Vec<f64>| {
        ratios.sort_by(f64::total_cmp);
        (ratios[(ratios.len() - 1) / 2] + ratios[ratios.len() / 2]) / 2.0
    };
    for (name, summary) in [("Mean", mean), ("Median", median)] {
        let [default, smallest] = size_ratios
            .clone()
            .map(|ratios| format!("{:.3}", summary(ratios)));
        row(
            name,
            ["", "", &default, "", "", &smallest, "", ""].map(String::from),
        );
    }
}

pub fn run(scratch: &Path) {
    table("Everyday", &corpus_folder("everyday"), scratch);
    match std::env::var_os("LZPDT_SAMPLES") {
        Some(samples) => table(
            "Canterbury",
            &Path::new(&samples).join("canterbury"),
            scratch,
        ),
        None => eprintln!("Canterbury is left out: LZPDT_SAMPLES is not set"),
    }
}
