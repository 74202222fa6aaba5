//! Phrases in the classic trie, with a node for each byte.

use super::node_words::NodeWords;
use super::phrases::{Cursor, Match, Phrases, Usage};
use crate::trie::raw::ROOT;
use crate::trie::{NodeId, Trie};

/// The value of a node where no phrase ends.
const NO_PHRASE: u32 = u32::MAX;

/// With `PREFIX_CLOSED`, every node from depth two on is known to be a phrase.
#[derive(Debug)]
pub(crate) struct NodePhrases<T, const PREFIX_CLOSED: bool> {
    trie: T,
    values: NodeWords<u32>,
}

impl<T: Trie, const PREFIX_CLOSED: bool> NodePhrases<T, PREFIX_CLOSED> {
    pub(crate) fn new() -> Self {
        let trie = T::new(256).expect("a byte alphabet fits");
        let values = NodeWords::new(&trie);
        Self { trie, values }
    }

    #[inline(always)]
    fn child(&self, node: NodeId, byte: u8) -> Option<NodeId> {
        self.trie.find(self.trie.locate(node, byte.into())).ok()
    }

    #[cold]
    fn grow(&mut self, nodes: usize, node: NodeId) -> NodeId {
        let moves = self.trie.reserve(nodes).expect("a text's nodes fit");
        self.values.follow(&self.trie, moves, node, 0)
    }
}

impl<T: Trie, const PREFIX_CLOSED: bool> Phrases for NodePhrases<T, PREFIX_CLOSED> {
    #[inline(always)]
    fn longest(&self, text: &[u8], start: usize) -> (Match, Cursor) {
        let mut best = Match::default();
        let (mut node, mut depth) = (ROOT, 0);
        for &byte in &text[start..] {
            let Some(child) = self.child(node, byte) else {
                break;
            };
            (node, depth) = (child, depth + 1);
            if depth >= 2 && (PREFIX_CLOSED || self.values.items[node] != NO_PHRASE) {
                (best.len, best.node) = (depth, node);
            }
        }
        let epoch = self.values.epoch;
        (
            best,
            Cursor {
                node,
                depth,
                epoch,
                ..Cursor::default()
            },
        )
    }

    #[inline(always)]
    fn value(&mut self, phrase: Match) -> &mut u32 {
        &mut self.values.items[phrase.node]
    }

    #[inline(always)]
    fn insert(&mut self, text: &[u8], start: usize, end: usize, cursor: Cursor, value: u32) {
        let (mut node, mut at) = (cursor.node, start + cursor.depth);
        if at > end || cursor.epoch != self.values.epoch {
            (node, at) = (ROOT, start);
        }
        while let Some(child) = text[..end].get(at).and_then(|&byte| self.child(node, byte)) {
            (node, at) = (child, at + 1);
        }
        if self.trie.spare() < end - at {
            node = self.grow(end - at, node);
        }
        for &byte in &text[at..end] {
            node = self.trie.add_new(node, byte.into());
            self.values.put::<T>(node, NO_PHRASE);
        }
        self.values.items[node] = value;
    }

    fn usage(&self) -> Usage {
        self.values.usage(&self.trie, 0)
    }
}
