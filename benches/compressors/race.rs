//! Timing several compressors on one file.

use std::path::{Path, PathBuf};
use std::process::Command;

use crate::support::{Run, assert_same_files, geometric_mean, len_of, run_filter};

/// A tool runs again until it has had a second, and three turns unless that would take long. Its best time counts.
fn has_had_its_turns(runs: &[Run]) -> bool {
    let seconds: f64 = runs.iter().map(|run| run.seconds).sum();
    seconds > 8.0 || seconds > 1.0 && runs.len() >= 3
}
const MOST_TURNS: usize = 7;

/// Compressing, or decompressing.
#[derive(Clone, Copy, Debug)]
pub struct Direction {
    /// In MB of text a second.
    pub speed: f64,
    pub peak_bytes: u64,
}

#[derive(Clone, Copy, Debug)]
pub struct Outcome {
    /// The compressed size, in percent of the text.
    pub percent: f64,
    pub compress: Direction,
    pub decompress: Direction,
}

impl Outcome {
    /// The geometric means, and the highest peaks.
    pub fn mean(outcomes: &[Self]) -> Self {
        let mean = |way: fn(&Self) -> Direction| Direction {
            speed: geometric_mean(outcomes.iter().map(|outcome| way(outcome).speed)),
            peak_bytes: outcomes
                .iter()
                .map(|outcome| way(outcome).peak_bytes)
                .max()
                .unwrap(),
        };
        Self {
            percent: geometric_mean(outcomes.iter().map(|outcome| outcome.percent)),
            compress: mean(|outcome| outcome.compress),
            decompress: mean(|outcome| outcome.decompress),
        }
    }
}

/// The command line `tool`, on one thread unless it says otherwise.
fn command(tool: &str) -> Command {
    let (name, flags) = tool.split_once(' ').unwrap_or((tool, ""));
    let mut command = Command::new(if name == "lzpdt" {
        env!("CARGO_BIN_EXE_lzpdt")
    } else {
        name
    });
    command.args(flags.split_whitespace());
    command.args(match name {
        "lzpdt" | "xz" if !flags.contains("-T") => &["-T1"][..],
        "zstd" if flags.contains("--asyncio") => &["--single-thread"],
        // By default zstd reads and writes on further threads.
        "zstd" => &["--single-thread", "--no-asyncio"],
        _ => &[],
    });
    command
}

/// The best run of each of `count` tools. They take turns, so that a busy spell of the machine falls
/// on all of them.
fn best_runs(count: usize, mut run: impl FnMut(usize) -> Run) -> Vec<Run> {
    let mut runs: Vec<Vec<Run>> = vec![Vec::new(); count];
    for _ in 0..MOST_TURNS {
        for (index, runs) in runs.iter_mut().enumerate() {
            if !has_had_its_turns(runs) {
                runs.push(run(index));
            }
        }
    }
    let best = |runs: Vec<Run>| {
        runs.into_iter()
            .min_by(|a, b| a.seconds.total_cmp(&b.seconds))
    };
    runs.into_iter().filter_map(best).collect()
}

/// Compresses and restores `text` with each of `tools`.
pub fn race(tools: &[&str], text: &Path, scratch: &Path) -> Vec<Outcome> {
    let packed = |index: usize| -> PathBuf { scratch.join(format!("packed-{index}")) };
    let restored = scratch.join("restored");
    let compressing = best_runs(tools.len(), |index| {
        run_filter(&mut command(tools[index]), text, &packed(index))
    });
    let decompressing = best_runs(tools.len(), |index| {
        let run = run_filter(command(tools[index]).arg("-d"), &packed(index), &restored);
        assert_same_files(text, &restored);
        run
    });
    let direction = |run: Run| Direction {
        speed: len_of(text) / 1e6 / run.seconds,
        peak_bytes: run.peak_bytes,
    };
    let outcome = |index: usize| Outcome {
        percent: 100.0 * len_of(&packed(index)) / len_of(text),
        compress: direction(compressing[index]),
        decompress: direction(decompressing[index]),
    };
    (0..tools.len()).map(outcome).collect()
}
