//! From a node up to its key.

use super::{ENTRANCE, Node, Tree};
use crate::dict::labels::Labels;
use crate::path::{EdgeAlphabet, Fork};
use crate::trie::raw::ROOT;
use crate::trie::{NodeId, Symbol, Trie};

impl<V, T: Trie, L: Labels<T>> Tree<V, T, L> {
    fn trie_parent(&self, node: Node) -> Option<(NodeId, Symbol)> {
        let (page, id) = (self.page(node), node.id as usize);
        if T::STABLE_IDS {
            (id != ROOT).then(|| page.shared_index().parent(id))
        } else {
            page.shape
                .trie()
                .edge_in(id)
                .map(|edge| (edge.parent, edge.symbol))
        }
    }

    /// The node whose label `node` leaves, and where; `None` for the root.
    fn parent(&self, mut node: Node) -> Option<(Node, Fork)> {
        loop {
            let (mut parent, symbol) = self.trie_parent(node)?;
            let mut fork = EdgeAlphabet::fork(symbol)?;
            while let Some((above, EdgeAlphabet::STEP)) = self.trie_parent(node.with_id(parent)) {
                (parent, fork.offset) = (above, fork.offset + self.alphabet().lambda());
            }
            if parent != ROOT {
                return Some((node.with_id(parent), fork));
            }
            match self.page(node).entries[fork.number() as usize] {
                ENTRANCE => return None,
                portal => node = self.portals[portal as usize].stub,
            }
        }
    }

    pub(in crate::dict) fn key_of(&self, node: Node) -> Vec<u8> {
        let way: Vec<_> =
            std::iter::successors(self.parent(node), |above| self.parent(above.0)).collect();
        let label = self.label(node);
        let mut key = Vec::with_capacity(
            way.iter().map(|step| step.1.offset + 1).sum::<usize>() + label.len(),
        );
        for &(ancestor, fork) in way.iter().rev() {
            self.label(ancestor).append_to(&mut key, 0, fork.offset);
            key.extend(fork.branch.to_byte());
        }
        label.append_to(&mut key, 0, label.len());
        key
    }
}
