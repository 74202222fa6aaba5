//! The sparse label map for m-Bonsai, whose ids are scattered over the table.
//!
//! Each group of ids has one record: its values, then the codes of its labels that are not empty,
//! then their bytes. Two bitmaps say which ids have a value and which a label, and a population
//! count finds each in the record. So a free slot costs two bits and an empty label nothing.
//!
//! Records lie in one arena in the order of their groups, with small gaps between. A record that
//! grows pushes its neighbours into the next gaps.

mod directory;
mod gaps;
mod memory;
mod rebuild;

use std::ptr::NonNull;

use directory::{Directory, Group};
use memory::Memory;

use super::sizes::{RUN, total_size};
use super::{Code, Item, Store, Stored};
use crate::trie::{NodeId, Relocation};

/// Invariant: a group's record begins at its address and ends by the next group's; it holds as many
/// initialised values as `valued` has bits, and initialised codes and bytes for those of `labelled`.
#[derive(Debug)]
pub struct Grouped<V> {
    directory: Directory,
    memory: Memory<V>,
    /// About the mean size of a label, to guess where one lies before its codes have loaded.
    typical_label: usize,
}

#[inline(always)]
fn rank(bits: u64, place: usize) -> usize {
    (bits & ((1 << place) - 1)).count_ones() as usize
}

/// The first `RUN` of `bytes`, or at least the first half of a shorter, even number.
///
/// A load of `RUN` bytes from a short record would reach into the next one's values. Those may be
/// lent out, and be changing on another thread.
#[inline(always)]
fn run_of_codes(bytes: &[u8]) -> [u8; RUN] {
    if let Some(run) = bytes.first_chunk() {
        return *run;
    }
    let (pairs, mut word) = (bytes.as_chunks::<2>().0, 0);
    if let Some(last) = pairs.len().checked_sub(1) {
        // Reading the last pair again, in place of those that are missing, takes no branch.
        for index in 0..RUN / 4 {
            word |= u64::from(u16::from_le_bytes(pairs[index.min(last)])) << (16 * index);
        }
    }
    u128::from(word).to_le_bytes()
}

impl<V> Grouped<V> {
    #[inline(always)]
    fn value_at(group: Group, rank: usize) -> usize {
        group.address * Memory::<V>::UNIT + rank * size_of::<V>()
    }

    #[inline(always)]
    fn codes_at(group: Group) -> usize {
        Self::value_at(group, group.valued.count_ones() as usize)
    }

    #[inline(always)]
    fn codes(&self, group: Group) -> &[u8] {
        // SAFETY: by the invariant.
        unsafe {
            self.memory
                .bytes(Self::codes_at(group), group.labelled.count_ones() as usize)
        }
    }

    /// Where the label of rank `rank` begins; or where the record ends, for the rank after the last.
    #[inline(always)]
    fn label_at(&self, group: Group, rank: usize) -> usize {
        let (codes, labels) = (Self::codes_at(group), group.labelled.count_ones() as usize);
        debug_assert!(rank <= labels);
        // SAFETY: by the invariant there are `labels` codes, and then as many bytes or more, as no
        // label is empty.
        let certain = unsafe { self.memory.bytes(codes, 2 * labels) };
        codes + labels + total_size(rank, |first| run_of_codes(&certain[first..]))
    }

    #[inline(always)]
    fn end_of(&self, group: Group) -> usize {
        self.label_at(group, group.labelled.count_ones() as usize)
    }

    /// Gives `id` a value and, unless `label` is empty, a label. It must have neither of those.
    #[inline(always)]
    fn add(&mut self, id: NodeId, label: Stored, value: V) {
        let (index, place) = self.directory.split(id);
        let label_size = label.bytes.len() + usize::from(!label.bytes.is_empty());
        let mut group = self.directory.get(index);
        assert!((group.valued | if label_size > 0 { group.labelled } else { 0 }) >> place & 1 == 0);
        let len = self.end_of(group) - Self::value_at(group, 0);
        group.address = self.make_room(index, len + size_of::<V>() + label_size);

        let value_at = Self::value_at(group, rank(group.valued, place));
        let mut end = Self::value_at(group, 0) + len;
        if label_size > 0 {
            let rank = rank(group.labelled, place);
            let (code_at, label_at) = (Self::codes_at(group) + rank, self.label_at(group, rank));
            // From the back, so that each byte moves once.
            let shift = size_of::<V>();
            self.memory
                .shift(label_at..end, label_at + shift + label_size);
            self.memory.write_bytes(label_at + shift + 1, label.bytes);
            self.memory.shift(code_at..label_at, code_at + shift + 1);
            self.memory.write_bytes(code_at + shift, &[label.code().0]);
            group.labelled |= 1 << place;
            end = code_at;
        }
        self.memory.shift(value_at..end, value_at + size_of::<V>());
        self.memory.write_value(value_at, value);
        group.valued |= 1 << place;
        self.directory.set(index, group);
    }
}

