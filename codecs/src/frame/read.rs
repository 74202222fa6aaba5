//! Finding the blocks of concatenated frames.

use std::io::{self, Read};

use super::{Block, BlockHeader, END, KINDS, MAGIC, MAX_BLOCK_LEN, STORED, VERSION};
use crate::{Error, foreign, varint};

/// Reads and checks everything but the payloads, which the caller reads or skips.
///
/// It reads a few bytes at a time, so give it a buffered reader.
#[derive(Debug, Default)]
pub struct FrameReader {
    offset: u64,
    frames: u64,
    /// The index of the next block; `None` between frames.
    index: Option<u64>,
    headers: crc32fast::Hasher,
}

fn corrupt(offset: u64, reason: &'static str) -> io::Error {
    Error::Corrupt { offset, reason }.into()
}

fn unsupported(offset: u64, field: &'static str, value: u8) -> io::Error {
    let error = Error::Unsupported {
        offset,
        field,
        value,
    };
    error.into()
}

impl FrameReader {
    /// The bytes passed so far, the last block's payload included.
    pub fn offset(&self) -> u64 {
        self.offset
    }

    /// The frames begun so far.
    pub fn frames(&self) -> u64 {
        self.frames
    }

    /// The next block, with `input` left at its payload; `None` after the last frame.
    /// An error of the format is an [`Error`] inside the `io::Error`.
    pub fn next_block(&mut self, input: &mut dyn Read) -> io::Result<Option<Block>> {
        loop {
            if self.index.is_none() && !self.frame_header(input)? {
                return Ok(None);
            }
            let offset = self.offset;
            let kind = self.byte(input)?;
            if kind == END {
                self.end_mark(input, offset)?;
                continue;
            }
            let header = self.block_header(input, kind, offset)?;
            let block = Block {
                header,
                offset,
                payload_offset: self.offset,
                index: self.index.unwrap_or(0),
            };
            self.index = Some(block.index + 1);
            self.offset += header.payload_len as u64;
            return Ok(Some(block));
        }
    }

    fn byte(&mut self, input: &mut dyn Read) -> io::Result<u8> {
        let mut byte = [0];
        input
            .read_exact(&mut byte)
            .map_err(|error| match error.kind() {
                io::ErrorKind::UnexpectedEof => Error::truncated(self.offset).into(),
                _ => error,
            })?;
        self.headers.update(&byte);
        self.offset += 1;
        Ok(byte[0])
    }

    fn word(&mut self, input: &mut dyn Read) -> io::Result<u32> {
        let mut bytes = [0; 4];
        for byte in &mut bytes {
            *byte = self.byte(input)?;
        }
        Ok(u32::from_le_bytes(bytes))
    }

    fn size(&mut self, input: &mut dyn Read, max: usize, fault: &'static str) -> io::Result<usize> {
        let offset = self.offset;
        let size = varint::read(|| self.byte(input))?;
        size.filter(|&size| size <= max)
            .ok_or_else(|| corrupt(offset, fault))
    }

    /// False if the input has ended after a frame.
    fn frame_header(&mut self, input: &mut dyn Read) -> io::Result<bool> {
        let offset = self.offset;
        let mut start = Vec::new();
        input.take(MAGIC.len() as u64).read_to_end(&mut start)?;
        if start.is_empty() && self.frames > 0 {
            return Ok(false);
        }
        if !MAGIC.starts_with(&start) {
            if self.frames > 0 {
                return Err(Error::TrailingGarbage { offset }.into());
            }
            input
                .take(foreign::LONGEST_MAGIC as u64)
                .read_to_end(&mut start)?;
            return Err(foreign::identify(&start).into());
        }
        self.offset += start.len() as u64;
        if start.len() < MAGIC.len() {
            return Err(Error::truncated(self.offset).into());
        }
        self.headers.reset();
        self.headers.update(&MAGIC);
        match self.byte(input)? {
            0 => return Err(corrupt(self.offset - 1, "there is no format version 0")),
            version if version > VERSION => {
                return Err(Error::NewerVersion { offset, version }.into());
            }
            _ => {}
        }
        let flags = self.byte(input)?;
        if flags != 0 {
            return Err(unsupported(self.offset - 1, "frame flags", flags));
        }
        self.frames += 1;
        self.index = Some(0);
        Ok(true)
    }

    fn block_header(
        &mut self,
        input: &mut dyn Read,
        kind: u8,
        offset: u64,
    ) -> io::Result<BlockHeader> {
        let coding = KINDS
            .iter()
            .find(|known| known.0 == kind)
            .map(|known| known.1);
        if coding.is_none() && kind != STORED {
            return Err(unsupported(offset, "block kind", kind));
        }
        let len = self.size(input, MAX_BLOCK_LEN, "a block is longer than 256 MiB")?;
        if len == 0 {
            return Err(corrupt(offset, "a block is empty"));
        }
        let (mut payload_len, mut pieces) = (len, 0);
        if coding.is_some() {
            payload_len = self.size(input, len, "a payload is longer than its block")?;
            pieces = self.size(input, len, "a block has more pieces than bytes")?;
        }
        Ok(BlockHeader {
            coding,
            len,
            payload_len,
            pieces,
            checksum: self.word(input)?,
        })
    }

    fn end_mark(&mut self, input: &mut dyn Read, offset: u64) -> io::Result<()> {
        let actual = self.headers.clone().finalize();
        if self.word(input)? != actual {
            let reason = "the end mark does not match: blocks are lost, repeated or reordered";
            return Err(corrupt(offset, reason));
        }
        self.index = None;
        Ok(())
    }
}
