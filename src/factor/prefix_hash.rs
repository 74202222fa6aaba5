//! Hashes of all the prefixes of a string at once, so that what they lead to can load together.

use crate::bits::{GOLDEN, mix, u64_at, word_in_long_text};

/// Sets apart strings that differ only by zeros at their end.
const DEPTH_SALT: u64 = 0x5851_F42D;

/// The hashes of ever longer prefixes of a string.
///
/// A prefetch holds up the instructions behind it until its address is translated, and only some two
/// hundred can wait. So all of a walk's prefetches overlap only if each takes very few. Here one
/// multiplication serves eight depths: the low `k` bytes of a product depend only on the low `k` of
/// the word, so shifting the product gives the multiplicative hash of those.
#[derive(Clone, Copy)]
pub(super) struct PrefixHash<W> {
    /// Gives the eight bytes from a depth on, the first lowest.
    word_at: W,
    /// The depth at which the word at hand ends, a multiple of eight.
    word_end: usize,
    product: u64,
    /// The hash of the words before it.
    earlier: u64,
}

/// For the text from `start` on.
#[inline(always)]
pub(super) fn forwards(text: &[u8], start: usize) -> PrefixHash<impl Fn(usize) -> u64 + Copy> {
    PrefixHash::new(
        #[inline(always)]
        move |depth| word_in_long_text(text, start + depth),
    )
}

/// For `text` read from its end.
#[inline(always)]
pub(super) fn backwards(text: &[u8]) -> PrefixHash<impl Fn(usize) -> u64 + Copy> {
    PrefixHash::new(
        #[inline(always)]
        move |depth: usize| match text.len() - depth {
            end @ 8.. => u64_at(text, end - 8).swap_bytes(),
            end => (text[..end].iter()).fold(0, |word, &byte| word << 8 | u64::from(byte)),
        },
    )
}

impl<W: Fn(usize) -> u64> PrefixHash<W> {
    #[inline(always)]
    fn new(word_at: W) -> Self {
        let product = word_at(0).wrapping_mul(GOLDEN);
        Self {
            word_at,
            word_end: 8,
            product,
            earlier: 0,
        }
    }

    #[inline(always)]
    fn reach(&mut self, depth: usize) {
        while depth > self.word_end {
            self.earlier = mix(!self.earlier.rotate_left(32) ^ self.product.swap_bytes());
            self.product = (self.word_at)(self.word_end).wrapping_mul(GOLDEN);
            self.word_end += 8;
        }
    }

    /// The hash for the string that lacks the last `missing` bytes of the word at hand.
    #[inline(always)]
    fn in_word(&self, missing: usize) -> u32 {
        let hash = (self.product << (8 * missing)).wrapping_add(self.earlier);
        ((hash >> 32) + missing as u64 * DEPTH_SALT) as u32
    }

    /// The hash for the first `depth` bytes, at least one. Depths must not decrease.
    #[inline(always)]
    pub(super) fn at(&mut self, depth: usize) -> u32 {
        self.reach(depth);
        self.in_word(self.word_end - depth)
    }

    /// The hashes for the depths from one to `N`, which is a multiple of eight.
    #[inline(always)]
    pub(super) fn first<const N: usize>(mut self) -> [u32; N] {
        let mut hashes = [0; N];
        for (word, hashes) in hashes.as_chunks_mut::<8>().0.iter_mut().enumerate() {
            self.reach(8 * word + 8);
            *hashes = std::array::from_fn(|index| self.in_word(7 - index));
        }
        hashes
    }

    /// Shows `see` the hashes for the depths from `first` to `last`.
    #[inline(always)]
    pub(super) fn for_each(mut self, mut first: usize, last: usize, mut see: impl FnMut(u32)) {
        while first <= last {
            self.reach(first);
            let wanted = self.word_end.saturating_sub(last)..=self.word_end - first;
            // A loop of fixed length unrolls, and then all shifts and salts are constants.
            for missing in (0..8).rev() {
                if wanted.contains(&missing) {
                    see(self.in_word(missing));
                }
            }
            first = self.word_end + 1;
        }
    }
}
