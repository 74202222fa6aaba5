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

/// It has one entry more than there are groups, whose address is the end of the arena.
#[derive(Clone, Debug)]
pub(super) struct Directory {
    bytes: Buffer<u8>,
    groups: usize,
    group_bits: u32,
    bitmap_bytes: usize,
    mask: u64,
}

impl Directory {
    pub(super) fn new(id_bound: usize, group_size: usize) -> Self {
        let (groups, bitmap_bytes) = (id_bound.div_ceil(group_size), group_size / 8);
        Self {
            bytes: Buffer::zeroed(groups * (ADDRESS_BYTES + 2 * bitmap_bytes) + 8),
            groups,
            group_bits: group_size.ilog2(),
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
        (id >> self.group_bits, id % self.group_size())
    }

    /// The share of `len` that the places before `place` have on average.
    #[inline(always)]
    pub(super) fn share(&self, len: usize, place: usize) -> usize {
        (len * place) >> self.group_bits
    }

    #[inline(always)]
    fn entry(&self, index: usize) -> usize {
        index * (ADDRESS_BYTES + 2 * self.bitmap_bytes)
    }

    #[inline(always)]
    fn word(&self, at: usize) -> u64 {
        u64::from_le_bytes(self.bytes[at..at + 8].try_into().expect("eight bytes"))
    }

    #[inline(always)]
    fn set_bits(&mut self, at: usize, mask: u64, value: u64) {
        let word = self.word(at) & !mask | value;
        self.bytes[at..at + 8].copy_from_slice(&word.to_le_bytes());
    }

    #[inline(always)]
    pub(super) fn address(&self, index: usize) -> usize {
        self.word(self.entry(index)) as u32 as usize
    }

    #[inline(always)]
    pub(super) fn set_address(&mut self, index: usize, address: usize) {
        let address = u32::try_from(address).expect("a page fits 16 GiB");
        let entry = self.entry(index);
        self.bytes[entry..entry + ADDRESS_BYTES].copy_from_slice(&address.to_le_bytes());
    }

    #[inline(always)]
    pub(super) fn get(&self, index: usize) -> Group {
        assert!(index < self.groups);
        let bitmaps = self.entry(index) + ADDRESS_BYTES;
        Group {
            address: self.address(index),
            valued: self.word(bitmaps) & self.mask,
            labelled: self.word(bitmaps + self.bitmap_bytes) & self.mask,
        }
    }

    #[inline(always)]
    pub(super) fn set(&mut self, index: usize, group: Group) {
        let bitmaps = self.entry(index) + ADDRESS_BYTES;
        self.set_bits(bitmaps + self.bitmap_bytes, self.mask, group.labelled);
        self.set_bits(bitmaps, self.mask, group.valued);
        self.set_address(index, group.address);
    }

    #[inline(always)]
    pub(super) fn prefetch(&self, index: usize) {
        self.bytes.prefetch(self.entry(index));
        self.bytes
            .prefetch(self.entry(index + 1) + ADDRESS_BYTES - 1);
    }

    pub(super) fn heap_bytes(&self) -> usize {
        self.bytes.heap_bytes()
    }
}