impl<V> Store<V> for Grouped<V> {
    fn build<'a>(
        id_bound: usize,
        group_size: usize,
        items: impl Iterator<Item = Item<'a, V>>,
    ) -> Self {
        Self::from_items(id_bound, group_size, items)
    }

    #[inline(always)]
    fn insert(&mut self, id: NodeId, label: Stored, value: V) {
        self.add(id, label, value);
    }

    fn grow(&mut self, id_bound: usize, moves: Option<&Relocation>) {
        *self = self.relocated(id_bound, moves.expect("m-Bonsai renumbers its nodes"));
    }

    #[inline(always)]
    fn label(&self, id: NodeId) -> Stored<'_> {
        let (index, place) = self.directory.split(id);
        let group = self.directory.get(index);
        if group.labelled >> place & 1 == 0 {
            return Stored::default();
        }
        let rank = rank(group.labelled, place);
        let code = Code(self.codes(group)[rank]);
        // SAFETY: by the invariant.
        Stored::at(
            unsafe { self.memory.bytes(self.label_at(group, rank), code.size()) },
            code,
        )
    }

    #[inline(always)]
    fn value(&self, id: NodeId) -> Option<NonNull<V>> {
        let (index, place) = self.directory.split(id);
        let group = self.directory.get(index);
        (group.valued >> place & 1 == 1).then(|| {
            self.memory
                .value(Self::value_at(group, rank(group.valued, place)))
        })
    }

    fn put_value(&mut self, id: NodeId, value: V) {
        self.add(id, Stored::default(), value);
    }

    fn take_value(&mut self, id: NodeId) -> Option<V> {
        // SAFETY: it is initialised by the invariant, and leaves the record below.
        let value = unsafe { self.value(id)?.read() };
        let (index, place) = self.directory.split(id);
        let mut group = self.directory.get(index);
        let value_at = Self::value_at(group, rank(group.valued, place));
        self.memory
            .shift(value_at + size_of::<V>()..self.end_of(group), value_at);
        group.valued &= !(1 << place);
        self.directory.set(index, group);
        Some(value)
    }

    fn next_with_value(&self, id: NodeId) -> Option<NodeId> {
        let (first, place) = self.directory.split(id);
        (first..self.directory.groups()).find_map(|index| {
            let from = if index == first { place } else { 0 };
            let valued = self.directory.get(index).valued >> from << from;
            (valued != 0)
                .then(|| index * self.directory.group_size() + valued.trailing_zeros() as usize)
        })
    }

    #[inline(always)]
    fn prefetch_address(&self, id: NodeId) {
        self.directory.prefetch(self.directory.split(id).0);
    }

    #[inline(always)]
    fn prefetch_label(&self, id: NodeId) {
        let (index, place) = self.directory.split(id);
        let group = self.directory.get(index);
        let codes = Self::codes_at(group);
        self.memory.prefetch(codes);
        self.memory
            .prefetch(codes + 24 + rank(group.labelled, place) * self.typical_label);
    }

    #[inline(always)]
    fn prefetch_insertion(&self, slot: usize) {
        let (index, unit) = (self.directory.split(slot).0, Memory::<V>::UNIT);
        let (start, end) = (
            self.directory.address(index) * unit,
            self.directory.address(index + 1) * unit,
        );
        // The next record too, as it may be pushed.
        for at in (start..2 * end - start).step_by(64).take(12) {
            self.memory.prefetch(at);
        }
    }

    fn with_values(&self, mut values: impl Iterator<Item = V>) -> Self {
        let mut memory = Memory::new(self.memory.len() / Memory::<V>::UNIT);
        for group in (0..self.directory.groups()).map(|index| self.directory.get(index)) {
            for rank in 0..group.valued.count_ones() as usize {
                let value = values.next().expect("a value for each of the old");
                memory.write_value(Self::value_at(group, rank), value);
            }
            let codes = Self::codes_at(group);
            memory.copy_from(&self.memory, codes, self.end_of(group) - codes, codes);
        }
        Self {
            directory: self.directory.clone(),
            memory,
            ..*self
        }
    }

    fn heap_bytes(&self) -> usize {
        self.directory.heap_bytes() + self.memory.len()
    }
}
