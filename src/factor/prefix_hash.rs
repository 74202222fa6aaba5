//! The hashes of ever longer prefixes of a string.

use crate::trie::raw::Hint;

#[derive(Clone, Copy, Debug)]
pub(super) struct PrefixHash<'t> {
    string: &'t [u8],
    depth: usize,
    state: u64,
}

impl<'t> PrefixHash<'t> {
    #[inline(always)]
    pub(super) fn new(text: &'t [u8], start: usize) -> Self {
        Self {
            string: &text[start..],
            depth: 0,
            state: 0x2545_F491_4F6C_DD1D,
        }
    }

    #[inline(always)]
    pub(super) fn depth(&self) -> usize {
        self.depth
    }

    #[inline(always)]
    pub(super) fn max_depth(&self) -> usize {
        self.string.len()
    }

    /// The hint for the first `depth` bytes, which must not be fewer than in the last call.
    #[inline(always)]
    pub(super) fn advance_to(&mut self, depth: usize) -> Hint {
        for &byte in &self.string[self.depth..depth] {
            self.state =
                (self.state.rotate_left(23) ^ u64::from(byte)).wrapping_mul(0x9E37_79B9_7F4A_7C15);
        }
        self.depth = depth;
        (self.state >> 32) as Hint | 1
    }
}
