//! The frame: a header, independent blocks and an end mark.

mod read;
mod write;

pub use read::FrameReader;
pub use write::FrameWriter;

use crate::Scheme;

/// The first bytes of every frame.
pub const MAGIC: [u8; 4] = *b"\x8CPDT";
/// The version of the format that is written, and the newest that is read.
pub const VERSION: u8 = 1;
/// The most bytes that a block decodes to.
pub const MAX_BLOCK_LEN: usize = 256 << 20;

const END: u8 = 0x00;
const STORED: u8 = 0x01;

/// How a block's tokens become bits.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Coding {
    /// Prefix codes from stored tables.
    Huffman,
    /// Range coding with models that learn.
    Adaptive,
}

/// The first byte of each kind of coded block.
const KINDS: [(u8, (Scheme, Coding)); 6] = [
    (0x10, (Scheme::Lzd, Coding::Huffman)),
    (0x11, (Scheme::Lz78, Coding::Huffman)),
    (0x12, (Scheme::Lzw, Coding::Huffman)),
    (0x20, (Scheme::Lzd, Coding::Adaptive)),
    (0x21, (Scheme::Lz78, Coding::Adaptive)),
    (0x22, (Scheme::Lzw, Coding::Adaptive)),
];

/// What stands before a block's payload.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct BlockHeader {
    /// `None` if the payload is the bytes themselves.
    pub coding: Option<(Scheme, Coding)>,
    /// The bytes that the block decodes to.
    pub len: usize,
    /// The bytes that follow this header.
    pub payload_len: usize,
    /// The pieces that its tokens close; 0 if it is stored.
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
