//! The first two edges of a walk, and where the nodes of a walk lie in the table.
//!
//! No match is shorter than four bytes, so the top of the trie need not branch byte by byte. Two
//! edges of 16 bits each lead to the first path.

use std::hint::select_unpredictable as select;

use crate::bits::{GOLDEN, mix, u32_at, u64_at};
use crate::trie::raw::Hint;
use crate::trie::{NodeId, Symbol};

/// The bytes of an ordinary key.
pub(super) const KEY_LEN: usize = 4;
/// A node down to this depth is placed by the hash of its string. Its place then does not wait for
/// its parent, so all nodes of a walk can load at once.
pub(super) const PLACED_DEPTH: usize = KEY_LEN + 8;
/// The first edge of a hashed key takes this many bits of its hash. Few such edges stay in cache.
const HASHED_FIRST_BITS: u32 = 10;

/// Each kind of key has its own subtree of the trie.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum KeyKind {
    /// Phrases whose key is their first four bytes.
    Ordinary,
    /// Phrases in noise of few symbols, where four bytes say too little. Their key is a hash of
    /// more. Different strings can have the same hash, so their labels begin at depth 0.
    Hashed,
}

/// How a phrase enters the trie.
#[derive(Clone, Copy, Debug)]
pub(super) struct PhraseKey {
    pub(super) key_kind: KeyKind,
    bits: u32,
}

#[inline(always)]
fn hint_of(word: u64) -> Hint {
    (word.wrapping_mul(GOLDEN) >> 32) as Hint | 1
}

impl PhraseKey {
    #[inline(always)]
    pub(super) fn new(key_kind: KeyKind, text: &[u8], position: usize) -> Self {
        match key_kind {
            KeyKind::Ordinary => Self::ordinary(text, position),
            KeyKind::Hashed => Self::hashed(text, position),
        }
    }

    #[inline(always)]
    pub(super) fn ordinary(text: &[u8], position: usize) -> Self {
        Self {
            key_kind: KeyKind::Ordinary,
            bits: u32_at(text, position),
        }
    }

    /// The key of the 16 bytes at `position`.
    #[inline(always)]
    fn hashed(text: &[u8], position: usize) -> Self {
        let hash = mix(mix(u64_at(text, position)) ^ u64_at(text, position + 8));
        let unused = u32::from(u16::MAX >> HASHED_FIRST_BITS);
        Self {
            key_kind: KeyKind::Hashed,
            bits: (hash >> 32) as u32 & !unused,
        }
    }

    /// The symbols of the two edges.
    #[inline(always)]
    pub(super) fn symbols(self) -> [Symbol; 2] {
        [(self.bits as u16).into(), (self.bits >> 16).into()]
    }

    /// The depth of the path that the two edges lead to.
    #[inline(always)]
    pub(super) fn depth(self) -> usize {
        match self.key_kind {
            KeyKind::Ordinary => KEY_LEN,
            KeyKind::Hashed => 0,
        }
    }

    /// Where that path lies.
    #[inline(always)]
    pub(super) fn hint(self) -> Hint {
        hint_of(self.bits.into())
    }

    /// Where the path lies that the ordinary phrase at `position` reaches at `depth`, which is
    /// beyond the key and at most `PLACED_DEPTH`.
    #[inline(always)]
    pub(super) fn hint_at(self, text: &[u8], position: usize, depth: usize) -> Hint {
        hint_of(self.prefix_word(text, position, depth))
    }

    #[inline(always)]
    fn prefix_word(self, text: &[u8], position: usize, depth: usize) -> u64 {
        let unused_bits = (PLACED_DEPTH.wrapping_sub(depth) % 8 * 8) as u32;
        let rest = u64_at(text, position + KEY_LEN).wrapping_shl(unused_bits);
        // A product keeps little of a factor's high bits, so those are turned to the bottom.
        rest.swap_bytes() ^ (u64::from(self.bits) | (depth as u64) << 32).wrapping_mul(GOLDEN)
    }

    /// Where the path lies that leaves `parent` by `symbol`, at any `depth` beyond the key.
    #[inline(always)]
    pub(super) fn child_hint(
        self,
        text: &[u8],
        position: usize,
        depth: usize,
        (parent, symbol): (NodeId, Symbol),
    ) -> Hint {
        let by_parent = (parent as u64) << 16 | symbol;
        let is_placed_by_string = self.key_kind == KeyKind::Ordinary && depth <= PLACED_DEPTH;
        hint_of(select(
            is_placed_by_string,
            self.prefix_word(text, position, depth),
            by_parent,
        ))
    }
}
