//! The nodes that are in the hash trie, with their labels, their values and their bundles.

mod index;
mod node_bundles;
mod outline;

use std::hash::{BuildHasher, RandomState};
use std::sync::OnceLock;

use index::Index;
use node_bundles::NodeBundles;
pub(super) use outline::Outline;

use super::learning::Learning;
use crate::dict::bundle::Bundle;
use crate::dict::labels::{LabelMap, LongLabels};
use crate::dict::options::Settings;
use crate::path::{EdgeAlphabet, Fork, PathTrie};
use crate::trie::raw::{NO_HINT, ROOT};
use crate::trie::{NodeId, Symbol, Trie};

#[derive(Clone)]
pub(super) struct Top<V, T> {
    /// Its root is the root of the tree.
    pub(super) shape: PathTrie<T>,
    /// Labels of the top are never coded: they are few, and every search compares some.
    pub(super) labels: LabelMap<V>,
    /// By id; empty if the tree has no bundles.
    pub(super) bundles: Vec<NodeBundles<V>>,
    /// Built when a walk needs it, and then kept current until the trie grows.
    index: OnceLock<Index>,
    /// The nodes that have come out of bundles since the latest insertion began.
    pub(super) promoted: Vec<u32>,
    pub(super) learning: Learning,
}

impl<V, T: Trie> Top<V, T> {
    /// The highest load of the trie and the step by which it grows, in percent.
    const LOAD_AND_GROWTH: (u32, u32) = if T::COMPACT { (90, 126) } else { (80, 141) };

    /// A top of only a root, with room for `nodes` nodes.
    pub(super) fn new(
        settings: Settings,
        nodes: usize,
        label: &[u8],
        value: V,
        long: &mut LongLabels,
    ) -> Self {
        let seed = (settings.seed).unwrap_or_else(|| RandomState::new().hash_one(0));
        let (load, growth) = Self::LOAD_AND_GROWTH;
        let shape = PathTrie::<T>::new(settings.alphabet(), |options| {
            (options.seed(seed).capacity(nodes))
                .max_load_percent(load)
                .growth_percent(growth)
        });
        let id_bound = shape.trie().id_bound();
        let mut top = Self {
            shape,
            labels: LabelMap::new(id_bound, settings.group_size.into()),
            bundles: NodeBundles::many(if settings.has_bundles() { id_bound } else { 0 }),
            index: OnceLock::new(),
            promoted: Vec::new(),
            learning: Learning::new(settings),
        };
        top.fill(ROOT, label, value, long);
        top
    }

    pub(super) fn id_bound(&self) -> usize {
        self.shape.trie().id_bound()
    }

    #[inline(always)]
    pub(super) fn bundles(&self, id: NodeId) -> &[Bundle<V>] {
        self.bundles.get(id).map_or(&[], NodeBundles::all)
    }

    #[inline(always)]
    pub(super) fn label<'a>(&'a self, id: NodeId, long: &'a LongLabels) -> &'a [u8] {
        long.bytes(self.labels.label(id))
    }

    fn index(&self) -> &Index {
        self.index.get_or_init(|| Index::of(&self.shape))
    }

    /// Visits the children of `id` that are in the top, in no particular order.
    pub(super) fn children(&self, id: NodeId, visit: impl FnMut(Fork, NodeId)) {
        self.index().children(id, visit);
    }

    fn edge_into(&self, id: NodeId) -> Option<(NodeId, Symbol)> {
        if T::STABLE_IDS {
            (id != ROOT).then(|| self.index().parent(id))
        } else {
            (self.shape.trie().edge_in(id)).map(|edge| (edge.parent, edge.symbol))
        }
    }

    /// The node whose label `id` leaves, and where; `None` for the root.
    pub(super) fn parent(&self, id: NodeId) -> Option<(NodeId, Fork)> {
        let (mut parent, symbol) = self.edge_into(id)?;
        let mut fork = EdgeAlphabet::fork(symbol)?;
        while let Some((above, EdgeAlphabet::STEP)) = self.edge_into(parent) {
            (parent, fork.offset) = (above, fork.offset + self.shape.alphabet().lambda());
        }
        Some((parent, fork))
    }

    /// Makes room for `nodes` more nodes. True if that has renumbered them, those in `held` too.
    #[inline(never)]
    pub(super) fn reserve(&mut self, nodes: usize, held: &mut [u32]) -> bool {
        if nodes <= self.shape.trie().spare() {
            return false;
        }
        self.index.take();
        let (moves, id_bound) = (self.shape.reserve(nodes), self.id_bound());
        assert!(
            u32::try_from(id_bound).is_ok(),
            "the trie has over 2^32 nodes"
        );
        self.labels.grow(id_bound, moves.as_ref());
        if !self.bundles.is_empty() {
            NodeBundles::grow(&mut self.bundles, id_bound, moves.as_ref());
        }
        let Some(moves) = moves else { return false };
        for id in held {
            *id = moves.moved(*id as usize) as u32;
        }
        self.promoted.clear();
        self.learning.start_recoding_again();
        true
    }

    /// Adds a node that leaves `parent` at `fork`. There must be room.
    #[inline(always)]
    pub(super) fn attach(
        &mut self,
        parent: NodeId,
        fork: Fork,
        label: &[u8],
        value: V,
        long: &mut LongLabels,
    ) -> NodeId {
        let mut index = self.index.get_mut();
        let id = self.shape.attach(parent, fork, NO_HINT, |edge| {
            index.iter_mut().for_each(|index| index.add(edge));
        });
        if let Some(parent) = self.bundles.get_mut(parent) {
            parent.outline_mut().note_child(fork);
        }
        self.fill(id, label, value, long);
        id
    }

    #[inline(always)]
    fn fill(&mut self, id: NodeId, label: &[u8], value: V, long: &mut LongLabels) {
        (self.labels).insert(id, long.store(label, &mut [0; 4]), Some(value));
        if let Some(bundles) = self.bundles.get_mut(id) {
            *bundles.outline_mut() = Outline::of(label);
        }
    }

    pub(super) fn heap_bytes(&self) -> usize {
        size_of::<Self>()
            + self.shape.trie().heap_bytes()
            + self.labels.heap_bytes()
            + size_of_val(&self.bundles[..])
            + self
                .bundles
                .iter()
                .map(NodeBundles::heap_bytes)
                .sum::<usize>()
            + self.index.get().map_or(0, Index::heap_bytes)
            + self.promoted.capacity() * size_of::<u32>()
            + self.learning.heap_bytes()
    }
}
