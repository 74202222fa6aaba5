//! Where the fields of a bundle lie among the bytes of its parcel.
//!
//! ```text
//! | count | size bits | coding | edge bytes | starts | sizes | labels | room |
//!     1         1         1       count      count    count
//! ```
//!
//! Each field of the entries has a column, so a search compares 32 entries at once. Where starts
//! and sizes are small, as they are for short keys, the two share one column: a size takes the low
//! `size bits` of a byte, and a start the rest. Otherwise `size bits` is zero.

use super::{BundleEntry, EntryEdge};
use crate::bits::{VECTOR_LEN, bits_for};
use crate::dict::labels::{LabelSize, total_size};

const BUNDLE_HEADER_LEN: usize = 3;
const MAX_COLUMNS: usize = 3;

/// Which phrase table a bundle was written under, and whether its labels use it. At most two tables
/// exist at a time, so one bit names them.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct LabelCoding {
    pub is_odd_table: bool,
    pub is_coded: bool,
}

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct BundleLayout {
    pub(super) count: usize,
    pub(super) size_bits: u32,
    pub(super) coding: LabelCoding,
}

impl BundleLayout {
    /// A parcel with no bytes is an empty bundle.
    #[inline(always)]
    pub(super) fn read(bytes: &[u8]) -> Self {
        let [count, size_bits, coding] = bytes.first_chunk().copied().unwrap_or_default();
        Self {
            count: count.into(),
            size_bits: u32::from(size_bits % 8),
            coding: LabelCoding {
                is_odd_table: coding & 1 != 0,
                is_coded: coding & 2 != 0,
            },
        }
    }

    #[inline(always)]
    pub(super) fn write(self, bytes: &mut [u8]) {
        let count = u8::try_from(self.count).expect("a bundle is split before it is too full");
        let coding = u8::from(self.coding.is_odd_table) | u8::from(self.coding.is_coded) << 1;
        bytes[..BUNDLE_HEADER_LEN].copy_from_slice(&[count, self.size_bits as u8, coding]);
    }

    /// The smallest layout that holds `entries`.
    pub(super) fn of(entries: &[BundleEntry], coding: LabelCoding) -> Self {
        let (starts, sizes) = entries.iter().fold((1, 1), |(starts, sizes), entry| {
            (starts | entry.edge.start, sizes | entry.label.size().0)
        });
        assert!(starts <= EntryEdge::MAX_START);
        let (start_bits, size_bits) = (bits_for(starts as u64), bits_for(sizes.into()));
        Self {
            count: entries.len(),
            // Bits to spare are shared, as entries to come may need either.
            size_bits: (8u32.checked_sub(start_bits + size_bits))
                .map_or(0, |spare| size_bits + spare / 2),
            coding,
        }
    }

    #[inline(always)]
    fn shares_a_column(self) -> bool {
        self.size_bits > 0
    }

    #[inline(always)]
    pub(super) fn holds(self, entry: BundleEntry) -> bool {
        let holds_size = !self.shares_a_column() || entry.label.size().0 <= self.size_mask();
        holds_size && entry.edge.start <= EntryEdge::MAX_START >> self.size_bits
    }

    #[inline(always)]
    pub(super) fn columns(self) -> usize {
        MAX_COLUMNS - usize::from(self.shares_a_column())
    }

    /// Column 0 has the edge bytes, 1 the starts, and the last the sizes.
    #[inline(always)]
    pub(super) fn column_at(self, column: usize) -> usize {
        BUNDLE_HEADER_LEN + column * self.count
    }

    #[inline(always)]
    pub(super) fn sizes_at(self) -> usize {
        self.column_at(self.columns() - 1)
    }

    #[inline(always)]
    pub(super) fn labels_at(self) -> usize {
        self.column_at(self.columns())
    }

    /// The room for a bundle whose labels end at `end`. A search reads whole vectors of a column.
    #[inline(always)]
    pub(super) fn room(self, end: usize) -> usize {
        end.max(self.labels_at() + VECTOR_LEN - 1)
    }

    /// The bits of a byte in the last column that count the label's bytes.
    #[inline(always)]
    pub(super) fn size_mask(self) -> u8 {
        match self.size_bits {
            0 => LabelSize::MAX,
            bits => (1 << bits) - 1,
        }
    }

    /// What an entry has in each of the `columns`.
    #[inline(always)]
    pub(super) fn fields(self, BundleEntry { edge, label }: BundleEntry) -> [u8; MAX_COLUMNS] {
        let size_beside_start = label.size().0 * u8::from(self.shares_a_column());
        let start = (edge.start as u8) << self.size_bits;
        [edge.byte, start | size_beside_start, label.size().0]
    }

    #[inline(always)]
    pub(super) fn edge(self, bytes: &[u8], index: usize) -> EntryEdge {
        EntryEdge {
            start: usize::from(bytes[self.column_at(1) + index] >> self.size_bits),
            byte: bytes[self.column_at(0) + index],
        }
    }

    #[inline(always)]
    pub(super) fn size(self, bytes: &[u8], index: usize) -> LabelSize {
        let long_bit = u8::from(!self.shares_a_column()) * LabelSize::LONG_BIT;
        LabelSize(bytes[self.sizes_at() + index] & (self.size_mask() | long_bit))
    }

    #[inline(always)]
    pub(super) fn label_at(self, bytes: &[u8], index: usize) -> usize {
        self.labels_at() + total_size(bytes, self.sizes_at(), index, self.size_mask())
    }
}
