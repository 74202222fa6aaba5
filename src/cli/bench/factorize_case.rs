//! One run of one factorizer, in the process that `lzpdt bench factorize` starts for it.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::time::Instant;

use anyhow::Result;
use lzpdt::factor::{Algorithm, Factorizer, Layout};
use lzpdt::trie::Backend;
use serde::{Deserialize, Serialize};

use super::peak_memory::{PeakMemory, high_water_mark};
use super::process;
use crate::flags::one_of;

/// So many factors take far longer than reading the clock does.
const TIMED_FACTORS: usize = 1024;

#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub struct RunFigures {
    pub factors: usize,
    /// A hash of all the factors.
    pub digest: u64,
    pub seconds: f64,
    pub peak_bytes: u64,
    pub process_peak_bytes: u64,
    pub trie_bytes: usize,
    pub peak_trie_bytes: usize,
}

#[derive(Debug, clap::Args)]
pub struct FactorizeCase {
    #[arg(value_parser = one_of(Algorithm::ALL, Algorithm::name))]
    algorithm: Algorithm,
    #[arg(value_parser = one_of(Backend::ALL, Backend::name))]
    trie: Backend,
    #[arg(value_parser = one_of(Layout::ALL, Layout::name))]
    layout: Layout,
    len: usize,
}

impl FactorizeCase {
    /// One run. The factors are digested between timed batches.
    pub fn measure(&self) -> Result<RunFigures> {
        let text = process::receive(self.len)?;
        let (mut digest, mut count, mut seconds) = (DefaultHasher::new(), 0, 0.0);
        let mut batch = Vec::with_capacity(TIMED_FACTORS);
        let memory = PeakMemory::start();
        let mut factors = Factorizer::new(self.algorithm)
            .backend(self.trie)
            .layout(self.layout)
            .factorize(&text)?;
        loop {
            let start = Instant::now();
            batch.extend(factors.by_ref().take(TIMED_FACTORS));
            seconds += start.elapsed().as_secs_f64();
            if batch.is_empty() {
                break;
            }
            count += batch.len();
            batch.hash(&mut digest);
            batch.clear();
        }
        Ok(RunFigures {
            factors: count,
            digest: digest.finish(),
            seconds,
            peak_bytes: memory.rise(),
            process_peak_bytes: high_water_mark(),
            trie_bytes: factors.trie_bytes(),
            peak_trie_bytes: factors.peak_trie_bytes(),
        })
    }
}
