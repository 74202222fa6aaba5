//! Small subtrees, packed into one parcel.
//!
//! Nearly all nodes of a tree lie in small subtrees. A slot of the trie for each would cost a search
//! two cache misses a level, and several bytes a key. In a *bundle* they need no slots, and all
//! their levels load at once.
//!
//! An *entry* is a node. It has an [`EntryEdge`], which says how it leaves its parent's label, and a label
//! and a value of its own. Entries come in preorder, with siblings in descending order of their edges.
//! An entry's parent is then the nearest entry before it whose label starts earlier, or else the node
//! of the top that owns the bundle. So no entry needs a pointer.
//!
//! An entry stores its edge `(b, i)` as the byte `b` and a *start*: where its own label starts, counted from the
//! start of the owner's label. With the owner `technology`:
//!
//! ```text
//! key            parent      edge     byte  start  label
//! technological  technology  (i, 9)   i     10     cal
//! technics       technology  (i, 5)   i     6      cs
//! technically    cs          (a, 1)   a     8      lly
//! technique      cs          (q, 0)   q     7      ue
//! ```

mod division;
mod edit;
mod layout;
mod search;

use std::ptr::NonNull;

pub use division::{Capacity, Destination, Subtree};
pub use edit::Unpacked;
use layout::BundleLayout;
pub use layout::LabelCoding;
pub use search::EntrySearch;

use super::labels::StoredLabel;
use crate::bits::{CACHE_LINE, Parcel};
use crate::path::{Branch, Fork};

/// How an entry leaves its parent's label.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct EntryEdge {
    /// Where its own label starts, counted from the start of the owner's label.
    pub start: usize,
    /// The byte of its key before that start. A key that ends inside its parent's label has no such byte. It takes
    /// the byte that the label goes on with, which no other child can have.
    pub byte: u8,
}

impl EntryEdge {
    /// Where the owner's own label starts.
    pub const OWNER_START: usize = 0;
    /// A bundle has one byte for a start.
    pub const MAX_START: usize = u8::MAX as usize;

    /// Whether an entry can have this edge.
    #[inline(always)]
    pub fn fits(self) -> bool {
        self.start <= Self::MAX_START
    }

    /// The edge of the child that leaves a label at `fork`, given where that label starts and its byte at the fork's offset.
    #[inline(always)]
    pub fn of(parent_start: usize, fork: Fork, label_byte: Option<u8>) -> Self {
        Self {
            start: parent_start + fork.offset + 1,
            byte: fork.branch.to_byte().or(label_byte).unwrap_or(0),
        }
    }

    /// As `of`, given the parent's label.
    #[inline(always)]
    pub fn on(parent_label: &[u8], parent_start: usize, fork: Fork) -> Self {
        Self::of(parent_start, fork, parent_label.get(fork.offset).copied())
    }

    /// The inverse of `of`.
    #[inline(always)]
    pub fn fork(self, parent_start: usize, parent_label: &[u8]) -> Fork {
        let offset = self.start - parent_start - 1;
        let branch = match parent_label.get(offset) {
            Some(&byte) if byte == self.byte => Branch::END,
            _ => Branch::byte(self.byte),
        };
        Fork { offset, branch }
    }
}

/// A node of a bundle, without its value.
#[derive(Clone, Copy, Debug)]
pub struct BundleEntry<'a> {
    pub edge: EntryEdge,
    pub label: StoredLabel<'a>,
}

#[derive(Clone)]
pub struct Bundle<V>(Parcel<V>);

impl<V> Default for Bundle<V> {
    fn default() -> Self {
        Self(Parcel::default())
    }
}

/// A bundle without its values. Code that only reads labels is then compiled once for all types.
#[derive(Clone, Copy, Debug)]
pub struct Entries<'a> {
    bytes: &'a [u8],
    layout: BundleLayout,
}

