//! One page: a trie, its label map, and the portals that lead in and out.

use std::marker::PhantomData;
use std::sync::OnceLock;

use super::index::Index;
use crate::dict::labels::{Labels, Store};
use crate::path::PathTrie;
use crate::trie::{NodeId, Trie};

/// The trie's own root is no node of the tree: the roots of the page's subtrees hang from it.
pub(super) struct Page<V, T: Trie, L: Labels<T>> {
    pub(super) shape: PathTrie<T>,
    pub(super) store: L::Store<V>,
    /// The portals to the roots, in the order of their forks.
    pub(super) entries: Vec<u32>,
    /// The portals whose stubs are here.
    pub(super) exits: Vec<u32>,
    /// Built when a query needs it, and then kept current until the page grows.
    pub(super) index: OnceLock<Box<Index>>,
    /// When the nodes were last renumbered.
    pub(super) epoch: u64,
    pub(super) owns: PhantomData<V>,
}

impl<V, T: Trie, L: Labels<T>> Page<V, T, L> {
    fn ids_with_values(&self) -> impl Iterator<Item = NodeId> {
        std::iter::successors(self.store.next_with_value(0), |&id| {
            self.store.next_with_value(id + 1)
        })
    }

    pub(super) fn values(&self) -> impl Iterator<Item = (NodeId, &V)> {
        // SAFETY: the store holds a value there, and cannot change while `self` is borrowed.
        (self.ids_with_values())
            .filter_map(|id| Some((id, unsafe { self.store.value(id)?.as_ref() })))
    }

    pub(super) fn shared_index(&self) -> &Index {
        self.index.get_or_init(|| Box::new(Index::of(&self.shape)))
    }

    pub(super) fn heap_bytes(&self) -> usize {
        self.shape.trie().heap_bytes()
            + self.store.heap_bytes()
            + (self.entries.capacity() + self.exits.capacity()) * size_of::<u32>()
            + self.index.get().map_or(0, |index| index.heap_bytes())
    }
}

/// Drops the values of a store from `next` on. If one panics, a second guard drops the rest.
struct DropValues<'a, V, S: Store<V>> {
    store: &'a S,
    next: NodeId,
    owns: PhantomData<V>,
}

impl<V, S: Store<V>> DropValues<'_, V, S> {
    fn run(&mut self) {
        while let Some(id) = self.store.next_with_value(self.next) {
            self.next = id + 1;
            if let Some(value) = self.store.value(id) {
                // SAFETY: the page is being dropped, and each id comes up once.
                unsafe { value.drop_in_place() };
            }
        }
    }
}

impl<V, S: Store<V>> Drop for DropValues<'_, V, S> {
    fn drop(&mut self) {
        self.run();
    }
}

impl<V, T: Trie, L: Labels<T>> Drop for Page<V, T, L> {
    fn drop(&mut self) {
        if std::mem::needs_drop::<V>() {
            let (store, next, owns) = (&self.store, 0, PhantomData);
            DropValues { store, next, owns }.run();
        }
    }
}

impl<V: Clone, T: Trie, L: Labels<T>> Clone for Page<V, T, L> {
    fn clone(&self) -> Self {
        // A store drops no values, so all are cloned, and any panic is over, before it gets one.
        let clones: Vec<V> = self.values().map(|(_, value)| value.clone()).collect();
        let store = self.store.with_values(clones.into_iter());
        Self {
            shape: self.shape.clone(),
            store,
            entries: self.entries.clone(),
            exits: self.exits.clone(),
            index: OnceLock::new(),
            epoch: self.epoch,
            owns: PhantomData,
        }
    }
}
