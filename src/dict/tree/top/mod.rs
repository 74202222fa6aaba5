//! The nodes that are in the hash trie, with their labels, their values and their bundles.

mod crowds;
mod detached;
mod index;
mod node_bundles;
mod outline;
mod walk;

use std::hash::{BuildHasher, RandomState};
use std::sync::OnceLock;

pub(super) use crowds::Crowd;
use crowds::Crowds;
use detached::Detached;
use index::ChildIndex;
use node_bundles::NodeBundles;
use outline::Outline;
pub(super) use walk::TopWalk;

use super::balance::RecentInsertions;
use super::learning::Learning;
use crate::bits::with_bit_instructions;
use crate::dict::bundle::Bundle;
use crate::dict::labels::{LabelMap, LongLabels, StoredLabel};
use crate::dict::options::Settings;
use crate::path::{EdgeAlphabet, Fork, PathTrie};
use crate::trie::raw::{NO_HINT, Probe, ROOT};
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
    index: OnceLock<ChildIndex>,
    detached: Detached,
    /// A node loses its crowd when it is vacated or moved. `change_label_end` puts it back.
    pub(super) crowds: Crowds,
    /// Counts the nodes that were attached, and those that were detached or got another label.
    pub(super) attachments: u64,
    pub(super) reshapes: u64,
    /// The nodes that have got values from other nodes, or from their bundles, since the latest
    /// insertion or removal began.
    pub(super) receivers: Vec<u32>,
    pub(super) learning: Learning,
    pub(super) recent_insertions: RecentInsertions,
}

/// The part of `Top::attach` that is the same for every type of value, and so is compiled only once.
#[inline(never)]
fn add_edges<T: Trie>(
    shape: &mut PathTrie<T>,
    mut index: Option<&mut ChildIndex>,
    parent: NodeId,
    fork: Fork,
) -> NodeId {
    with_bit_instructions(
        #[inline(always)]
        || {
            shape.attach(parent, fork, |edge| {
                index.iter_mut().for_each(|index| index.add(edge))
            })
        },
    )
}

impl<V, T: Trie> Top<V, T> {
    /// The highest load of the trie and the step by which it grows, in percent. A free slot has an
    /// outline too, of 32 bytes, so the top is fuller than a bare trie and doubles in two or three steps.
    const LOAD_AND_GROWTH: (u32, u32) = if T::COMPACT { (90, 126) } else { (80, 141) };

    /// A top with room for `nodes` nodes, whose root is still to be filled.
    pub(super) fn new(settings: Settings, nodes: usize) -> Self {
        let seed = (settings.seed).unwrap_or_else(|| RandomState::new().hash_one(0));
        let (load, growth) = Self::LOAD_AND_GROWTH;
        let shape = PathTrie::<T>::new(settings.alphabet(), |options| {
            (options.seed(seed).capacity(nodes))
                .max_load_percent(load)
                .growth_percent(growth)
        });
        let id_bound = shape.trie().id_bound();
        Self {
            shape,
            labels: LabelMap::new(id_bound, settings.group_size.into()),
            bundles: NodeBundles::many(if settings.has_bundles() { id_bound } else { 0 }),
            index: OnceLock::new(),
            detached: Detached::default(),
            crowds: Crowds::default(),
            attachments: 0,
            reshapes: 0,
            receivers: Vec::new(),
            learning: Learning::new(settings),
            recent_insertions: RecentInsertions::default(),
        }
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

    #[inline]
    pub(super) fn index(&self) -> &ChildIndex {
        (self.index).get_or_init(|| ChildIndex::of(&self.shape, self.detached.ids()))
    }

    /// The child that a probe leads to.
    #[inline(always)]
    pub(super) fn find(&self, probe: Probe) -> Option<NodeId> {
        let child = self.shape.trie().find_wide(probe).ok()?;
        (!self.detached.contains(child)).then_some(child)
    }

    pub(super) fn child(&self, id: NodeId, fork: Fork) -> Option<NodeId> {
        self.find(self.shape.locate(id, fork, NO_HINT)?)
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
        self.crowds = Crowds::default();
        let (moves, id_bound) = (self.shape.reserve(nodes), self.id_bound());
        assert!(
            u32::try_from(id_bound).is_ok(),
            "the trie has over 2^32 nodes"
        );
        self.labels.grow(id_bound, moves.as_ref());
        self.detached.grow(id_bound, moves.as_ref());
        if !self.bundles.is_empty() {
            NodeBundles::grow(&mut self.bundles, id_bound, moves.as_ref());
        }
        let Some(moves) = moves else { return false };
        for id in held {
            *id = moves.moved(*id as usize) as u32;
        }
        self.receivers.clear();
        self.learning.sweep_again();
        true
    }

    /// Adds a node that leaves `parent` at `fork`, and is still to be filled. There must be room.
    pub(super) fn attach(&mut self, parent: NodeId, fork: Fork) -> NodeId {
        self.attachments += 1;
        if let Some(parent) = self.bundles.get_mut(parent) {
            parent.outline_mut().note_child(fork);
        }
        (self.reattach(parent, fork))
            .unwrap_or_else(|| add_edges(&mut self.shape, self.index.get_mut(), parent, fork))
    }

    /// Gives a label and a value to a node that has neither.
    #[inline(always)]
    pub(super) fn fill(
        &mut self,
        id: NodeId,
        label: &[u8],
        value: Option<V>,
        long: &mut LongLabels,
    ) {
        (self.labels).insert(id, long.store(label, &mut [0; 4]), value);
        if let Some(bundles) = self.bundles.get_mut(id) {
            bundles.outline_mut().set_label(label);
        }
    }

    /// The inverse of `fill`.
    pub(super) fn vacate(&mut self, id: NodeId, long: &mut LongLabels) -> Option<V> {
        self.reshapes += 1;
        self.crowds.take(id);
        long.release(self.labels.label(id));
        self.labels.remove(id)
    }

    /// Moves the label, the value and the bundles of `old` to `new`, which has none.
    pub(super) fn move_contents(&mut self, old: NodeId, new: NodeId) {
        let label = self.labels.label(old);
        let (bytes, is_long) = (&label.bytes.to_vec(), label.is_long);
        let value = self.labels.remove(old);
        self.labels
            .insert(new, StoredLabel { bytes, is_long }, value);
        self.crowds.take(old);
        self.bundles.swap(old, new);
        self.bundles[new].outline_mut().forget_children();
        self.receivers.push(new as u32);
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
            + self.index.get().map_or(0, ChildIndex::heap_bytes)
            + self.detached.ids().heap_bytes()
            + self.crowds.heap_bytes()
            + self.receivers.capacity() * size_of::<u32>()
            + self.learning.heap_bytes()
    }
}
