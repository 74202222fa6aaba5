//! The children of each node of the trie, which a hash table cannot list.

use crate::bits::{PackedVec, bits_for};
use crate::path::{EdgeAlphabet, Fork, PathTrie};
use crate::trie::{Edge, NodeId, Symbol, Trie};

const FIRST_CHILD: usize = 0;
const NEXT_SIBLING: usize = 1;
/// Only for FK-hash, whose table cannot find a node by its id.
const PARENT: usize = 2;

/// Linked lists of children. The trie's root, id 0, is nobody's child and ends a list.
#[derive(Clone, Debug)]
pub(super) struct Index {
    links: PackedVec,
    links_per_node: usize,
    symbols: PackedVec,
    lambda: usize,
}

impl Index {
    pub(super) fn of<T: Trie>(shape: &PathTrie<T>) -> Self {
        let (bound, alphabet) = (shape.trie().id_bound(), shape.alphabet());
        let links_per_node = if T::STABLE_IDS { 3 } else { 2 };
        let mut index = Self {
            links: PackedVec::zeroed(bound * links_per_node, bits_for(bound as u64)),
            links_per_node,
            symbols: PackedVec::zeroed(bound, bits_for(alphabet.size() - 1)),
            lambda: alphabet.lambda(),
        };
        crate::bits::with_bit_instructions(
            #[inline(always)]
            || {
                for slot in 0..shape.trie().slots() {
                    if let Some(edge) = shape.trie().edge_in(slot) {
                        index.add(edge);
                    }
                }
            },
        );
        index
    }

    #[inline(always)]
    fn link(&self, node: NodeId, which: usize) -> NodeId {
        self.links.get(node * self.links_per_node + which) as NodeId
    }

    #[inline(always)]
    fn set_link(&mut self, node: NodeId, which: usize, to: NodeId) {
        self.links
            .set(node * self.links_per_node + which, to as u64);
    }

    #[inline(always)]
    pub(super) fn add(&mut self, edge: Edge) {
        self.set_link(
            edge.child,
            NEXT_SIBLING,
            self.link(edge.parent, FIRST_CHILD),
        );
        self.set_link(edge.parent, FIRST_CHILD, edge.child);
        if self.links_per_node > PARENT {
            self.set_link(edge.child, PARENT, edge.parent);
        }
        self.symbols.set(edge.child, edge.symbol);
    }

    /// The edge into a node of an FK-hash trie.
    pub(super) fn parent(&self, node: NodeId) -> (NodeId, Symbol) {
        (self.link(node, PARENT), self.symbols.get(node))
    }

    /// Visits the paths that leave `node`, through its step nodes too, in no particular order.
    #[inline(always)]
    pub(super) fn children(&self, mut node: NodeId, mut visit: impl FnMut(Fork, NodeId)) {
        for skipped in (0..).step_by(self.lambda) {
            let (mut child, mut step) = (self.link(node, FIRST_CHILD), None);
            while child != 0 {
                match EdgeAlphabet::fork(self.symbols.get(child)) {
                    Some(fork) => visit(
                        Fork {
                            offset: skipped + fork.offset,
                            ..fork
                        },
                        child,
                    ),
                    None => step = Some(child),
                }
                child = self.link(child, NEXT_SIBLING);
            }
            let Some(step) = step else { return };
            node = step;
        }
    }

    pub(super) fn heap_bytes(&self) -> usize {
        self.links.heap_bytes() + self.symbols.heap_bytes()
    }
}
