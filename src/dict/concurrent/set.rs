//! The concurrent set.

use std::fmt;
use std::io::{self, Read, Write};

use super::ConcurrentMap;
use crate::dict::common_impls::constructors;
use crate::dict::map::DebugKey;
use crate::dict::{KeyRange, LoadError, Options, Set, TrieSet};

/// A [`Set`] that many threads read and change at once, in little more memory.
///
/// Each method works as its namesake of [`ConcurrentMap`] does, which also says what threads see of each other.
///
/// ```
/// let seen = lzpdt::ConcurrentSet::new();
/// std::thread::scope(|threads| {
///     threads.spawn(|| seen.insert("https://example.org/a"));
///     threads.spawn(|| seen.insert_many(["https://example.org/a", "https://example.org/b"]));
/// });
/// assert_eq!(seen.insert_each(["https://example.org/b", "https://example.org/c"]), [false, true]);
/// assert_eq!(lzpdt::Set::from(seen).len(), 3);
/// ```
#[derive(Clone, PartialEq, Eq)]
pub struct ConcurrentSet(ConcurrentMap<()>);

impl ConcurrentSet {
    /// An empty set.
    #[inline]
    pub fn new() -> Self {
        Self(ConcurrentMap::new())
    }

    /// An empty set with chosen [`Options`].
    #[inline]
    pub fn with_options(options: Options) -> Self {
        Self(ConcurrentMap::with_options(options))
    }

    /// The number of keys. It is exact only while no thread writes.
    #[inline]
    pub fn len(&self) -> usize {
        self.0.len()
    }

    /// Whether [`len`](Self::len) is zero.
    #[inline]
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Whether `key` is in the set.
    pub fn contains(&self, key: impl AsRef<[u8]>) -> bool {
        self.0.contains_key(key)
    }

    /// Whether each of `keys` is in the set, in batches.
    pub fn contains_many<K: AsRef<[u8]>>(&self, keys: impl IntoIterator<Item = K>) -> Vec<bool> {
        self.0.0.map_values(keys, |value| value.is_some())
    }

    /// Adds `key`; false if it was there. Of threads that add the same key, just one gets true.
    pub fn insert(&self, key: impl AsRef<[u8]>) -> bool {
        self.0.insert(key, ()).is_none()
    }

    /// Adds all `keys` in batches, and returns how many were new.
    pub fn insert_many<K: AsRef<[u8]>>(&self, keys: impl IntoIterator<Item = K>) -> usize {
        self.0.insert_many(keys.into_iter().map(|key| (key, ())))
    }

    /// Adds all `keys` in batches, and returns for each what [`insert`](Self::insert) would.
    pub fn insert_each<K: AsRef<[u8]>>(&self, keys: impl IntoIterator<Item = K>) -> Vec<bool> {
        let pairs = keys.into_iter().map(|key| (key, ()));
        (self.0.0).map_entries(pairs, |entry, (), ()| entry.set(()).is_none())
    }

    /// Removes `key`; false if it was not there.
    pub fn remove(&self, key: impl AsRef<[u8]>) -> bool {
        self.0.remove(key).is_some()
    }

    /// Keeps only the keys for which `keep` is true.
    pub fn retain(&self, mut keep: impl FnMut(&[u8]) -> bool) {
        self.0.retain(|key, ()| keep(key));
    }

    /// Removes all keys. A key that is added meanwhile may stay.
    #[inline]
    pub fn clear(&self) {
        self.0.clear();
    }

    /// All keys, in byte order.
    #[inline]
    pub fn iter(&self) -> impl Iterator<Item = Vec<u8>> {
        self.with_prefix([])
    }

    /// The keys in `range`, in byte order.
    pub fn range(&self, range: impl KeyRange) -> impl Iterator<Item = Vec<u8>> {
        self.0.range(range).map(|(key, ())| key)
    }

    /// The keys that begin with `prefix`, in byte order.
    pub fn with_prefix<P: AsRef<[u8]>>(&self, prefix: P) -> impl Iterator<Item = Vec<u8>> {
        self.0.with_prefix(prefix).map(|(key, ())| key)
    }

    /// The bytes that the set has allocated.
    #[inline]
    pub fn heap_bytes(&self) -> usize {
        self.0.heap_bytes()
    }

    /// Writes the same kind of file as [`Set::save`](TrieSet::save), with the keys of one moment.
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
        ConcurrentMap::load(input).map(Self)
    }

    /// As [`load`](Self::load), with chosen [`Options`].
    ///
    /// # Errors
    /// Returns a [`LoadError`] in the same cases as [`load`](Self::load).
    pub fn load_with(input: impl Read, options: Options) -> Result<Self, LoadError> {
        ConcurrentMap::load_with(input, options).map(Self)
    }
}

impl From<Set> for ConcurrentSet {
    #[inline]
    fn from(set: Set) -> Self {
        Self(set.0.into())
    }
}

impl From<ConcurrentSet> for Set {
    #[inline]
    fn from(set: ConcurrentSet) -> Self {
        TrieSet(set.0.into())
    }
}

impl fmt::Debug for ConcurrentSet {
    #[inline]
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_set().entries(self.iter().map(DebugKey)).finish()
    }
}

impl<K: AsRef<[u8]>> Extend<K> for ConcurrentSet {
    fn extend<I: IntoIterator<Item = K>>(&mut self, keys: I) {
        self.insert_many(keys);
    }
}

constructors!([] ConcurrentSet, [u8], K);
