//! The factors of a text in memory or of a stream, counted and timed.

use std::io;
use std::time::Instant;

use lzpdt::factor::{Factors, Part, StreamedFactors};

use crate::files::Input;
use crate::progress::Counter;

/// A factor and its bytes.
pub struct SpelledFactor<'t> {
    pub start: u64,
    pub text: &'t [u8],
    pub parts: (Part, Option<Part>),
}

#[derive(Clone, Copy, Default)]
pub struct Tally {
    pub input_bytes: u64,
    pub factors: usize,
    /// Without the time that listing takes. For a stream it includes reading.
    pub seconds: f64,
    pub trie_nodes: usize,
    pub trie_bytes: usize,
    pub peak_trie_bytes: usize,
}

enum AnyFactors<'t> {
    InMemory(&'t [u8], Factors<'t>),
    Streamed(Box<StreamedFactors<Input>>),
}

pub struct FactorSource<'t> {
    factors: AnyFactors<'t>,
    /// Without the trie's figures.
    tally: Tally,
    /// The bytes that the progress bar has been told of.
    shown_bytes: u64,
}

impl<'t> FactorSource<'t> {
    fn new(factors: AnyFactors<'t>) -> Self {
        Self {
            factors,
            tally: Tally::default(),
            shown_bytes: 0,
        }
    }

    pub fn in_memory(text: &'t [u8], factors: Factors<'t>) -> Self {
        Self::new(AnyFactors::InMemory(text, factors))
    }

    pub fn streamed(factors: StreamedFactors<Input>) -> Self {
        Self::new(AnyFactors::Streamed(Box::new(factors)))
    }

    /// Whether the next factor is computed already.
    fn is_ready(&self) -> bool {
        match &self.factors {
            AnyFactors::InMemory(_, factors) => factors.size_hint().0 > 0,
            AnyFactors::Streamed(factors) => factors.size_hint().0 > 0,
        }
    }

    /// Whether the next factor needs more input.
    pub fn may_wait(&self) -> bool {
        matches!(self.factors, AnyFactors::Streamed(_)) && !self.is_ready()
    }

    pub fn next(&mut self, done: &Counter) -> io::Result<Option<SpelledFactor<'_>>> {
        // Factors are computed in batches, so the clock is read only for the first of each.
        let started = (!self.is_ready()).then(Instant::now);
        let next = match &mut self.factors {
            AnyFactors::InMemory(text, factors) => factors
                .next()
                .map(|factor| (factor.parts(), &text[factor.range()])),
            AnyFactors::Streamed(factors) => {
                (factors.next_with_text().transpose()?).map(|(factor, text)| (factor.parts(), text))
            }
        };
        let start = self.tally.input_bytes;
        if let Some(started) = started {
            self.tally.seconds += started.elapsed().as_secs_f64();
            done.add((start - std::mem::replace(&mut self.shown_bytes, start)) as usize);
        }
        Ok(next.map(|(parts, text)| {
            self.tally.input_bytes += text.len() as u64;
            self.tally.factors += 1;
            SpelledFactor { start, text, parts }
        }))
    }

    pub fn tally(&self) -> Tally {
        let (trie_nodes, trie_bytes, peak_trie_bytes) = match &self.factors {
            AnyFactors::InMemory(_, factors) => (
                factors.trie_nodes(),
                factors.trie_bytes(),
                factors.peak_trie_bytes(),
            ),
            AnyFactors::Streamed(factors) => (
                factors.trie_nodes(),
                factors.trie_bytes(),
                factors.peak_trie_bytes(),
            ),
        };
        Tally {
            trie_nodes,
            trie_bytes,
            peak_trie_bytes,
            ..self.tally
        }
    }
}
