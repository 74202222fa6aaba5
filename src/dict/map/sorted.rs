//! The map: keys in byte order.

use super::traversal::Traversal;
use super::{IntoIterSorted, Iter, IterMut, Range, RangeMut, TrieMap};
use crate::dict::order::{Direction, KeySpan};
use crate::dict::tree::{TreeCursor, remove};
use crate::dict::{KeyRange, Labels};
use crate::trie::Trie;

impl<V, T: Trie, L: Labels<T>> TrieMap<V, T, L> {
    /// All keys and values, in the byte order of the keys.
    pub fn iter_sorted(&self) -> Iter<'_, V, T, L> {
        Iter::new(&self.tree, Traversal::Sorted(KeySpan::all()))
    }

    pub(in crate::dict) fn iter_sorted_mut(&mut self) -> IterMut<'_, V, T, L> {
        IterMut::new(&mut self.tree, Traversal::Sorted(KeySpan::all()))
    }

    /// Empties the map, which keeps its options, and returns what it was.
    pub(in crate::dict) fn take(&mut self) -> Self {
        Self::of(self.tree.reset())
    }

    /// Consumes the map, and yields its keys and values in byte order.
    pub fn into_iter_sorted(self) -> IntoIterSorted<V, T, L> {
        IntoIterSorted::new(self.tree)
    }

    pub(in crate::dict) fn within(&self, span: KeySpan<TreeCursor>) -> Range<'_, V, T, L> {
        Range::new(&self.tree, Traversal::Sorted(span))
    }

    pub(in crate::dict) fn within_mut(
        &mut self,
        span: KeySpan<TreeCursor>,
    ) -> RangeMut<'_, V, T, L> {
        RangeMut::new(&mut self.tree, Traversal::Sorted(span))
    }

    /// The keys in `range` and their values, in byte order.
    ///
    /// ```
    /// let map = lzpdt::Map::from([("ant", 6), ("bee", 6), ("cat", 4), ("dog", 4)]);
    /// assert_eq!(map.range("b".."d").count(), 2);
    /// assert_eq!(map.range(.."cow").next_back(), Some((b"cat".to_vec(), &4)));
    /// ```
    pub fn range(&self, range: impl KeyRange) -> Range<'_, V, T, L> {
        self.within(KeySpan::of(&range))
    }

    /// As [`range`](Self::range), with the values to change.
    pub fn range_mut(&mut self, range: impl KeyRange) -> RangeMut<'_, V, T, L> {
        self.within_mut(KeySpan::of(&range))
    }

    /// The keys that begin with `prefix` and their values, in byte order.
    pub fn with_prefix<P: AsRef<[u8]>>(&self, prefix: P) -> Range<'_, V, T, L> {
        self.within(KeySpan::with_prefix(prefix.as_ref()))
    }

    /// As [`with_prefix`](Self::with_prefix), with the values to change.
    pub fn with_prefix_mut(&mut self, prefix: impl AsRef<[u8]>) -> RangeMut<'_, V, T, L> {
        self.within_mut(KeySpan::with_prefix(prefix.as_ref()))
    }

    /// Removes the keys that begin with `prefix`, and returns how many there were.
    pub fn remove_prefix(&mut self, prefix: impl AsRef<[u8]>) -> usize {
        let len = self.len();
        self.retain_within(KeySpan::with_prefix(prefix.as_ref()), |_, _| false);
        len - self.len()
    }

    /// As [`retain`](Self::retain), for the keys of `span` and in their order.
    pub(in crate::dict) fn retain_within(
        &mut self,
        mut span: KeySpan<TreeCursor>,
        mut keep: impl FnMut(&[u8], &mut V) -> bool,
    ) {
        /// A removal moves nodes, which a cursor cannot follow. So the keys to remove are listed until
        /// they and their ends take this much, and then the span goes on after the last of them.
        const LISTED_BYTES: usize = 1 << 14;
        let (mut bytes, mut ends) = (Vec::new(), Vec::new());
        loop {
            while bytes.len() + size_of_val(&ends[..]) < LISTED_BYTES
                && let Ok(Some((key, node))) = span.next(&self.tree, Direction::Ascending)
            {
                if self
                    .tree
                    .value_mut(node)
                    .is_some_and(|value| !keep(key, value))
                {
                    bytes.extend_from_slice(key);
                    ends.push(bytes.len());
                }
            }
            if ends.is_empty() {
                return;
            }
            span.let_go();
            let mut start = 0;
            for end in ends.drain(..) {
                self.remove(&bytes[std::mem::replace(&mut start, end)..end]);
            }
            bytes.clear();
        }
    }

    /// The least key, and its value.
    ///
    /// This, [`last_key_value`](Self::last_key_value) and the two pops take about as long as a few insertions. Where
    /// very many keys branch off one long key, the first call sorts their branches, and the map keeps that order.
    pub fn first_key_value(&self) -> Option<(Vec<u8>, &V)> {
        self.iter_sorted().next()
    }

    /// The greatest key, and its value.
    pub fn last_key_value(&self) -> Option<(Vec<u8>, &V)> {
        self.iter_sorted().next_back()
    }

    /// Removes the least key, and returns it with its value.
    pub fn pop_first(&mut self) -> Option<(Vec<u8>, V)> {
        self.pop(Direction::Ascending)
    }

    /// Removes the greatest key, and returns it with its value.
    pub fn pop_last(&mut self) -> Option<(Vec<u8>, V)> {
        self.pop(Direction::Descending)
    }

    fn pop(&mut self, direction: Direction) -> Option<(Vec<u8>, V)> {
        let mut all = Traversal::Sorted(KeySpan::all());
        let (key, node) = all.next(&self.tree, direction)?;
        Some((key.to_vec(), remove(&mut self.tree, node)?))
    }
}
