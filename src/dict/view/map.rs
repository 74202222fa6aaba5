//! The view of a map.

use std::fmt;
use std::marker::PhantomData;

use super::ViewRange;
use crate::dict::file::{FileReader, OpenFile, OpenedAs, convert};
use crate::dict::order::KeySpan;
use crate::dict::{FileInfo, KeyRange, LoadError, Storable};

/// A saved map from byte strings to `V`, searched in its bytes `B` without being loaded.
///
/// `B` may be a slice, a `Vec`, or a memory map such as `memmap2`'s, which processes then share.
/// Threads share a view by reference.
///
/// Opening a view reads only the two ends of the file. Each page of 4 KiB is checked when a query first needs the
/// page, so any query can fail with [`LoadError::Corrupt`]. An iterator yields that error as an item.
///
/// A file of format version 1 is the exception: opening a view converts the whole file in memory.
///
/// ```
/// use lzpdt::{Map, dict::MapView};
///
/// let mut file = Vec::new();
/// Map::from([("de", 49u16), ("dk", 45), ("fr", 33)]).save(&mut file)?;
///
/// let codes = MapView::<u16, _>::new(&file)?;
/// assert_eq!(codes.get("dk")?, Some(45));
/// for pair in codes.with_prefix("d") {
///     let (country, code) = pair?;
///     println!("{}: +{code}", country.escape_ascii());
/// }
/// # Ok::<(), std::io::Error>(())
/// ```
pub struct MapView<V, B> {
    bytes: B,
    info: FileInfo,
    /// A file of version 1 cannot be searched where it lies. This is then its keys in the present version.
    converted: Option<Vec<u8>>,
    open: OpenFile,
    values: PhantomData<fn() -> V>,
}

impl<V: Storable, B: AsRef<[u8]>> MapView<V, B> {
    /// Opens the `bytes` of a whole file. A file of format version 1 is converted in memory, which takes as long as
    /// loading and saving the file.
    ///
    /// # Errors
    /// - [`LoadError::NotADictionary`] or [`LoadError::NewerVersion`] if the file is in an unknown format.
    /// - [`LoadError::Truncated`] or [`LoadError::Corrupt`] if the file is cut short, or its header or trailer is
    ///   damaged.
    /// - [`LoadError::WrongType`] if the file's values are not of type `V`.
    pub fn new(bytes: B) -> Result<Self, LoadError> {
        Self::open_as(bytes, OpenedAs::Map)
    }

    pub(super) fn open_as(bytes: B, kind: OpenedAs) -> Result<Self, LoadError> {
        let info = FileInfo::read(bytes.as_ref())?;
        info.check_type::<V>(kind)?;
        let converted = (info.version == 1)
            .then(|| convert::<V>(bytes.as_ref(), &info))
            .transpose()?;
        Ok(Self {
            open: OpenFile::new(converted.as_deref().unwrap_or(bytes.as_ref()))?,
            bytes,
            info,
            converted,
            values: PhantomData,
        })
    }

