//! Placing a path by the hash of the string that leads to it, so that a walk's slots can load together.

use crate::bits::{mix, word_from};
use crate::trie::raw::Hint;

/// The hints of ever longer prefixes of a string. Those that end in the same word do not wait for
/// each other.
#[derive(Clone, Copy)]
pub(super) struct PrefixHash<'t> {
    text: &'t [u8],
    start: usize,
    /// The bytes before `word`, a multiple of eight, and their hash.
    passed: usize,
    state: u64,
    word: u64,
}

impl<'t> PrefixHash<'t> {
    #[inline(always)]
    pub(super) fn new(text: &'t [u8], start: usize) -> Self {
        Self {
            text,
            start,
            passed: 0,
            state: 0,
            word: word_from(text, start),
        }
    }

    /// The hint for the first `depth` bytes, at least one. Depths must not decrease.
    #[inline(always)]
    pub(super) fn hint(&mut self, depth: usize) -> Hint {
        while depth > self.passed + 8 {
            // The constant keeps a run of zeros from leaving the state at zero.
            self.state = mix(self.state ^ self.word).rotate_left(32) ^ 0x5555;
            self.passed += 8;
            self.word = word_from(self.text, self.start + self.passed);
        }
        let last_bytes = self.word << (8 * (self.passed + 8 - depth));
        // The lowest bit keeps it from being `NO_HINT`.
        (mix(self.state.wrapping_add(depth as u64) ^ last_bytes) >> 32) as Hint | 1
    }
}
