//! Saving dictionaries to paths, and viewing them there.

use std::io;
use std::path::Path;

use super::{MappedFile, Replaced, replace};
use crate::dict::{
    InternerView, Labels, LoadError, MapView, SetView, Storable, StringMap, StringSet,
    TrieInterner, TrieMap, TrieSet,
};
use crate::trie::Trie;

macro_rules! save_to {
    () => {
        /// As [`save`](Self::save), to a file that [replaces](crate::fs::replace) `path` in one step.
        ///
        /// # Errors
        /// Returns any error of [`save`](Self::save), or an error of the file system as [`replace`](crate::fs::replace)
        /// describes.
        #[inline]
        pub fn save_to(&self, path: impl AsRef<Path>) -> io::Result<Replaced> {
            replace(path, |file| self.save(file))
        }
    };
}

impl<V: Storable, T: Trie, L: Labels<T>> TrieMap<V, T, L> {
    save_to!();
}

impl<T: Trie, L: Labels<T>> TrieSet<T, L> {
    save_to!();
}

impl<T: Trie, L: Labels<T>> TrieInterner<T, L> {
    save_to!();
}

impl<V: Storable> StringMap<V> {
    save_to!();
}

impl StringSet {
    save_to!();
}

#[cfg(feature = "concurrent")]
impl<V: Storable> crate::ConcurrentMap<V> {
    save_to!();
}

#[cfg(feature = "concurrent")]
impl crate::ConcurrentSet {
    save_to!();
}

#[cfg(feature = "concurrent")]
impl crate::ConcurrentInterner {
    save_to!();
}

macro_rules! open {
    () => {
        /// A view of the file at `path`, which is mapped into memory.
        ///
        /// # Errors
        /// Returns [`LoadError::Io`] if `path` is not a regular file, or cannot be opened or mapped. The other errors
        /// are the same as for [`new`](Self::new).
        ///
        /// # Safety
        /// As for [`MappedFile::open`]: the file must not be changed in place. Where that cannot be promised,
        /// give [`new`](Self::new) the file's bytes.
        #[inline]
        pub unsafe fn open(path: impl AsRef<Path>) -> Result<Self, LoadError> {
            // SAFETY: the caller's promise.
            Self::new(unsafe { MappedFile::open(path) }?)
        }
    };
}

impl<V: Storable> MapView<V, MappedFile> {
    open!();
}

impl SetView<MappedFile> {
    open!();
}

impl InternerView<MappedFile> {
    open!();
}
