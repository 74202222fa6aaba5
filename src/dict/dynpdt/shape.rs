//! The edges of the tree, in a hash trie (Section 3.4).
//!
//! A table with linear probing cannot give up a slot without moving other entries, and with m-Bonsai that
//! would change their ids. So a removed node is only *detached*: it keeps its slot, but no search or walk
//! finds it. A node that is added at the same fork gets the slot back.

use std::hash::{BuildHasher, RandomState};
use std::sync::OnceLock;

use super::children::ChildIndex;
use super::{Growth, Parameters};
use crate::bits::{BitSet, with_bit_instructions};
use crate::path::{EdgeAlphabet, Fork, PathTrie};
use crate::trie::raw::{Probe, ROOT};
use crate::trie::{NodeId, Symbol, Trie};

#[derive(Clone, Debug)]
pub struct Shape<T> {
    paths: PathTrie<T>,
    parameters: Parameters,
    /// Built when it is first needed, and then kept current until the table grows.
    children: OnceLock<ChildIndex>,
    /// The detached nodes, and the step nodes that lead only to them. It is allocated when the first node is detached.
    detached: BitSet,
    detached_count: usize,
}

impl<T: Trie> Shape<T> {
    pub(super) fn new(parameters: Parameters, nodes: usize) -> Self {
        let seed = (parameters.seed).unwrap_or_else(|| RandomState::new().hash_one(0));
        let paths = PathTrie::new(parameters.alphabet, |options| {
            // `reserve` names each size itself, so the trie's own step is the least that it allows.
            (options.seed(seed).capacity(nodes).growth_percent(0))
                .max_load_percent(parameters.table_sizes.max_load_percent)
        });
        Self {
            paths,
            parameters,
            children: OnceLock::new(),
            detached: BitSet::default(),
            detached_count: 0,
        }
    }

    /// All edges, those to detached nodes too.
    #[inline(always)]
    pub fn paths(&self) -> &PathTrie<T> {
        &self.paths
    }

    pub fn id_bound(&self) -> usize {
        self.paths.trie().id_bound()
    }

    #[inline]
    pub fn children(&self) -> &ChildIndex {
        (self.children).get_or_init(|| ChildIndex::of(&self.paths, &self.detached))
    }

    /// The first half of `child`: it passes the step nodes, and hashes the last edge.
    #[inline(always)]
    pub(super) fn locate(&self, id: NodeId, fork: Fork) -> Option<Probe> {
        self.paths.locate(id, fork)
    }

    /// The second half of `child`: it probes the table.
    #[inline(always)]
    pub fn find(&self, probe: Probe) -> Option<NodeId> {
        let child = self.paths.trie().find_wide(probe).ok()?;
        (!self.detached.contains(child)).then_some(child)
    }

    /// The paper's `getchild`.
    pub fn child(&self, id: NodeId, fork: Fork) -> Option<NodeId> {
        self.find(self.locate(id, fork)?)
    }

    fn edge_into(&self, id: NodeId) -> Option<(NodeId, Symbol)> {
        if T::STABLE_IDS {
            (id != ROOT).then(|| self.children().parent(id))
        } else {
            (self.paths.trie().edge_in(id)).map(|edge| (edge.parent, edge.symbol))
        }
    }

    /// The node whose label `id` leaves, and where; `None` for the root.
    pub fn parent(&self, id: NodeId) -> Option<(NodeId, Fork)> {
        let (mut parent, symbol) = self.edge_into(id)?;
        let mut fork = EdgeAlphabet::fork(symbol)?;
        while let Some((above, EdgeAlphabet::STEP)) = self.edge_into(parent) {
            (parent, fork.offset) = (above, fork.offset + self.paths.alphabet().lambda());
        }
        Some((parent, fork))
    }

    /// The nodes to `reserve` before a child can be attached; `None` if there is room.
    #[inline(always)]
    pub(super) fn room_needed(&self, parent: NodeId, fork: Fork) -> Option<usize> {
        (!self.paths.has_room_for(parent, fork)).then(|| self.paths.nodes_to_attach(fork))
    }

    /// Makes room for `nodes` more nodes; `None` if there was room already.
    pub(super) fn reserve(&mut self, nodes: usize) -> Option<Growth> {
        let len = self.paths.trie().len();
        if nodes <= self.paths.trie().spare() {
            return None;
        }
        self.children.take();
        let capacity = self.parameters.table_sizes.capacity_above(len + nodes);
        let (relocation, id_bound) = (self.paths.reserve(capacity - len), self.id_bound());
        assert!(
            id_bound <= u32::MAX as usize,
            "the trie has over 2^32 nodes"
        );
        let growth = Growth {
            id_bound,
            relocation,
        };
        self.detached_count = 0;
        for id in std::mem::take(&mut self.detached).iter() {
            self.mark_detached(growth.new_id(id));
        }
        Some(growth)
    }

    /// The paper's `addchild`, with the step nodes that `fork` needs. There must be room.
    #[inline(never)]
    pub(super) fn attach(&mut self, parent: NodeId, fork: Fork) -> NodeId {
        if self.detached_count > 0
            && let Some(child) = self.reattach(parent, fork)
        {
            return child;
        }
        let (paths, mut children) = (&mut self.paths, self.children.get_mut());
        with_bit_instructions(
            #[inline(always)]
            || {
                paths.attach(parent, fork, |edge| {
                    children.iter_mut().for_each(|children| children.add(edge))
                })
            },
        )
    }

    /// Takes back the detached step nodes before `fork`, and returns the child at `fork` if it was detached too.
    fn reattach(&mut self, parent: NodeId, fork: Fork) -> Option<NodeId> {
        for edge in self.paths.edges_to(parent, fork) {
            if self.detached.contains(edge.child) {
                self.detached.remove(edge.child);
                self.detached_count -= 1;
                if let Some(children) = self.children.get_mut() {
                    children.add(edge);
                }
            }
        }
        self.child(parent, fork)
    }

    /// Detaches the child of `parent` at `fork`, which has no children, and the step nodes that led only to it.
    pub(super) fn detach(&mut self, parent: NodeId, fork: Fork) {
        let mut edges: Vec<_> = self.paths.edges_to(parent, fork).collect();
        while let Some(edge) = edges.pop_if(|edge| !self.children().has_any(edge.child)) {
            (self.children.get_mut().expect("it was just read")).remove(edge);
            self.mark_detached(edge.child);
        }
    }

    fn mark_detached(&mut self, id: NodeId) {
        if self.detached.heap_bytes() == 0 {
            self.detached = BitSet::new(self.id_bound());
        }
        self.detached.insert(id);
        self.detached_count += 1;
    }

    /// An empty shape with room for the nodes that are attached; `None` while those are at least half of all.
    pub(super) fn smaller_successor(&self) -> Option<Self> {
        let nodes = self.paths.trie().len() - self.detached_count;
        (nodes < self.detached_count).then(|| Self::new(self.parameters, nodes + nodes / 8))
    }

    pub(super) fn heap_bytes(&self) -> usize {
        let children = self.children.get().map_or(0, ChildIndex::heap_bytes);
        self.paths.trie().heap_bytes() + children + self.detached.heap_bytes()
    }
}
