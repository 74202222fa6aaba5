//! The view of a set.

use std::fmt;

use super::{MapView, SetViewRange};
use crate::dict::{Automaton, FileInfo, KeyRange, LoadError};

/// A saved set of byte strings, searched in its bytes `B` without being loaded.
///
/// Each method works as its namesake of [`MapView`] does.
///
/// ```
/// let mut file = Vec::new();
/// lzpdt::Set::from(["fig", "pear"]).save(&mut file)?;
///
/// let fruit = lzpdt::dict::SetView::new(file)?;
/// assert!(fruit.contains("fig")?);
/// # Ok::<(), std::io::Error>(())
/// ```
pub struct SetView<B>(MapView<(), B>);

impl<B: AsRef<[u8]>> SetView<B> {
    /// Opens the `bytes` of a whole file.
    ///
    /// # Errors
    /// Returns [`LoadError::WrongType`] if the file does not hold a set. The other errors are the same as for
    /// [`MapView::new`].
    pub fn new(bytes: B) -> Result<Self, LoadError> {
        MapView::new(bytes).map(Self)
    }

    /// The header of the file.
    pub fn info(&self) -> &FileInfo {
        self.0.info()
    }

    /// The bytes of the file.
    pub fn as_bytes(&self) -> &[u8] {
        self.0.as_bytes()
    }

    /// The number of keys.
    pub fn len(&self) -> usize {
        self.0.len()
    }

    /// Whether there are no keys.
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Checks the checksums of all pages now.
    ///
    /// # Errors
    /// Returns [`LoadError::Corrupt`] if a page does not match its checksum.
    pub fn verify(&self) -> Result<(), LoadError> {
        self.0.verify()
    }

    /// Whether `key` is in the set.
    ///
    /// # Errors
    /// Returns [`LoadError::Corrupt`] if the query reads a damaged part of the file.
    pub fn contains(&self, key: impl AsRef<[u8]>) -> Result<bool, LoadError> {
        self.0.contains_key(key)
    }

    /// Whether each of `keys` is in the set. In a large file that is faster than one by one.
    ///
    /// # Errors
    /// An item is [`LoadError::Corrupt`] if the query reads a damaged part of the file.
    pub fn contains_many<K: AsRef<[u8]>>(
        &self,
        keys: impl IntoIterator<Item = K>,
    ) -> impl Iterator<Item = Result<bool, LoadError>> {
        self.0.get_many(keys).map(|value| Ok(value?.is_some()))
    }

    /// All keys, in byte order.
    pub fn iter(&self) -> SetViewRange<'_> {
        SetViewRange(self.0.iter())
    }

    /// The keys in `range`, in byte order.
    pub fn range(&self, range: impl KeyRange) -> SetViewRange<'_> {
        SetViewRange(self.0.range(range))
    }

    /// The keys that begin with `prefix`, in byte order.
    pub fn with_prefix(&self, prefix: impl AsRef<[u8]>) -> SetViewRange<'_> {
        SetViewRange(self.0.with_prefix(prefix))
    }

    /// The keys that `automaton` matches, in byte order.
    ///
    /// # Errors
    /// An item is [`LoadError::Corrupt`] if the query reads a damaged part of the file.
    pub fn search<A: Automaton>(
        &self,
        automaton: A,
    ) -> impl Iterator<Item = Result<Vec<u8>, LoadError>> {
        self.0.search(automaton).map(|pair| Ok(pair?.0))
    }

    /// The number of keys in `range`.
    ///
    /// # Errors
    /// Returns [`LoadError::Corrupt`] if the query reads a damaged part of the file.
    pub fn count_range(&self, range: impl KeyRange) -> Result<usize, LoadError> {
        self.0.count_range(range)
    }

    /// The number of keys that begin with `prefix`.
    ///
    /// # Errors
    /// Returns [`LoadError::Corrupt`] if the query reads a damaged part of the file.
    pub fn count_with_prefix(&self, prefix: impl AsRef<[u8]>) -> Result<usize, LoadError> {
        self.0.count_with_prefix(prefix)
    }

    /// The number of keys before `key` in byte order, if `key` is in the set.
    ///
    /// # Errors
    /// Returns [`LoadError::Corrupt`] if the query reads a damaged part of the file.
    pub fn rank(&self, key: impl AsRef<[u8]>) -> Result<Option<usize>, LoadError> {
        self.0.rank(key)
    }

    /// The key whose [`rank`](Self::rank) is `rank`.
    ///
    /// # Errors
    /// Returns [`LoadError::Corrupt`] if the query reads a damaged part of the file.
    pub fn select(&self, rank: usize) -> Result<Option<Vec<u8>>, LoadError> {
        Ok(self.0.select(rank)?.map(|(key, ())| key))
    }

    /// The least key.
    ///
    /// # Errors
    /// Returns [`LoadError::Corrupt`] if the query reads a damaged part of the file.
    pub fn first(&self) -> Result<Option<Vec<u8>>, LoadError> {
        self.iter().next().transpose()
    }

    /// The greatest key.
    ///
    /// # Errors
    /// Returns [`LoadError::Corrupt`] if the query reads a damaged part of the file.
    pub fn last(&self) -> Result<Option<Vec<u8>>, LoadError> {
        self.iter().next_back().transpose()
    }

    /// The longest key that `query` begins with, as a part of `query`.
    ///
    /// # Errors
    /// Returns [`LoadError::Corrupt`] if the query reads a damaged part of the file.
    pub fn longest_prefix_of<'q>(
        &self,
        query: &'q (impl AsRef<[u8]> + ?Sized),
    ) -> Result<Option<&'q [u8]>, LoadError> {
        Ok(self.prefixes_of(query)?.pop())
    }

    /// All keys that `query` begins with, the shortest first, as parts of `query`.
    ///
    /// # Errors
    /// Returns [`LoadError::Corrupt`] if the query reads a damaged part of the file.
    pub fn prefixes_of<'q>(
        &self,
        query: &'q (impl AsRef<[u8]> + ?Sized),
    ) -> Result<Vec<&'q [u8]>, LoadError> {
        let found = self.0.prefixes_of(query)?;
        Ok(found.into_iter().map(|(key, ())| key).collect())
    }
}

impl<'a, B: AsRef<[u8]>> IntoIterator for &'a SetView<B> {
    type Item = Result<Vec<u8>, LoadError>;
    type IntoIter = SetViewRange<'a>;

    fn into_iter(self) -> Self::IntoIter {
        self.iter()
    }
}

impl<B> fmt::Debug for SetView<B> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("SetView").field(&self.0).finish()
    }
}
