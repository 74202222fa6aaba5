//! The map: the standard traits.

use std::fmt;
use std::ops::Index;

use super::TrieMap;
use crate::dict::Labels;
use crate::dict::common_impls::constructors;
use crate::trie::Trie;

/// Shows a key as a string, with other bytes escaped.
pub(in crate::dict) struct DebugKey(pub(in crate::dict) Vec<u8>);

impl fmt::Debug for DebugKey {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match str::from_utf8(&self.0) {
            Ok(text) => text.fmt(f),
            Err(_) => write!(f, "b\"{}\"", self.0.escape_ascii()),
        }
    }
}

impl<V: fmt::Debug, T: Trie, L: Labels<T>> fmt::Debug for TrieMap<V, T, L> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let entries = self
            .iter_sorted()
            .map(|(key, value)| (DebugKey(key), value));
        f.debug_map().entries(entries).finish()
    }
}

impl<V: Clone, T: Trie, L: Labels<T>> Clone for TrieMap<V, T, L> {
    fn clone(&self) -> Self {
        Self::of(self.tree.clone())
    }
}

impl<V: PartialEq, T: Trie, L: Labels<T>> PartialEq for TrieMap<V, T, L> {
    fn eq(&self, other: &Self) -> bool {
        let mut pairs = self.iter();
        let mut is_in_other = std::iter::from_fn(|| {
            pairs
                .next_ref()
                .map(|(key, value)| other.get(key) == Some(value))
        });
        self.len() == other.len() && is_in_other.all(|is_in| is_in)
    }
}

impl<V: Eq, T: Trie, L: Labels<T>> Eq for TrieMap<V, T, L> {}

impl<K: AsRef<[u8]>, V, T: Trie, L: Labels<T>> Extend<(K, V)> for TrieMap<V, T, L> {
    fn extend<I: IntoIterator<Item = (K, V)>>(&mut self, pairs: I) {
        self.insert_many(pairs);
    }
}

impl<K: AsRef<[u8]> + ?Sized, V, T: Trie, L: Labels<T>> Index<&K> for TrieMap<V, T, L> {
    type Output = V;

    /// # Panics
    /// If the key is not in the map.
    fn index(&self, key: &K) -> &V {
        self.get(key).expect("the key is not in the map")
    }
}

constructors!([V, T: Trie, L: Labels<T>] TrieMap<V, T, L>, [u8], (K, V));
