//! The tables that a parser keeps from block to block.

use super::boundaries::Boundaries;
use crate::factor::{Ends, PathPhrases};
use crate::trie::Trie;

/// A block with more phrases than this forgets them and starts again, which bounds its memory.
const MAX_NODES: usize = 20_000_000;

pub(super) type BlockPhrases<T, E> = PathPhrases<T, E, 4, false>;

#[derive(Debug)]
pub(in crate::stream) struct Dictionary<T, E> {
    pub(super) phrases: BlockPhrases<T, E>,
    pub(super) boundaries: Boundaries,
}

impl<T: Trie, E: Ends> Dictionary<T, E> {
    /// Sized for `nodes` nodes; it grows if a block has more.
    pub(in crate::stream) fn new(nodes: usize) -> Self {
        Self {
            phrases: PathPhrases::new(|options| options.capacity(nodes.min(MAX_NODES / 2 + 1000))),
            boundaries: Boundaries::default(),
        }
    }

    /// Empties the tables for a block of `len` bytes that may make `nodes` nodes.
    pub(in crate::stream) fn reset(&mut self, len: usize, nodes: usize) {
        let capacity = self.phrases.capacity();
        if capacity < nodes.min(MAX_NODES / 2) || capacity / 16 > nodes + 64 {
            *self = Self::new(nodes);
        } else if self.phrases.nodes() > 1 {
            self.phrases.clear();
        }
        self.boundaries.reset(len);
    }

    pub(super) fn forget_if_full(&mut self) {
        if self.phrases.nodes() > MAX_NODES - (1 << 20) {
            self.phrases.clear();
        }
    }
}
