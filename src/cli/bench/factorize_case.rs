//! One run of one factorizer, in the process that `lzpdt bench factorize` starts for it.

use anyhow::Result;
use lzpdt::bench::Run;
use lzpdt::factor::{Algorithm, Factorizer, Layout};
use lzpdt::trie::Backend;
use serde::{Deserialize, Serialize};

use super::baselines::Baseline;
use super::peak_memory::PeakMemory;
use super::process;
use crate::flags::one_of;
use crate::system::high_water_mark;

/// A trie that factorizers are timed on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TrieChoice {
    BuiltIn(Backend),
    Baseline(Baseline),
}

impl TrieChoice {
    pub fn all() -> impl Iterator<Item = Self> {
        let built_in = Backend::ALL.iter().copied().map(Self::BuiltIn);
        built_in.chain(Baseline::ALL.iter().copied().map(Self::Baseline))
    }

    fn named(name: &str) -> Result<Self, &'static str> {
        Self::all()
            .find(|trie| trie.name() == name)
            .ok_or("unknown trie")
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::BuiltIn(backend) => backend.name(),
            Self::Baseline(baseline) => baseline.name(),
        }
    }
}

#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub struct RunFigures {
    pub factors: usize,
    /// A hash of all the factors.
    pub digest: u64,
    pub mb_per_second: f64,
    pub peak_bytes: u64,
    pub process_peak_bytes: u64,
    pub trie_bytes: usize,
}

#[derive(Debug, clap::Args)]
pub struct FactorizeCase {
    #[arg(value_parser = one_of(Algorithm::ALL, Algorithm::name))]
    algorithm: Algorithm,
    #[arg(value_parser = TrieChoice::named)]
    trie: TrieChoice,
    #[arg(value_parser = one_of(Layout::ALL, Layout::name))]
    layout: Layout,
    len: usize,
}

impl FactorizeCase {
    pub fn measure(&self) -> Result<RunFigures> {
        let text = process::receive(self.len)?;
        let memory = PeakMemory::start();
        let factorizer = Factorizer::new(self.algorithm).layout(self.layout);
        let run = Run::of(match self.trie {
            TrieChoice::BuiltIn(backend) => factorizer.backend(backend).factorize(&text)?,
            TrieChoice::Baseline(baseline) => baseline.factorize(factorizer, &text)?,
        });
        Ok(RunFigures {
            factors: run.factors,
            digest: run.digest,
            mb_per_second: run.mb_per_second,
            peak_bytes: memory.rise(),
            process_peak_bytes: high_water_mark(),
            trie_bytes: run.trie_bytes,
        })
    }
}
