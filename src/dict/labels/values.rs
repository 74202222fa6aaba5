//! An array of optional values, at one bit each beyond the values.

use std::mem::MaybeUninit;
use std::ptr::NonNull;

use crate::bits::{BitSet, Buffer};
use crate::trie::NodeId;

/// Like `Vec<Option<V>>`, which would double the size of a `u32`. It never drops a value.
#[derive(Debug)]
pub(super) struct Values<V> {
    slots: Buffer<MaybeUninit<V>>,
    /// Its members are the initialised slots.
    present: BitSet,
}

impl<V> Values<V> {
    pub(super) fn new(len: usize) -> Self {
        Self {
            slots: Buffer::zeroed(len),
            present: BitSet::new(len),
        }
    }

    #[inline(always)]
    pub(super) fn get(&self, id: NodeId) -> Option<NonNull<V>> {
        // SAFETY: `put` makes room for an id before it becomes present.
        (self.present.contains(id)).then(|| unsafe { self.slots.start().add(id).cast() })
    }

    #[inline(always)]
    pub(super) fn put(&mut self, id: NodeId, value: V) {
        if id >= self.slots.len() {
            self.slots.ensure(id + 1);
            self.present.raise_bound(self.slots.len());
        }
        self.slots[id].write(value);
        self.present.insert(id);
    }

    #[inline(always)]
    pub(super) fn take(&mut self, id: NodeId) -> Option<V> {
        let value = self.get(id)?;
        self.present.remove(id);
        // SAFETY: it was present, and now nothing else will read it.
        Some(unsafe { value.read() })
    }

    pub(super) fn next_present(&self, id: NodeId) -> Option<NodeId> {
        self.present.next(id)
    }

    /// An array with `values` in the places of this one's.
    pub(super) fn with_values(&self, values: impl Iterator<Item = V>) -> Self {
        let mut copy = Self::new(self.slots.len());
        for (id, value) in self.present.iter().zip(values) {
            copy.put(id, value);
        }
        copy
    }

    pub(super) fn heap_bytes(&self) -> usize {
        self.slots.heap_bytes() + self.present.heap_bytes()
    }
}

/// The methods of `Store` for a type with a `values` field.
macro_rules! delegate_to_values {
    () => {
        #[inline(always)]
        fn value(&self, id: NodeId) -> Option<std::ptr::NonNull<V>> {
            self.values.get(id)
        }

        fn put_value(&mut self, id: NodeId, value: V) {
            self.values.put(id, value);
        }

        fn take_value(&mut self, id: NodeId) -> Option<V> {
            self.values.take(id)
        }

        fn next_with_value(&self, id: NodeId) -> Option<NodeId> {
            self.values.next_present(id)
        }
    };
}
pub(super) use delegate_to_values;
