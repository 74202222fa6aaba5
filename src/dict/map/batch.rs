//! The map: many keys at a time.
//!
//! A search of a batch goes on from where an earlier pass left it, which is sound only for the same bytes.
//! The caller's `as_ref` may give others each time, so it is called once for each key.

use std::borrow::Cow;

use super::{Entry, TrieMap};
use crate::dict::Labels;
use crate::dict::tree::{BATCH_KEYS, KeyBatch, SearchEnd, Tree, find_many};
use crate::trie::Trie;

/// `for_each_entry` copies its keys, and so ends a batch once they have this many bytes.
const MOST_COPIED_BYTES: usize = 1 << 20;

/// The bytes of up to a batch of `keys`, and then empty ones.
#[inline(always)]
fn bytes_of<'k>(keys: impl Iterator<Item = &'k [u8]>) -> [&'k [u8]; BATCH_KEYS] {
    let mut all = [&[][..]; BATCH_KEYS];
    all.iter_mut().zip(keys).for_each(|(slot, key)| *slot = key);
    all
}

/// Calls `visit` with each of `keys` and its place, in order. It may change the tree.
#[inline(always)]
fn for_each_place<'k, V, T: Trie>(
    tree: &mut Tree<V, T>,
    keys: &[&'k [u8]],
    mut visit: impl FnMut(&mut Tree<V, T>, &'k [u8], SearchEnd),
) {
    let mut batch = KeyBatch::start(tree, keys);
    for (number, &key) in keys.iter().enumerate() {
        let place = batch.finish(tree, number);
        visit(tree, key, place);
    }
}

impl<V, T: Trie, L: Labels<T>> TrieMap<V, T, L> {
    /// The value of each of `keys`, in order. On a large map this is about twice as fast as
    /// [`get`](Self::get) for each. It takes up to 64 keys ahead of the values it has yielded.
    pub fn get_many<K: AsRef<[u8]>>(
        &self,
        keys: impl IntoIterator<Item = K>,
    ) -> impl Iterator<Item = Option<&V>> {
        let (mut keys, mut taken) = (keys.into_iter().fuse(), Vec::new());
        let (mut values, mut unread) = ([None; BATCH_KEYS], 0..0);
        std::iter::from_fn(move || {
            if unread.is_empty() {
                taken.clear();
                taken.extend(keys.by_ref().take(BATCH_KEYS));
                let bytes = &bytes_of(taken.iter().map(K::as_ref))[..taken.len()];
                values.fill(None);
                find_many(&self.tree, bytes, |number, node| {
                    values[number] = self.tree.value(node)
                });
                unread = 0..taken.len();
            }
            unread.next().map(|number| values[number])
        })
    }

    /// Inserts each pair in order, and returns how many keys were new. On a large map this is up to
    /// 1.7 times as fast as [`insert`](Self::insert) for each.
    pub fn insert_many<K: AsRef<[u8]>>(
        &mut self,
        pairs: impl IntoIterator<Item = (K, V)>,
    ) -> usize {
        let len = self.len();
        self.for_each_borrowed_entry(pairs, |entry, value| drop(entry.set(value)));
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
        let mut keys = keys.into_iter().fuse();
        // Each key is given away with its entry, so the bytes cannot be borrowed from it.
        let (mut taken, mut copies, mut ranges) = (Vec::new(), Vec::new(), Vec::new());
        loop {
            copies.clear();
            while taken.len() < BATCH_KEYS
                && copies.len() < MOST_COPIED_BYTES
                && let Some(key) = keys.next()
            {
                let start = copies.len();
                copies.extend_from_slice(key.as_ref());
                ranges.push(start..copies.len());
                taken.push(key);
            }
            if taken.is_empty() {
                return;
            }
            let bytes = &bytes_of(ranges.drain(..).map(|range| &copies[range]))[..taken.len()];
            let mut waiting = taken.drain(..);
            for_each_place(&mut self.tree, bytes, |tree, bytes, place| {
                let key = waiting.next().expect("a key for each copy");
                visit(Entry::new(tree, key, Cow::Borrowed(bytes), place));
            });
        }
    }

    /// As `for_each_entry`, with an item beside each key. The entries have only the keys' bytes, which spares a copy.
    pub(in crate::dict) fn for_each_borrowed_entry<K: AsRef<[u8]>, X>(
        &mut self,
        pairs: impl IntoIterator<Item = (K, X)>,
        mut visit: impl FnMut(Entry<'_, &[u8], V, T, L>, X),
    ) {
        let (mut pairs, mut taken) = (pairs.into_iter(), (Vec::new(), Vec::new()));
        loop {
            taken.extend(pairs.by_ref().take(BATCH_KEYS));
            let (keys, items) = &mut taken;
            let bytes = &bytes_of(keys.iter().map(K::as_ref))[..keys.len()];
            let mut items = items.drain(..);
            for_each_place(&mut self.tree, bytes, |tree, bytes, place| {
                let item = items.next().expect("an item for each key");
                visit(Entry::new(tree, bytes, Cow::Borrowed(bytes), place), item);
            });
            if keys.len() < BATCH_KEYS {
                return;
            }
            keys.clear();
        }
    }
}
