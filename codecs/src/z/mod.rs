//! The codes of Unix `compress`.
//!
//! Codes are packed from the low bit up, in groups of eight, so that a group of `n`-bit codes is
//! `n` bytes. When the width changes, the rest of the group is padding.

mod decode;
mod pack;

pub use decode::ZDecoder;
pub use pack::Packer;

use crate::Error;

/// The first bytes of a .Z file.
pub const MAGIC: [u8; 2] = [0x1F, 0x9D];
/// The length of the header: the magic bytes and the flags.
pub const HEADER_LEN: usize = 3;
/// The first code for a phrase, in the block mode that [`Packer`] writes.
pub const FIRST_FREE: usize = 257;
/// The widest code of the format.
pub const MAX_WIDTH: u8 = 16;

const FIRST_WIDTH: usize = 9;
/// The bits of the flags that have the width of the widest code.
pub const WIDTH_FLAGS: u8 = 0x1F;
const BLOCK_MODE: u8 = 0x80;
const CLEAR: usize = 256;
/// Codes come in groups of this many, which take as many bytes as a code has bits.
const GROUP: usize = 8;

/// The flags of a file that begins with `start`.
pub fn flags_of(start: &[u8]) -> Result<u8, Error> {
    start
        .get(MAGIC.len())
        .copied()
        .ok_or(Error::truncated(start.len() as u64))
}
