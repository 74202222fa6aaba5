//! The first two edges of a walk, and where the nodes of a walk lie in the table.
//!
//! The trie has no match shorter than a key, which is four bytes or more, so the top of the trie need not branch byte by byte. Two
//! edges of up to 16 bits each lead to the first path.

use std::hint::select_unpredictable as select;

use crate::bits::{GOLDEN, mix, u32_at, u64_at};
use crate::trie::raw::Hint;
use crate::trie::{NodeId, Symbol};

/// The bytes of an exact key.
pub(super) const EXACT_KEY_LEN: usize = 4;
/// A node up to this many bytes below its key is placed by the hash of its string. Its place then does not wait for
/// its parent, so all nodes of a walk can load at once.
const PLACED_BYTES: usize = 8;
/// The first edge of a hashed key has one of this many symbols. The nodes that they lead to fit a small array.
pub(super) const HASHED_FIRST_EDGES: usize = 1 << 10;
const UNUSED_HASH_BITS: u32 = u16::BITS - HASHED_FIRST_EDGES.ilog2();

/// Each kind of key has its own subtree of the trie.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum KeyKind {
    /// A hash of the first four or five bytes, for the greedy parse. A walk takes those bytes to match, so its
    /// caller must check the match that it uses.
    Short(u8),
    /// A hash of 16 bytes, for noise of few symbols, where four bytes say too little. Labels begin at depth 0.
    Long,
    /// The first four bytes themselves.
    Exact,
}

impl KeyKind {
    pub(super) const COUNT: usize = 3;
    /// The hashed kinds come first.
    pub(super) const HASHED_COUNT: usize = 2;

    #[inline(always)]
    pub(super) fn index(self) -> usize {
        match self {
            Self::Short(_) => 0,
            Self::Long => 1,
            Self::Exact => 2,
        }
    }
}

/// How a phrase enters the trie.
#[derive(Clone, Copy, Debug)]
pub(super) struct PhraseKey {
    pub(super) kind: KeyKind,
    bits: u32,
}

#[inline(always)]
fn hint_of(word: u64) -> Hint {
    (word.wrapping_mul(GOLDEN) >> 32) as Hint | 1
}

/// Where an edge lies that no string places.
#[inline(always)]
pub(super) fn edge_hint(parent: NodeId, symbol: Symbol) -> Hint {
    hint_of(edge_word(parent, symbol))
}

#[inline(always)]
fn edge_word(parent: NodeId, symbol: Symbol) -> u64 {
    (parent as u64) << 16 | symbol
}

impl PhraseKey {
    #[inline(always)]
    pub(super) fn new(kind: KeyKind, text: &[u8], position: usize) -> Self {
        const USED: u32 = u32::MAX << UNUSED_HASH_BITS;
        let word = |offset: usize| u64_at(text, position + offset);
        let bits = match kind {
            KeyKind::Short(len) => {
                let string = word(0).wrapping_shl(64 - 8 * u32::from(len));
                (string.wrapping_mul(GOLDEN) >> 32) as u32 & USED
            }
            KeyKind::Long => (mix(mix(word(0)) ^ word(8)) >> 32) as u32 & USED,
            KeyKind::Exact => u32_at(text, position),
        };
        Self { kind, bits }
    }

    /// The symbols of the two edges.
    #[inline(always)]
    pub(super) fn symbols(self) -> [Symbol; 2] {
        let unused = if self.kind == KeyKind::Exact {
            0
        } else {
            UNUSED_HASH_BITS
        };
        [
            (self.bits as u16 >> unused).into(),
            (self.bits >> 16).into(),
        ]
    }

    /// The depth of the path that the two edges lead to.
    #[inline(always)]
    pub(super) fn depth(self) -> usize {
        match self.kind {
            KeyKind::Short(len) => len.into(),
            KeyKind::Long => 0,
            KeyKind::Exact => EXACT_KEY_LEN,
        }
    }

    /// Where that path lies.
    #[inline(always)]
    pub(super) fn hint(self) -> Hint {
        match self.kind {
            KeyKind::Exact => hint_of(self.bits.into()),
            _ => self.bits | 1,
        }
    }

    /// Where the path lies that the phrase at `position` reaches `below` bytes below its key, which is from 1 to `PLACED_BYTES`.
    #[inline(always)]
    pub(super) fn hint_below(self, text: &[u8], position: usize, below: usize) -> Hint {
        hint_of(self.prefix_word(text, position, below))
    }

    #[inline(always)]
    fn prefix_word(self, text: &[u8], position: usize, below: usize) -> u64 {
        let unused_bits = (PLACED_BYTES.wrapping_sub(below) % 8 * 8) as u32;
        let rest = u64_at(text, position + self.depth()).wrapping_shl(unused_bits);
        // A product keeps little of a factor's high bits, so those are turned to the bottom.
        (rest.swap_bytes() ^ u64::from(self.bits).wrapping_mul(GOLDEN)).wrapping_add(below as u64)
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
        let below = depth - self.depth();
        hint_of(select(
            self.kind != KeyKind::Long && below <= PLACED_BYTES,
            self.prefix_word(text, position, below),
            edge_word(parent, symbol),
        ))
    }
}
