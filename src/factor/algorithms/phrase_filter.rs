//! A Bloom filter of phrases, for trying many strings that end at the same place.

use std::ops::Range;

use crate::bits::{Buffer, mix, scale, u64_at, word_from};

/// English has a phrase for every ten bytes, so it gets ten bits a phrase and errs twice in a hundred.
const TEXT_BYTES_PER_WORD: usize = 64;

/// The hashes of ever longer strings that end at one place. Those that begin in the same word do not
/// wait for each other.
struct SuffixHash<'t> {
    /// The text before the words that are in `state`.
    text: &'t [u8],
    state: u64,
}

impl<'t> SuffixHash<'t> {
    #[inline(always)]
    fn new(text: &'t [u8], end: usize) -> Self {
        Self {
            text: &text[..end],
            state: 0,
        }
    }

    /// The hash of the string from `start`, which is not empty. Starts must not increase.
    #[inline(always)]
    fn from(&mut self, start: usize) -> u64 {
        while start + 8 < self.text.len() {
            let word_start = self.text.len() - 8;
            // The constant keeps a run of zeros from leaving the state at zero.
            self.state = mix(self.state ^ u64_at(self.text, word_start)).rotate_left(32) ^ 0x5555;
            self.text = &self.text[..word_start];
        }
        let len = self.text.len() - start;
        let first_bytes = word_from(self.text, start) << (64 - 8 * len);
        mix(self.state.wrapping_add(len as u64) ^ first_bytes)
    }
}

/// A phrase sets three bits of one word, so a test is one load.
pub(super) struct PhraseFilter {
    words: Buffer<u64>,
}

impl PhraseFilter {
    pub(super) fn new(text_len: usize) -> Self {
        Self {
            words: Buffer::zeroed(text_len / TEXT_BYTES_PER_WORD + 1),
        }
    }

    /// The word and the bits of a string.
    #[inline(always)]
    fn place(&self, hash: u64) -> (usize, u64) {
        let bit = |shift: u32| 1 << (hash >> shift & 63);
        (scale(hash, self.words.len()), bit(20) | bit(26) | bit(32))
    }

    #[inline(always)]
    pub(super) fn insert(&mut self, text: &[u8], phrase: Range<usize>) {
        let (word, bits) = self.place(SuffixHash::new(text, phrase.end).from(phrase.start));
        self.words[word] |= bits;
    }

    /// The last of `starts` from which the text up to `end` may be a phrase.
    #[inline(always)]
    pub(super) fn last_start(
        &self,
        text: &[u8],
        starts: Range<usize>,
        end: usize,
    ) -> Option<usize> {
        let mut hash = SuffixHash::new(text, end);
        starts.rev().find(|&start| {
            let (word, bits) = self.place(hash.from(start));
            self.words[word] & bits == bits
        })
    }

    pub(super) fn heap_bytes(&self) -> usize {
        self.words.heap_bytes()
    }
}
