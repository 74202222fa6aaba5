//! The invertible hash behind compact hashing.

use super::{bits_for, low_mask, scale};

/// 2^64 divided by the golden ratio.
pub(crate) const GOLDEN: u64 = 0x9E37_79B9_7F4A_7C15;
const SECOND: u64 = 0xD6E8_FEB8_6659_FD93;
const ROTATION: u64 = 0xBF58_476D_1CE4_E5B9;
const TWEAK: u64 = 0x94D0_49BB_1331_11EB;

/// The inverse of an odd number modulo 2^64, by Newton's iteration.
const fn inverse(odd: u64) -> u64 {
    let mut guess = odd;
    while guess.wrapping_mul(odd) != 1 {
        guess = guess.wrapping_mul(2u64.wrapping_sub(odd.wrapping_mul(guess)));
    }
    guess
}

/// Scrambles a word; the high bits of the result are the best mixed.
#[inline(always)]
pub(crate) const fn mix(word: u64) -> u64 {
    let word = word.wrapping_mul(GOLDEN);
    (word ^ word >> 32).wrapping_mul(SECOND)
}

/// A seeded permutation of the pairs `(index, extra)` with `index < size` and `extra < 2^bits`.
///
/// The size need not be a power of two, so that tables can grow in small steps: it is
/// `rows << column_bits`. The column and the extra bits are mixed by multiplication and xorshift,
/// and the outcome rotates the row.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Bijection {
    rows: usize,
    column_bits: u32,
    extra_bits: u32,
    fold: u32,
    column_mask: u64,
    extra_mask: u64,
    mask: u64,
    seed: u64,
}

impl Bijection {
    /// Sizes are rounded up by less than 1/64.
    const ROW_BITS: u32 = 7;

    /// The permutation of the smallest supported size that is at least `size`.
    pub(crate) fn new(size: usize, extra_bits: u32, seed: u64) -> Self {
        let column_bits = bits_for(size as u64).saturating_sub(Self::ROW_BITS);
        Self {
            rows: size.div_ceil(1 << column_bits),
            column_bits,
            extra_bits,
            fold: (column_bits + extra_bits).div_ceil(2).max(1),
            column_mask: low_mask(column_bits),
            extra_mask: low_mask(extra_bits),
            mask: low_mask(column_bits + extra_bits),
            seed,
        }
    }

    pub(crate) fn size(&self) -> usize {
        self.rows << self.column_bits
    }

    #[inline(always)]
    fn split(&self, index: usize, extra: u64) -> (usize, u64) {
        let column = index as u64 & self.column_mask;
        (index >> self.column_bits, column << self.extra_bits | extra)
    }

    #[inline(always)]
    fn join(&self, row: usize, word: u64) -> (usize, u64) {
        let column = (word >> self.extra_bits) as usize;
        (row << self.column_bits | column, word & self.extra_mask)
    }

    #[inline(always)]
    fn tweak(&self, row: usize) -> u64 {
        (row as u64).wrapping_mul(TWEAK) ^ self.seed
    }

    #[inline(always)]
    fn rotation(&self, folded: u64) -> usize {
        scale((folded ^ self.seed).wrapping_mul(ROTATION), self.rows)
    }

    #[inline(always)]
    pub(crate) fn apply(&self, index: usize, extra: u64) -> (usize, u64) {
        let (row, word) = self.split(index, extra);
        let word = (word ^ self.tweak(row)).wrapping_mul(GOLDEN) & self.mask;
        let folded = word ^ word >> self.fold;
        let row = row + self.rotation(folded);
        let row = row.min(row.wrapping_sub(self.rows));
        self.join(row, folded.wrapping_mul(SECOND) & self.mask)
    }

    #[inline(always)]
    pub(crate) fn invert(&self, index: usize, extra: u64) -> (usize, u64) {
        let (row, word) = self.split(index, extra);
        let folded = word.wrapping_mul(const { inverse(SECOND) }) & self.mask;
        let row = row.wrapping_sub(self.rotation(folded));
        let row = row.min(row.wrapping_add(self.rows));
        let word = (folded ^ folded >> self.fold).wrapping_mul(const { inverse(GOLDEN) });
        self.join(row, (word ^ self.tweak(row)) & self.mask)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn inverts_and_stays_in_range() {
        for size in [1, 2, 7, 128, 129, 1000, 123_456, 1 << 30] {
            for extra_bits in [0, 1, 8, 13, 31] {
                let hash = Bijection::new(size, extra_bits, mix(size as u64));
                assert!((size..=size + size / 64).contains(&hash.size()));
                for step in 0..500 {
                    let pair = (scale(mix(step), hash.size()), mix(!step) & hash.extra_mask);
                    let (index, extra) = hash.apply(pair.0, pair.1);
                    assert!(index < hash.size() && extra <= hash.extra_mask);
                    assert_eq!(hash.invert(index, extra), pair);
                }
            }
        }
    }
}
