//! Following a string through a bundle.

use std::ops::Range;

use super::{Entries, EntryEdge};
use crate::bits::{VECTOR_LEN, at_most_u8, masked_sum, vector_from};
use crate::dict::labels::{LongLabels, StoredLabel, total_size};
use crate::path::Comparison;
use crate::phrase::PhraseTable;

#[derive(Clone, Copy, Debug)]
pub enum EntrySearch {
    /// The string's own entry.
    Found(usize),
    /// Where the string would be inserted.
    Missing { index: usize, edge: EntryEdge },
}

/// An entry, and where its label lies.
#[derive(Clone, Copy, Debug)]
struct EntryPosition {
    index: usize,
    label_at: usize,
}

impl Entries<'_> {
    /// Moves on to the first entry whose edge is at most `edge`, or to the end. True if it has `edge`.
    ///
    /// The cursor starts at a node's first descendant. Entries with greater edges are the node's earlier children
    /// and their descendants. An entry with a smaller edge is a later child, or lies beyond the node's subtree.
    #[inline(always)]
    fn seek(self, cursor: &mut EntryPosition, edge: EntryEdge) -> bool {
        let (layout, bytes) = (self.layout, self.bytes);
        if edge.start > EntryEdge::MAX_START >> layout.size_bits {
            return false;
        }
        let start = (edge.start as u8) << layout.size_bits;
        let last_of_start = start | ((1 << layout.size_bits) - 1);
        while cursor.index < layout.count {
            let column = |at: usize| vector_from(bytes, at + cursor.index);
            let (edge_bytes, starts) = (column(layout.column_at(0)), column(layout.column_at(1)));
            let same_start_or_less = at_most_u8(starts, last_of_start);
            let stops = at_most_u8(starts, start - 1)
                | same_start_or_less & at_most_u8(edge_bytes, edge.byte);
            let passed = (stops.trailing_zeros() as usize).min(layout.count - cursor.index);
            cursor.label_at += masked_sum(column(layout.sizes_at()), passed, layout.size_mask());
            cursor.index += passed;
            if passed < VECTOR_LEN {
                return cursor.index < layout.count && self.edge(cursor.index) == edge;
            }
        }
        false
    }

    /// The first entry from `index` on whose label starts at `start` or earlier.
    #[inline(always)]
    pub fn next_starting_by(self, mut index: usize, start: usize) -> Option<usize> {
        let layout = self.layout;
        let most = ((start + 1).min(EntryEdge::MAX_START + 1) << layout.size_bits) - 1;
        while index < layout.count {
            let starts = vector_from(self.bytes, layout.column_at(1) + index);
            let passed =
                at_most_u8(starts, most.min(u8::MAX.into()) as u8).trailing_zeros() as usize;
            index += passed;
            if passed < VECTOR_LEN {
                break;
            }
        }
        (index < layout.count).then_some(index)
    }

    /// The bytes that the labels of these entries take in the bundle.
    #[inline(always)]
    pub fn label_bytes(self, indexes: Range<usize>) -> usize {
        let layout = self.layout;
        total_size(
            self.bytes,
            layout.sizes_at() + indexes.start,
            indexes.len(),
            layout.size_mask(),
        )
    }

    /// The index that a new child of the owner with `edge` would get.
    pub fn place_for(self, edge: EntryEdge) -> usize {
        let (index, label_at) = (0, 0);
        let mut cursor = EntryPosition { index, label_at };
        self.seek(&mut cursor, edge);
        cursor.index
    }

    /// The child with `edge` of the node whose descendants begin at `first`.
    pub fn child(self, first: usize, edge: EntryEdge) -> Option<usize> {
        let (index, label_at) = (first, 0);
        let mut cursor = EntryPosition { index, label_at };
        self.seek(&mut cursor, edge).then_some(cursor.index)
    }

    /// Follows `string`, which begins where the owner's label does and leaves that by `edge`.
    ///
    /// An edge with start 0 stands for no owner: the first entry is then the root of the whole tree.
    #[inline(always)]
    pub fn search(
        self,
        string: &[u8],
        mut edge: EntryEdge,
        long: &LongLabels,
        table: Option<&PhraseTable>,
    ) -> EntrySearch {
        let (index, label_at) = (0, self.layout.labels_at());
        let mut cursor = EntryPosition { index, label_at };
        let mut is_found = if edge.start == 0 {
            self.len() > 0
        } else {
            self.seek(&mut cursor, edge)
        };
        while is_found {
            // A string that ended at the fork has matched an edge that stands for ending.
            let Some(rest) = string.get(edge.start..) else {
                return EntrySearch::Found(cursor.index);
            };
            let size = self.layout.size(self.bytes, cursor.index);
            let comparison = if table.is_none() && size.0 < 8 {
                Comparison::of_short(
                    self.bytes,
                    cursor.label_at,
                    size.bytes(),
                    string,
                    edge.start,
                )
            } else {
                let stored = StoredLabel::at(self.bytes, cursor.label_at, size);
                long.read(stored, table).compare(rest)
            };
            let Some(fork) = comparison.fork(rest) else {
                return EntrySearch::Found(cursor.index);
            };
            edge = EntryEdge::of(edge.start, fork, comparison.label_byte);
            cursor.index += 1;
            cursor.label_at += size.bytes();
            is_found = self.seek(&mut cursor, edge);
        }
        let index = cursor.index;
        EntrySearch::Missing { index, edge }
    }
}
