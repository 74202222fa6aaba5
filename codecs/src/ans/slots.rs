//! Sharing the slots of a table among the symbols.
//!
//! A table is stored as a rating for each symbol, about the square root of its share. A count is
//! only certain to within its own square root, so more digits would be wasted.

use crate::present::for_each_present;
use crate::ratings::RatingRange;

/// A table has at most two to this power slots, so that one word has the bits of four symbols.
const MAX_TABLE_BITS: u32 = 12;
pub(super) const MAX_SLOTS: usize = 1 << MAX_TABLE_BITS;

/// A string that is long enough to fill a table has at least two to this power slots.
const USUAL_TABLE_BITS: u32 = 10;
/// The golden ratio's fraction, 0.618, in units of 2^-10.
const GOLDEN_STEP: usize = 633;
pub(super) const RATINGS: RatingRange = RatingRange {
    first_guess: 2,
    max: 127,
};

/// The base-2 logarithm of the number of slots for a string of `len` bytes, which has `present`
/// different ones. A larger table is more exact, but takes longer to fill and to store.
pub(super) fn table_bits(len: usize, present: usize) -> u32 {
    if present == 1 {
        return 0;
    }
    let for_short = len.ilog2().saturating_sub(1);
    let for_long = len
        .ilog2()
        .saturating_sub(2)
        .clamp(USUAL_TABLE_BITS, MAX_TABLE_BITS);
    for_short.min(for_long).max(present.ilog2() + 1)
}

/// The ratings for a table of 2^`table_bits` slots, of symbols that occur `total` times in all.
pub(super) fn ratings_for(counts: &[u32; 256], total: usize, table_bits: u32) -> [u8; 256] {
    let mut ratings = [0; 256];
    for_each_present(counts, |symbol, count| {
        let eighths_of_slots = 8 * (u64::from(count) << table_bits) / total as u64;
        // A rating of r stands for r (r + 1) / 2 slots. This is the inverse, rounded.
        let rating = (eighths_of_slots + 1).isqrt() / 2;
        ratings[symbol] = rating.max(1) as u8;
    });
    ratings
}

/// How many slots each symbol gets: one, and of the rest a share that grows with the square of
/// its rating.
pub(super) fn shares(ratings: &[u8; 256], table_bits: u32) -> [u16; 256] {
    // The r (r + 1) / 2 slots in sixteenths, less nearly all of the one that each symbol gets anyway.
    let weight = |rating: u8| 8 * u64::from(rating) * (u64::from(rating) + 1) - 15;
    let (mut total, mut spare) = (0, 1u64 << table_bits);
    for_each_present(ratings, |_, rating| {
        (total, spare) = (total + weight(rating), spare - 1);
    });
    let (mut shares, mut weight_so_far, mut given) = ([0; 256], 0, 0);
    for_each_present(ratings, |symbol, rating| {
        weight_so_far += weight(rating);
        let before = std::mem::replace(&mut given, weight_so_far * spare / total);
        shares[symbol] = (1 + given - before) as u16;
    });
    shares
}

/// How many of the counts or ratings are not zero.
pub(super) fn count_present<T: Copy + Into<u32>>(of_each: &[T; 256]) -> usize {
    of_each.iter().filter(|&&item| item.into() > 0).count()
}

/// Calls `visit` with each slot of a table of 2^`table_bits`, in order, and with its symbol. Steps of about the golden ratio
/// spread each symbol's slots evenly.
#[inline(always)]
pub(super) fn spread(shares: &[u16; 256], table_bits: u32, mut visit: impl FnMut(usize, u8)) {
    const CHUNK: usize = 16;
    let mut sorted = [0; MAX_SLOTS + CHUNK];
    let mut start = 0;
    for_each_present(shares, |symbol, share| {
        let (symbol, end) = (symbol as u8, start + usize::from(share));
        // Writing whole chunks, and too much, spares a branch for each symbol.
        sorted[start..start + CHUNK].fill(symbol);
        if end > start + CHUNK {
            sorted[start..end].fill(symbol);
        }
        start = end;
    });
    let len = MAX_SLOTS.min(1 << table_bits);
    let step = (len * GOLDEN_STEP) >> 10 | 1;
    for slot in 0..len {
        visit(slot, sorted[((slot * step) & (len - 1)) % MAX_SLOTS]);
    }
}
