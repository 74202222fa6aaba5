//! The dynamic path-decomposed trie under the map, the set and the interner.
//!
//! It is one tree, stored in two ways. The nodes with many keys below them make up its *top*, which is
//! the paper's structure: a hash trie and a label map. They are about one node in fifty, so the top
//! stays largely in cache and is cheap to grow. All others lie in [bundles](super::bundle), which
//! hang from the nodes of the top. When a bundle is full, its largest subtree's root is *promoted*
//! to the top.

mod balance;
mod batch;
mod builder;
mod centroid;
mod cursor;
mod division;
mod drain;
mod extremes;
mod insert;
mod learning;
mod navigate;
mod remove;
mod rotation;
mod scan;
mod search;
mod split;
mod tidy;
mod top;
mod values;

use std::ptr::NonNull;

pub(super) use batch::{BATCH_KEYS, LOOKAHEAD};
pub(super) use builder::TreeBuilder;
pub(super) use centroid::{Decomposer, Decomposition, FollowedBranch, Subtrie};
pub(super) use cursor::TreeCursor;
pub(super) use drain::Drain;
pub(super) use scan::Scan;
pub(super) use search::SearchEnd;
use top::{Top, TopWalk};
pub(super) use values::{ValueRemover, ValueRuns};

use super::bundle::Bundle;
use super::label_coder::LabelCoder;
use super::options::Settings;
use crate::trie::Trie;

/// A node of the whole tree. Valid until a key is added or removed.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct TreeNode {
    /// The node of the top that it is, or that owns its bundle.
    pub(super) id: u32,
    bundle: u16,
    entry: u16,
}

impl TreeNode {
    const IN_TOP: u16 = u16::MAX;

    #[inline(always)]
    fn of_top(id: usize) -> Self {
        Self::packed(id, 0, Self::IN_TOP.into())
    }

    #[inline(always)]
    fn packed(id: usize, bundle: usize, entry: usize) -> Self {
        let (id, bundle, entry) = (id as u32, bundle as u16, entry as u16);
        Self { id, bundle, entry }
    }

    /// The first entry of the first bundle of a node of the top.
    fn first_entry_of(id: usize) -> Self {
        Self::packed(id, 0, 0)
    }

    /// Another entry of the same bundle.
    #[inline(always)]
    fn with_entry(self, entry: usize) -> Self {
        let entry = entry as u16;
        Self { entry, ..self }
    }

    /// Its place in its bundle; `None` for a node of the top.
    #[inline(always)]
    pub(super) fn entry(self) -> Option<usize> {
        (self.entry != Self::IN_TOP).then_some(self.entry.into())
    }
}

#[derive(Clone)]
pub(super) struct Tree<V, T> {
    /// All nodes, the root too, until there is a top. So a small tree is one allocation.
    sole_bundle: Bundle<V>,
    top: Option<Box<Top<V, T>>>,
    coder: LabelCoder,
    settings: Settings,
    /// The keys to make room for when there is a top.
    expected_keys: usize,
    len: usize,
    /// The lengths of the labels of all nodes.
    label_bytes: usize,
    /// Counts the events that renumber the nodes of the top.
    epoch: u64,
}

impl<V, T: Trie> Tree<V, T> {
    pub(super) fn new(settings: Settings) -> Self {
        Self {
            sole_bundle: Bundle::default(),
            top: None,
            coder: LabelCoder::default(),
            settings,
            expected_keys: 0,
            len: 0,
            label_bytes: 0,
            epoch: 0,
        }
    }

    /// An empty tree to take the place of this one.
    fn successor(&self) -> Self {
        Self {
            epoch: self.epoch + 1,
            ..Self::new(self.settings)
        }
    }

    /// Empties the tree, and returns what it was.
    pub(super) fn reset(&mut self) -> Self {
        std::mem::replace(self, self.successor())
    }

    pub(super) fn len(&self) -> usize {
        self.len
    }

    pub(super) fn label_bytes(&self) -> usize {
        self.label_bytes
    }

    pub(super) fn epoch(&self) -> u64 {
        self.epoch
    }

    pub(super) fn settings(&self) -> Settings {
        self.settings
    }

    /// A bound on the `id` of every node.
    pub(super) fn id_bound(&self) -> usize {
        self.top.as_ref().map_or(1, |top| top.id_bound())
    }

    /// The top, where the caller has a node of it.
    #[inline(always)]
    fn top(&self) -> &Top<V, T> {
        self.top.as_ref().expect("the tree has a top")
    }

    #[inline(always)]
    fn top_mut(&mut self) -> &mut Top<V, T> {
        self.top.as_mut().expect("the tree has a top")
    }

