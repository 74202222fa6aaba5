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

/// Whether strings that chance would hardly repeat do repeat within `sample`.
fn has_structure(sample: &[u8], literal_price: Price) -> bool {
    /// A sample fills an eighth of the counts, so few of its strings meet by chance.
    const HASH_BITS: u32 = 13;
    /// Noise has about twice `by_chance`. This leaves room for bytes that are not equally likely.
    const MOST_PAIRS_IN_NOISE: usize = 5;
    // The strings are as long as it takes to have as many different ones as there are hashes.
    let len = (HASH_BITS * BIT).div_ceil(literal_price).min(8);
    let (mut counts, mut pairs) = ([0u16; 1 << HASH_BITS], 0);
    for window in sample.windows(8) {
        let hash = (u64_at(window, 0) << (64 - 8 * len)).wrapping_mul(GOLDEN);
        let count = &mut counts[(hash >> (64 - HASH_BITS)) as usize];
        pairs += usize::from(*count);
        *count += 1;
    }
    // Equal strings and equal hashes each add about this many pairs by chance.
    let by_chance = (sample.len().pow(2) / 2) >> HASH_BITS;
    pairs > MOST_PAIRS_IN_NOISE * by_chance
}

/// If the stretch at the start of `text` is noise, about what a literal costs there.
pub(super) fn price_if_noise(text: &[u8]) -> Option<Price> {
    let stretch = text.get(..STRETCH)?;
    let coded_len = entropy_bytes(&count_bytes(&stretch[..SAMPLE_LEN]));
    let price = coded_len as Price * 8 * BIT / SAMPLE_LEN as Price;
    let mut parts = stretch.chunks(STRETCH / SAMPLES);
    let is_noise =
        price >= CHEAPEST_NOISE && parts.all(|part| !has_structure(&part[..SAMPLE_LEN], price));
    is_noise.then_some(price)
}
