//! Where each node is stored, and the count of keys and label bytes.

#[cfg(feature = "concurrent")]
mod shared_tables;

use std::ptr::NonNull;

use super::TreeNode;
use super::filter::KeyFilter;
use super::reshape::balance::RecentInsertions;
use super::top::Top;
use crate::bits::with_bit_instructions;
use crate::dict::bundle::{Bundle, BundleEntry, Capacity, EntryEdge, LabelCoding};
use crate::dict::labels::Label;
use crate::dict::learning::{LabelCoder, LabelTotals, Learner, SharedTable, StoredList};
use crate::dict::options::Settings;
use crate::trie::raw::ROOT;
use crate::trie::{NodeId, Trie};

/// `reserve` makes room for no more nodes of the top, so that a wild guess costs little.
const MAX_RESERVED_NODES: usize = 48_000;

/// What a tree needs only once it has outgrown one bundle.
#[derive(Clone)]
struct Grown<V, T> {
    top: Top<V, T>,
    learner: Learner,
    recent_insertions: RecentInsertions,
    filter: Option<KeyFilter>,
}

#[derive(Clone)]
pub struct Tree<V, T> {
    /// All nodes, the root too, until there is a top. So a small tree is one allocation.
    sole_bundle: Bundle<V>,
    grown: Option<Box<Grown<V, T>>>,
    coder: LabelCoder,
    settings: Settings,
    /// The keys to make room for when the top is created.
    expected_keys: usize,
    /// The entries of all bundles, and the sum of the lengths of their labels. The top counts its own.
    entries: usize,
    entry_label_bytes: usize,
}

/// Reading.
impl<V, T: Trie> Tree<V, T> {
    pub fn new(settings: Settings) -> Self {
        Self {
            sole_bundle: Bundle::default(),
            grown: None,
            coder: LabelCoder::default(),
            settings,
            expected_keys: 0,
            entries: 0,
            entry_label_bytes: 0,
        }
    }

    pub fn len(&self) -> usize {
        self.entries + self.try_top().map_or(0, |top| top.nodes().keys())
    }

    #[inline(always)]
    pub fn totals(&self) -> LabelTotals {
        let in_top = self.try_top().map_or(0, |top| top.nodes().label_bytes());
        LabelTotals {
            keys: self.len(),
            label_bytes: self.entry_label_bytes + in_top,
            phrases: self.coder.phrase_count(),
        }
    }

    pub fn settings(&self) -> Settings {
        self.settings
    }

    #[inline(always)]
    pub fn capacity(&self) -> Capacity {
        Capacity::new(self.settings.bundle_entries.into(), size_of::<V>())
    }

    pub fn coder(&self) -> &LabelCoder {
        &self.coder
    }

    #[inline(always)]
    pub fn try_top(&self) -> Option<&Top<V, T>> {
        self.grown.as_ref().map(|grown| &grown.top)
    }

    /// The top, for a caller that has one of its nodes.
    #[inline(always)]
    pub fn top(&self) -> &Top<V, T> {
        self.try_top().expect("the tree has a top")
    }

    /// A tree without a top has none, as it is searched as quickly as a filter.
    #[inline(always)]
    pub fn filter(&self) -> Option<&KeyFilter> {
        self.grown.as_ref()?.filter.as_ref()
    }

    /// A bound on the `id` of every node.
    pub fn id_bound(&self) -> usize {
        self.try_top().map_or(1, |top| top.shape().id_bound())
    }

    pub fn root(&self) -> Option<TreeNode> {
        match self.grown {
            Some(_) => Some(TreeNode::of_top(ROOT)),
            None => (self.entries > 0).then(|| TreeNode::packed(ROOT, 0, 0)),
        }
    }

    /// The bundles of node `id` of the top. Without a top, it is the sole bundle.
    #[inline(always)]
    pub fn bundles(&self, id: NodeId) -> &[Bundle<V>] {
        match self.try_top() {
            Some(top) => top.bundles().of(id),
            None => std::slice::from_ref(&self.sole_bundle),
        }
    }

