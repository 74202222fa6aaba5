//! Choosing a factorizer, and iterating over its factors.

use std::fmt;
use std::io::Read;
use std::iter::FusedIterator;

use super::engine::{self, Engine};
use super::phrase_set::{TrieMaker, TrieSource};
use super::{Algorithm, ByteTrie, Error, Factor, Layout, MAX_TEXT_LEN, StreamedFactors};
use crate::trie::{Backend, Counting, PlainBonsai, with_backend};

/// Cuts a text into factors with a chosen [`Algorithm`], trie [`Backend`] and [`Layout`].
///
/// ```
/// use lzpdt::factor::{Algorithm, Factorizer};
///
/// let factors = Factorizer::new(Algorithm::Lz78).factorize(b"aababc")?;
/// assert!(factors.map(|factor| factor.range()).eq([0..1, 1..3, 3..6]));
/// # Ok::<(), lzpdt::factor::Error>(())
/// ```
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
    ///
    /// # Errors
    /// Returns [`Error::TooLong`] if `text` is longer than [`MAX_TEXT_LEN`].
    #[cfg_attr(not(debug_assertions), inline)]
    pub fn factorize<'t>(&self, text: &'t [u8]) -> Result<Factors<'t>, Error> {
        let maker = with_backend!(self.backend, T => TrieMaker::new::<T>(self.layout));
        Factors::new(self.algorithm, TrieSource::made_by(maker), text)
    }

    /// As [`factorize`](Self::factorize), on a `trie` of your own that has only a root. It gets a node for each byte, as
    /// in [`Layout::Node`], whatever backend and layout were chosen.
    ///
    /// # Errors
    /// Returns [`Error::TooLong`] if `text` is longer than [`MAX_TEXT_LEN`].
    pub fn factorize_on<'t>(
        &self,
        trie: impl ByteTrie,
        text: &'t [u8],
    ) -> Result<Factors<'t>, Error> {
        Factors::new(self.algorithm, TrieSource::given(trie), text)
    }

    /// Whether [`factorize_reader`](Self::factorize_reader) works: for LZ78 and LZW in the node layout.
    pub fn can_stream(&self) -> bool {
        matches!(self.algorithm, Algorithm::Lz78 | Algorithm::Lzw) && self.layout == Layout::Node
    }

    /// The factors of all that `reader` gives, however long. The text is not kept.
    ///
    /// ```
    /// use lzpdt::factor::{Algorithm, Factorizer, Layout};
    /// use lzpdt::trie::Backend;
    ///
    /// let factorizer = Factorizer::new(Algorithm::Lz78)
    ///     .layout(Layout::Node)
    ///     .backend(Backend::CompactBonsai);
    /// let mut ends = Vec::new();
    /// for factor in factorizer.factorize_reader(&b"aabaabbabba"[..])? {
    ///     ends.push(factor?.range().end);
    /// }
    /// assert_eq!(ends, [1, 3, 5, 6, 8, 10, 11]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// Returns [`Error::NeedsText`] unless [`can_stream`](Self::can_stream) is true. The iterator yields any errors of
    /// `reader`.
    pub fn factorize_reader<R: Read>(&self, reader: R) -> Result<StreamedFactors<R>, Error> {
        if !self.can_stream() {
            return Err(Error::NeedsText {
                algorithm: self.algorithm,
                layout: self.layout,
            });
        }
        Ok(StreamedFactors::new(self.algorithm, self.backend, reader))
    }

    /// The number of times that factorizing `text` looks for a child in the trie. The number depends on the algorithm
    /// and the layout, but not on the backend.
    ///
    /// The method runs a separate factorization, so that [`factorize`](Self::factorize) pays nothing for counting.
    ///
    /// # Errors
    /// Returns [`Error::TooLong`] if `text` is longer than [`MAX_TEXT_LEN`].
    #[cfg_attr(not(debug_assertions), inline)]
    pub fn count_probes(&self, text: &[u8]) -> Result<u64, Error> {
        let maker = TrieMaker::new::<Counting<PlainBonsai>>(self.layout);
        let mut factors = Factors::new(self.algorithm, TrieSource::made_by(maker), text)?;
        factors.by_ref().for_each(drop);
        Ok(factors.engine.usage().probes)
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
    pub(crate) fn new(
        algorithm: Algorithm,
        source: TrieSource,
        text: &'t [u8],
    ) -> Result<Self, Error> {
        if text.len() > MAX_TEXT_LEN {
            let len = text.len() as u64;
            return Err(Error::TooLong { len });
        }
        Ok(Self {
            engine: engine::start(algorithm, source, text),
            batch: Vec::new(),
            taken: 0,
        })
    }

    /// Replaces `batch` by the next few factors that begin before `end`. Do not also iterate.
    pub(crate) fn next_batch(&mut self, batch: &mut Vec<Factor>, end: usize) {
        batch.clear();
        self.engine.fill(batch, end);
    }

    /// See [`Engine::skip_to`].
    pub(crate) fn skip_to(&mut self, position: usize) {
        self.engine.skip_to(position);
    }

    /// The number of trie nodes so far.
    pub fn trie_nodes(&self) -> usize {
        self.engine.usage().nodes
    }

    /// The bytes that the phrase trie holds now: table, labels and phrase numbers, but not the text.
    pub fn trie_bytes(&self) -> usize {
        self.engine.usage().bytes
    }

    /// The most that [`trie_bytes`](Self::trie_bytes) has been. A table is freed before the
    /// next is made, so the two are equal. What a [`ByteTrie`] holds while it grows is not counted.
    pub fn peak_trie_bytes(&self) -> usize {
        self.trie_bytes()
    }
}

impl Iterator for Factors<'_> {
    type Item = Factor;

    #[inline]
    fn next(&mut self) -> Option<Factor> {
        if self.taken == self.batch.len() {
            self.batch.clear();
            self.taken = 0;
            self.engine.fill(&mut self.batch, usize::MAX);
        }
        let factor = *self.batch.get(self.taken)?;
        self.taken += 1;
        Some(factor)
    }

    /// The lower bound counts the factors that are computed already.
    fn size_hint(&self) -> (usize, Option<usize>) {
        (self.batch.len() - self.taken, None)
    }
}

impl FusedIterator for Factors<'_> {}

impl fmt::Debug for Factors<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Factors").finish_non_exhaustive()
    }
}
