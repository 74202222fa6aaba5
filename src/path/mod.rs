//! Incremental path decomposition over any trie.
//!
//! A node stands for a whole path of an ordinary trie, and its client keeps the path's label. An
//! edge says where a string leaves its parent's label, and how: with a byte, or by ending. To keep
//! the alphabet finite, an offset of λ or more goes through a chain of step nodes, each worth λ.

mod alphabet;

pub(crate) use alphabet::{Branch, EdgeAlphabet, Fork};

use crate::trie::raw::{Hint, NO_HINT, Probe};
use crate::trie::{NodeId, Options, Relocation, Trie};

/// The shape of a path-decomposed trie.
#[derive(Clone, Debug)]
pub(crate) struct PathTrie<T> {
    trie: T,
    alphabet: EdgeAlphabet,
}

/// Even the largest λ leaves more node ids than any machine has bytes.
const IDS_OUTLAST_MEMORY: &str = "memory runs out before node ids do";

impl<T: Trie> PathTrie<T> {
    /// `tune` adjusts the options of the trie underneath.
    pub(crate) fn new(alphabet: EdgeAlphabet, tune: impl FnOnce(Options) -> Options) -> Self {
        let trie = T::with_options(tune(Options::new(alphabet.size())));
        Self {
            trie: trie.expect(IDS_OUTLAST_MEMORY),
            alphabet,
        }
    }

    #[inline(always)]
    pub(crate) fn trie(&self) -> &T {
        &self.trie
    }

    pub(crate) fn clear(&mut self) {
        self.trie.clear();
    }

    /// Passes the step nodes between `node` and `fork`, and prepares the search for the last edge.
    #[inline(always)]
    pub(crate) fn locate(&self, mut node: NodeId, mut fork: Fork, hint: Hint) -> Option<Probe> {
        while fork.offset >= self.alphabet.lambda() {
            let step = self.trie.locate(node, EdgeAlphabet::STEP);
            node = self.trie.find(step).ok()?;
            fork.offset -= self.alphabet.lambda();
        }
        Some(self.trie.locate_at(hint, node, EdgeAlphabet::symbol(fork)))
    }

    /// The path that leaves `node` at `fork`.
    #[inline(always)]
    pub(crate) fn child(&self, node: NodeId, fork: Fork) -> Option<NodeId> {
        self.trie.find(self.locate(node, fork, NO_HINT)?).ok()
    }

    /// The most nodes that attaching at `fork` can add.
    #[inline(always)]
    pub(crate) fn nodes_to_attach(&self, fork: Fork) -> usize {
        if fork.offset < self.alphabet.lambda() {
            1
        } else {
            1 + fork.offset / self.alphabet.lambda()
        }
    }

    #[inline(always)]
    pub(crate) fn has_room_for(&self, fork: Fork) -> bool {
        self.trie.spare() >= self.nodes_to_attach(fork)
    }

    /// Makes room for `nodes` more nodes.
    pub(crate) fn reserve(&mut self, nodes: usize) -> Option<Relocation> {
        self.trie.reserve(nodes).expect(IDS_OUTLAST_MEMORY)
    }

    /// Adds a path that leaves `node` at `fork`, where there is none yet. There must be room.
    #[inline(always)]
    pub(crate) fn attach(&mut self, mut node: NodeId, mut fork: Fork, hint: Hint) -> NodeId {
        while fork.offset >= self.alphabet.lambda() {
            let step = self.trie.find(self.trie.locate(node, EdgeAlphabet::STEP));
            node = step.unwrap_or_else(|vacancy| self.trie.fill(vacancy));
            fork.offset -= self.alphabet.lambda();
        }
        let probe = self.trie.locate_at(hint, node, EdgeAlphabet::symbol(fork));
        self.trie.add_located(probe)
    }
}
