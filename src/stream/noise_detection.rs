//! Telling data without local structure, where short copies would cost more than their bytes.
//!
//! Compressed files, Base64 and DNA are such noise: each byte is about as likely whatever came
//! before. They may still repeat at length.

use lzpdt_codecs::{BIT, Price, count_bytes, entropy_bytes};

use crate::bits::{GOLDEN, u64_at};

/// The bytes that are tested for noise and parsed at a time.
pub(super) const STRETCH: usize = 16 << 10;
/// A stretch is judged by this many samples of this length.
const SAMPLES: usize = 4;
const SAMPLE_LEN: usize = 1024;
/// Bytes that are cheaper than this as literals are mostly runs, which copies do better.
const CHEAPEST_NOISE: Price = 3 * BIT / 2;

/// Literals that cost no more than this are of few symbols.
const FEW_SYMBOLS: Price = 3 * BIT;
/// A sample fills an eighth of the counts, so few of its strings meet by chance.
const HASH_BITS: u32 = 13;

/// How many pairs of the strings of `len` bytes in `sample` have the same hash.
fn equal_strings(sample: &[u8], len: u32) -> usize {
    let (mut counts, mut pairs) = ([0u16; 1 << HASH_BITS], 0);
    for window in sample.windows(8) {
        let hash = (u64_at(window, 0) << (64 - 8 * len)).wrapping_mul(GOLDEN);
        let count = &mut counts[(hash >> (64 - HASH_BITS)) as usize];
        pairs += usize::from(*count);
        *count += 1;
    }
    pairs
}

/// Whether strings that chance would hardly repeat do repeat within `sample`.
fn has_structure(sample: &[u8], literal_price: Price) -> bool {
    /// Noise has about twice `by_chance`. This leaves room for bytes that are not equally likely.
    const MOST_PAIRS_IN_NOISE: usize = 5;
    // The strings are as long as it takes to have as many different ones as there are hashes.
    let len = (HASH_BITS * BIT).div_ceil(literal_price).min(8);
    // Equal strings and equal hashes each add about this many pairs by chance.
    let by_chance = (sample.len().pow(2) / 2) >> HASH_BITS;
    equal_strings(sample, len) > MOST_PAIRS_IN_NOISE * by_chance
}

/// Whether many numbers of four or eight bytes share two bytes with the number before, as sorted ones do.
/// Those are cheap to copy, though no string in them recurs often.
fn has_like_numbers(sample: &[u8]) -> bool {
    /// One position in four has such a pair in sorted numbers of four bytes.
    const ONE_IN: usize = 5;
    let is_like = |at: &[u8]| (at[0] == at[8]) & (at[1] == at[9]);
    ONE_IN * sample.windows(10).filter(|at| is_like(at)).count() > sample.len()
}

/// Whether a byte of `stretch` tells of the next, as in a list of words that has no word twice.
/// That is too little structure for copies, but an adaptive model gains from it.
pub(super) fn has_dependent_bytes(stretch: &[u8]) -> bool {
    /// Pairs of bytes may be equal by one part in this many more often than their bytes explain. Those of DNA are.
    const ALLOWED_EXCESS: u64 = 4;
    /// The count may exceed its mean by this many standard deviations.
    const DEVIATIONS: u64 = 5;
    let sample = &stretch[..SAMPLES * SAMPLE_LEN];
    let all = (sample.len() as u64).pow(2);
    let equal_bytes: u64 = count_bytes(sample)
        .iter()
        .map(|&count| u64::from(count).pow(2))
        .sum();
    let by_bytes = equal_bytes.pow(2) / all / 2;
    let by_chance = by_bytes + ((all / 2) >> HASH_BITS);
    equal_strings(sample, 2) as u64
        > by_chance + by_bytes / ALLOWED_EXCESS + DEVIATIONS * by_chance.isqrt()
}

/// What a stretch seems to be.
#[derive(Clone, Copy, Debug)]
pub(super) struct Character {
    /// About what a byte costs there as a literal.
    pub(super) literal_price: Price,
    pub(super) is_noise: bool,
}

impl Character {
    /// Judges the stretch at the start of `text`. Less than a whole one is never noise.
    pub(super) fn of(text: &[u8]) -> Self {
        let sample = &text[..SAMPLE_LEN.min(text.len())];
        let literal_price =
            entropy_bytes(&count_bytes(sample)) as Price * 8 * BIT / sample.len().max(1) as Price;
        let is_noise = literal_price >= CHEAPEST_NOISE
            && text.get(..STRETCH).is_some_and(|stretch| {
                let mut parts = stretch.chunks(STRETCH / SAMPLES);
                parts.all(|part| !has_structure(&part[..SAMPLE_LEN], literal_price))
            });
        Self {
            literal_price,
            is_noise,
        }
    }

    /// The same, but that sorted numbers at the start of `text` are no noise.
    pub(super) fn minding_numbers(mut self, text: &[u8]) -> Self {
        self.is_noise =
            self.is_noise && (self.has_few_symbols() || !has_like_numbers(&text[..SAMPLE_LEN]));
        self
    }

    /// Whether it has so few symbols, as DNA has, that short strings repeat by chance.
    pub(super) fn has_few_symbols(self) -> bool {
        (CHEAPEST_NOISE..=FEW_SYMBOLS).contains(&self.literal_price)
    }

    /// Whether the noise at the start of `text` has few symbols, and those are nearly all letters.
    pub(super) fn is_like_dna(self, text: &[u8]) -> bool {
        let letters = text[..SAMPLE_LEN]
            .iter()
            .filter(|byte| byte.is_ascii_alphabetic());
        self.has_few_symbols() && letters.count() > SAMPLE_LEN / 8 * 7
    }

    pub(super) fn is_noise_dearer_than(self, price: Price) -> bool {
        self.is_noise && self.literal_price > price
    }
}
