//! Finding the blocks of concatenated frames.

use std::io::{self, Read};

use super::{BLOCK_KINDS, Block, BlockHeader, END, MAGIC, MAX_BLOCK_LEN, STORED, VERSION};
use crate::{Error, magic, varint};

/// So many zero bytes may follow a frame. Tar programs and tapes pad their output to whole records.
const MAX_PADDING: u64 = 1 << 20;

/// Reads and checks everything but the payloads, which the caller reads or skips.
///
/// It reads a byte at a time, so give it a buffered reader. If that fails for a while, a later call
/// goes on where it stopped: the bytes of a header are kept until it is whole, and parsed afresh.
#[derive(Debug, Default)]
pub struct FrameReader {
    /// Where the present header begins.
    offset: u64,
    /// What has arrived of it.
    header: Vec<u8>,
    /// How much of that the present attempt has parsed.
    parsed: usize,
    frames: u64,
    /// The index of the next block; `None` between frames.
    index: Option<u64>,
    /// The zeros since the last frame.
    padding: u64,
    checksum: crc32fast::Hasher,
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
            self.parsed = 0;
            let Some(index) = self.index else {
                match self.byte_if_any(input)? {
                    None if self.frames > 0 => return Ok(None),
                    Some(0) if self.frames > 0 => self.pass_zero()?,
                    _ => self.frame_header(input)?,
                }
                continue;
            };
            let (offset, kind) = (self.offset, self.byte(input)?);
            if kind == END {
                self.end_mark(input)?;
                continue;
            }
            let header = self.block_header(input, kind)?;
            self.pass_header();
            let block = Block {
                header,
                offset,
                payload_offset: self.offset,
                index,
            };
            self.index = Some(index + 1);
            self.offset += header.payload_len as u64;
            return Ok(Some(block));
        }
    }

    /// Where the next byte to parse lies.
    fn position(&self) -> u64 {
        self.offset + self.parsed as u64
    }

    fn pass_header(&mut self) {
        self.checksum.update(&self.header);
        self.offset += self.header.len() as u64;
        self.header.clear();
    }

    fn pass_zero(&mut self) -> io::Result<()> {
        if self.padding == MAX_PADDING {
            let offset = self.offset - MAX_PADDING;
            return Err(Error::TrailingGarbage { offset }.into());
        }
        self.padding += 1;
        self.pass_header();
        Ok(())
    }

    fn byte_if_any(&mut self, input: &mut dyn Read) -> io::Result<Option<u8>> {
        let mut byte = [0];
        while self.parsed == self.header.len() {
            match input.read(&mut byte) {
                Ok(0) => return Ok(None),
                Ok(_) => self.header.extend(byte),
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                Err(error) => return Err(error),
            }
        }
        self.parsed += 1;
        Ok(Some(self.header[self.parsed - 1]))
    }

    fn byte(&mut self, input: &mut dyn Read) -> io::Result<u8> {
        let byte = self.byte_if_any(input)?;
        byte.ok_or_else(|| Error::truncated(self.position()).into())
    }

    fn word(&mut self, input: &mut dyn Read) -> io::Result<u32> {
        let mut bytes = [0; 4];
        for byte in &mut bytes {
            *byte = self.byte(input)?;
        }
        Ok(u32::from_le_bytes(bytes))
    }

    fn size(&mut self, input: &mut dyn Read, max: usize, fault: &'static str) -> io::Result<usize> {
        let (offset, start) = (self.position(), self.parsed);
        while self.byte(input)? >= 0x80 && self.parsed - start < varint::MAX_SIZE_LEN {}
        let size = varint::take(&mut &self.header[start..self.parsed]).ok();
        size.filter(|&size| size <= max)
            .ok_or_else(|| corrupt(offset, fault))
    }

    fn frame_header(&mut self, input: &mut dyn Read) -> io::Result<()> {
        let offset = self.offset;
        self.parsed = 0;
        for expected in MAGIC {
            if self.byte(input)? == expected {
                continue;
            }
            if self.frames > 0 {
                return Err(Error::TrailingGarbage { offset }.into());
            }
            while self.parsed < magic::LONGEST_MAGIC && self.byte_if_any(input)?.is_some() {}
            return Err(magic::identify(&self.header).into());
        }
        match self.byte(input)? {
            0 => return Err(corrupt(self.position() - 1, "there is no format version 0")),
            version if version > VERSION => {
                return Err(Error::NewerVersion { offset, version }.into());
            }
            _ => {}
        }
        let flags = self.byte(input)?;
        if flags != 0 {
            return Err(unsupported(self.position() - 1, "frame flags", flags));
        }
        self.checksum.reset();
        self.pass_header();
        (self.frames, self.index, self.padding) = (self.frames + 1, Some(0), 0);
        Ok(())
    }

    fn block_header(&mut self, input: &mut dyn Read, kind: u8) -> io::Result<BlockHeader> {
        let coding = BLOCK_KINDS
            .iter()
            .find(|known| known.0 == kind)
            .map(|known| known.1);
        if coding.is_none() && kind != STORED {
            return Err(unsupported(self.offset, "block kind", kind));
        }
        let len = self.size(input, MAX_BLOCK_LEN, "a block is longer than 256 MiB")?;
        if len == 0 {
            return Err(corrupt(self.offset, "a block is empty"));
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

    fn end_mark(&mut self, input: &mut dyn Read) -> io::Result<()> {
        let mut actual = self.checksum.clone();
        actual.update(&[END]);
        if self.word(input)? != actual.finalize() {
            let reason = "the end mark does not match: blocks are lost, repeated or reordered";
            return Err(corrupt(self.offset, reason));
        }
        self.pass_header();
        self.index = None;
        Ok(())
    }
}
