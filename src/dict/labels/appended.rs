//! The sparse label map for FK-hash: ids count up, so a label is only ever appended.

use super::sizes::{RUN, total_size};
use super::values::{Values, delegate_to_values};
use super::{Code, Item, Store, Stored};
use crate::bits::{Arena, Buffer};
use crate::trie::{NodeId, Relocation};

const ADDRESS_BYTES: usize = 4;

#[derive(Debug)]
pub struct Appended<V> {
    /// For each group, the address of its first label and then the code of every label.
    directory: Buffer<u8>,
    group_bits: u32,
    /// The groups whose address is set.
    groups: usize,
    arena: Arena,
    values: Values<V>,
}

impl<V> Appended<V> {
    #[inline(always)]
    fn stride(&self) -> usize {
        ADDRESS_BYTES + (1 << self.group_bits)
    }

    /// Where the directory has a node's group, and the node's place in the group.
    #[inline(always)]
    fn locate(&self, id: NodeId) -> (usize, usize) {
        (
            (id >> self.group_bits) * self.stride(),
            id % (1 << self.group_bits),
        )
    }

    /// The address and the code of a label.
    #[inline(always)]
    fn find(&self, id: NodeId) -> (usize, Code) {
        let (entry, place) = self.locate(id);
        let (address, codes) = self.directory[entry..]
            .split_first_chunk()
            .expect("an address");
        let skipped = total_size(place, |first| {
            *codes[first..].first_chunk().expect("room for a run")
        });
        (
            u32::from_le_bytes(*address) as usize + skipped,
            Code(codes[place]),
        )
    }

    #[inline(always)]
    fn set_label(&mut self, id: NodeId, label: Stored) {
        let address =
            u32::try_from(self.arena.push(label.bytes)).expect("a page's labels fit 4 GiB");
        while self.groups <= id >> self.group_bits {
            let entry = self.groups * self.stride();
            self.directory[entry..][..ADDRESS_BYTES].copy_from_slice(&address.to_le_bytes());
            self.groups += 1;
        }
        let (entry, place) = self.locate(id);
        self.directory[entry + ADDRESS_BYTES + place] = label.code().0;
    }
}

impl<V> Store<V> for Appended<V> {
    fn build<'a>(
        id_bound: usize,
        group_size: usize,
        items: impl Iterator<Item = Item<'a, V>>,
    ) -> Self {
        let mut store = Self {
            directory: Buffer::default(),
            group_bits: group_size.ilog2(),
            groups: 0,
            arena: Arena::default(),
            values: Values::new(0),
        };
        store.grow(id_bound, None);
        for (id, label, value) in items {
            store.set_label(id, label);
            if let Some(value) = value {
                store.values.put(id, value);
            }
        }
        store
    }

    #[inline(always)]
    fn insert(&mut self, id: NodeId, label: Stored, value: V) {
        self.set_label(id, label);
        self.values.put(id, value);
    }

    fn grow(&mut self, id_bound: usize, _: Option<&Relocation>) {
        self.directory
            .grow(id_bound.div_ceil(1 << self.group_bits) * self.stride() + RUN);
    }

    #[inline(always)]
    fn label(&self, id: NodeId) -> Stored<'_> {
        let (address, code) = self.find(id);
        Stored::at(self.arena.from(address), code)
    }

    delegate_to_values!();

    #[inline(always)]
    fn prefetch_address(&self, id: NodeId) {
        let (entry, place) = self.locate(id);
        self.directory.prefetch(entry);
        self.directory.prefetch(entry + ADDRESS_BYTES + place);
    }

    #[inline(always)]
    fn prefetch_label(&self, id: NodeId) {
        self.arena.prefetch(self.find(id).0);
    }

    fn with_values(&self, values: impl Iterator<Item = V>) -> Self {
        Self {
            directory: self.directory.clone(),
            arena: self.arena.clone(),
            values: self.values.with_values(values),
            ..*self
        }
    }

    fn heap_bytes(&self) -> usize {
        self.directory.heap_bytes() + self.arena.heap_bytes() + self.values.heap_bytes()
    }
}
