//! The end of the file, which says where its sections are. A writer learns that last.
//!
//! ```text
//! | tree start | tree end | body end | buckets | label bytes | CRC-32 | magic |
//!       8           8          8         8          8           4        4
//! ```

use std::ops::Range;

use super::LoadError;
use super::error::Fault;
use super::pages::checksums_len;
use crate::bits::u64_at;

const END_MAGIC: [u8; 4] = *b"DIC\x8C";
const FIELDS_LEN: usize = 5 * 8;
const TRAILER_LEN: usize = FIELDS_LEN + 4 + END_MAGIC.len();
/// How far back a trailer is looked for, to tell a file that has grown from one that is cut short.
const MAX_GARBAGE_LEN: usize = 1 << 16;

#[derive(Clone, Copy, Debug)]
pub(super) struct Trailer {
    pub(super) tree_start: u64,
    pub(super) tree_end: u64,
    /// Where the checksums of the pages begin.
    pub(super) body_end: u64,
    pub(super) buckets: u64,
    /// About how long all labels are, decoded.
    pub(super) label_bytes: u64,
}

/// Where the sections of a file lie.
#[derive(Clone, Debug)]
pub(super) struct Sections {
    pub(super) table: Range<usize>,
    pub(super) tree: Range<usize>,
    pub(super) id_index: Range<usize>,
}

impl Trailer {
    pub(super) fn to_bytes(self) -> Vec<u8> {
        let fields = [
            self.tree_start,
            self.tree_end,
            self.body_end,
            self.buckets,
            self.label_bytes,
        ];
        let fields = fields.map(u64::to_le_bytes).concat();
        let checksum = crc32fast::hash(&fields).to_le_bytes();
        [&fields[..], &checksum, &END_MAGIC].concat()
    }

    /// The trailer that `file` ends with, if it is sound.
    fn ending(file: &[u8]) -> Option<Self> {
        let bytes = file.last_chunk::<TRAILER_LEN>();
        let bytes = bytes.filter(|bytes| bytes.ends_with(&END_MAGIC))?;
        let trailer = Self {
            tree_start: u64_at(bytes, 0),
            tree_end: u64_at(bytes, 8),
            body_end: u64_at(bytes, 16),
            buckets: u64_at(bytes, 24),
            label_bytes: u64_at(bytes, 32),
        };
        (trailer.to_bytes() == bytes).then_some(trailer)
    }

    /// Whether this is the trailer of a file of `len` bytes.
    fn ends_at(self, len: usize) -> bool {
        usize::try_from(self.body_end).is_ok_and(|body_len| {
            body_len < len && len - body_len == checksums_len(body_len) + TRAILER_LEN
        })
    }

    /// What is wrong with a file that does not end with its trailer.
    #[cold]
    fn explain(file: &[u8]) -> LoadError {
        let mut shorter = (file.len().saturating_sub(MAX_GARBAGE_LEN)..file.len()).rev();
        let whole =
            shorter.find(|&len| Self::ending(&file[..len]).is_some_and(|end| end.ends_at(len)));
        let start = file.len().saturating_sub(TRAILER_LEN);
        match whole {
            Some(len) => Fault::new(len, "trailing garbage").into(),
            None if file.ends_with(&END_MAGIC) => {
                Fault::new(start, "the trailer is damaged, or belongs to another file").into()
            }
            None => LoadError::Truncated {
                offset: file.len() as u64,
            },
        }
    }

    pub(super) fn read(file: &[u8], header_len: usize) -> Result<(Self, Sections), LoadError> {
        let trailer = Self::ending(file).filter(|trailer| trailer.ends_at(file.len()));
        let trailer = trailer.ok_or_else(|| Self::explain(file))?;
        let bounds = [
            header_len as u64,
            trailer.tree_start,
            trailer.tree_end,
            trailer.body_end,
        ];
        if !bounds.is_sorted() {
            return Err(Fault::new(file.len() - TRAILER_LEN, "the sections overlap").into());
        }
        let [table_start, tree_start, tree_end, body_end] = bounds.map(|bound| bound as usize);
        let sections = Sections {
            table: table_start..tree_start,
            tree: tree_start..tree_end,
            id_index: tree_end..body_end,
        };
        Ok((trailer, sections))
    }
}
