//! The map: many keys at a time.

use super::{Entry, TrieMap};
use crate::dict::Labels;
use crate::dict::tree::{BATCH_KEYS, KeyBatch, LOOKAHEAD};
use crate::trie::Trie;

impl<V, T: Trie, L: Labels<T>> TrieMap<V, T, L> {
    fn start_batch<I>(&self, items: &[I], key_of: impl Fn(&I) -> &[u8]) -> KeyBatch {
        let mut keys = [&[][..]; BATCH_KEYS];
        for (key, item) in keys.iter_mut().zip(items) {
            *key = key_of(item);
        }
        self.tree.start_batch(&keys[..items.len()])
    }

    /// The value of each of `keys`, in order. On a large map this is about twice as fast as
    /// [`get`](Self::get) for each. It takes up to 64 keys ahead of the values it has yielded.
    pub fn get_many<K: AsRef<[u8]>>(
        &self,
        keys: impl IntoIterator<Item = K>,
    ) -> impl Iterator<Item = Option<&V>> {
        let mut keys = keys.into_iter().fuse();
        let (mut taken, mut batch, mut next) = (Vec::new(), None, 0);
        std::iter::from_fn(move || {
            if next == taken.len() {
                taken.clear();
                taken.extend(keys.by_ref().take(BATCH_KEYS));
                (batch, next) = (Some(self.start_batch(&taken, K::as_ref)), 0);
            }
            let key = taken.get(next)?.as_ref();
            let ahead = taken.get(next + LOOKAHEAD).map(K::as_ref);
            let place = self.tree.finish_search(batch.as_ref()?, next, key, ahead);
            next += 1;
            Some(place.node().and_then(|node| self.tree.value(node)))
        })
    }

    /// Inserts each pair in order, and returns how many keys were new. On a large map this is up to
    /// 1.7 times as fast as [`insert`](Self::insert) for each.
    pub fn insert_many<K: AsRef<[u8]>>(
        &mut self,
        pairs: impl IntoIterator<Item = (K, V)>,
    ) -> usize {
        let len = self.len();
        self.for_each_place(pairs, |entry, value| drop(entry.set(value)));
        self.len() - len
    }

    /// Calls `visit` with the [`entry`](Self::entry) of each of `keys` in order, at the speed of
    /// [`insert_many`](Self::insert_many).
    ///
    /// ```
    /// let mut counts = lzpdt::Map::<u32>::new();
    /// counts.for_each_entry("to be or not to be".split(' '), |entry| *entry.or_default() += 1);
    /// assert_eq!(counts["be"], 2);
    /// ```
    pub fn for_each_entry<K: AsRef<[u8]>>(
        &mut self,
        keys: impl IntoIterator<Item = K>,
        mut visit: impl FnMut(Entry<'_, K, V, T, L>),
    ) {
        self.for_each_place(keys.into_iter().map(|key| (key, ())), |entry, ()| {
            visit(entry)
        });
    }

    fn for_each_place<K: AsRef<[u8]>, X>(
        &mut self,
        items: impl IntoIterator<Item = (K, X)>,
        mut visit: impl FnMut(Entry<'_, K, V, T, L>, X),
    ) {
        let mut items = items.into_iter();
        let mut taken = Vec::new();
        loop {
            taken.extend(items.by_ref().take(BATCH_KEYS));
            let (is_last, batch) = (
                taken.len() < BATCH_KEYS,
                self.start_batch(&taken, |item| item.0.as_ref()),
            );
            let (mut waiting, mut number) = (taken.drain(..), 0);
            while let Some((key, extra)) = waiting.next() {
                let ahead = (waiting.as_slice().get(LOOKAHEAD - 1)).map(|item| item.0.as_ref());
                let place = self.tree.finish_search(&batch, number, key.as_ref(), ahead);
                visit(Entry::new(&mut self.tree, key, place), extra);
                number += 1;
            }
            if is_last {
                return;
            }
        }
    }
}
