//! Writing the parts of a frame that surround the payloads.

use super::{BLOCK_KINDS, BlockHeader, END, FrameHeader, MAGIC, OPEN, Parse, STORED, VERSION};
use super::{HAS_REFERENCE, HAS_SOLE_BLOCK, HAS_WINDOW};
use crate::varint;

impl FrameHeader {
    /// Appends the header, with the magic bytes.
    pub fn write(self, out: &mut Vec<u8>) {
        let flag = |is_set: bool, flag: u8| if is_set { flag } else { 0 };
        let flags = flag(self.reference.is_some(), HAS_REFERENCE)
            | flag(self.window > 0, HAS_WINDOW)
            | flag(self.has_sole_block, HAS_SOLE_BLOCK);
        out.extend(MAGIC);
        out.extend([VERSION, flags]);
        if let Some(checksum) = self.reference {
            out.extend(checksum.to_le_bytes());
        }
        if self.window > 0 {
            varint::write(out, self.window as usize);
        }
    }
}

impl BlockHeader {
    /// Appends the header.
    pub fn write(&self, out: &mut Vec<u8>) {
        let known = BLOCK_KINDS.iter().find(|kind| Some(kind.1) == self.coding);
        out.push(known.map_or(STORED, |kind| kind.0) | if self.is_open { OPEN } else { 0 });
        let sizes = [self.len, self.payload_len, self.pieces, self.repeats];
        let count = match self.parse() {
            None => 1,
            Some(Parse::Direct) => 2,
            Some(Parse::Linked) => 4,
            Some(_) => 3,
        };
        for &size in &sizes[..count] {
            varint::write(out, size);
        }
        out.extend(self.checksum.to_le_bytes());
    }
}

/// Spells the headers and the end mark of one frame.
#[derive(Debug)]
pub struct FrameWriter {
    header: FrameHeader,
    has_begun: bool,
    headers: crc32fast::Hasher,
}

impl FrameWriter {
    /// A writer of a frame with `header`.
    pub fn new(header: FrameHeader) -> Self {
        Self {
            header,
            has_begun: false,
            headers: crc32fast::Hasher::new(),
        }
    }

    /// Appends what `write` does, after the frame's header if that is still due.
    fn append(&mut self, out: &mut Vec<u8>, write: impl FnOnce(&mut Vec<u8>)) {
        let start = out.len();
        if !std::mem::replace(&mut self.has_begun, true) {
            self.header.write(out);
        }
        write(out);
        self.headers.update(&out[start..]);
    }

    /// Appends the bytes that go before a block's payload.
    pub fn block(&mut self, header: &BlockHeader, out: &mut Vec<u8>) {
        self.append(out, |out| header.write(out));
    }

    /// Appends the bytes that end the frame.
    pub fn end(&mut self, out: &mut Vec<u8>) {
        if !self.header.has_sole_block {
            self.append(out, |out| out.push(END));
            out.extend(self.headers.clone().finalize().to_le_bytes());
        }
    }
}
