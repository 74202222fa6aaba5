//! The orders in which an iterator can go through a tree.

use std::collections::VecDeque;

use crate::dict::order::{Direction, KeySpan};
use crate::dict::tree::{NodeRef, Scan, Tree, TreeCursor, TreeNode};
use crate::trie::Trie;

/// A traversal borrows nothing, and reaches each node that has a key at most once.
#[derive(Clone, Debug)]
pub(super) enum Traversal {
    Stored(Scan),
    /// What a scan had left when it was asked for its last key, and the key that was taken last.
    Listed(VecDeque<TreeNode>, Vec<u8>),
    Sorted(KeySpan<TreeCursor>),
}

impl Traversal {
    #[inline]
    pub(super) fn next<V, T: Trie>(
        &mut self,
        tree: &Tree<V, T>,
        direction: Direction,
    ) -> Option<(&[u8], TreeNode)> {
        if let (Self::Stored(scan), Direction::Descending) = (&mut *self, direction) {
            *self = Self::Listed(std::iter::from_fn(|| scan.next(tree)).collect(), Vec::new());
        }
        match self {
            Self::Stored(scan) => scan.next(tree).map(|node| (scan.key(), node)),
            Self::Listed(nodes, key) => {
                let node = match direction {
                    Direction::Ascending => nodes.pop_front()?,
                    Direction::Descending => nodes.pop_back()?,
                };
                *key = NodeRef::new(tree, node).key();
                Some((key, node))
            }
            Self::Sorted(span) => {
                let Ok(next) = span.next(tree, direction);
                next
            }
        }
    }
}
