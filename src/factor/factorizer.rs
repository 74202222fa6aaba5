//! Choosing a factorizer, and iterating over its factors.

use std::fmt;
use std::iter::FusedIterator;

use super::ends::Ends;
use super::greedy::{Engine, Greedy};
use super::{Algorithm, Error, Factor, Layout, MAX_TEXT_LEN};
use super::{EveryByte, Marked, NodePhrases, PathPhrases};
use crate::trie::{Backend, Counting, PlainBonsai, Trie, with_backend};

/// An algorithm, a backend and a layout.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[must_use]
pub struct Factorizer {
    algorithm: Algorithm,
    backend: Backend,
    layout: Layout,
}

impl Factorizer {
    /// `algorithm` in the path layout, on the fastest backend.
    pub fn new(algorithm: Algorithm) -> Self {
        Self {
            algorithm,
            ..Self::default()
        }
    }

    /// Chooses the trie backend.
    pub fn backend(self, backend: Backend) -> Self {
        Self { backend, ..self }
    }

    /// Chooses the layout.
    pub fn layout(self, layout: Layout) -> Self {
        Self { layout, ..self }
    }

    /// The factors of `text`, computed as they are asked for.
    pub fn factorize<'t>(&self, text: &'t [u8]) -> Result<Factors<'t>, Error> {
        Factors::new(
            text,
            || with_backend!(self.backend, T => self.engine::<T>(text)),
        )
    }

    /// How often factorizing `text` looks for a child in the trie. That depends on the algorithm and
    /// the layout, but not on the backend. It is a run of its own, so that others pay nothing for it.
    pub fn count_probes(&self, text: &[u8]) -> Result<u64, Error> {
        let mut factors = Factors::new(text, || self.engine::<Counting<PlainBonsai>>(text))?;
        factors.by_ref().for_each(drop);
        Ok(factors.engine.usage().probes)
    }

    fn engine<'t, T: Trie>(&self, text: &'t [u8]) -> Box<dyn Engine + 't> {
        let algorithm = self.algorithm;
        match (self.layout, algorithm) {
            (Layout::Path, Algorithm::Lzd) => self.path_engine::<T, Marked>(text),
            (Layout::Path, _) => self.path_engine::<T, EveryByte>(text),
            (Layout::Node, Algorithm::Lzd) => {
                Box::new(Greedy::new(algorithm, text, NodePhrases::<T, false>::new()))
            }
            (Layout::Node, _) => {
                Box::new(Greedy::new(algorithm, text, NodePhrases::<T, true>::new()))
            }
        }
    }

    fn path_engine<'t, T: Trie, E: Ends>(&self, text: &'t [u8]) -> Box<dyn Engine + 't> {
        if T::COMPACT {
            let phrases = PathPhrases::<T, E, 3, false>::new(|options| options);
            Box::new(Greedy::new(self.algorithm, text, phrases))
        } else {
            let phrases = PathPhrases::<T, E, 4, true>::new(|options| options);
            Box::new(Greedy::new(self.algorithm, text, phrases))
        }
    }
}

/// The factors of a text, from [`Factorizer::factorize`].
///
/// Iterate through `by_ref` to read the trie's size afterwards.
pub struct Factors<'t> {
    engine: Box<dyn Engine + 't>,
    batch: Vec<Factor>,
    taken: usize,
}

impl<'t> Factors<'t> {
    fn new(text: &[u8], engine: impl FnOnce() -> Box<dyn Engine + 't>) -> Result<Self, Error> {
        if text.len() > MAX_TEXT_LEN {
            let len = text.len() as u64;
            return Err(Error::TooLong { len });
        }
        Ok(Self {
            engine: engine(),
            batch: Vec::new(),
            taken: 0,
        })
    }

    /// The number of trie nodes so far.
    pub fn trie_nodes(&self) -> usize {
        self.engine.usage().nodes
    }

    /// The bytes that the phrase trie holds now: table, labels and phrase numbers, but not the text.
    pub fn trie_bytes(&self) -> usize {
        self.engine.usage().bytes
    }

    /// The most that [`trie_bytes`](Self::trie_bytes) has been, counting both tables while growing.
    pub fn peak_trie_bytes(&self) -> usize {
        self.engine.usage().peak_bytes
    }
}

impl Iterator for Factors<'_> {
    type Item = Factor;

    #[inline]
    fn next(&mut self) -> Option<Factor> {
        if self.taken == self.batch.len() {
            self.batch.clear();
            self.taken = 0;
            self.engine.fill(&mut self.batch);
        }
        let factor = *self.batch.get(self.taken)?;
        self.taken += 1;
        Some(factor)
    }
}

impl FusedIterator for Factors<'_> {}

impl fmt::Debug for Factors<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Factors").finish_non_exhaustive()
    }
}
