//! The interner: a map that numbers its keys.

mod locator;

use std::fmt;
use std::io::{self, Read, Write};

pub(super) use locator::LazyLocator;

use super::counted::Counted;
use super::file::{self, Contents, OpenedAs};
use super::options::Settings;
use super::tree::all_values;
use super::{Entry, Labels, LoadError, Options, TrieMap};
use crate::trie::Trie;

/// All 2^32 ids have been given out.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("all 4,294,967,296 ids have been given out")]
#[non_exhaustive]
pub struct IdsExhausted;

/// Byte strings and their ids, both ways, over the trie `T` and the label map `L`. Use it as
/// [`Interner`](super::Interner).
///
/// Ids count from 0 in the order in which keys are first seen. An id never changes, and is not used
/// again after its key is removed.
///
/// ```
/// let mut names = lzpdt::Interner::new();
/// assert_eq!(names.intern("alpha"), 0);
/// assert_eq!(names.intern("beta"), 1);
/// assert_eq!(names.intern("alpha"), 0);
/// assert_eq!(names.key(1).unwrap(), b"beta");
/// ```
pub struct TrieInterner<T: Trie, L: Labels<T>> {
    map: TrieMap<u32, T, L>,
    ids: IdAllocator,
}

/// What an interner keeps besides its map.
#[derive(Debug, Default)]
struct IdAllocator {
    next: u64,
    locator: LazyLocator,
}

/// The id of the key of `entry`. If it has none, it gets that which `take_id` returns.
#[inline]
pub(super) fn assign<K: AsRef<[u8]>, T: Trie, L: Labels<T>>(
    entry: Entry<K, u32, T, L>,
    locator: &mut LazyLocator,
    take_id: impl FnOnce() -> Result<u32, IdsExhausted>,
) -> Result<u32, IdsExhausted> {
    let entry = match entry {
        Entry::Occupied(entry) => return Ok(*entry.get()),
        Entry::Vacant(entry) => entry,
    };
    let id = take_id()?;
    let (tree, node) = entry.insert_node(id);
    locator.add(tree, id, node);
    Ok(id)
}

impl IdAllocator {
    #[inline]
    fn assign<K: AsRef<[u8]>, T: Trie, L: Labels<T>>(
        &mut self,
        entry: Entry<K, u32, T, L>,
    ) -> Result<u32, IdsExhausted> {
        assign(entry, &mut self.locator, || {
            let id = u32::try_from(self.next).map_err(|_| IdsExhausted)?;
            self.next += 1;
            Ok(id)
        })
    }
}

impl<T: Trie, L: Labels<T>> TrieInterner<T, L> {
    /// An empty interner. It allocates nothing.
    pub fn new() -> Self {
        Self::with_options(Options::new())
    }

    /// An empty interner that expects `keys` keys.
    pub fn with_capacity(keys: usize) -> Self {
        Self::from_parts(TrieMap::with_capacity(keys), 0)
    }

    /// An empty interner with chosen [`Options`].
    pub fn with_options(options: Options) -> Self {
        Self::from_parts(TrieMap::with_options(options), 0)
    }

    pub(super) fn from_parts(map: TrieMap<u32, T, L>, next: u64) -> Self {
        let ids = IdAllocator {
            next,
            ..IdAllocator::default()
        };
        Self { map, ids }
    }

    #[cfg(feature = "concurrent")]
    pub(super) fn into_map(self) -> TrieMap<u32, T, L> {
        self.map
    }

    /// The number of keys.
    pub fn len(&self) -> usize {
        self.map.len()
    }

    /// Whether there are no keys.
    pub fn is_empty(&self) -> bool {
        self.map.is_empty()
    }

    /// The id that the next new key will get.
    pub fn next_id(&self) -> u64 {
        self.ids.next
    }

    /// The id of `key`. A new key is added, and gets the next id.
    ///
    /// # Panics
    /// If all ids have been given out.
    pub fn intern(&mut self, key: impl AsRef<[u8]>) -> u32 {
        self.try_intern(key)
            .unwrap_or_else(|error| panic!("{error}"))
    }

    /// As [`intern`](Self::intern), with an error in place of the panic.
    ///
    /// # Errors
    /// Returns [`IdsExhausted`] if `key` is new and all 2^32 ids have been given out.
    pub fn try_intern(&mut self, key: impl AsRef<[u8]>) -> Result<u32, IdsExhausted> {
        self.ids.assign(self.map.borrowed_entry(key.as_ref()))
    }

    /// Interns all `keys`, and returns their ids in order. This is faster than calling [`intern`](Self::intern) for
    /// each key.
    ///
    /// # Errors
    /// Returns [`IdsExhausted`] if a key is new and all 2^32 ids have been given out. The keys that already got an id
    /// stay in the interner.
    pub fn intern_many<K: AsRef<[u8]>>(
        &mut self,
        keys: impl IntoIterator<Item = K>,
    ) -> Result<Vec<u32>, IdsExhausted> {
        let (mut ids, mut result) = (Vec::new(), Ok(()));
        let pairs = keys.into_iter().map(|key| (key, ()));
        self.map
            .for_each_borrowed_entry(pairs, |entry, ()| match self.ids.assign(entry) {
                Ok(id) => ids.push(id),
                Err(error) => result = Err(error),
            });
        result.map(|()| ids)
    }

    /// The id of `key`, if it has one.
    pub fn get(&self, key: impl AsRef<[u8]>) -> Option<u32> {
        self.map.get(key).copied()
    }

    /// The key that has `id`.
    ///
    /// The first call builds an index of about three bytes a key, which is then kept current.
    pub fn key(&self, id: u32) -> Option<Vec<u8>> {
        (self.ids.locator).key(&self.map.tree, id, || self.ids.next)
    }

