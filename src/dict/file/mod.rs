//! The dictionary file: the paths of the tree in preorder, in checksummed chunks.
//! `docs/dictionary-file.md` specifies it.

mod chunks;
mod error;
mod header;
mod load;
mod persist;
mod save;

use std::io::{self, Read, Write};

pub use error::LoadError;
pub use header::FileInfo;
pub(super) use load::{Contents, load};
pub use persist::Persist;
pub(super) use save::save;

use super::options::Settings;
use super::{Labels, Options, TrieMap};
use crate::trie::Trie;

impl<V: Persist, T: Trie, L: Labels<T>> TrieMap<V, T, L> {
    /// Writes the map as a dictionary file, which every later version of lzpdt can read. Nothing
    /// of a removed key is written. `output` needs no buffer, and is flushed.
    ///
    /// ```
    /// use lzpdt::dict::{CompactFkMap, Map};
    ///
    /// let mut file = Vec::new();
    /// Map::from([("half", 0.5f32)]).save(&mut file)?;
    /// assert_eq!(CompactFkMap::<f32>::load(&file[..])?["half"], 0.5);
    /// # Ok::<(), std::io::Error>(())
    /// ```
    pub fn save(&self, output: impl Write) -> io::Result<()> {
        save(&self.tree, L::KIND, None, output)
    }

    /// Reads a map that any representation has saved. It checks every byte to the end of `input`,
    /// and takes memory only in proportion to the bytes it has read. Labels are coded with phrases
    /// once all are read, so for long keys the peak is that of a map without them.
    pub fn load(input: impl Read) -> Result<Self, LoadError> {
        Self::load_with(input, Options::new())
    }

    /// As [`load`](Self::load), with chosen [`Options`].
    pub fn load_with(input: impl Read, options: Options) -> Result<Self, LoadError> {
        let settings = Settings::new::<T>(options, L::KIND);
        Ok(Self::of(load(input, settings, false)?.tree))
    }
}
