//! Placing a path by the hash of the string that leads to it, so that a walk's slots can load together.

use crate::bits::{GOLDEN, mix, word_from};
use crate::trie::raw::Hint;

/// Sets apart strings that differ only by zeros at their end.
const DEPTH_SALT: u64 = 0x5851_F42D;

/// The hints of ever longer prefixes of a string.
///
/// A prefetch holds up the instructions behind it until its address is translated, and only some two
/// hundred can wait. So all of a walk's prefetches overlap only if each takes very few. Here one
/// multiplication serves eight depths: the low `k` bytes of a product depend only on the low `k` of
/// the word, so shifting the product gives the multiplicative hash of those.
#[derive(Clone, Copy)]
pub(super) struct PrefixHash<'t> {
    text: &'t [u8],
    start: usize,
    /// The depth at which the word at hand ends, a multiple of eight.
    word_end: usize,
    product: u64,
    /// The hash of the words before it.
    earlier: u64,
}

impl<'t> PrefixHash<'t> {
    #[inline(always)]
    pub(super) fn new(text: &'t [u8], start: usize) -> Self {
        let product = word_from(text, start).wrapping_mul(GOLDEN);
        Self {
            text,
            start,
            word_end: 8,
            product,
            earlier: 0,
        }
    }

    #[inline(always)]
    fn reach(&mut self, depth: usize) {
        while depth > self.word_end {
            self.earlier = mix(!self.earlier.rotate_left(32) ^ self.product.swap_bytes());
            self.product = word_from(self.text, self.start + self.word_end).wrapping_mul(GOLDEN);
            self.word_end += 8;
        }
    }

    /// The hint for the string that lacks the last `missing` bytes of the word at hand.
    #[inline(always)]
    fn hint_in_word(&self, missing: usize) -> Hint {
        let hash = (self.product << (8 * missing)).wrapping_add(self.earlier);
        ((hash >> 32) + missing as u64 * DEPTH_SALT) as Hint
    }

    /// The hint for the first `depth` bytes, at least one. Depths must not decrease.
    #[inline(always)]
    pub(super) fn hint(&mut self, depth: usize) -> Hint {
        self.reach(depth);
        self.hint_in_word(self.word_end - depth)
    }

    /// Shows `see` the hints for the depths from `first` to `last`.
    #[inline(always)]
    pub(super) fn for_each_hint(
        mut self,
        mut first: usize,
        last: usize,
        mut see: impl FnMut(Hint),
    ) {
        while first <= last {
            self.reach(first);
            let wanted = self.word_end.saturating_sub(last)..=self.word_end - first;
            // A loop of fixed length unrolls, and then all shifts and salts are constants.
            for missing in (0..8).rev() {
                if wanted.contains(&missing) {
                    see(self.hint_in_word(missing));
                }
            }
            first = self.word_end + 1;
        }
    }
}
