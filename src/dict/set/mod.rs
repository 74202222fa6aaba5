//! The set: a map without values.

mod algebra;
mod iterators;

use std::fmt;
use std::io::{self, Read, Write};

pub use iterators::{SetIntoIter, SetIter, SetRange};

use super::map::DebugKey;
use super::{Automaton, KeyRange, Labels, LoadError, Options, Stats, TrieMap};
use crate::dict::common_impls::{constructors, forwarding_methods};
use crate::trie::Trie;

/// A set of byte strings, over the trie `T` and the label map `L`. Use it as [`Set`](super::Set).
///
/// Each method works as its namesake of [`TrieMap`] does.
///
/// ```
/// let mut words = lzpdt::Set::from(["tea", "to"]);
/// assert!(words.insert("ten"));
/// assert!(words.with_prefix("te").eq([b"tea", b"ten"]));
/// ```
pub struct TrieSet<T: Trie, L: Labels<T>>(pub(super) TrieMap<(), T, L>);

impl<T: Trie, L: Labels<T>> TrieSet<T, L> {
    forwarding_methods!(TrieMap<(), T, L>, "set");

    /// Whether `key` is in the set.
    pub fn contains(&self, key: impl AsRef<[u8]>) -> bool {
        self.0.contains_key(key)
    }

    /// Whether each of `keys` is in the set, much faster than one by one.
    pub fn contains_many<K: AsRef<[u8]>>(
        &self,
        keys: impl IntoIterator<Item = K>,
    ) -> impl Iterator<Item = bool> {
        self.0.get_many(keys).map(|value| value.is_some())
    }

    /// Adds `key`; false if it was there.
    pub fn insert(&mut self, key: impl AsRef<[u8]>) -> bool {
        self.0.insert(key, ()).is_none()
    }

    /// Adds all `keys`, and returns how many were new.
    pub fn insert_many<K: AsRef<[u8]>>(&mut self, keys: impl IntoIterator<Item = K>) -> usize {
        self.0.insert_many(keys.into_iter().map(|key| (key, ())))
    }

    /// Removes `key`; false if it was not there.
    pub fn remove(&mut self, key: impl AsRef<[u8]>) -> bool {
        self.0.remove(key).is_some()
    }

    /// Removes the keys that begin with `prefix`, and returns how many there were.
    pub fn remove_prefix(&mut self, prefix: impl AsRef<[u8]>) -> usize {
        self.0.remove_prefix(prefix)
    }

    /// Keeps only the keys for which `keep` is true.
    pub fn retain(&mut self, mut keep: impl FnMut(&[u8]) -> bool) {
        self.0.retain(|key, ()| keep(key));
    }

