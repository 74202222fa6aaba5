//! A Bloom filter of phrases, for trying many strings that end at the same place.

use std::collections::HashSet;
use std::ops::Range;

use crate::bits::{Buffer, GOLDEN};
use crate::factor::prefix_hash::backwards;

/// English has a phrase for every ten bytes, so it gets five bits a phrase. A larger filter errs less
/// and misses the cache more, and is no faster.
const TEXT_BYTES_PER_WORD: usize = 128;
/// Each error of the filter costs a walk, and a factor may try as many starts as a phrase is long. In a long run
/// of one byte that would be quadratic in the phrase, so the whole hashes of phrases this long are kept too.
const LONG_PHRASE: usize = 32;

/// A phrase sets three bits of one word, so a test is one load.
pub(super) struct PhraseFilter {
    words: Buffer<u64>,
    long_hashes: HashSet<u32>,
}

impl PhraseFilter {
    pub(super) fn new(text_len: usize) -> Self {
        Self {
            words: Buffer::zeroed(text_len / TEXT_BYTES_PER_WORD + 1),
            long_hashes: HashSet::new(),
        }
    }

    #[inline(always)]
    fn word_of(&self, hash: u32) -> usize {
        ((u64::from(hash) * self.words.len() as u64) >> u32::BITS) as usize
    }

    #[inline(always)]
    fn bits_of(hash: u32) -> u64 {
        let spread = u64::from(hash).wrapping_mul(GOLDEN);
        1 << (spread >> 58) | 1 << (spread >> 52 & 63) | 1 << (spread >> 46 & 63)
    }

    #[inline(always)]
    pub(super) fn insert(&mut self, text: &[u8], phrase: Range<usize>) {
        let hash = backwards(&text[..phrase.end]).at(phrase.len());
        let word = self.word_of(hash);
        self.words[word] |= Self::bits_of(hash);
        if phrase.len() >= LONG_PHRASE {
            self.long_hashes.insert(hash);
        }
    }

    /// The last of `starts` from which the text up to `end` may be a phrase.
    #[inline(always)]
    pub(super) fn last_start(
        &self,
        text: &[u8],
        starts: Range<usize>,
        end: usize,
    ) -> Option<usize> {
        /// More loads than this cannot be under way at once.
        const MAX_PREFETCHED: usize = 16;
        let mut hashes = backwards(&text[..end]);
        let (shortest, count) = (end + 1 - starts.end, starts.len().min(MAX_PREFETCHED));
        hashes.for_each(shortest, shortest + count - 1, |hash| {
            self.words.prefetch(self.word_of(hash))
        });
        for start in starts.rev() {
            let hash = hashes.at(end - start);
            if Self::bits_of(hash) & !self.words[self.word_of(hash)] == 0
                && (end - start < LONG_PHRASE || self.long_hashes.contains(&hash))
            {
                return Some(start);
            }
        }
        None
    }

    pub(super) fn heap_bytes(&self) -> usize {
        self.words.heap_bytes() + self.long_hashes.capacity() * (size_of::<u32>() + 1)
    }
}