    #[inline(always)]
    pub fn bundle(&self, node: TreeNode) -> &Bundle<V> {
        match self.try_top() {
            Some(top) => top.bundles().get(node.id(), node.bundle()),
            None => &self.sole_bundle,
        }
    }

    pub fn label(&self, node: TreeNode) -> Label<'_> {
        if node.is_in_top() {
            return Label::Plain(self.top().nodes().label(node.id()));
        }
        self.packed_label(node)
    }

    /// The label of a node that is in a bundle.
    #[inline(always)]
    pub fn packed_label(&self, node: TreeNode) -> Label<'_> {
        let (entries, index) = (self.bundle(node).entries(), node.index());
        let entry = entries.entry_with_label_at(index, entries.label_at(index));
        (self.coder).read(entry.label, entries.coding())
    }

    /// Whether `node` has a key. It borrows no value, so it may be called while values are lent.
    #[inline(always)]
    pub fn has_value(&self, node: TreeNode) -> bool {
        !node.is_in_top() || (self.try_top()).is_some_and(|top| top.nodes().has_value(node.id()))
    }

    #[inline(always)]
    pub fn value(&self, node: TreeNode) -> Option<&V> {
        match node.is_in_top() {
            false => self.bundle(node).values().get(node.index()),
            true => self.try_top()?.nodes().value(node.id()),
        }
    }

    /// For the iterators that lend several values at once, to change. `value_mut` would borrow all values
    /// of a bundle, also those that are lent.
    #[inline(always)]
    pub fn value_pointer(&self, node: TreeNode) -> Option<NonNull<V>> {
        match node.is_in_top() {
            false => self.bundle(node).value_pointer(node.index()),
            true => self.try_top()?.nodes().value_pointer(node.id()),
        }
    }

    pub fn heap_bytes(&self) -> usize {
        let tables = self.coder.tables().map(|table| table.heap_bytes());
        self.heap_bytes_without_tables() + tables.sum::<usize>()
    }

    pub fn heap_bytes_without_tables(&self) -> usize {
        let grown = self.grown.as_ref().map_or(0, |grown| {
            let filter = grown.filter.as_ref().map_or(0, KeyFilter::heap_bytes);
            let beside = grown.learner.chooser.heap_bytes() + filter;
            size_of::<Grown<V, T>>() + grown.top.heap_bytes() + beside
        });
        grown + self.sole_bundle.heap_bytes() + self.coder.heap_bytes()
    }
}

/// Changing.
impl<V, T: Trie> Tree<V, T> {
    /// The room that a growing bundle takes beyond its need. Each time that the room runs out, the bundle is
    /// copied. The compact backends accept more copies, as spare room counts for every key.
    const SPARE_PERCENT: usize = if T::COMPACT { 2 } else { 9 };

    /// Empties the tree, and returns what it was.
    pub fn reset(&mut self) -> Self {
        std::mem::replace(self, Self::new(self.settings))
    }

    /// Runs one insertion or removal, or several. Afterwards the top's [log](Top::moves) has its moves and no
    /// others, and the learner has seen them and has taken up to `steps` steps.
    #[inline(always)]
    pub fn change<R>(&mut self, steps: usize, work: impl FnOnce(&mut Self) -> R) -> R {
        if let Some(grown) = &mut self.grown {
            grown.top.begin_change();
        }
        let result = work(self);
        let totals = self.totals();
        if let Some(Grown { top, learner, .. }) = self.grown.as_deref_mut() {
            top.release_all();
            if learner.has_work(totals) {
                learner.follow_moves(top.bundles(), &self.coder, top.moves().receivers());
                learner.work(top.bundles_mut(), &mut self.coder, totals, steps);
            }
        }
        result
    }

    #[inline(always)]
    pub fn top_mut(&mut self) -> &mut Top<V, T> {
        &mut self.grown.as_mut().expect("the tree has a top").top
    }

