//! Finding the blocks of concatenated frames.

use std::io::{self, Read};

use super::{Block, END, Fields, FrameHeader, MAGIC, SliceFields};
use crate::{Error, magic};

/// So many zero bytes may follow a frame. Tar programs and tapes pad their output to whole records.
const MAX_PADDING: u64 = 1 << 20;

/// The block and the payload of `data`, if that is one sound frame with a sole block and nothing else.
///
/// A [`FrameReader`] would take about as long over the headers as a short record takes to decode.
#[inline]
pub fn sole_block(data: &[u8]) -> Option<(Block, &[u8])> {
    let fields = &mut SliceFields::new(data, MAGIC.len());
    let frame = data
        .starts_with(&MAGIC)
        .then(|| fields.frame_header())?
        .ok()?;
    let block = fields.first_block(frame).ok()?;
    let payload = &data[block.payload_offset as usize..];
    (frame.has_sole_block && payload.len() == block.header.payload_len).then_some((block, payload))
}

/// Where in a frame the next block is.
#[derive(Clone, Copy, Debug)]
struct Place {
    frame: FrameHeader,
    index: u64,
    kept_len: usize,
}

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
    frames: u64,
    /// `None` between frames.
    place: Option<Place>,
    /// The zeros since the last frame.
    padding: u64,
    checksum: crc32fast::Hasher,
}

/// One attempt at a header: first the bytes that have arrived of it, and then those of `input`.
struct Attempt<'a> {
    offset: u64,
    header: &'a mut Vec<u8>,
    parsed: usize,
    input: &'a mut dyn Read,
}

impl Attempt<'_> {
    fn byte_if_any(&mut self) -> io::Result<Option<u8>> {
        let mut byte = [0];
        while self.parsed == self.header.len() {
            match self.input.read(&mut byte) {
                Ok(0) => return Ok(None),
                Ok(_) => self.header.extend(byte),
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                Err(error) => return Err(error),
            }
        }
        self.parsed += 1;
        Ok(Some(self.header[self.parsed - 1]))
    }
}

impl Fields for Attempt<'_> {
    type Error = io::Error;

    fn position(&self) -> u64 {
        self.offset + self.parsed as u64
    }

    fn byte(&mut self) -> io::Result<u8> {
        let byte = self.byte_if_any()?;
        byte.ok_or_else(|| Error::truncated(self.position()).into())
    }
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
            let Some(place) = self.place else {
                match self.attempt(input).byte_if_any()? {
                    None if self.frames > 0 => return Ok(None),
                    Some(0) if self.frames > 0 => self.pass_zero()?,
                    _ => self.frame_header(input)?,
                }
                continue;
            };
            let (offset, mut fields) = (self.offset, self.attempt(input));
            let kind = fields.byte()?;
            if kind == END && !place.frame.has_sole_block {
                let stored = fields.word()?;
                self.end_mark(stored)?;
                continue;
            }
            let header = fields.block_header(kind)?;
            self.pass_header();
            let block = Block {
                header,
                offset,
                payload_offset: self.offset,
                index: place.index,
                frame: place.frame,
                kept_len: place.kept_len,
            };
            self.place = (!place.frame.has_sole_block).then_some(Place {
                index: place.index + 1,
                kept_len: block.next_kept_len(),
                ..place
            });
            self.offset += header.payload_len as u64;
            return Ok(Some(block));
        }
    }

    fn attempt<'a>(&'a mut self, input: &'a mut dyn Read) -> Attempt<'a> {
        Attempt {
            offset: self.offset,
            header: &mut self.header,
            parsed: 0,
            input,
        }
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

    fn frame_header(&mut self, input: &mut dyn Read) -> io::Result<()> {
        let (offset, is_first) = (self.offset, self.frames == 0);
        let mut fields = self.attempt(input);
        for expected in MAGIC {
            if fields.byte()? == expected {
                continue;
            }
            if !is_first {
                return Err(Error::TrailingGarbage { offset }.into());
            }
            while fields.parsed < magic::LONGEST_MAGIC && fields.byte_if_any()?.is_some() {}
            return Err(magic::identify(&self.header).into());
        }
        self.place = Some(Place {
            frame: fields.frame_header()?,
            index: 0,
            kept_len: 0,
        });
        self.checksum.reset();
        self.pass_header();
        (self.frames, self.padding) = (self.frames + 1, 0);
        Ok(())
    }

    fn end_mark(&mut self, stored: u32) -> Result<(), Error> {
        let mut actual = self.checksum.clone();
        actual.update(&[END]);
        if stored != actual.finalize() {
            return Err(Error::wrong_end_mark(self.offset));
        }
        self.pass_header();
        self.place = None;
        Ok(())
    }
}
