//! Reaching far offsets in two edges, for a client whose labels can be megabytes long.
//!
//! A chain of step nodes costs a cache miss for each λ bytes. A *leap* is one step node, and below
//! it an edge whose symbol says how many times λ to pass. A trie has either chains or leaps.

use super::{EdgeAlphabet, Fork, PathTrie};
use crate::trie::raw::{Hint, Probe};
use crate::trie::{NodeId, Symbol, Trie};

impl<T: Trie> PathTrie<T> {
    /// The most nodes that `add_leap` adds.
    pub(crate) const LEAP_NODES: usize = 2;

    /// The symbols of the leap to `offset`; `None` if the alphabet has too few.
    fn leap_symbols(&self, offset: usize) -> Option<[Symbol; 2]> {
        let passed = (offset / self.alphabet.lambda()) as Symbol;
        (passed < self.alphabet.size()).then_some([EdgeAlphabet::STEP, passed])
    }

    #[cold]
    fn find_leap(&self, node: NodeId, offset: usize) -> Option<NodeId> {
        let mut symbols = self.leap_symbols(offset)?.into_iter();
        symbols.try_fold(node, |node, symbol| self.trie.child(node, symbol))
    }

    /// As `locate`, in a trie with leaps.
    #[inline(always)]
    pub(crate) fn locate_by_leap(
        &self,
        mut node: NodeId,
        mut fork: Fork,
        hint: Hint,
    ) -> Option<Probe> {
        if fork.offset >= self.alphabet.lambda() {
            node = self.find_leap(node, fork.offset)?;
            fork.offset %= self.alphabet.lambda();
        }
        Some(self.trie.locate_at(hint, node, EdgeAlphabet::symbol(fork)))
    }

    /// Adds what is missing of the leap from `node` to `offset`, if one reaches so far. There must
    /// be room.
    #[cold]
    pub(crate) fn add_leap(&mut self, mut node: NodeId, offset: usize) {
        for symbol in self.leap_symbols(offset).into_iter().flatten() {
            let found = self.trie.find(self.trie.locate(node, symbol));
            node = found.unwrap_or_else(|vacancy| self.trie.fill(vacancy));
        }
    }
}
