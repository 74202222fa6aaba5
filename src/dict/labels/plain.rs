//! The plain label map: an address for every node, into one arena.

use super::values::{Values, delegate_to_values};
use super::{Code, Item, Store, Stored};
use crate::bits::{Arena, Buffer};
use crate::trie::{NodeId, Relocation};

#[derive(Debug)]
pub struct PlainStore<V> {
    /// Where a label's code is, with its bytes after it. Address 0 holds the empty label.
    addresses: Buffer<u32>,
    arena: Arena,
    values: Values<V>,
}

impl<V> PlainStore<V> {
    #[inline(always)]
    fn set_label(&mut self, id: NodeId, label: Stored) {
        if !label.bytes.is_empty() {
            let address = self.arena.push(&[label.code().0]);
            self.arena.push(label.bytes);
            self.addresses[id] = u32::try_from(address).expect("a page's labels fit 4 GiB");
        }
    }
}

impl<V> Store<V> for PlainStore<V> {
    fn build<'a>(id_bound: usize, _: usize, items: impl Iterator<Item = Item<'a, V>>) -> Self {
        let mut store = Self {
            addresses: Buffer::zeroed(id_bound),
            arena: Arena::default(),
            values: Values::new(id_bound),
        };
        store.arena.push(&[0]);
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

    fn grow(&mut self, id_bound: usize, moves: Option<&Relocation>) {
        let Some(moves) = moves else {
            return self.addresses.grow(id_bound);
        };
        let (mut addresses, mut values) = (Buffer::zeroed(id_bound), Values::new(id_bound));
        for (old, new) in moves.iter() {
            addresses[new] = self.addresses[old];
            if let Some(value) = self.values.take(old) {
                values.put(new, value);
            }
        }
        (self.addresses, self.values) = (addresses, values);
    }

    #[inline(always)]
    fn label(&self, id: NodeId) -> Stored<'_> {
        let record = self.arena.from(self.addresses[id] as usize);
        Stored::at(&record[1..], Code(record[0]))
    }

    delegate_to_values!();

    #[inline(always)]
    fn prefetch_address(&self, id: NodeId) {
        self.addresses.prefetch(id);
    }

    #[inline(always)]
    fn prefetch_label(&self, id: NodeId) {
        self.arena.prefetch(self.addresses[id] as usize);
    }

    fn with_values(&self, values: impl Iterator<Item = V>) -> Self {
        Self {
            addresses: self.addresses.clone(),
            arena: self.arena.clone(),
            values: self.values.with_values(values),
        }
    }

    fn heap_bytes(&self) -> usize {
        self.addresses.heap_bytes() + self.arena.heap_bytes() + self.values.heap_bytes()
    }
}
