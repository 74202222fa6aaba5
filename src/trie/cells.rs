//! The bit-packed slots of a hash table.

use super::raw::Hint;
use crate::bits::{BitFields, WINDOW, equal_u16, equal_u32, low_mask};

/// An array of cells, each a tag and then perhaps a node id and a hint. A zero tag marks a free slot.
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
    pub(super) fn new(len: usize, tag_bits: u32, id_bits: u32, hint_bits: u32) -> Self {
        let mut stride = (tag_bits + id_bits + hint_bits) as usize;
        // A few more bits let a probe compare many cells at once.
        if tag_bits > BitFields::WIDEST_UNALIGNED || (26..32).contains(&tag_bits) && stride < 32 {
            stride = stride.next_multiple_of(8);
        }
        Self {
            fields: BitFields::zeroed(len * stride),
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
    pub(super) fn tag(&self, slot: usize) -> u64 {
        self.fields.get(slot * self.stride, self.tag_mask)
    }

    #[inline(always)]
    pub(super) fn set_tag(&mut self, slot: usize, tag: u64) {
        self.fields.set(slot * self.stride, self.tag_mask, tag);
    }

    #[inline(always)]
    pub(super) fn id(&self, slot: usize) -> usize {
        let bit = slot * self.stride + self.tag_bits as usize;
        self.fields.get(bit, self.id_mask) as usize
    }

    #[inline(always)]
    pub(super) fn set_id(&mut self, slot: usize, id: usize) {
        let bit = slot * self.stride + self.tag_bits as usize;
        self.fields.set(bit, self.id_mask, id as u64);
    }

    #[inline(always)]
    fn hint_bit(&self, slot: usize) -> usize {
        (slot + 1) * self.stride - Hint::BITS as usize
    }

    #[inline(always)]
    pub(super) fn hint(&self, slot: usize) -> Hint {
        self.fields.get(self.hint_bit(slot), Hint::MAX.into()) as Hint
    }

    #[inline(always)]
    pub(super) fn set_hint(&mut self, slot: usize, hint: Hint) {
        (self.fields).set(self.hint_bit(slot), Hint::MAX.into(), hint.into());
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
            let (free, passed) = if let Some(window) = self.window(slot, 16) {
                (equal_u16(window, [0; 16]), 16)
            } else if let Some(window) = self.window(slot, 32) {
                (equal_u32(window, 0), 8)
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
    pub(super) fn window(&self, slot: usize, bits: usize) -> Option<&[u8; WINDOW]> {
        let is_usable =
            self.stride == bits && self.id_mask == 0 && slot + WINDOW * 8 / bits <= self.len;
        self.fields.window(slot * bits / 8).filter(|_| is_usable)
    }

    /// Starts loading the cells that a probe from `slot` is likely to read.
    #[inline(always)]
    pub(super) fn prefetch_window(&self, slot: usize) {
        self.prefetch(slot);
        self.fields.prefetch(slot * self.stride + 8 * (WINDOW - 1));
    }

    #[inline(always)]
    pub(super) fn prefetch(&self, slot: usize) {
        self.fields.prefetch(slot * self.stride);
    }

    pub(super) fn clear(&mut self) {
        self.fields.clear();
    }

    pub(super) fn heap_bytes(&self) -> usize {
        self.fields.heap_bytes()
    }
}