    pub(super) fn reader(&self) -> FileReader<'_> {
        self.open
            .reader(self.converted.as_deref().unwrap_or(self.bytes.as_ref()))
    }

    /// The header of the file.
    pub fn info(&self) -> &FileInfo {
        &self.info
    }

    /// The bytes of the file.
    pub fn as_bytes(&self) -> &[u8] {
        self.bytes.as_ref()
    }

    /// The number of keys.
    pub fn len(&self) -> usize {
        usize::try_from(self.info.keys).unwrap_or(usize::MAX)
    }

    /// Whether there are no keys.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// Checks the checksums of all pages now, at a few gigabytes a second.
    ///
    /// # Errors
    /// Returns [`LoadError::Corrupt`] if a page does not match its checksum.
    pub fn verify(&self) -> Result<(), LoadError> {
        Ok(self.reader().check_all_pages()?)
    }

    /// The value of `key`.
    ///
    /// # Errors
    /// Returns [`LoadError::Corrupt`] if the query reads a damaged part of the file.
    pub fn get(&self, key: impl AsRef<[u8]>) -> Result<Option<V>, LoadError> {
        let stored = self.reader().get(key.as_ref())?;
        Ok(stored.map(|stored| stored.restore()).transpose()?)
    }

    /// The value of each of `keys`. In a large file that is faster than one by one.
    ///
    /// # Errors
    /// An item is [`LoadError::Corrupt`] if the query reads a damaged part of the file.
    pub fn get_many<K: AsRef<[u8]>>(
        &self,
        keys: impl IntoIterator<Item = K>,
    ) -> impl Iterator<Item = Result<Option<V>, LoadError>> {
        /// Enough searches at once to cover a load from memory.
        const SEARCHES_AT_ONCE: usize = 16;
        let mut keys = keys.into_iter().fuse();
        let batches = std::iter::from_fn(move || {
            let batch: Vec<_> = keys.by_ref().take(SEARCHES_AT_ONCE).collect();
            let batch: Vec<_> = batch.iter().map(K::as_ref).collect();
            (!batch.is_empty()).then(|| self.reader().get_all(&batch))
        });
        (batches.flatten()).map(|found| Ok(found?.map(|stored| stored.restore()).transpose()?))
    }

    /// Whether `key` is in the map.
    ///
    /// # Errors
    /// Returns [`LoadError::Corrupt`] if the query reads a damaged part of the file.
    pub fn contains_key(&self, key: impl AsRef<[u8]>) -> Result<bool, LoadError> {
        Ok(self.reader().get(key.as_ref())?.is_some())
    }

    /// All keys and values, in the byte order of the keys.
    pub fn iter(&self) -> ViewRange<'_, V> {
        ViewRange::new(self.reader(), KeySpan::all())
    }

    /// The keys in `range` and their values, in byte order.
    pub fn range(&self, range: impl KeyRange) -> ViewRange<'_, V> {
        ViewRange::new(self.reader(), KeySpan::of(&range))
    }

    /// The keys that begin with `prefix` and their values, in byte order.
    pub fn with_prefix(&self, prefix: impl AsRef<[u8]>) -> ViewRange<'_, V> {
        ViewRange::new(self.reader(), KeySpan::with_prefix(prefix.as_ref()))
    }

    /// The least key, and its value.
    ///
    /// # Errors
    /// Returns [`LoadError::Corrupt`] if the query reads a damaged part of the file.
    pub fn first_key_value(&self) -> Result<Option<(Vec<u8>, V)>, LoadError> {
        self.iter().next().transpose()
    }

    /// The greatest key, and its value.
    ///
    /// # Errors
    /// Returns [`LoadError::Corrupt`] if the query reads a damaged part of the file.
    pub fn last_key_value(&self) -> Result<Option<(Vec<u8>, V)>, LoadError> {
        self.iter().next_back().transpose()
    }

    /// The longest key that `query` begins with, as a part of `query`, and its value.
    ///
    /// # Errors
    /// Returns [`LoadError::Corrupt`] if the query reads a damaged part of the file.
    pub fn longest_prefix_of<'q>(
        &self,
        query: &'q (impl AsRef<[u8]> + ?Sized),
    ) -> Result<Option<(&'q [u8], V)>, LoadError> {
        let query = query.as_ref();
        let longest = self.reader().prefixes_of(query)?.pop();
        (longest.map(|(len, stored)| Ok((&query[..len], stored.restore()?)))).transpose()
    }

    /// All keys that `query` begins with, the shortest first, as parts of `query`.
    ///
    /// # Errors
    /// Returns [`LoadError::Corrupt`] if the query reads a damaged part of the file.
    pub fn prefixes_of<'q>(
        &self,
        query: &'q (impl AsRef<[u8]> + ?Sized),
    ) -> Result<Vec<(&'q [u8], V)>, LoadError> {
        let query = query.as_ref();
        let found = self.reader().prefixes_of(query)?.into_iter();
        (found.map(|(len, stored)| Ok((&query[..len], stored.restore()?)))).collect()
    }
}

impl<'a, V: Storable, B: AsRef<[u8]>> IntoIterator for &'a MapView<V, B> {
    type Item = Result<(Vec<u8>, V), LoadError>;
    type IntoIter = ViewRange<'a, V>;

    fn into_iter(self) -> Self::IntoIter {
        self.iter()
    }
}

impl<V, B> fmt::Debug for MapView<V, B> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        (f.debug_struct("MapView"))
            .field("info", &self.info)
            .finish_non_exhaustive()
    }
}
