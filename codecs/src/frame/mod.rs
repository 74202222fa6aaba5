//! The frame: a header, blocks and an end mark.

mod fields;
mod read;
mod write;

pub use fields::{Fields, SliceFields};
pub use read::{FrameReader, sole_block};
pub use write::FrameWriter;

use crate::Error;
use crate::whole_pieces::Scheme;

/// The first bytes of every frame.
pub const MAGIC: [u8; 4] = *b"\x8CPDT";
/// The version of the format that is written, and the newest that is read.
pub const VERSION: u8 = 1;
/// The most bytes that a block decodes to.
pub const MAX_BLOCK_LEN: usize = 256 << 20;
/// The longest window, and the longest reference.
pub const MAX_HISTORY_LEN: usize = 1 << 31;

/// The kind byte of the end mark.
pub const END: u8 = 0x00;
const STORED: u8 = 0x01;
/// In a block's kind byte: see [`BlockHeader::is_open`].
const OPEN: u8 = 0x80;

const HAS_REFERENCE: u8 = 0x01;
const HAS_WINDOW: u8 = 0x02;
const HAS_SOLE_BLOCK: u8 = 0x04;

/// What a frame says of all its blocks.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct FrameHeader {
    /// The checksum of the reference that the history of each block begins with.
    pub reference: Option<u32>,
    /// So many of the latest bytes are in the history of each block. With 0, only those of open blocks are.
    pub window: u32,
    /// Whether the frame has exactly one block, and no end mark.
    pub has_sole_block: bool,
}

impl FrameHeader {
    /// The most bytes of the frame's own output that a history holds.
    pub fn most_kept(self) -> usize {
        match self.window {
            0 => MAX_BLOCK_LEN,
            window => window as usize,
        }
    }
}

/// What a block was cut into.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Parse {
    /// Tokens, which copy whole pieces.
    WholePieces(Scheme),
    /// Sequences, whose copies stop at any byte.
    FreeEnds(Factorization),
    /// Long [repeats](crate::repeats), and the rest by LZD with free ends.
    RepeatsFirst,
    /// The same, but the repeats are [coded](crate::linked), and may copy from the block's history.
    Linked,
    /// Such repeats, with the bytes between them as literals in the same code. There is no rest.
    Direct,
}

/// Which factorization chose a block's sequences. All decode alike; the kind only tells of it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Factorization {
    /// LZD with free ends.
    Lzd,
    /// LZMW.
    Lzmw,
    /// LZD+.
    LzdPlus,
    /// LZDR.
    Lzdr,
    /// FP78.
    Fp78,
    /// FPA78.
    Fpa78,
}

/// How a block's parse becomes bits.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Coding {
    /// Codes from stored tables.
    Tables,
    /// Range coding with models that learn.
    Adaptive,
}

/// The first byte of each kind of coded block.
const BLOCK_KINDS: [(u8, (Parse, Coding)); 23] = [
    (0x10, (Parse::WholePieces(Scheme::Lzd), Coding::Tables)),
    (0x11, (Parse::WholePieces(Scheme::Lz78), Coding::Tables)),
    (0x12, (Parse::WholePieces(Scheme::Lzw), Coding::Tables)),
    (0x13, (Parse::FreeEnds(Factorization::Lzd), Coding::Tables)),
    (0x14, (Parse::FreeEnds(Factorization::Lzmw), Coding::Tables)),
    (
        0x15,
        (Parse::FreeEnds(Factorization::LzdPlus), Coding::Tables),
    ),
    (0x16, (Parse::FreeEnds(Factorization::Lzdr), Coding::Tables)),
    (0x17, (Parse::FreeEnds(Factorization::Fp78), Coding::Tables)),
    (
        0x18,
        (Parse::FreeEnds(Factorization::Fpa78), Coding::Tables),
    ),
    (0x20, (Parse::WholePieces(Scheme::Lzd), Coding::Adaptive)),
    (0x21, (Parse::WholePieces(Scheme::Lz78), Coding::Adaptive)),
    (0x22, (Parse::WholePieces(Scheme::Lzw), Coding::Adaptive)),
    (
        0x23,
        (Parse::FreeEnds(Factorization::Lzd), Coding::Adaptive),
    ),
    (
        0x24,
        (Parse::FreeEnds(Factorization::Lzmw), Coding::Adaptive),
    ),
    (
        0x25,
        (Parse::FreeEnds(Factorization::LzdPlus), Coding::Adaptive),
    ),
    (
        0x26,
        (Parse::FreeEnds(Factorization::Lzdr), Coding::Adaptive),
    ),
    (
        0x27,
        (Parse::FreeEnds(Factorization::Fp78), Coding::Adaptive),
    ),
    (
        0x28,
        (Parse::FreeEnds(Factorization::Fpa78), Coding::Adaptive),
    ),
    (0x33, (Parse::RepeatsFirst, Coding::Tables)),
    (0x43, (Parse::RepeatsFirst, Coding::Adaptive)),
    (0x50, (Parse::Direct, Coding::Tables)),
    (0x53, (Parse::Linked, Coding::Tables)),
    (0x63, (Parse::Linked, Coding::Adaptive)),
];