impl<V> Bundle<V> {
    #[inline(always)]
    pub fn entries(&self) -> Entries<'_> {
        let bytes = self.0.bytes();
        let layout = BundleLayout::read(bytes);
        Entries { bytes, layout }
    }

    pub fn is_empty(&self) -> bool {
        self.entries().len() == 0
    }

    #[inline(always)]
    pub fn value_pointer(&self, index: usize) -> Option<NonNull<V>> {
        self.0.value_pointer(index)
    }

    pub fn raw_values(&self) -> NonNull<[V]> {
        self.0.raw_values()
    }

    #[inline(always)]
    pub fn values(&self) -> &[V] {
        self.0.values()
    }

    #[inline(always)]
    pub fn values_mut(&mut self) -> &mut [V] {
        self.0.values_mut()
    }

    /// Moves the values out, of a bundle that is then only read and dropped.
    pub fn take_values(&mut self) -> Vec<V> {
        self.0.take_values()
    }

    #[inline(always)]
    pub fn prefetch(&self, lines: usize) {
        self.0.prefetch(lines);
    }

    #[inline(always)]
    pub fn prefetch_whole(&self) {
        /// A larger bundle has large values, which the processor streams by itself.
        const MOST_LINES: usize = 64;
        self.prefetch((self.heap_bytes() / CACHE_LINE + 1).min(MOST_LINES));
    }

    #[inline(always)]
    pub fn heap_bytes(&self) -> usize {
        self.0.heap_bytes()
    }
}

impl<'a> Entries<'a> {
    #[inline(always)]
    pub fn len(self) -> usize {
        self.layout.count
    }

    #[inline(always)]
    pub fn coding(self) -> LabelCoding {
        self.layout.coding
    }

    #[inline(always)]
    pub fn edge(self, index: usize) -> EntryEdge {
        self.layout.edge(self.bytes, index)
    }

    /// Where the label of entry `index` lies, or where the last label ends.
    #[inline(always)]
    pub fn label_at(self, index: usize) -> usize {
        self.layout.label_at(self.bytes, index)
    }

    /// The entry `index`, whose label is known to lie at `label_at`.
    #[inline(always)]
    pub fn entry_with_label_at(self, index: usize, label_at: usize) -> BundleEntry<'a> {
        BundleEntry {
            edge: self.edge(index),
            label: StoredLabel::at(self.bytes, label_at, self.layout.size(self.bytes, index)),
        }
    }

    #[inline]
    pub fn entry(self, index: usize) -> BundleEntry<'a> {
        self.entry_with_label_at(index, self.label_at(index))
    }

    pub fn iter(self) -> impl ExactSizeIterator<Item = BundleEntry<'a>> {
        let mut label_at = self.layout.labels_at();
        (0..self.len()).map(move |index| {
            let entry = self.entry_with_label_at(index, label_at);
            label_at += entry.label.bytes.len();
            entry
        })
    }

    /// The entries from `first` on that lie below a node whose label starts at `start`.
    pub fn descendants(
        self,
        first: usize,
        start: usize,
    ) -> impl Iterator<Item = (usize, EntryEdge)> {
        let edges = (first..self.len()).map(move |index| (index, self.edge(index)));
        edges.take_while(move |(_, edge)| edge.start > start)
    }

    /// The `descendants` that are children.
    pub fn children(self, first: usize, start: usize) -> impl Iterator<Item = (usize, EntryEdge)> {
        let mut earliest = usize::MAX;
        self.descendants(first, start).filter(move |(_, edge)| {
            earliest = earliest.min(edge.start);
            edge.start == earliest
        })
    }

    /// The parent of entry `index`; `None` if that is the owner.
    pub fn parent(self, index: usize) -> Option<usize> {
        let start = self.edge(index).start;
        (0..index).rfind(|&before| self.edge(before).start < start)
    }
}

#[test]
fn the_example_above_is_what_a_set_stores() {
    let keys = "technology technics technique technically technological".split(' ');
    let tree = crate::Set::from_iter(keys).0.tree;
    let entries = tree.bundles(0)[0].entries().iter().skip(1);
    let found = entries.map(|entry| (entry.edge.byte, entry.edge.start, entry.label.bytes));
    let labels = ["cal", "cs", "lly", "ue"].map(str::as_bytes);
    assert!(found.eq((0..4).map(|at| (b"iiaq"[at], [10, 6, 8, 7][at], labels[at]))));
}
