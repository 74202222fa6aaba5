//! Small subtrees, packed into one record.
//!
//! Nearly all nodes of a tree lie in small subtrees. A slot of the trie for each would cost a search
//! two cache misses a level, and several bytes a key. In a *bundle* they need no slots, and all
//! their levels load at once.
//!
//! An *entry* is a node. It has an [`EntryEdge`], which says how it leaves its parent's label, and a label
//! and a value of its own. Entries come in preorder, with siblings in descending order of their edges.
//! An entry's parent is then the nearest one before it whose label starts earlier, or else the node
//! of the top that owns the bundle. So no entry needs a pointer.
//!
//! An edge here is where the entry's own label starts, counted from the start of the owner's, and the byte
//! before that.
//!
//! ```text
//! owner:  technology       edge     label
//!                          (10, i)  cal       technological
//!                          (6, i)   cs        technics
//!                          (8, a)   lly       technically
//!                          (7, q)   ue        technique
//! ```

mod edit;
mod layout;
mod search;

use std::ptr::NonNull;

use layout::BundleLayout;
pub(super) use layout::LabelCoding;
pub(super) use search::{EntrySearch, Gap};

use super::labels::StoredLabel;
use super::record::Record;
use crate::path::{Branch, Comparison, Fork};

/// How an entry leaves its parent's label.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct EntryEdge {
    /// Where its own label starts, counted from the start of the owner's label.
    pub(super) start: usize,
    /// The byte before that. A key that ends inside its parent's label has none. It takes the byte
    /// that the label goes on with, which no other child can have.
    pub(super) byte: u8,
}

impl EntryEdge {
    /// Where the owner's own label starts.
    pub(super) const OWNER_START: usize = 0;
    /// A record has one byte for a start.
    pub(super) const MAX_START: usize = u8::MAX as usize;

    /// The edge of the child that leaves a label at `fork`, given where that label starts and how it
    /// compared with the child's string.
    #[inline(always)]
    pub(super) fn of(parent_start: usize, fork: Fork, comparison: Comparison) -> Self {
        Self {
            start: parent_start + fork.offset + 1,
            byte: fork.branch.to_byte().or(comparison.label_byte).unwrap_or(0),
        }
    }

    /// As `of`, given the parent's label.
    #[inline(always)]
    pub(super) fn on(parent_label: &[u8], parent_start: usize, fork: Fork) -> Self {
        let label_byte = parent_label.get(fork.offset).copied();
        Self::of(parent_start, fork, Comparison::new(fork.offset, label_byte))
    }

    /// The inverse of `of`.
    #[inline(always)]
    pub(super) fn fork(self, parent_start: usize, parent_label: &[u8]) -> Fork {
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
pub(super) struct BundleEntry<'a> {
    pub(super) edge: EntryEdge,
    pub(super) label: StoredLabel<'a>,
}

#[derive(Clone)]
pub(super) struct Bundle<V>(Record<V>);

impl<V> Default for Bundle<V> {
    fn default() -> Self {
        Self(Record::default())
    }
}

/// A bundle without its values. Code that only reads labels is then compiled once for all types.
#[derive(Clone, Copy, Debug)]
pub(super) struct Entries<'a> {
    bytes: &'a [u8],
    layout: BundleLayout,
}

impl<V> Bundle<V> {
    #[inline(always)]
    pub(super) fn entries(&self) -> Entries<'_> {
        let bytes = self.0.bytes();
        let layout = BundleLayout::read(bytes);
        Entries { bytes, layout }
    }

    #[inline(always)]
    pub(super) fn value_pointer(&self, index: usize) -> Option<NonNull<V>> {
        self.0.value_pointer(index)
    }

    pub(super) fn raw_values(&self) -> NonNull<[V]> {
        self.0.raw_values()
    }

    #[inline(always)]
    pub(super) fn values(&self) -> &[V] {
        self.0.values()
    }

    #[inline(always)]
    pub(super) fn values_mut(&mut self) -> &mut [V] {
        self.0.values_mut()
    }

    /// Moves the values out, of a bundle that is then only read and dropped.
    pub(super) fn take_values(&mut self) -> Vec<V> {
        self.0.take_values()
    }

    #[inline(always)]
    pub(super) fn prefetch(&self, lines: usize) {
        self.0.prefetch(lines);
    }

    #[inline(always)]
    pub(super) fn heap_bytes(&self) -> usize {
        self.0.heap_bytes()
    }
}

impl<'a> Entries<'a> {
    #[inline(always)]
    pub(super) fn len(self) -> usize {
        self.layout.count
    }

    #[inline(always)]
    pub(super) fn coding(self) -> LabelCoding {
        self.layout.coding
    }

    #[inline(always)]
    pub(super) fn edge(self, index: usize) -> EntryEdge {
        self.layout.edge(self.bytes, index)
    }

    /// Where the label of entry `index` lies, or where the last label ends.
    #[inline(always)]
    pub(super) fn label_at(self, index: usize) -> usize {
        self.layout.label_at(self.bytes, index)
    }

    /// The entry `index`, whose label is known to lie at `label_at`.
    #[inline(always)]
    pub(super) fn entry_with_label_at(self, index: usize, label_at: usize) -> BundleEntry<'a> {
        BundleEntry {
            edge: self.edge(index),
            label: StoredLabel::at(self.bytes, label_at, self.layout.size(self.bytes, index)),
        }
    }

    pub(super) fn entry(self, index: usize) -> BundleEntry<'a> {
        self.entry_with_label_at(index, self.label_at(index))
    }

    pub(super) fn iter(self) -> impl ExactSizeIterator<Item = BundleEntry<'a>> {
        let mut label_at = self.layout.labels_at();
        (0..self.len()).map(move |index| {
            let entry = self.entry_with_label_at(index, label_at);
            label_at += entry.label.bytes.len();
            entry
        })
    }

    /// The entries from `first` on that lie below a node whose label starts at `start`.
    pub(super) fn descendants(
        self,
        first: usize,
        start: usize,
    ) -> impl Iterator<Item = (usize, EntryEdge)> {
        let edges = (first..self.len()).map(move |index| (index, self.edge(index)));
        edges.take_while(move |(_, edge)| edge.start > start)
    }

    /// Those of the `descendants` that are children.
    pub(super) fn children(
        self,
        first: usize,
        start: usize,
    ) -> impl Iterator<Item = (usize, EntryEdge)> {
        let mut earliest = usize::MAX;
        self.descendants(first, start).filter(move |(_, edge)| {
            earliest = earliest.min(edge.start);
            edge.start == earliest
        })
    }

    /// The parent of entry `index`; `None` if that is the owner.
    pub(super) fn parent(self, index: usize) -> Option<usize> {
        let start = self.edge(index).start;
        (0..index).rfind(|&before| self.edge(before).start < start)
    }
}
