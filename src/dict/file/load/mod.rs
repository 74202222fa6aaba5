//! Making a tree of a file of any version.

mod version_1;
mod version_2;

use std::io::Read;

use super::chunks::ChunkReader;
use super::{FileInfo, LoadError, OpenedAs, Storable};
use crate::dict::options::Settings;
use crate::dict::tree::Tree;
use crate::trie::Trie;

pub(in crate::dict) struct Contents<V, T> {
    pub(in crate::dict) tree: Tree<V, T>,
    /// Zero unless it is an interner.
    pub(in crate::dict) next_id: u64,
    /// The length of the file.
    pub(in crate::dict) len: u64,
}

/// Keeps a copy of what is read through it.
struct Copying<'a> {
    input: &'a mut dyn Read,
    copy: Vec<u8>,
}

impl Read for Copying<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> std::io::Result<usize> {
        let len = self.input.read(buffer)?;
        self.copy.extend_from_slice(&buffer[..len]);
        Ok(len)
    }
}

pub(in crate::dict) fn load<V: Storable, T: Trie>(
    input: &mut dyn Read,
    settings: Settings,
    kind: OpenedAs,
) -> Result<Contents<V, T>, LoadError> {
    let copy = Vec::new();
    let mut start = Copying { input, copy };
    let header = FileInfo::read(&mut start)?;
    header.check_type::<V>(kind)?;
    let (mut file, empty) = (start.copy, Tree::new(settings));
    let (tree, len) = if header.version == 1 {
        let mut whole = (&file[..]).chain(input);
        let mut stream = ChunkReader::new(&mut whole)?;
        FileInfo::parse(&mut stream)?;
        let tree = version_1::read(&mut stream, &header, empty)?;
        (tree, stream.file_len)
    } else {
        input.read_to_end(&mut file)?;
        let len = file.len() as u64;
        (version_2::read(file, empty)?, len)
    };
    if tree.len() as u64 != header.keys {
        let (offset, reason) = (len, "the header has another number of keys");
        return Err(LoadError::Corrupt { offset, reason });
    }
    let next_id = header.next_id.unwrap_or(0);
    Ok(Contents { tree, next_id, len })
}
