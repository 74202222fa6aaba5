//! The address and the two bitmaps of every group, side by side in as few bytes as they take.

use crate::bits::{Buffer, low_mask};
use crate::trie::NodeId;

const ADDRESS_BYTES: usize = 4;

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Group {
    /// In units of the arena.
    pub(super) address: usize,
    pub(super) valued: u64,
    pub(super) labelled: u64,
}

/// The bytes that are read for an entry: the longest entry, and the next one's address.
const WINDOW: usize = 2 * ADDRESS_BYTES + 16;

/// It has one entry more than there are groups, whose address is the end of the arena.
#[derive(Clone, Debug)]
pub(super) struct Directory {
    bytes: Buffer<u8>,
    groups: usize,
    group_bits: u32,
    stride: usize,
    bitmap_bytes: usize,
    mask: u64,
}

#[inline(always)]
fn word(window: &[u8; WINDOW], at: usize) -> u64 {
    u64::from_le_bytes(*window[at..].first_chunk().expect("eight bytes"))
}

impl Directory {
    pub(super) fn new(id_bound: usize, group_size: usize) -> Self {
        let (groups, bitmap_bytes) = (id_bound.div_ceil(group_size), group_size / 8);
        let stride = ADDRESS_BYTES + 2 * bitmap_bytes;
        Self {
            bytes: Buffer::zeroed(groups * stride + WINDOW),
            groups,
            group_bits: group_size.ilog2(),
            stride,
            bitmap_bytes,
            mask: low_mask(group_size as u32),
        }
    }

    #[inline(always)]
    pub(super) fn groups(&self) -> usize {
        self.groups
    }

    #[inline(always)]
    pub(super) fn group_size(&self) -> usize {
        1 << self.group_bits
    }

    /// A node's group, and its place in it.
    #[inline(always)]
    pub(super) fn split(&self, id: NodeId) -> (usize, usize) {
        (id >> self.group_bits, id & (self.group_size() - 1))
    }

    #[inline(always)]
    fn window(&self, index: usize) -> &[u8; WINDOW] {
        let at = index * self.stride;
        self.bytes[at..at + WINDOW].try_into().expect("a window")
    }

    #[inline(always)]
    pub(super) fn address(&self, index: usize) -> usize {
        word(self.window(index), 0) as u32 as usize
    }

    #[inline(always)]
    pub(super) fn set_address(&mut self, index: usize, address: usize) {
        let address = u32::try_from(address).expect("a page fits 16 GiB");
        self.bytes[index * self.stride..][..ADDRESS_BYTES].copy_from_slice(&address.to_le_bytes());
    }

    /// The entry after the last group has no bits.
    #[inline(always)]
    pub(super) fn get(&self, index: usize) -> Group {
        let window = self.window(index);
        Group {
            address: word(window, 0) as u32 as usize,
            valued: word(window, ADDRESS_BYTES) & self.mask,
            labelled: word(window, ADDRESS_BYTES + self.bitmap_bytes.min(8)) & self.mask,
        }
    }

    #[inline(always)]
    pub(super) fn set(&mut self, index: usize, group: Group) {
        assert!(index < self.groups);
        let bitmaps = index * self.stride + ADDRESS_BYTES;
        for (at, bits) in [
            (bitmaps + self.bitmap_bytes, group.labelled),
            (bitmaps, group.valued),
        ] {
            let bytes = self.bytes[at..].first_chunk_mut().expect("eight bytes");
            *bytes = (u64::from_le_bytes(*bytes) & !self.mask | bits).to_le_bytes();
        }
        self.set_address(index, group.address);
    }

    #[inline(always)]
    pub(super) fn prefetch(&self, index: usize) {
        self.bytes.prefetch(index * self.stride);
        self.bytes.prefetch(index * self.stride + 15);
    }

    pub(super) fn heap_bytes(&self) -> usize {
        self.bytes.heap_bytes()
    }
}
