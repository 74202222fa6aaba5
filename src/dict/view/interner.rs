//! The view of an interner.

use std::fmt;

use super::MapView;
use crate::dict::LoadError;
use crate::dict::file::OpenedAs;

/// Saved byte strings and their ids, searched both ways in the bytes `B` without being loaded.
///
/// It opens what an [`Interner`](crate::Interner) or `lzpdt dict` has written. See [`MapView`].
///
/// ```
/// let mut file = Vec::new();
/// lzpdt::Interner::from_iter(["alpha", "beta"]).save(&mut file)?;
///
/// let names = lzpdt::dict::InternerView::new(file)?;
/// assert_eq!(names.get("beta")?, Some(1));
/// assert_eq!(names.key(0)?.unwrap(), b"alpha");
/// # Ok::<(), std::io::Error>(())
/// ```
pub struct InternerView<B>(MapView<u32, B>);

impl<B: AsRef<[u8]>> InternerView<B> {
    /// Opens the `bytes` of a whole file.
    ///
    /// # Errors
    /// Returns [`LoadError::WrongType`] if the file does not hold an interner. The other errors are the same as for
    /// [`MapView::new`].
    pub fn new(bytes: B) -> Result<Self, LoadError> {
        MapView::open_as(bytes, OpenedAs::Interner).map(Self)
    }

    /// The number of keys.
    pub fn len(&self) -> usize {
        self.0.len()
    }

    /// Whether there are no keys.
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// The id that the next new key would get.
    pub fn next_id(&self) -> u64 {
        self.0.info().next_id.unwrap_or(0)
    }

    /// The id of `key`, if it has one.
    ///
    /// # Errors
    /// Returns [`LoadError::Corrupt`] if the query reads a damaged part of the file.
    pub fn get(&self, key: impl AsRef<[u8]>) -> Result<Option<u32>, LoadError> {
        self.0.get(key)
    }

    /// The key that has `id`.
    ///
    /// # Errors
    /// Returns [`LoadError::Corrupt`] if the query reads a damaged part of the file.
    pub fn key(&self, id: u32) -> Result<Option<Vec<u8>>, LoadError> {
        Ok(self.0.reader().key(id)?)
    }

    /// The map from keys to ids, for iteration, searches, counts, ranks, and checking the file.
    pub fn as_map(&self) -> &MapView<u32, B> {
        &self.0
    }
}

impl<B> fmt::Debug for InternerView<B> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("InternerView").field(&self.0).finish()
    }
}
