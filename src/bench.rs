//! Timing factorizers as `lzpdt bench factorize` does, on the built-in backends or on a [trie of your own](crate::factor::ByteTrie).
//!
//! The cases run in rounds and take turns, so that a busy spell of the machine falls on all of them. Time is the
//! CPU time of the thread on Unix, and the time that passes elsewhere.
//!
//! The command also gives each run a process of its own, to measure its peak memory. Such a
//! process starts with cold caches, so on a short text the command reports lower speeds.
//!
//! ```
//! use lzpdt::factor::{Algorithm, Factorizer, Layout};
//!
//! let [path, node] = [Layout::Path, Layout::Node].map(|layout| Factorizer::new(Algorithm::Lzw).layout(layout));
//! let text = b"to be or not to be".repeat(100);
//! let results = lzpdt::bench::compare(7, &[&|| path.factorize(&text), &|| node.factorize(&text)])?;
//! if results[0].mb_per_second.is_above(results[1].mb_per_second) {
//!     println!("the path layout is faster");
//! }
//! # Ok::<(), lzpdt::factor::Error>(())
//! ```

use std::hash::{DefaultHasher, Hash, Hasher};
// On Windows, the CPU time of a thread ticks only every 16 ms.
#[cfg(not(unix))]
use std::time::Instant as Clock;

#[cfg(unix)]
use cpu_time::ThreadTime as Clock;

use crate::factor::{Error, Factors};

/// The median of some measurements, and how sure it is.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Estimate {
    /// The median.
    pub median: f64,
    /// The ends of a confidence interval of at least 95% for the true median; `None` for fewer than six measurements.
    ///
    /// The ends are two of the measurements. That assumes no particular distribution, but that the measurements are independent.
    pub interval: Option<(f64, f64)>,
}

impl Estimate {
    /// The estimate from `samples`; `None` if there are none.
    pub fn of(samples: impl IntoIterator<Item = f64>) -> Option<Self> {
        let mut sorted = Vec::from_iter(samples);
        sorted.sort_by(f64::total_cmp);
        let last = sorted.len().checked_sub(1)?;
        Some(Self {
            median: sorted[last / 2].midpoint(sorted[last.div_ceil(2)]),
            interval: samples_outside(sorted.len())
                .map(|outside| (sorted[outside], sorted[last - outside])),
        })
    }

    /// Whether both have an interval, and this one lies wholly above the other.
    pub fn is_above(self, other: Self) -> bool {
        (self.interval.zip(other.interval)).is_some_and(|((low, _), (_, high))| low > high)
    }
}

/// How many of `count` sorted samples may lie beyond each end of the interval.
///
/// Each sample is below the true median with a chance of one half. The interval misses on one side if at most so many
/// are, and that binomial tail must stay within 2.5%.
fn samples_outside(count: usize) -> Option<usize> {
    // In logarithms, as 2^-count underflows from about a thousand samples on.
    let (mut log_chance, mut tail) = (-(count as f64) * std::f64::consts::LN_2, 0.0);
    let is_rare = |&below: &usize| {
        tail += log_chance.exp();
        log_chance += ((count - below) as f64 / (below + 1) as f64).ln();
        tail <= 0.025
    };
    (0..count).take_while(is_rare).last()
}

/// One timed factorization.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Run {
    /// The number of factors.
    pub factors: usize,
    /// A hash of all factors, to compare runs of one program. It may change between releases.
    pub digest: u64,
    /// Millions of bytes of the text for each second.
    pub mb_per_second: f64,
    /// The [bytes of the trie](Factors::trie_bytes) at the end.
    pub trie_bytes: usize,
}

impl Run {
    /// Takes all of `factors`. Hashing them is not timed.
    pub fn of(mut factors: Factors<'_>) -> Self {
        /// So many factors take far longer than reading the clock does.
        const TIMED_FACTORS: usize = 4096;
        let (mut digest, mut batch) = (DefaultHasher::new(), Vec::with_capacity(TIMED_FACTORS));
        let (mut count, mut bytes, mut seconds) = (0, 0, 0.0);
        loop {
            let start = Clock::now();
            batch.extend(factors.by_ref().take(TIMED_FACTORS));
            seconds += start.elapsed().as_secs_f64();
            let Some(last) = batch.last() else { break };
            (count, bytes) = (count + batch.len(), last.range().end);
            batch.hash(&mut digest);
            batch.clear();
        }
        Self {
            factors: count,
            digest: digest.finish(),
            mb_per_second: bytes as f64 / 1e6 / f64::max(seconds, 1e-9),
            trie_bytes: factors.trie_bytes(),
        }
    }
}

/// What [`compare`] has found of one case.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Measurement {
    /// The number of factors.
    pub factors: usize,
    /// The speed over all rounds.
    pub mb_per_second: Estimate,
    /// The [bytes of the trie](Factors::trie_bytes) at the end.
    pub trie_bytes: usize,
}

/// Times each of `cases` once a round, for `rounds` rounds but at least one round.
///
/// Each case is a closure that starts a factorization, and all cases must give the same factors. A confidence interval
/// needs at least six rounds.
///
/// # Errors
/// Returns [`Error::Disagreement`] if a run gives other factors than the first run. If a case fails to start, its error
/// is returned.
pub fn compare<'t>(
    rounds: usize,
    cases: &[&dyn Fn() -> Result<Factors<'t>, Error>],
) -> Result<Vec<Measurement>, Error> {
    let (mut runs, mut digest) = (vec![Vec::new(); cases.len()], None);
    for _ in 0..rounds.max(1) {
        for (case, start) in cases.iter().enumerate() {
            let run = Run::of(start()?);
            if *digest.get_or_insert(run.digest) != run.digest {
                return Err(Error::Disagreement { case });
            }
            runs[case].push(run);
        }
    }
    let summary = |runs: &Vec<Run>| Measurement {
        factors: runs[0].factors,
        mb_per_second: Estimate::of(runs.iter().map(|run| run.mb_per_second))
            .expect("each case has run"),
        trie_bytes: runs[0].trie_bytes,
    };
    Ok(runs.iter().map(summary).collect())
}

#[test]
fn the_intervals_are_those_of_the_sign_test() {
    let of_ranks = |count: u32| Estimate::of((1..=count).rev().map(f64::from));
    let interval = |count| of_ranks(count).unwrap().interval;
    assert_eq!(of_ranks(0), None);
    assert_eq!(
        [4, 5].map(|count| of_ranks(count).unwrap().median),
        [2.5, 3.0]
    );
    assert_eq!(
        [5, 6, 8].map(interval),
        [None, Some((1.0, 6.0)), Some((1.0, 8.0))]
    );
    assert_eq!(
        [9, 20, 100].map(interval),
        [(2.0, 8.0), (6.0, 15.0), (40.0, 61.0)].map(Some)
    );
    assert!(interval(5000).is_some_and(|(low, _)| (2425.0..2435.0).contains(&low)));
    let shifted = |by: u32| Estimate::of((1..=6).map(|rank| f64::from(rank + by))).unwrap();
    assert_eq!(
        [5, 6].map(|by| shifted(by).is_above(shifted(0))),
        [false, true]
    );
}