    #[inline(always)]
    pub fn filter_mut(&mut self) -> Option<&mut KeyFilter> {
        self.grown.as_mut()?.filter.as_mut()
    }

    pub fn recent_insertions(&mut self) -> Option<&mut RecentInsertions> {
        self.grown
            .as_mut()
            .map(|grown| &mut grown.recent_insertions)
    }

    /// Gives a tree without entries a top of only a root.
    pub fn create_top(&mut self, label: &[u8], value: V) {
        let nodes = self.top_nodes_for(self.expected_keys);
        self.grown = Some(Box::new(Grown {
            top: Top::new(self.settings, nodes, label, value),
            learner: Learner::new(self.settings.first_training_bytes),
            recent_insertions: RecentInsertions::default(),
            filter: self.settings.has_filter.then(KeyFilter::default),
        }));
    }

    /// The nodes that the top gets for so many keys, as far as they are worth reserving.
    fn top_nodes_for(&self, keys: usize) -> usize {
        // Bundles are about half full.
        (keys / (usize::from(self.settings.bundle_entries) / 2).max(1)).min(MAX_RESERVED_NODES)
    }

    pub fn reserve(&mut self, additional: usize) {
        self.expected_keys = (self.expected_keys).max(self.len().saturating_add(additional));
        let nodes = self.top_nodes_for(additional);
        if self.grown.is_some() {
            self.change(0, |tree| tree.top_mut().reserve(nodes));
        }
    }

    #[inline(always)]
    pub fn value_mut(&mut self, node: TreeNode) -> Option<&mut V> {
        let values = match (&mut self.grown, node.is_in_top()) {
            (grown, true) => return grown.as_mut()?.top.value_mut(node.id()),
            (Some(grown), false) => grown.top.bundles_mut().values_mut(node.id(), node.bundle()),
            (None, false) => self.sole_bundle.values_mut(),
        };
        values.get_mut(node.index())
    }

    #[inline(always)]
    fn edit_bundle<R>(
        &mut self,
        node: TreeNode,
        edit: impl FnOnce(&mut Bundle<V>, &mut LabelCoder) -> R,
    ) -> R {
        let coder = &mut self.coder;
        match &mut self.grown {
            Some(grown) => (grown.top.bundles_mut()).edit(
                node.id(),
                node.bundle(),
                #[inline(always)]
                |bundle| edit(bundle, coder),
            ),
            None => edit(&mut self.sole_bundle, coder),
        }
    }

    /// Makes `node` a new entry of its bundle, and returns the bytes that its label takes there.
    pub fn put_entry(&mut self, node: TreeNode, edge: EntryEdge, label: &[u8], value: V) -> usize {
        self.entries += 1;
        self.entry_label_bytes += label.len();
        with_bit_instructions(
            #[inline(always)]
            || {
                self.edit_bundle(
                    node,
                    #[inline(always)]
                    |bundle, coder| {
                        let coding = coder.bring_up_to_date(bundle);
                        // Half of the bundle is about to move, and can load while the label is coded.
                        bundle.prefetch_whole();
                        coder.store(
                            label,
                            coding,
                            #[inline(always)]
                            |label| {
                                let entry = BundleEntry { edge, label };
                                bundle.insert(
                                    node.index(),
                                    entry,
                                    value,
                                    coding,
                                    Self::SPARE_PERCENT,
                                )
                            },
                        )
                    },
                )
            },
        )
    }

    /// Tells the learner how well the label of a new key was coded.
    #[inline(always)]
    pub fn count_new_label(&mut self, plain_bytes: usize, stored_bytes: usize) {
        if let Some(grown) = &mut self.grown {
            grown.learner.count(plain_bytes, stored_bytes);
        }
    }

