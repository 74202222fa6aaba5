//! The bit-packed slots of a hash table.
//!
//! Cells follow each other without gaps, each `stride` bits long. A zero tag marks a free slot.
//!
//! ```text
//! | tag | node id (only FK-hash) | padding | payload of 11 bytes (only if asked for) |
//! ```
//!
//! The table says what a tag means. A cell with a payload is a whole number of bytes.

use super::raw::{Hint, Payload};
use super::{NodeId, Symbol};
use crate::bits::{BitFields, CACHE_LINE, VECTOR_LEN, equal_u16, equal_u32, low_mask, u64_at};

/// Padded cells fill a line in this number, if they fit.
pub(super) const CELLS_PER_LINE: usize = 4;
const LINE_CELL_BITS: usize = CACHE_LINE * 8 / CELLS_PER_LINE;

/// A tag of so many bits or more is padded to 32. That adds under a quarter, and lets a probe compare
/// eight cells at once.
const LEAST_WIDENED_TAG_BITS: u32 = 26;

pub(super) type Line = [[u8; LINE_CELL_BITS / 8]; CELLS_PER_LINE];

/// The tag of an edge in a plain table, which is never that of a free slot.
#[inline(always)]
pub(super) fn edge_tag(parent: NodeId, symbol: Symbol, symbol_bits: u32) -> u64 {
    ((parent as u64) << symbol_bits) + symbol + 1
}

/// What a cell ends with.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Extra {
    Nothing,
    Payload,
    /// A payload, in a cell that is padded to a quarter of a cache line.
    PaddedPayload,
}

/// An array of cells.
#[derive(Clone, Debug)]
pub struct Cells {
    fields: BitFields,
    len: usize,
    stride: usize,
    tag_bits: u32,
    tag_mask: u64,
    id_mask: u64,
}

impl Cells {
    pub(super) fn new(len: usize, tag_bits: u32, id_bits: u32, extra: Extra) -> Self {
        let mut stride = (tag_bits + id_bits) as usize;
        let is_nearly_a_lane = tag_bits >= LEAST_WIDENED_TAG_BITS && stride < u32::BITS as usize;
        if tag_bits > BitFields::WIDEST_UNALIGNED || is_nearly_a_lane {
            stride = stride.next_multiple_of(8);
        }
        let with_payload = stride.next_multiple_of(8) + 8 * size_of::<Payload>();
        let stride = match extra {
            Extra::Nothing => stride,
            Extra::Payload => with_payload,
            Extra::PaddedPayload => with_payload.max(LINE_CELL_BITS),
        };
        Self {
            fields: BitFields::zeroed(len as u64 * stride as u64),
            len,
            stride,
            tag_bits,
            tag_mask: low_mask(tag_bits),
            id_mask: low_mask(id_bits),
        }
    }

    #[inline(always)]
    pub(super) fn len(&self) -> usize {
        self.len
    }

    #[inline(always)]
    pub(super) fn tag_bits(&self) -> u32 {
        self.tag_bits
    }

    #[inline(always)]
    pub(super) fn tag_mask(&self) -> u64 {
        self.tag_mask
    }

    #[inline(always)]
    fn first_bit(&self, slot: usize) -> u64 {
        slot as u64 * self.stride as u64
    }

    #[inline(always)]
    pub(super) fn tag(&self, slot: usize) -> u64 {
        self.fields.get(self.first_bit(slot), self.tag_mask)
    }

    #[inline(always)]
    pub(super) fn set_tag(&mut self, slot: usize, tag: u64) {
        self.fields.set(self.first_bit(slot), self.tag_mask, tag);
    }

    #[inline(always)]
    pub(super) fn id(&self, slot: usize) -> usize {
        let bit = self.first_bit(slot) + u64::from(self.tag_bits);
        self.fields.get(bit, self.id_mask) as usize
    }

    #[inline(always)]
    pub(super) fn set_id(&mut self, slot: usize, id: usize) {
        let bit = self.first_bit(slot) + u64::from(self.tag_bits);
        self.fields.set(bit, self.id_mask, id as u64);
    }

    #[inline(always)]
    fn payload_byte(&self, slot: usize) -> usize {
        (slot + 1) * (self.stride / 8) - size_of::<Payload>()
    }

    #[inline(always)]
    pub(super) fn payload(&self, slot: usize) -> &Payload {
        self.fields.bytes(self.payload_byte(slot))
    }

