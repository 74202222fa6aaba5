//! The frame: a header, independent blocks and an end mark.

mod read;
mod write;

pub use read::FrameReader;
pub use write::FrameWriter;

use crate::whole_pieces::Scheme;

/// The first bytes of every frame.
pub const MAGIC: [u8; 4] = *b"\x8CPDT";
/// The version of the format that is written, and the newest that is read.
pub const VERSION: u8 = 1;
/// The most bytes that a block decodes to.
pub const MAX_BLOCK_LEN: usize = 256 << 20;

const END: u8 = 0x00;
const STORED: u8 = 0x01;

/// What a block was cut into.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Parse {
    /// Tokens, which copy whole pieces.
    WholePieces(Scheme),
    /// Sequences, whose copies stop at any byte.
    FreeEnds(Factorization),
    /// Long [repeats](crate::repeats), and the rest by LZD with free ends.
    RepeatsFirst,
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
const BLOCK_KINDS: [(u8, (Parse, Coding)); 20] = [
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
    /// The pieces that it is cut into; 0 if it is stored.
    pub pieces: usize,
    /// See [`checksum`].
    pub checksum: u32,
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
}

/// The CRC-32 of a block's bytes, started from its index so that a block out of place fails at once.
pub fn checksum(index: u64, bytes: &[u8]) -> u32 {
    let mut hasher = crc32fast::Hasher::new_with_initial(index as u32);
    hasher.update(bytes);
    hasher.finalize()
}