    /// The bundles of node `id` of the top. Without a top, id 0 has the sole bundle.
    #[inline(always)]
    fn bundles(&self, id: usize) -> &[Bundle<V>] {
        match &self.top {
            Some(top) => top.bundles(id),
            None => std::slice::from_ref(&self.sole_bundle),
        }
    }

    #[inline(always)]
    fn bundle(&self, node: TreeNode) -> &Bundle<V> {
        &self.bundles(node.id as usize)[usize::from(node.bundle)]
    }

    /// Changes the bundle of `node`.
    #[inline(always)]
    fn edit_bundle<R>(
        &mut self,
        node: TreeNode,
        edit: impl FnOnce(&mut Bundle<V>, &mut LabelCoder) -> R,
    ) -> R {
        let coder = &mut self.coder;
        match &mut self.top {
            Some(top) => {
                top.bundles[node.id as usize].edit(node.bundle.into(), |bundle| edit(bundle, coder))
            }
            None => edit(&mut self.sole_bundle, coder),
        }
    }

    /// Whether `node` has a key. It borrows no value, so it can be asked while some are lent.
    #[inline(always)]
    pub(super) fn has_value(&self, node: TreeNode) -> bool {
        node.entry().is_some()
            || (self.top.as_ref()).is_some_and(|top| top.labels.has_value(node.id as usize))
    }

    #[inline(always)]
    pub(super) fn value(&self, node: TreeNode) -> Option<&V> {
        match node.entry() {
            Some(entry) => self.bundle(node).values().get(entry),
            None => self.top.as_ref()?.labels.value(node.id as usize),
        }
    }

    #[inline(always)]
    pub(super) fn value_mut(&mut self, node: TreeNode) -> Option<&mut V> {
        match (node.entry(), &mut self.top) {
            (Some(entry), Some(top)) => top.bundles[node.id as usize]
                .values_mut(node.bundle.into())
                .get_mut(entry),
            (Some(entry), None) => self.sole_bundle.values_mut().get_mut(entry),
            (None, top) => top.as_mut()?.labels.value_mut(node.id as usize),
        }
    }

    /// For the iterators that lend several values at once, to change. `value_mut` would borrow all values
    /// of a record, those that are lent too.
    #[inline(always)]
    pub(super) fn value_pointer(&self, node: TreeNode) -> Option<NonNull<V>> {
        match node.entry() {
            Some(entry) => self.bundle(node).value_pointer(entry),
            None => self.top.as_ref()?.labels.value_pointer(node.id as usize),
        }
    }

    /// The nodes that have this `id` and a value: one of the top, and those in its bundles.
    pub(super) fn values_at(&self, id: usize) -> impl Iterator<Item = (TreeNode, &V)> {
        let own = self
            .value(TreeNode::of_top(id))
            .map(|value| (TreeNode::of_top(id), value));
        let packed = self
            .bundles(id)
            .iter()
            .enumerate()
            .flat_map(move |(number, bundle)| {
                let values = bundle.values().iter().enumerate();
                values.map(move |(entry, value)| (TreeNode::packed(id, number, entry), value))
            });
        own.into_iter().chain(packed)
    }

    /// The number of those.
    fn keys_at(&self, id: usize) -> usize {
        let packed = self.bundles(id).iter().map(|bundle| bundle.values().len());
        usize::from(self.has_value(TreeNode::of_top(id))) + packed.sum::<usize>()
    }

    /// All nodes that have a value, without following any edge.
    pub(super) fn values(&self) -> impl Iterator<Item = (TreeNode, &V)> {
        (0..self.id_bound()).flat_map(|id| self.values_at(id))
    }

    /// The ids that the latest insertion or removal has moved values to, if it has renumbered none.
    pub(super) fn receivers(&self) -> &[u32] {
        self.top.as_ref().map_or(&[], |top| &top.receivers)
    }

    #[inline(always)]
    fn forget_receivers(&mut self) {
        /// More than most changes have.
        const KEPT_ROOM: usize = 16;
        if let Some(top) = self.top.as_mut().filter(|top| !top.receivers.is_empty()) {
            top.receivers.clear();
            top.receivers.shrink_to(KEPT_ROOM);
        }
    }

    /// The phrases in which new labels are coded.
    pub(super) fn phrase_count(&self) -> usize {
        (self.coder.table(self.coder.newest())).map_or(0, |table| table.phrase_count())
    }

    pub(super) fn heap_bytes(&self) -> usize {
        let top = self.top.as_ref().map_or(0, |top| top.heap_bytes());
        top + self.sole_bundle.heap_bytes() + self.coder.heap_bytes()
    }
}
