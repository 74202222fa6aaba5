//! The children of each node, which a hash table cannot list.
//!
//! A node's children lie in several lists: its own list for the first λ offsets, and one list for each of its
//! step nodes. A list begins with the next step node, if there is one.

use crate::bits::{BitSet, PackedVec, bits_for};
use crate::path::{EdgeAlphabet, Fork, PathTrie};
use crate::trie::{Edge, NodeId, Symbol, Trie};

/// The places of a node's links, which lie side by side.
const FIRST_CHILD: usize = 0;
const NEXT_SIBLING: usize = 1;
const PREVIOUS_SIBLING: usize = 2;
/// Only for FK-hash, whose table cannot find a node by its id.
const PARENT: usize = 3;

/// The trie's root is nobody's child, so its id can end a list.
const NONE: NodeId = 0;

/// A place in the lists of one node's children.
#[derive(Clone, Copy, Debug, Default)]
pub struct Siblings {
    next: NodeId,
    /// The step node that has the next list.
    step: NodeId,
    /// The first offset of this list.
    skipped: usize,
}

/// Doubly linked lists of children.
#[derive(Clone, Debug)]
pub struct ChildIndex {
    links: PackedVec,
    links_per_node: usize,
    symbols: PackedVec,
    lambda: usize,
}

impl ChildIndex {
    pub(super) fn of<T: Trie>(shape: &PathTrie<T>, detached: &BitSet) -> Self {
        let (bound, alphabet) = (shape.trie().id_bound(), shape.alphabet());
        let links_per_node = 1 + if T::STABLE_IDS {
            PARENT
        } else {
            PREVIOUS_SIBLING
        };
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
                    if let Some(edge) = shape.trie().edge_in(slot)
                        && !detached.contains(edge.child)
                    {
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
    fn step_of(&self, node: NodeId) -> Option<NodeId> {
        Some(self.link(node, FIRST_CHILD))
            .filter(|&first| first != NONE && self.symbols.get(first) == EdgeAlphabet::STEP)
    }

    /// Makes `next` follow `previous` among the children of `parent`. Either may be `NONE`.
    #[inline(always)]
    fn join(&mut self, parent: NodeId, previous: NodeId, next: NodeId) {
        match previous {
            NONE => self.set_link(parent, FIRST_CHILD, next),
            _ => self.set_link(previous, NEXT_SIBLING, next),
        }
        if next != NONE {
            self.set_link(next, PREVIOUS_SIBLING, previous);
        }
    }

    #[inline(always)]
    pub(super) fn add(&mut self, edge: Edge) {
        let step = self.step_of(edge.parent);
        let next = match step {
            Some(step) => self.link(step, NEXT_SIBLING),
            None => self.link(edge.parent, FIRST_CHILD),
        };
        self.join(edge.parent, step.unwrap_or(NONE), edge.child);
        self.join(edge.parent, edge.child, next);
        if self.links_per_node > PARENT {
            self.set_link(edge.child, PARENT, edge.parent);
        }
        self.symbols.set(edge.child, edge.symbol);
    }

    /// The edge into a node of an FK-hash trie.
    pub(super) fn parent(&self, node: NodeId) -> (NodeId, Symbol) {
        (self.link(node, PARENT), self.symbols.get(node))
    }

    pub(super) fn remove(&mut self, edge: Edge) {
        let [previous, next] =
            [PREVIOUS_SIBLING, NEXT_SIBLING].map(|link| self.link(edge.child, link));
        self.join(edge.parent, previous, next);
    }

    pub fn has_any(&self, node: NodeId) -> bool {
        self.link(node, FIRST_CHILD) != NONE
    }

    /// The start of the list of `node`, whose offsets begin at `skipped`.
    #[inline(always)]
    pub(super) fn list_of(&self, node: NodeId, skipped: usize) -> Siblings {
        let (next, step) = match self.step_of(node) {
            Some(step) => (self.link(step, NEXT_SIBLING), step),
            None => (self.link(node, FIRST_CHILD), NONE),
        };
        Siblings {
            next,
            step,
            skipped,
        }
    }

    /// All children of `node`. Their offsets ascend from list to list, and are in no order within a list.
    #[inline(always)]
    pub fn of_node(&self, node: NodeId) -> impl Iterator<Item = (Fork, NodeId)> {
        self.near(node, 0)
    }

    /// The children of `node` whose offsets are greater than `offset`.
    pub fn beyond(&self, node: NodeId, offset: usize) -> impl Iterator<Item = (Fork, NodeId)> {
        (self.near(node, offset)).filter(move |(fork, _)| fork.offset > offset)
    }

    /// The children of `node`, from the last list that starts at or before `offset`.
    #[inline(always)]
    pub fn near(&self, node: NodeId, offset: usize) -> impl Iterator<Item = (Fork, NodeId)> {
        let mut siblings = self.list_of(node, 0);
        while offset > 0 && siblings.step != NONE && siblings.skipped + self.lambda <= offset {
            siblings = self.list_of(siblings.step, siblings.skipped + self.lambda);
        }
        std::iter::from_fn(move || self.next(&mut siblings))
    }

    #[inline(always)]
    pub(super) fn next(&self, siblings: &mut Siblings) -> Option<(Fork, NodeId)> {
        while siblings.next == NONE {
            if siblings.step == NONE {
                return None;
            }
            *siblings = self.list_of(siblings.step, siblings.skipped + self.lambda);
        }
        let child = siblings.next;
        siblings.next = self.link(child, NEXT_SIBLING);
        let mut fork = EdgeAlphabet::fork(self.symbols.get(child))?;
        fork.offset += siblings.skipped;
        Some((fork, child))
    }

    pub(super) fn heap_bytes(&self) -> usize {
        self.links.heap_bytes() + self.symbols.heap_bytes()
    }
}
