//! LZ78 and LZW of a stream. Their tries hold all that they need, so no text is kept.

mod bytewise;
mod shard;

use std::fmt;
use std::io::{self, Read};
use std::ops::Range;

use self::bytewise::{Bytewise, StreamEngine};
use super::{Algorithm, Part};
use crate::trie::{Backend, with_backend};

/// The most bytes that are read at once. Each can be a factor that waits to be handed out.
const CHUNK_LEN: usize = 16 << 10;

/// As a [`Factor`](super::Factor), in a stream of any length.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct StreamedFactor {
    start: u64,
    end: u64,
    parts: (Part, Option<Part>),
}

impl StreamedFactor {
    /// Where the factor lies in the stream.
    pub fn range(&self) -> Range<u64> {
        self.start..self.end
    }

    /// What the factor is made of.
    pub fn parts(&self) -> (Part, Option<Part>) {
        self.parts
    }
}

/// The factors of a stream, from [`Factorizer::factorize_reader`](super::Factorizer::factorize_reader).
///
/// It buffers its reads, and reads only when it has no factor left. After an error of the reader it
/// can go on, and nothing is lost.
pub struct StreamedFactors<R> {
    /// `None` once it has ended.
    reader: Option<R>,
    engine: Box<dyn StreamEngine>,
    batch: Vec<StreamedFactor>,
    taken: usize,
    /// The bytes that were read, from the start of the batch on. The rest is room for the next.
    window: Vec<u8>,
    window_range: Range<u64>,
}

impl<R: Read> StreamedFactors<R> {
    pub(super) fn new(algorithm: Algorithm, backend: Backend, reader: R) -> Self {
        Self {
            reader: Some(reader),
            engine: start_engine(algorithm, backend),
            batch: Vec::new(),
            taken: 0,
            window: Vec::new(),
            window_range: 0..0,
        }
    }

    /// Forgets the factors that were handed out, and their bytes. It returns the bytes that remain.
    fn forget_batch(&mut self) -> usize {
        let Range { start, end } = self.window_range;
        let new_start = self.batch.last().map_or(start, |factor| factor.end);
        if new_start > start {
            (self.window).copy_within((new_start - start) as usize..(end - start) as usize, 0);
        }
        self.batch.clear();
        (self.taken, self.window_range.start) = (0, new_start);
        (end - new_start) as usize
    }

    /// Reads until there is a factor, or the stream has ended.
    fn refill(&mut self) -> io::Result<()> {
        while self.taken == self.batch.len() {
            let kept = self.forget_batch();
            let Some(reader) = &mut self.reader else {
                break;
            };
            self.window
                .resize(self.window.len().max(kept + CHUNK_LEN), 0);
            let room = &mut self.window[kept..kept + CHUNK_LEN];
            match reader.read(room) {
                Ok(0) => {
                    self.batch.extend(self.engine.last_factor());
                    self.reader = None;
                }
                Ok(len) => {
                    self.engine.feed(&room[..len], &mut self.batch);
                    self.window_range.end += len as u64;
                }
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                Err(error) => return Err(error),
            }
        }
        Ok(())
    }

    /// As `next`, and lends the factor's bytes.
    ///
    /// # Errors
    /// Yields any error of the reader. The next call reads again, and no factor is lost.
    pub fn next_with_text(&mut self) -> Option<io::Result<(StreamedFactor, &[u8])>> {
        if let Err(error) = self.refill() {
            return Some(Err(error));
        }
        let factor = *self.batch.get(self.taken)?;
        self.taken += 1;
        let index = |position: u64| (position - self.window_range.start) as usize;
        Some(Ok((
            factor,
            &self.window[index(factor.start)..index(factor.end)],
        )))
    }

    /// The number of trie nodes so far.
    pub fn trie_nodes(&self) -> usize {
        self.engine.nodes()
    }

    /// The bytes that the phrase trie holds now: tables and phrase numbers.
    pub fn trie_bytes(&self) -> usize {
        self.engine.bytes()
    }

    /// The most that [`trie_bytes`](Self::trie_bytes) has been, counting both tables while growing.
    pub fn peak_trie_bytes(&self) -> usize {
        self.engine.peak_bytes()
    }
}

/// It is apart from `StreamedFactors::new`, so that it is not compiled again for each reader. It is
/// inlined, so that a program that streams nothing does not compile it at all.
#[cfg_attr(not(debug_assertions), inline)]
fn start_engine(algorithm: Algorithm, backend: Backend) -> Box<dyn StreamEngine> {
    with_backend!(backend, T => Box::new(Bytewise::<T>::new(algorithm)))
}

impl<R: Read> Iterator for StreamedFactors<R> {
    type Item = io::Result<StreamedFactor>;

    fn next(&mut self) -> Option<Self::Item> {
        Some(self.next_with_text()?.map(|(factor, _)| factor))
    }

    /// The lower bound counts the factors that come without another read.
    fn size_hint(&self) -> (usize, Option<usize>) {
        (self.batch.len() - self.taken, None)
    }
}

impl<R> fmt::Debug for StreamedFactors<R> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("StreamedFactors").finish_non_exhaustive()
    }
}