    /// All keys, in no particular order.
    pub fn iter(&self) -> SetIter<'_, T, L> {
        SetIter(self.0.iter())
    }

    /// All keys, in byte order.
    pub fn iter_sorted(&self) -> SetIter<'_, T, L> {
        SetIter(self.0.iter_sorted())
    }

    /// Empties the set, and yields what it held.
    pub fn drain(&mut self) -> SetIntoIter<T, L> {
        SetIntoIter(self.0.drain())
    }

    /// The keys that begin with `prefix`, in byte order.
    pub fn with_prefix<P: AsRef<[u8]>>(&self, prefix: P) -> SetRange<'_, T, L> {
        SetRange(self.0.with_prefix(prefix))
    }

    /// The keys in `range`, in byte order.
    pub fn range(&self, range: impl KeyRange) -> SetRange<'_, T, L> {
        SetRange(self.0.range(range))
    }

    /// The keys that `automaton` matches, in byte order.
    pub fn search<A: Automaton>(&self, automaton: A) -> impl Iterator<Item = Vec<u8>> {
        self.0.search(automaton).map(|(key, ())| key)
    }

    /// The number of keys in `range`.
    pub fn count_range(&self, range: impl KeyRange) -> usize {
        self.0.count_range(range)
    }

    /// The number of keys that begin with `prefix`.
    pub fn count_with_prefix(&self, prefix: impl AsRef<[u8]>) -> usize {
        self.0.count_with_prefix(prefix)
    }

    /// The least key.
    pub fn first(&self) -> Option<Vec<u8>> {
        self.iter_sorted().next()
    }

    /// The greatest key.
    pub fn last(&self) -> Option<Vec<u8>> {
        self.iter_sorted().next_back()
    }

    /// Removes the least key, and returns it.
    pub fn pop_first(&mut self) -> Option<Vec<u8>> {
        self.0.pop_first().map(|(key, ())| key)
    }

    /// Removes the greatest key, and returns it.
    pub fn pop_last(&mut self) -> Option<Vec<u8>> {
        self.0.pop_last().map(|(key, ())| key)
    }

    /// The longest key that `query` begins with, as a part of `query`.
    pub fn longest_prefix_of<'q>(
        &self,
        query: &'q (impl AsRef<[u8]> + ?Sized),
    ) -> Option<&'q [u8]> {
        self.prefixes_of(query).next_back()
    }

    /// All keys that `query` begins with, the shortest first, as parts of `query`.
    pub fn prefixes_of<'q>(
        &self,
        query: &'q (impl AsRef<[u8]> + ?Sized),
    ) -> impl DoubleEndedIterator<Item = &'q [u8]> {
        self.0.prefixes_of(query).map(|(key, ())| key)
    }

    /// The shape of the tree.
    pub fn stats(&self) -> Stats {
        self.0.stats()
    }

    /// Writes the set as a dictionary file.
    ///
    /// # Errors
    /// Returns any error of `output`, which may then hold a part of the file.
    pub fn save(&self, output: impl Write) -> io::Result<()> {
        self.0.save(output)
    }

    /// Reads a set that any representation has saved.
    ///
    /// # Errors
    /// Returns a [`LoadError`] if reading fails or the file is invalid, as [`Map::load`](crate::dict::TrieMap::load)
    /// describes. The error is [`LoadError::WrongType`] if the file does not hold a set.
    pub fn load(input: impl Read) -> Result<Self, LoadError> {
        TrieMap::load(input).map(Self)
    }

    /// As [`load`](Self::load), with chosen [`Options`].
    ///
    /// # Errors
    /// Returns a [`LoadError`] in the same cases as [`load`](Self::load).
    pub fn load_with(input: impl Read, options: Options) -> Result<Self, LoadError> {
        TrieMap::load_with(input, options).map(Self)
    }
}

impl<T: Trie, L: Labels<T>> IntoIterator for TrieSet<T, L> {
    type Item = Vec<u8>;
    type IntoIter = SetIntoIter<T, L>;

    fn into_iter(self) -> Self::IntoIter {
        SetIntoIter(self.0.into_iter())
    }
}

impl<'a, T: Trie, L: Labels<T>> IntoIterator for &'a TrieSet<T, L> {
    type Item = Vec<u8>;
    type IntoIter = SetIter<'a, T, L>;

    fn into_iter(self) -> Self::IntoIter {
        self.iter()
    }
}

impl<T: Trie, L: Labels<T>> fmt::Debug for TrieSet<T, L> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_set()
            .entries(self.iter_sorted().map(DebugKey))
            .finish()
    }
}

impl<T: Trie, L: Labels<T>> Clone for TrieSet<T, L> {
    fn clone(&self) -> Self {
        Self(self.0.clone())
    }
}

impl<T: Trie, L: Labels<T>> PartialEq for TrieSet<T, L> {
    fn eq(&self, other: &Self) -> bool {
        self.0 == other.0
    }
}

impl<T: Trie, L: Labels<T>> Eq for TrieSet<T, L> {}

impl<K: AsRef<[u8]>, T: Trie, L: Labels<T>> Extend<K> for TrieSet<T, L> {
    fn extend<I: IntoIterator<Item = K>>(&mut self, keys: I) {
        self.insert_many(keys);
    }
}

constructors!([T: Trie, L: Labels<T>] TrieSet<T, L>, [u8], K);