    #[inline(always)]
    pub(super) fn payload_mut(&mut self, slot: usize) -> &mut Payload {
        self.fields.bytes_mut(self.payload_byte(slot))
    }

    /// The tags of the cache line that begins with `slot`, if cells fill lines.
    #[inline(always)]
    pub(super) fn line_of_tags(&self, slot: usize) -> Option<[u64; CELLS_PER_LINE]> {
        if self.stride != LINE_CELL_BITS {
            return None;
        }
        let line = self.fields.bytes::<CACHE_LINE>(slot * (LINE_CELL_BITS / 8));
        let tag = |cell: usize| u64_at(line, cell * LINE_CELL_BITS / 8) & self.tag_mask;
        Some([tag(0), tag(1), tag(2), tag(3)])
    }

    /// The cache lines of the cells, if cells fill lines.
    pub(super) fn lines(&self) -> Option<&[Line]> {
        let cells = self.fields.all_bytes().as_chunks().0;
        (self.stride == LINE_CELL_BITS).then(|| cells[..self.len].as_chunks().0)
    }

    #[inline(always)]
    pub(super) fn lines_mut(&mut self) -> Option<&mut [Line]> {
        let cells = self.fields.all_bytes_mut().as_chunks_mut().0;
        (self.stride == LINE_CELL_BITS).then(|| cells[..self.len].as_chunks_mut().0)
    }

    /// The slot that linear probing tries after `slot`.
    #[inline(always)]
    pub(super) fn after(&self, slot: usize) -> usize {
        if slot + 1 == self.len { 0 } else { slot + 1 }
    }

    /// How many probes lead from `home` to `slot`.
    #[inline(always)]
    pub(super) fn distance(&self, home: usize, slot: usize) -> usize {
        let distance = slot.wrapping_sub(home);
        distance.min(distance.wrapping_add(self.len))
    }

    /// The home of an entry that lies `distance` probes from it, in `slot`.
    #[inline(always)]
    pub(super) fn home(&self, slot: usize, distance: usize) -> usize {
        self.distance(distance, slot)
    }

    /// The first free slot from `slot` on.
    #[inline(always)]
    pub(super) fn first_free(&self, mut slot: usize) -> usize {
        loop {
            let (free, passed) = if let Some(vector) = self.vector(slot, u16::BITS) {
                (equal_u16(vector, [0; 16]), 16)
            } else if let Some(vector) = self.vector(slot, u32::BITS) {
                (equal_u32(vector, 0), 8)
            } else {
                (u32::from(self.tag(slot) == 0), 1)
            };
            if free != 0 {
                return slot + free.trailing_zeros() as usize;
            }
            slot = self.after(slot + passed - 1);
        }
    }

    /// The cells from `slot` on, if they are whole `bits`-bit tags and do not wrap around.
    #[inline(always)]
    pub(super) fn vector(&self, slot: usize, bits: u32) -> Option<&[u8; VECTOR_LEN]> {
        let bits = bits as usize;
        let is_usable =
            self.stride == bits && self.id_mask == 0 && slot + VECTOR_LEN * 8 / bits <= self.len;
        self.fields.vector(slot * (bits / 8)).filter(|_| is_usable)
    }

    /// Starts loading the cells that a probe from `slot` is likely to read.
    #[inline(always)]
    pub(super) fn prefetch_vector(&self, slot: usize) {
        self.prefetch(slot);
        self.fields
            .prefetch(self.first_bit(slot) + 8 * (VECTOR_LEN as u64 - 1));
    }

    #[inline(always)]
    pub(super) fn prefetch(&self, slot: usize) {
        self.fields.prefetch(self.first_bit(slot));
    }

    /// Starts loading the group of `CELLS_PER_LINE` padded cells that `hint` falls in.
    #[inline(always)]
    pub(super) fn prefetch_group(&self, hint: Hint) {
        let group = u64::from(hint).wrapping_mul((self.len / CELLS_PER_LINE) as u64) >> Hint::BITS;
        self.fields
            .prefetch_byte(group as usize * (self.stride * CELLS_PER_LINE / 8));
    }

    /// Gives back the memory of the cells from `slot` on, in a table that is being taken apart.
    pub(super) fn release_from(&mut self, slot: usize) {
        self.fields.truncate(self.first_bit(slot));
    }

    pub(super) fn clear(&mut self) {
        self.fields.clear();
    }

    pub(super) fn heap_bytes(&self) -> usize {
        self.fields.heap_bytes()
    }
}