    /// All ids in ascending order, each with its key.
    ///
    /// It uses the index of [`key`](Self::key). Iterating [`as_map`](Self::as_map) needs none, and
    /// is several times as fast.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = (u32, Vec<u8>)> {
        let locator = self.ids.locator.get(&self.map.tree, || self.ids.next);
        let ids = locator.ids(self.ids.next);
        Counted::new(ids.filter_map(|id| Some((id, self.key(id)?))), self.len())
    }

    /// Removes all keys, and frees all memory. Their ids are not used again.
    pub fn clear(&mut self) {
        self.ids.locator = LazyLocator::default();
        self.map.clear();
    }

    /// Removes `key`, and returns the id that it had.
    pub fn remove(&mut self, key: impl AsRef<[u8]>) -> Option<u32> {
        let id = self.map.remove(key)?;
        self.ids.locator.follow(&self.map.tree);
        Some(id)
    }

    /// The map from keys to ids, for batched lookups, iteration, prefix queries and statistics.
    pub fn as_map(&self) -> &TrieMap<u32, T, L> {
        &self.map
    }

    /// Rebuilds the interner along centroid paths, and frees its indexes.
    pub fn shrink_to_fit(&mut self) {
        self.ids.locator = LazyLocator::default();
        self.map.shrink_to_fit();
    }

    /// The bytes that the interner has allocated.
    pub fn heap_bytes(&self) -> usize {
        self.map.heap_bytes() + self.ids.locator.heap_bytes()
    }

    /// Writes the interner as a dictionary file: the kind that `lzpdt dict` and an
    /// [`InternerView`](super::InternerView) read. It also loads as a map of `u32`.
    ///
    /// # Errors
    /// Returns any error of `output`, which may then hold a part of the file.
    pub fn save(&self, mut output: impl Write) -> io::Result<()> {
        let ids = file::SavedIds {
            next: self.ids.next,
            all: &mut self.map.values().copied(),
        };
        file::save(&[&self.map.tree], L::KIND, Some(ids), &mut output)
    }

    /// Reads an interner that any representation has saved.
    ///
    /// # Errors
    /// Returns a [`LoadError`] if reading fails or the file is invalid, as [`Map::load`](crate::dict::TrieMap::load)
    /// describes. The error is [`LoadError::WrongType`] if the file does not hold an interner.
    pub fn load(input: impl Read) -> Result<Self, LoadError> {
        Self::load_with(input, Options::new())
    }

    /// As [`load`](Self::load), with chosen [`Options`].
    ///
    /// # Errors
    /// Returns a [`LoadError`] in the same cases as [`load`](Self::load).
    pub fn load_with(mut input: impl Read, options: Options) -> Result<Self, LoadError> {
        let settings = Settings::new::<T>(options, L::KIND);
        let Contents { tree, next_id, len } = file::load(&mut input, settings, OpenedAs::Interner)?;
        let interner = Self::from_parts(TrieMap::of(tree), next_id);
        if !interner.has_valid_ids() {
            let reason = "an id is repeated, or has not been given out";
            return Err(LoadError::Corrupt {
                offset: len,
                reason,
            });
        }
        Ok(interner)
    }

    /// Whether the ids are distinct and below the next.
    pub(super) fn has_valid_ids(&self) -> bool {
        let mut ids = all_values(&self.map.tree).map(|(_, &id)| id);
        let is_given = |id: u32| u64::from(id) < self.ids.next;
        if self.ids.next > 1 << 32 {
            return false;
        }
        if self.ids.next / 32 > self.len() as u64 {
            let mut ids: Vec<_> = ids.collect();
            ids.sort_unstable();
            return ids.is_sorted_by(|a, b| a < b) && ids.last().is_none_or(|&id| is_given(id));
        }
        let mut seen = crate::bits::BitSet::new(self.ids.next as usize);
        ids.all(|id| {
            let is_valid = is_given(id) && !seen.contains(id as usize);
            is_valid.then(|| seen.insert(id as usize)).is_some()
        })
    }
}

impl<T: Trie, L: Labels<T>> Default for TrieInterner<T, L> {
    fn default() -> Self {
        Self::new()
    }
}

impl<T: Trie, L: Labels<T>> Clone for TrieInterner<T, L> {
    fn clone(&self) -> Self {
        Self::from_parts(self.map.clone(), self.ids.next)
    }
}

impl<T: Trie, L: Labels<T>> fmt::Debug for TrieInterner<T, L> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.map.fmt(f)
    }
}

impl<T: Trie, L: Labels<T>> PartialEq for TrieInterner<T, L> {
    fn eq(&self, other: &Self) -> bool {
        self.ids.next == other.ids.next && self.map == other.map
    }
}

impl<T: Trie, L: Labels<T>> Eq for TrieInterner<T, L> {}

impl<K: AsRef<[u8]>, T: Trie, L: Labels<T>> Extend<K> for TrieInterner<T, L> {
    /// # Panics
    /// If all ids have been given out.
    fn extend<I: IntoIterator<Item = K>>(&mut self, keys: I) {
        let pairs = keys.into_iter().map(|key| (key, ()));
        self.map.for_each_borrowed_entry(pairs, |entry, ()| {
            self.ids
                .assign(entry)
                .unwrap_or_else(|error| panic!("{error}"));
        });
    }
}

impl<K: AsRef<[u8]>, T: Trie, L: Labels<T>> FromIterator<K> for TrieInterner<T, L> {
    fn from_iter<I: IntoIterator<Item = K>>(keys: I) -> Self {
        let mut interner = Self::new();
        interner.extend(keys);
        interner
    }
}
