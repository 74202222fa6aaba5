//! The dynamic path-decomposed trie (DynPDT) of Kanda, Köppl, Tabei, Morita and Fuketa. Section numbers
//! are those of their paper, "Dynamic Path-Decomposed Tries".
//!
//! Each key has one node, whose *label* is what is left of the key where it leaves its parent's label. An
//! edge `(b, i)` says that the key goes on with the byte `b` after `i` bytes of that label. Section 3.1
//! inserts `technology`, `technics`, `technique` and `technically`, and gets this tree:
//!
//! ```text
//! technology
//! └─ (i, 5) cs
//!    ├─ (q, 0) ue
//!    └─ (a, 1) lly
//! ```
//!
//! The paper ends each key with `$`. Here keys may hold any byte, and the end of a key is a 257th branch.
//!
//! A lookup (Section 3.2) is [`DynPdt::search`], and then the [`value`](DynPdt::value) of the node where it ends.
//! An insertion (Section 3.1) is the same search and then [`add_child`](DynPdt::add_child), and a deletion the search and then
//! [`take_value`](DynPdt::take_value). They are two calls so that a caller can search a bundle in between:
//! `search.rs`, `insert.rs` and `remove.rs` in [`tree`](super::tree) put them together.
//!
//! Section 3.4 stores the tree in two halves: a [`Shape`], which is a hash trie of the edges, and a
//! [`LabelMap`] from the id of a node to its label and value. Listing children, and giving memory back
//! after deletions, are additions to the paper.

mod children;
mod growth;
mod label_map;
mod search;
mod shape;
#[cfg(test)]
mod tests;
mod walk;

pub use growth::{Growth, TableSizes};
use label_map::LabelMap;
pub use search::{Exit, Position, Shortcuts};
pub use shape::Shape;
pub use walk::{Visit, Walk};

use std::ptr::NonNull;

use super::labels::{LongLabels, StoredLabel};
use crate::path::{EdgeAlphabet, Fork};
use crate::trie::raw::ROOT;
use crate::trie::{NodeId, Trie};

#[derive(Clone, Copy, Debug)]
pub struct Parameters {
    /// The symbols of the edges, which depend on λ (Section 3.3).
    pub alphabet: EdgeAlphabet,
    /// The paper's ℓ for a sparse label map, or 1 for a plain label map (Section 4.4).
    pub group_size: usize,
    pub table_sizes: TableSizes,
    /// The seed of the hash function; `None` for a random seed.
    pub seed: Option<u64>,
}

#[derive(Clone)]
pub struct DynPdt<V, T> {
    shape: Shape<T>,
    labels: LabelMap<V>,
    long_labels: LongLabels,
    keys: usize,
    label_bytes: usize,
}

impl<V, T: Trie> DynPdt<V, T> {
    /// A tree with room for `nodes` nodes. Its first key is the label of the root (Section 3.1).
    pub fn new(parameters: Parameters, nodes: usize, key: &[u8], value: V) -> Self {
        let shape = Shape::new(parameters, nodes);
        let mut tree = Self {
            labels: LabelMap::new(shape.id_bound(), parameters.group_size),
            shape,
            long_labels: LongLabels::default(),
            keys: 0,
            label_bytes: 0,
        };
        tree.fill(ROOT, key, Some(value));
        tree
    }

    #[inline(always)]
    pub fn shape(&self) -> &Shape<T> {
        &self.shape
    }

    pub fn keys(&self) -> usize {
        self.keys
    }

    /// The sum of the lengths of all labels.
    pub fn label_bytes(&self) -> usize {
        self.label_bytes
    }

    #[inline(always)]
    pub fn label(&self, id: NodeId) -> &[u8] {
        self.long_labels.bytes(self.labels.label(id))
    }

    /// False for a node whose key was deleted. It borrows no value, so it may be called while values are lent.
    #[inline(always)]
    pub fn has_value(&self, id: NodeId) -> bool {
        self.labels.has_value(id)
    }

    #[inline(always)]
    pub fn value(&self, id: NodeId) -> Option<&V> {
        self.labels.value(id)
    }

    #[inline(always)]
    pub fn value_mut(&mut self, id: NodeId) -> Option<&mut V> {
        self.labels.value_mut(id)
    }

