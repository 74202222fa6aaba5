//! Parsing the header of a frame or of a block, from a stream or from a slice.

use super::{BLOCK_KINDS, Block, BlockHeader, FrameHeader, MAGIC, OPEN, Parse, STORED, VERSION};
use super::{HAS_REFERENCE, HAS_SOLE_BLOCK, HAS_WINDOW, MAX_BLOCK_LEN, MAX_HISTORY_LEN};
use crate::{Error, varint};

fn corrupt<E: From<Error>>(offset: u64, reason: &'static str) -> E {
    Error::Corrupt { offset, reason }.into()
}

fn unsupported<E: From<Error>>(offset: u64, field: &'static str, value: u8) -> E {
    let error = Error::Unsupported {
        offset,
        field,
        value,
    };
    error.into()
}

/// A source of the bytes of headers.
pub trait Fields {
    /// A fault of the data, or of the source.
    type Error: From<Error>;

    /// Where the next byte lies in the compressed data.
    fn position(&self) -> u64;

    /// The next byte.
    fn byte(&mut self) -> Result<u8, Self::Error>;

    /// The next four bytes.
    #[inline]
    fn word(&mut self) -> Result<u32, Self::Error> {
        Ok(u32::from_le_bytes([
            self.byte()?,
            self.byte()?,
            self.byte()?,
            self.byte()?,
        ]))
    }

    /// A varint. `fault` is what is wrong if that is above `max`.
    #[inline]
    fn size(&mut self, max: usize, fault: &'static str) -> Result<usize, Self::Error> {
        let (offset, mut size) = (self.position(), 0);
        for index in 0..varint::MAX_SIZE_LEN {
            let byte = self.byte()?;
            size |= u64::from(byte & 0x7F) << (7 * index);
            if byte < 0x80 && size <= max as u64 {
                return Ok(size as usize);
            } else if byte < 0x80 {
                break;
            }
        }
        Err(corrupt(offset, fault))
    }

    /// The header of a frame, whose magic bytes have been read.
    #[inline]
    fn frame_header(&mut self) -> Result<FrameHeader, Self::Error> {
        let version_offset = self.position();
        match self.byte()? {
            0 => return Err(corrupt(version_offset, "there is no format version 0")),
            version if version > VERSION => {
                let offset = version_offset - MAGIC.len() as u64;
                return Err(Error::NewerVersion { offset, version }.into());
            }
            _ => {}
        }
        let flags = self.byte()?;
        if flags & !(HAS_REFERENCE | HAS_WINDOW | HAS_SOLE_BLOCK) != 0 {
            return Err(unsupported(version_offset + 1, "frame flags", flags));
        }
        let mut header = FrameHeader {
            has_sole_block: flags & HAS_SOLE_BLOCK != 0,
            ..FrameHeader::default()
        };
        if flags & HAS_REFERENCE != 0 {
            header.reference = Some(self.word()?);
        }
        if flags & HAS_WINDOW != 0 {
            header.window = self.size(MAX_HISTORY_LEN, "a window is longer than 2 GiB")? as u32;
        }
        Ok(header)
    }

    /// The header of a block, whose `kind` has been read.
    #[inline]
    fn block_header(&mut self, kind: u8) -> Result<BlockHeader, Self::Error> {
        let offset = self.position() - 1;
        let known = BLOCK_KINDS.iter().find(|known| known.0 == kind & !OPEN);
        if known.is_none() && kind & !OPEN != STORED {
            return Err(unsupported(offset, "block kind", kind));
        }
        let len = self.size(MAX_BLOCK_LEN, "a block is longer than 256 MiB")?;
        if len == 0 {
            return Err(corrupt(offset, "a block is empty"));
        }
        let mut header = BlockHeader {
            coding: known.map(|known| known.1),
            is_open: kind & OPEN != 0,
            ..BlockHeader::stored(len, 0)
        };
        match header.parse() {
            None => {}
            // Its statistics learn only from direct blocks, so a writer may choose one that is larger than its text.
            Some(Parse::Direct) => {
                header.payload_len =
                    self.size(MAX_BLOCK_LEN, "a payload is longer than 256 MiB")?;
            }
            Some(parse) => {
                header.payload_len = self.size(len, "a payload is longer than its block")?;
                header.pieces = self.size(len, "a block has more pieces than bytes")?;
                if parse == Parse::Linked {
                    header.repeats = self.size(len / 2, "a block has more repeats than fit it")?;
                }
            }
        }
        header.checksum = self.word()?;
        Ok(header)
    }
}

/// The fields of data that is all in memory.
#[derive(Clone, Copy, Debug)]
pub struct SliceFields<'a> {
    data: &'a [u8],
    position: usize,
}

impl<'a> SliceFields<'a> {
    /// Reads `data` from `position` on.
    #[inline]
    pub fn new(data: &'a [u8], position: usize) -> Self {
        Self { data, position }
    }

    /// The next block, as if it were the first of its `frame`.
    #[inline]
    pub fn first_block(&mut self, frame: FrameHeader) -> Result<Block, Error> {
        let (offset, kind) = (self.position(), self.byte()?);
        Ok(Block {
            header: self.block_header(kind)?,
            offset,
            payload_offset: self.position(),
            index: 0,
            frame,
            kept_len: 0,
        })
    }
}

impl Fields for SliceFields<'_> {
    type Error = Error;

    #[inline]
    fn position(&self) -> u64 {
        self.position as u64
    }

    #[inline]
    fn byte(&mut self) -> Result<u8, Error> {
        let byte = self.data.get(self.position);
        let byte = *byte.ok_or_else(|| Error::truncated(self.data.len() as u64))?;
        self.position += 1;
        Ok(byte)
    }
}
