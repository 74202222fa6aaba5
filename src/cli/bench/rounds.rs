//! Running cases in turn, and judging how far their times can be trusted.

use anyhow::Result;
use lzpdt::bench::Estimate;
use serde::de::DeserializeOwned;

use super::process;
use crate::console::Verbosity;
use crate::progress::Counter;

/// With confidence intervals wider than this share of the median, usual differences between backends do not show.
const NOISY_PERCENT: f64 = 20.0;

/// A hidden subcommand of `bench` with its arguments, and its input.
pub struct Job<'a> {
    pub args: Vec<String>,
    pub data: &'a [u8],
}

/// For each job, its answer in each round. The jobs take turns, so that a busy spell of the machine falls on all of them.
pub fn run<R: DeserializeOwned>(jobs: &[Job], rounds: u32, done: &Counter) -> Result<Vec<Vec<R>>> {
    let mut answers = Vec::from_iter(jobs.iter().map(|_| Vec::new()));
    for _ in 0..rounds {
        for (job, answers) in jobs.iter().zip(&mut answers) {
            answers.push(process::ask(&job.args, job.data)?);
            done.add(1);
        }
    }
    Ok(answers)
}

/// The width of a typical interval in percent of its median, if that is too wide.
fn noise_percent(timings: impl IntoIterator<Item = Estimate>) -> Option<f64> {
    let width = |timing: Estimate| {
        (timing.interval).map(|(low, high)| 100.0 * (high - low) / timing.median)
    };
    let typical = Estimate::of(timings.into_iter().filter_map(width))?.median;
    (typical > NOISY_PERCENT).then_some(typical)
}

pub fn warn_if_unsure(
    timings: impl IntoIterator<Item = Estimate>,
    runs: u32,
    verbosity: Verbosity,
) {
    const FEWEST_FOR_INTERVAL: u32 = 6;
    if runs < FEWEST_FOR_INTERVAL {
        verbosity
            .warn("fewer than six runs give no confidence intervals, so no row is marked fastest");
    } else if let Some(percent) = noise_percent(timings) {
        verbosity.warn(format_args!(
            "the times are noisy: a typical confidence interval spans {percent:.0}% of its median; try more --runs, a longer input or an idle machine"
        ));
    }
}

#[test]
fn only_wide_intervals_in_most_cases_are_noise() {
    let timing = |slowest| Estimate::of([100.0, 100.0, 100.0, 100.0, 100.0, slowest]).unwrap();
    assert_eq!(noise_percent([105.0, 110.0, 300.0].map(timing)), None);
    assert_eq!(noise_percent([105.0, 150.0, 300.0].map(timing)), Some(50.0));
    assert_eq!(noise_percent(Estimate::of([1.0, 100.0])), None);
}
