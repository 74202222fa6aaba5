//! Where the pieces of a block begin.

use bytemuck::Zeroable;

use crate::bits::Buffer;

#[derive(Clone, Copy, Debug, Zeroable)]
struct Word {
    bits: u64,
    /// The boundaries before this word.
    before: u32,
}

/// A growing bitmap of positions, with ranks. The rank of a boundary is the number of its piece.
#[derive(Debug, Default)]
pub(in crate::stream) struct Boundaries {
    words: Buffer<Word>,
    last_word: usize,
    count: u32,
}

impl Boundaries {
    /// Starts a block of `len` bytes, with a boundary at 0.
    pub(super) fn reset(&mut self, len: usize) {
        self.words.grow(len / 64 + 1);
        self.words[0] = Word { bits: 1, before: 0 };
        (self.last_word, self.count) = (0, 1);
    }

    /// The number of closed pieces.
    #[inline(always)]
    pub(super) fn pieces(&self) -> u32 {
        self.count - 1
    }

    /// Adds a boundary after all others.
    #[inline(always)]
    pub(super) fn push(&mut self, position: usize) {
        while self.last_word < position / 64 {
            self.last_word += 1;
            let before = self.count;
            self.words[self.last_word] = Word { bits: 0, before };
        }
        self.words[position / 64].bits |= 1 << (position % 64);
        self.count += 1;
    }

    /// Adds a boundary at each of `positions`, after all others.
    #[inline(always)]
    pub(super) fn push_each(&mut self, mut positions: std::ops::Range<usize>) {
        while let Some(first) = positions.next() {
            self.push(first);
            let more = positions.len().min(63 - first % 64);
            self.words[first / 64].bits |= ((1 << more) - 1) << 1 << (first % 64);
            self.count += more as u32;
            positions.start += more;
        }
    }

    // Every position below must be at or before the last boundary.

    #[inline(always)]
    pub(super) fn contains(&self, position: usize) -> bool {
        self.words[position / 64].bits >> (position % 64) & 1 == 1
    }

    /// The number of boundaries before `position`.
    #[inline(always)]
    pub(super) fn rank(&self, position: usize) -> u32 {
        let word = self.words[position / 64];
        word.before + (word.bits & ((1 << (position % 64)) - 1)).count_ones()
    }

    /// The last boundary in `floor..=position`, or `floor` if there is none.
    #[inline(always)]
    pub(super) fn last_in(&self, floor: usize, position: usize) -> usize {
        let mut at = position / 64;
        let mut bits = self.words[at].bits & u64::MAX >> (63 - position % 64);
        while bits == 0 {
            if at <= floor / 64 {
                return floor;
            }
            at -= 1;
            bits = self.words[at].bits;
        }
        floor.max(at * 64 + bits.ilog2() as usize)
    }

    /// The first boundary after `position`, which must not be the last.
    #[inline(always)]
    pub(super) fn next_after(&self, position: usize) -> usize {
        let mut at = position / 64;
        let mut bits = self.words[at].bits & (u64::MAX - 1) << (position % 64);
        while bits == 0 {
            at += 1;
            bits = self.words[at].bits;
        }
        at * 64 + bits.trailing_zeros() as usize
    }

    #[inline(always)]
    pub(super) fn prefetch(&self, position: usize) {
        self.words.prefetch(position / 64);
    }
}
