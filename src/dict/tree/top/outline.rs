//! What a search needs to pass a node of the top, without reading the label map.
//!
//! With the tag and the pointer of the node's bundles, it fills half a cache line:
//!
//! ```text
//! byte  0     1      17         18          22             23       24        32
//!       | tag | head | head_len | fork_bits | bundle_lines | unused | pointer |
//! ```

use crate::bits::{GOLDEN, u64_at, word_from};
use crate::path::{Comparison, Fork};

/// Nearly all keys leave a label within so many bytes.
const HEAD_LEN: usize = 16;

/// All its fields are bytes, so that it fits beside a tag and a pointer in half a cache line.
#[derive(Clone, Copy, Debug, Default)]
pub struct Outline {
    /// The start of the label.
    head: [u8; HEAD_LEN],
    /// The label's length, or `HEAD_LEN` if it is longer.
    head_len: u8,
    /// The `fork_bit` of each child in the top. A search that goes on in a bundle then seldom has to
    /// look for an edge first, which would be a cache miss.
    fork_bits: [u8; 4],
    /// The cache lines of a bundle. A search loads them all at once, without first waiting for the bundle's header.
    pub(super) bundle_lines: u8,
}

/// One of 32 bits, by the top five bits of a hash.
#[inline(always)]
fn fork_bit(fork: Fork) -> u32 {
    1 << ((fork.number() as u32).wrapping_mul((GOLDEN >> 32) as u32) >> 27)
}

impl Outline {
    pub(super) fn set_label(&mut self, label: &[u8]) {
        let len = label.len().min(HEAD_LEN);
        self.head[..len].copy_from_slice(&label[..len]);
        self.head_len = len as u8;
    }

    pub(super) fn forget_children(&mut self) {
        self.fork_bits = [0; 4];
    }

    pub(super) fn note_child(&mut self, fork: Fork) {
        self.fork_bits = (u32::from_le_bytes(self.fork_bits) | fork_bit(fork)).to_le_bytes();
    }

    /// False only if no child in the top leaves at `fork`.
    #[inline(always)]
    pub fn may_have_child(&self, fork: Fork) -> bool {
        u32::from_le_bytes(self.fork_bits) & fork_bit(fork) != 0
    }

    /// Compares the label with `key` from `start` on; `None` if that takes more of the label.
    #[inline(always)]
    pub fn compare(&self, key: &[u8], start: usize) -> Option<Comparison> {
        let (len, left) = (usize::from(self.head_len), key.len() - start);
        let same_at = |at: usize| {
            (u64_at(&self.head, at) ^ word_from(key, start + at)).trailing_zeros() as usize / 8
        };
        let mut shared = same_at(0).min(len).min(left);
        if shared == 8 {
            shared = (8 + same_at(8)).min(len).min(left);
        }
        let byte = *self.head.get(shared)?;
        Some(Comparison::new(shared, (shared < len).then_some(byte)))
    }
}
