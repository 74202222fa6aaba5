//! The map: iteration in the order in which keys are stored, which is the quickest.

use super::traversal::Traversal;
use super::{IntoIter, Iter, IterMut, TrieMap};
use crate::dict::Labels;
use crate::dict::counted::Counted;
use crate::dict::tree::{Scan, ValueRuns};
use crate::trie::Trie;

impl<V, T: Trie, L: Labels<T>> TrieMap<V, T, L> {
    /// All keys and values, in no particular order.
    ///
    /// Each key is a new `Vec`. Every iterator can lend its keys instead:
    ///
    /// ```
    /// let map = lzpdt::Map::from([("one", 1), ("three", 3)]);
    /// let (mut pairs, mut bytes) = (map.iter(), 0);
    /// while let Some((key, _)) = pairs.next_ref() {
    ///     bytes += key.len();
    /// }
    /// assert_eq!(bytes, 8);
    /// ```
    pub fn iter(&self) -> Iter<'_, V, T, L> {
        Iter::new(&self.tree, Traversal::Stored(Scan::new(&self.tree)))
    }

    /// All keys and values, in no particular order, with the values to change.
    pub fn iter_mut(&mut self) -> IterMut<'_, V, T, L> {
        let traversal = Traversal::Stored(Scan::new(&self.tree));
        IterMut::new(&mut self.tree, traversal)
    }

    /// All keys, in the order of [`iter`](Self::iter).
    pub fn keys(&self) -> impl ExactSizeIterator<Item = Vec<u8>> {
        self.iter().map(|(key, _)| key)
    }

    /// All values, in the order of [`iter`](Self::iter).
    pub fn values(&self) -> impl ExactSizeIterator<Item = &V> {
        let mut runs = ValueRuns::new(&self.tree);
        let runs = std::iter::from_fn(move || runs.next(&self.tree));
        Counted::new(runs.flatten(), self.len())
    }

    /// All values, to change, in the order of [`iter`](Self::iter).
    pub fn values_mut(&mut self) -> impl ExactSizeIterator<Item = &mut V> {
        let (mut runs, len, tree) = (ValueRuns::new(&self.tree), self.len(), &mut self.tree);
        // SAFETY: the tree is borrowed exclusively and does not change, and no value is in two runs.
        let runs = std::iter::from_fn(move || Some(unsafe { runs.next_pointer(tree)?.as_mut() }));
        Counted::new(runs.flatten(), len)
    }

    /// All keys, in no particular order.
    pub fn into_keys(self) -> impl ExactSizeIterator<Item = Vec<u8>> {
        self.into_iter().map(|(key, _)| key)
    }

    /// All values, in no particular order.
    pub fn into_values(self) -> impl ExactSizeIterator<Item = V> {
        let (len, mut pairs) = (self.len(), self.into_iter());
        Counted::new(std::iter::from_fn(move || Some(pairs.next_ref()?.1)), len)
    }

    /// Empties the map, and yields what it held.
    pub fn drain(&mut self) -> IntoIter<V, T, L> {
        IntoIter::new(self.tree.reset())
    }
}

impl<V, T: Trie, L: Labels<T>> IntoIterator for TrieMap<V, T, L> {
    type Item = (Vec<u8>, V);
    type IntoIter = IntoIter<V, T, L>;

    fn into_iter(self) -> Self::IntoIter {
        IntoIter::new(self.tree)
    }
}

impl<'a, V, T: Trie, L: Labels<T>> IntoIterator for &'a TrieMap<V, T, L> {
    type Item = (Vec<u8>, &'a V);
    type IntoIter = Iter<'a, V, T, L>;

    fn into_iter(self) -> Self::IntoIter {
        self.iter()
    }
}

impl<'a, V, T: Trie, L: Labels<T>> IntoIterator for &'a mut TrieMap<V, T, L> {
    type Item = (Vec<u8>, &'a mut V);
    type IntoIter = IterMut<'a, V, T, L>;

    fn into_iter(self) -> Self::IntoIter {
        self.iter_mut()
    }
}
