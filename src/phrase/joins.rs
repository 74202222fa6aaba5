//! Counting how often two phrases stand side by side, in fixed memory.
//!
//! ```text
//! bit  0       6                         16
//!      | count | mark: bits of the hash |
//! ```

use crate::bits::{Buffer, low_mask, mix, scale, word_from};

const COUNT_BITS: u32 = 6;
/// No join can be counted more often.
pub(super) const MAX_COUNT: u16 = (1 << COUNT_BITS) - 1;

/// Each cell has a few bits of a join's hash, above its count. Another join that comes to the same
/// cell takes one off the count, and takes the cell at zero. So frequent joins keep their cells, and
/// the many that occur once cost no memory.
#[derive(Clone, Debug)]
pub(super) struct JoinCounts(Buffer<u16>);

impl JoinCounts {
    pub(super) fn new(cells: usize) -> Self {
        Self(Buffer::zeroed(cells))
    }

    pub(super) fn heap_bytes(&self) -> usize {
        self.0.heap_bytes()
    }

    /// Counts a join by its text, wherever its two halves meet. True once it has come `threshold`
    /// times, and then its cell is free again.
    #[inline(always)]
    pub(super) fn count(&mut self, join: &[u8], threshold: u16) -> bool {
        let mut hash = join.len() as u64;
        for at in (0..join.len()).step_by(8) {
            let word = word_from(join, at) & low_mask(8 * (join.len() - at) as u32);
            hash = mix(hash.rotate_left(29) ^ word);
        }
        let (index, mark) = (
            scale(hash, self.0.len()),
            ((hash >> 24) as u16) << COUNT_BITS,
        );
        let cell = &mut self.0[index];
        *cell = match *cell & MAX_COUNT {
            _ if *cell & !MAX_COUNT == mark => *cell + 1,
            0 | 1 => mark + 1,
            _ => *cell - 1,
        };
        let is_frequent = *cell & MAX_COUNT >= threshold;
        if is_frequent {
            *cell = 0;
        }
        is_frequent
    }
}