/// What stands before a block's payload.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct BlockHeader {
    /// `None` if the payload is the bytes themselves.
    pub coding: Option<(Parse, Coding)>,
    /// The bytes that the block decodes to.
    pub len: usize,
    /// The bytes that follow this header.
    pub payload_len: usize,
    /// The pieces that it is cut into; 0 if it is stored or direct.
    pub pieces: usize,
    /// The repeats of a [`Parse::Linked`] block; 0 for any other.
    pub repeats: usize,
    /// See [`checksum`].
    pub checksum: u32,
    /// Whether the next block goes on with this one's history and statistics, as it does after a flush.
    pub is_open: bool,
}

impl BlockHeader {
    /// The header of a block of `len` bytes that are stored as they are.
    pub fn stored(len: usize, checksum: u32) -> Self {
        Self {
            coding: None,
            len,
            payload_len: len,
            pieces: 0,
            repeats: 0,
            checksum,
            is_open: false,
        }
    }

    /// What the block was cut into; `None` if it is stored.
    #[inline]
    pub fn parse(&self) -> Option<Parse> {
        self.coding.map(|(parse, _)| parse)
    }

    /// Whether the block may copy from its history.
    #[inline]
    pub fn needs_history(&self) -> bool {
        matches!(self.parse(), Some(Parse::Linked | Parse::Direct))
    }
}

/// A block's header and its place.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Block {
    /// The header.
    pub header: BlockHeader,
    /// Where the header begins in the compressed data.
    pub offset: u64,
    /// Where the payload begins.
    pub payload_offset: u64,
    /// The number of blocks before it in its frame.
    pub index: u64,
    /// The header of its frame.
    pub frame: FrameHeader,
    /// How many bytes of earlier blocks its history has.
    pub kept_len: usize,
}

impl Block {
    /// Whether the history of the next block has this one's bytes.
    #[inline]
    pub fn is_kept(&self) -> bool {
        self.frame.window > 0 || self.header.is_open
    }

    /// The `kept_len` of the next block of the frame.
    #[inline]
    pub fn next_kept_len(&self) -> usize {
        match self.is_kept() {
            true => (self.kept_len + self.header.len).min(self.frame.most_kept()),
            false => 0,
        }
    }

    /// Fails if the block's frame needs a reference, and that with the checksum `given` is not it.
    #[inline]
    pub fn check_reference(&self, given: Option<u32>) -> Result<(), Error> {
        let offset = self.offset;
        match (self.frame.reference, given) {
            (Some(expected), None) => Err(Error::MissingReference { offset, expected }),
            (Some(expected), Some(actual)) if actual != expected => Err(Error::WrongReference {
                offset,
                expected,
                actual,
            }),
            _ => Ok(()),
        }
    }
}

/// The CRC-32 of a block's bytes, started from its index so that a block out of place fails at once.
pub fn checksum(index: u64, bytes: &[u8]) -> u32 {
    let mut hasher = crc32fast::Hasher::new_with_initial(index as u32);
    hasher.update(bytes);
    hasher.finalize()
}

/// The index, modulo 2^32, under which `len` bytes would have the checksum `stored`, if under index 0 they have `plain`.
pub fn index_for(stored: u32, plain: u32, len: usize) -> u32 {
    // The index adds itself to the checksum as if it were moved through `len` zero bytes. CRC-32 has a period of
    // 2^32 - 1, so moving it through the rest of a period brings it back.
    let mut moved = crc32fast::Hasher::new_with_initial(stored ^ plain);
    let rest_of_period = u64::from(u32::MAX) - len as u64;
    moved.combine(&crc32fast::Hasher::new_with_initial_len(0, rest_of_period));
    moved.finalize()
}

#[test]
fn a_checksum_gives_its_index_away() {
    for (index, len) in [(0, 1), (1, 1), (77, 1000), (u32::MAX, 70_000)] {
        let bytes: Vec<u8> = (0..len).map(|at| (at * at) as u8).collect();
        let (stored, plain) = (checksum(index.into(), &bytes), checksum(0, &bytes));
        assert_eq!(index_for(stored, plain, len), index);
    }
}
