//! The latest place of each short string, wherever in a piece that is.
//!
//! The trie knows only where literals and copies begin, and nothing shorter than its keys. But a line of a sorted list
//! or of a table is most like the line before, and a source so near is cheap to name in bytes.

use crate::bits::{GOLDEN, u64_at};

/// A table of positions by the hash of their first `LEN` bytes.
#[derive(Debug)]
pub(super) struct Nearby<const LEN: usize, const SLOTS: usize>([u32; SLOTS]);

impl<const LEN: usize, const SLOTS: usize> Nearby<LEN, SLOTS> {
    pub(super) fn new() -> Box<Self> {
        // The table passes through the stack in a build without optimisation.
        const { assert!(size_of::<Self>() <= 64 << 10) };
        Box::new(Self([0; _]))
    }

    #[inline(always)]
    fn slot(text: &[u8], position: usize) -> usize {
        let string = u64_at(text, position) << (64 - 8 * LEN);
        (string.wrapping_mul(GOLDEN) >> (64 - SLOTS.ilog2())) as usize
    }

    /// Records `position`, which has eight bytes after it, and returns an earlier position that
    /// may begin alike: 0 if there is none.
    #[inline(always)]
    pub(super) fn replace(&mut self, text: &[u8], position: usize) -> usize {
        std::mem::replace(&mut self.0[Self::slot(text, position)], position as u32) as usize
    }
}
