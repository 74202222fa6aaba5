//! The map: many keys at a time.

use super::{Entry, TrieMap};
use crate::dict::Labels;
use crate::dict::tree::{BATCH, Place};
use crate::trie::Trie;

impl<V, T: Trie, L: Labels<T>> TrieMap<V, T, L> {
    fn search_batch<I>(
        &self,
        items: &[I],
        key_of: impl Fn(&I) -> &[u8],
        places: &mut [Place; BATCH],
        will_insert: bool,
    ) {
        let mut keys = [&[][..]; BATCH];
        for (key, item) in keys.iter_mut().zip(items) {
            *key = key_of(item);
        }
        self.tree
            .search_many(&keys[..items.len()], places, will_insert);
    }

    /// The value of each of `keys`, in order. On a large map this is two to three times as fast as
    /// [`get`](Self::get) for each. It takes up to 64 keys ahead of the values it has yielded.
    pub fn get_many<K: AsRef<[u8]>>(
        &self,
        keys: impl IntoIterator<Item = K>,
    ) -> impl Iterator<Item = Option<&V>> {
        let mut keys = keys.into_iter().fuse();
        let (mut batch, mut places, mut next) = (Vec::new(), [Place::default(); BATCH], 0);
        std::iter::from_fn(move || {
            if next == batch.len() {
                batch.clear();
                batch.extend(keys.by_ref().take(BATCH));
                self.search_batch(&batch, K::as_ref, &mut places, false);
                next = 0;
            }
            let place = *places[..batch.len()].get(next)?;
            next += 1;
            Some(match place {
                Place::At(at) => self.tree.value(at.node),
                Place::EmptyTree | Place::Off(..) => None,
            })
        })
    }

    /// Inserts each pair in order, and returns how many keys were new. On a large map this is about
    /// 1.5 to 2 times as fast as [`insert`](Self::insert) for each.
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
        let (mut batch, mut places) = (Vec::new(), [Place::default(); BATCH]);
        loop {
            batch.extend(items.by_ref().take(BATCH));
            let (is_last, epoch) = (batch.len() < BATCH, self.tree.epoch());
            self.search_batch(&batch, |item| item.0.as_ref(), &mut places, true);
            for ((key, extra), place) in batch.drain(..).zip(places) {
                let place = self.tree.search_again(key.as_ref(), place, epoch);
                visit(Entry::new(&mut self.tree, key, place), extra);
            }
            if is_last {
                return;
            }
        }
    }
}