    /// The address of a value. Unlike `value_mut`, it does not borrow the other values of the group.
    #[inline(always)]
    pub fn value_pointer(&self, id: NodeId) -> Option<NonNull<V>> {
        self.labels.value_pointer(id)
    }

    /// Step 3 of an insertion (Section 3.1): adds the child that leaves `parent` at `fork`, with the step
    /// nodes that it needs (Section 3.3). If the table has to grow first, `follow` learns the new ids.
    #[inline]
    pub fn add_child(
        &mut self,
        (mut parent, fork): (NodeId, Fork),
        label: &[u8],
        value: Option<V>,
        follow: impl FnOnce(&Growth),
    ) -> NodeId {
        if let Some(nodes) = self.shape.room_needed(parent, fork) {
            self.reserve(nodes, |growth| {
                parent = growth.new_id(parent);
                follow(growth);
            });
        }
        let child = self.shape.attach(parent, fork);
        self.fill(child, label, value);
        child
    }

    /// Makes room for `nodes` more nodes (Sections 4.3 and 5.1). If the table grows, `follow` learns the new ids.
    #[inline(never)]
    pub fn reserve(&mut self, nodes: usize, follow: impl FnOnce(&Growth)) {
        if let Some(growth) = self.shape.reserve(nodes) {
            self.labels.follow(&growth);
            follow(&growth);
        }
    }

    /// Deletes the key of a node (Section 3.2). The node and its label stay, as they may lead to other keys.
    pub fn take_value(&mut self, id: NodeId) -> Option<V> {
        self.labels.take_value(id).inspect(|_| self.keys -= 1)
    }

    /// Inserts a deleted key again.
    pub fn give_value(&mut self, id: NodeId, value: V) {
        self.fill(id, &[], Some(value));
    }

    #[inline(always)]
    fn fill(&mut self, id: NodeId, label: &[u8], value: Option<V>) {
        self.keys += usize::from(value.is_some());
        self.label_bytes += label.len();
        (self.labels).insert(id, self.long_labels.store(label, false, &mut [0; 4]), value);
    }

    /// Gives a node another label and value. The edges to its children must fit the new label.
    pub fn replace(&mut self, id: NodeId, label: &[u8], value: Option<V>) {
        self.clear(id);
        self.fill(id, label, value);
    }

    fn clear(&mut self, id: NodeId) -> Option<V> {
        self.label_bytes -= self.label(id).len();
        self.long_labels.release(self.labels.label(id));
        self.labels.remove(id).inspect(|_| self.keys -= 1)
    }

    /// Moves the label and the value of `from` to `to`, which has neither. A long label is not copied.
    pub fn move_contents(&mut self, from: NodeId, to: NodeId) {
        let StoredLabel { bytes, is_long } = self.labels.label(from);
        let (bytes, value) = (&bytes.to_vec(), self.labels.remove(from));
        (self.labels).insert(to, StoredLabel { bytes, is_long }, value);
    }

    /// Removes `id`, which is the child of `parent` at `fork` and has no children, and returns its value.
    pub fn remove_leaf(&mut self, (parent, fork): (NodeId, Fork), id: NodeId) -> Option<V> {
        self.shape.detach(parent, fork);
        self.clear(id)
    }

    /// Moves to a smaller table if most nodes have been removed, and says whether it did. `follow` gets the
    /// new shape, and each node's old id and new place, parents first.
    pub fn compact(&mut self, mut follow: impl FnMut(&Shape<T>, NodeId, Visit)) -> bool {
        let Some(mut shape) = self.shape.smaller_successor() else {
            return false;
        };
        let mut labels = LabelMap::new(shape.id_bound(), self.labels.group_size());
        let (mut walk, mut way) = (Walk::below(ROOT), Vec::new());
        while let Some(old) = walk.next(&self.shape) {
            way.truncate(old.depth);
            let (parent, id) = match way.last() {
                Some(&parent) => (parent, shape.attach(parent, old.fork)),
                None => (ROOT, ROOT),
            };
            way.push(id);
            let value = self.labels.take_value(old.id);
            labels.insert(id, self.labels.label(old.id), value);
            follow(&shape, old.id, Visit { id, parent, ..old });
        }
        (self.shape, self.labels) = (shape, labels);
        true
    }

    pub fn heap_bytes(&self) -> usize {
        self.shape.heap_bytes() + self.labels.heap_bytes() + self.long_labels.heap_bytes()
    }
}
