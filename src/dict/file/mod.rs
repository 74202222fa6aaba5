//! The dictionary file: a static trie on centroid paths, which is searched where it lies.
//! `docs/dictionary-file.md` specifies it.
//!
//! ```text
//! | header | phrase table | tree | index of ids | checksums of the pages | trailer |
//! ```
//!
//! The tree is a [node], whose members are more nodes and [bucket]s of keys. The module of each section
//! both writes and parses it.

mod bucket;
mod chunks;
mod column;
mod cursor;
mod error;
mod greatest;
mod header;
mod id_index;
mod load;
mod matching;
mod node;
mod pages;
mod persist;
mod places;
mod reader;
mod save;
mod search;
mod storable;
mod summary;
mod trailer;
mod unpacked;
mod values;

use std::io::{self, Read, Write};

pub(super) use cursor::FileCursor;
pub use error::LoadError;
pub use header::FileInfo;
pub(super) use header::OpenedAs;
pub(super) use load::{Contents, load};
pub use persist::Persist;
pub(super) use reader::{FileReader, OpenFile};
pub(super) use save::{SavedIds, save};
pub use storable::Storable;
pub(super) use values::StoredValue;

use super::options::Settings;
use super::{Interner, Labels, Map, Options, TrieMap};
use crate::trie::Trie;

/// A file of the present version with all that `old` has. `info` is its header.
pub(super) fn convert<V: Storable>(old: &[u8], info: &FileInfo) -> Result<Vec<u8>, LoadError> {
    // Saving codes the labels anew, so a table for the map would be wasted.
    let (options, mut new) = (Options::new().phrases(false), Vec::new());
    match info.next_id {
        Some(_) => Interner::load_with(old, options)?.save(&mut new)?,
        None => Map::<V>::load_with(old, options)?.save(&mut new)?,
    }
    Ok(new)
}

impl<V: Storable, T: Trie, L: Labels<T>> TrieMap<V, T, L> {
    /// Writes the map as a dictionary file, which every later version of lzpdt can read, and a
    /// [`MapView`](super::MapView) can search without loading it. Nothing of a removed key is written.
    /// `output` needs no buffer, and is flushed.
    ///
    /// ```
    /// use lzpdt::dict::{CompactFkMap, Map};
    ///
    /// let mut file = Vec::new();
    /// Map::from([("half", 0.5f32)]).save(&mut file)?;
    /// assert_eq!(CompactFkMap::<f32>::load(&file[..])?["half"], 0.5);
    /// # Ok::<(), std::io::Error>(())
    /// ```
    ///
    /// # Errors
    /// Returns any error of `output`. Returns an error of kind `InvalidInput` if a [`Storable`] type breaks its
    /// contract: a value does not have the [`STORED_SIZE`](Storable::STORED_SIZE), or the type's name is too long for
    /// the header. After an error, `output` may hold a part of the file.
    pub fn save(&self, mut output: impl Write) -> io::Result<()> {
        save(&[&self.tree], L::KIND, None, &mut output)
    }

    /// Reads a map that any representation has saved. Loading checks every byte to the end of `input`, and takes memory
    /// only in proportion to the bytes read.
    ///
    /// # Errors
    /// - [`LoadError::Io`] if reading fails.
    /// - [`LoadError::NotADictionary`] or [`LoadError::NewerVersion`] if the file is in an unknown format.
    /// - [`LoadError::Truncated`] or [`LoadError::Corrupt`] if the file is cut short or damaged, or other bytes follow
    ///   it.
    /// - [`LoadError::WrongType`] if the file's values are not of type `V`.
    pub fn load(input: impl Read) -> Result<Self, LoadError> {
        Self::load_with(input, Options::new())
    }

    /// As [`load`](Self::load), with chosen [`Options`].
    ///
    /// # Errors
    /// Returns a [`LoadError`] in the same cases as [`load`](Self::load).
    pub fn load_with(mut input: impl Read, options: Options) -> Result<Self, LoadError> {
        let settings = Settings::new::<T>(options, L::KIND);
        Ok(Self::of(load(&mut input, settings, OpenedAs::Map)?.tree))
    }
}
