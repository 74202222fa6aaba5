//! Telling data without local structure, where short phrases would cost more than their bytes.
//!
//! Compressed files, Base64 and DNA are such noise: each byte is about as likely whatever came
//! before. They may still repeat at length, so a few landmarks in them become phrases.

use super::STRETCH;
use crate::bits::GOLDEN;

/// The bytes of a stretch that are looked at.
const SAMPLE: usize = 1024;
/// Bits are counted in these parts.
pub(super) const BIT: usize = 16;

/// What a glance at a stretch shows.
#[derive(Clone, Copy, Debug)]
pub(super) struct Survey {
    /// About what a literal costs.
    pub(super) literal_price: usize,
    pub(super) is_noise: bool,
}

/// A base-2 logarithm in units of `BIT`, interpolated between powers of two.
fn log2(number: usize) -> usize {
    let number = (number as u64) << 4 | 1;
    let whole = number.ilog2().max(4);
    (whole as usize - 4) * BIT + (number >> (whole - 4)) as usize % BIT
}

#[inline(always)]
fn hash(window: &[u8], len: usize) -> u64 {
    let word = u64::from_le_bytes(*window.first_chunk().expect("eight bytes"));
    (word << (64 - 8 * len)).wrapping_mul(GOLDEN)
}

/// The number of pairs of equal values.
fn collisions<const BINS: usize>(values: impl Iterator<Item = usize>) -> usize {
    let mut counts = [0u16; BINS];
    let count = |value: usize| {
        counts[value % BINS] += 1;
        usize::from(counts[value % BINS] - 1)
    };
    values.map(count).sum()
}

/// Whether strings that chance would hardly repeat do repeat within `sample`.
fn has_structure(sample: &[u8], bits_per_byte: usize) -> bool {
    const BINS: usize = 1 << 13;
    let len = (13 * BIT).div_ceil(bits_per_byte).min(8);
    let hashes = sample
        .windows(8)
        .map(|window| (hash(window, len) >> 51) as usize);
    // Equal strings and equal hashes each add about this many pairs by chance.
    let by_chance = sample.len().pow(2) / 2 / BINS;
    collisions::<BINS>(hashes) > by_chance * 7 / 2
}

/// Surveys the stretch at the start of `text`.
pub(super) fn survey(text: &[u8]) -> Survey {
    let sample = &text[..text.len().min(SAMPLE)];
    let mut counts = [0; 256];
    for &byte in sample {
        counts[usize::from(byte)] += 1;
    }
    let bits: usize = counts
        .iter()
        .map(|&count| count * (log2(sample.len()) - log2(count)))
        .sum();
    let literal_price = (bits / sample.len().max(1)).max(1);
    let is_noise = literal_price >= 3 * BIT / 2
        && text.get(..STRETCH).is_some_and(|stretch| {
            let mut samples = stretch.chunks(SAMPLE).step_by(4);
            samples.all(|sample| !has_structure(sample, literal_price))
        });
    Survey {
        literal_price,
        is_noise,
    }
}

impl Survey {
    /// The length of a landmark's phrase: enough that a match is no accident.
    pub(super) fn landmark_len(self) -> usize {
        (36 * BIT).div_ceil(self.literal_price)
    }
}

/// Whether `text` begins with a landmark, as one place in 2^`rarity_bits` does. A repeat has its
/// landmarks in the same places.
#[inline(always)]
pub(super) fn is_landmark(text: &[u8], rarity_bits: u32) -> bool {
    text.len() >= 8 && hash(text, 5) >> (64 - rarity_bits) == 1
}