    /// Removes an entry alone, and leaves its descendants where they are.
    pub fn remove_entry(&mut self, node: TreeNode) -> V {
        self.entries -= 1;
        self.entry_label_bytes -= self.label(node).len();
        self.edit_bundle(node, |bundle, coder| {
            coder.release(bundle.entries().entry(node.index()).label);
            bundle.remove(node.index())
        })
    }

    /// Puts `bundle` in the place of the bundle of `node`, and returns that. The entries of a bundle that is taken out still
    /// count, so each must be put back or go through `release_entry`, unless the tree is being dropped.
    pub fn swap_bundle(&mut self, node: TreeNode, bundle: Bundle<V>) -> Bundle<V> {
        self.edit_bundle(node, |old, _| std::mem::replace(old, bundle))
    }

    /// Recodes the bundle of `node` if it has an older phrase table than the newest.
    pub fn bring_up_to_date(&mut self, node: TreeNode) {
        self.edit_bundle(node, |bundle, coder| coder.bring_up_to_date(bundle));
    }

    /// Moves the values out of the bundle of `node`, in a tree that is then only read and dropped.
    pub fn take_values(&mut self, node: TreeNode) -> Vec<V> {
        self.edit_bundle(node, |bundle, _| bundle.take_values())
    }

    /// Ends an entry of a bundle that was taken out, and returns its label.
    pub fn release_entry(&mut self, entry: BundleEntry, coding: LabelCoding) -> Vec<u8> {
        let label = self.coder.read(entry.label, coding).to_vec();
        self.coder.release(entry.label);
        self.entries -= 1;
        self.entry_label_bytes -= label.len();
        label
    }

    /// Codes the labels of new keys, which the caller then makes into bundles.
    pub fn store_labels(&mut self, labels: &[&[u8]]) -> StoredList {
        let stored = self.coder.store_all(labels);
        self.entries += labels.len();
        for (label, stored) in labels.iter().zip(stored.iter()) {
            self.entry_label_bytes += label.len();
            self.count_new_label(label.len(), self.coder.long().bytes(stored).len());
        }
        stored
    }

    /// Lets an empty tree code its labels with `table` from the start.
    pub fn start_with_table(&mut self, table: SharedTable) {
        self.coder.adopt(Some(table));
    }

    /// For a tree that was built at once: does all learning that is due, unless the tree started with a table.
    pub fn finish_learning(&mut self) {
        let totals = self.totals();
        if let Some(grown) = self.grown.as_mut().filter(|_| totals.is_coded()) {
            grown.learner.chooser.postpone(totals);
        }
        self.change(usize::MAX, |_| ());
        self.coder.drop_matchers();
    }
}

#[test]
fn no_bundle_escapes_recoding_by_a_rotation() {
    // Sorted keys lead each path into the branch with the fewest keys, and so make it rotate.
    let key = |number: u32| {
        let digits = [9, 6, 3, 0].map(|shift| (number >> shift & 7).min(1) as u8);
        [&digits[..], &number.to_be_bytes(), b"a tail to code"].concat()
    };
    let mut keys: Vec<_> = (0..4096).map(key).collect();
    keys.sort();
    let table = SharedTable::new(crate::PhraseTable::train(&keys));
    let options = crate::dict::Options::new().seed(1);
    let mut map = crate::Map::with_options(options.in_miniature(4, u32::MAX));
    for (index, key) in keys.iter().enumerate() {
        let (tree, totals) = (&map.tree, map.tree.totals());
        if index > 1000 && !tree.grown.as_ref().unwrap().learner.has_work(totals) {
            let mut bundles = (0..tree.id_bound()).flat_map(|id| tree.bundles(id));
            assert!(!bundles.any(|bundle| tree.coder.is_outdated(bundle.entries())));
            let Tree { grown, coder, .. } = &mut map.tree;
            (grown.as_mut().unwrap().learner)
                .adopt(crate::dict::learning::NewCoding(Some(table.clone())), coder);
        }
        map.insert(key, ());
    }
    assert!(map.iter_sorted().map(|pair| pair.0).eq(keys));
}
