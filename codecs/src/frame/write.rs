//! Writing the parts of a frame that surround the payloads.

use super::{BLOCK_KINDS, BlockHeader, END, MAGIC, STORED, VERSION};
use crate::varint;

/// Spells the headers and the end mark of one frame.
#[derive(Debug, Default)]
pub struct FrameWriter {
    started: bool,
    headers: crc32fast::Hasher,
}

impl FrameWriter {
    fn begin(&mut self, kind: u8) -> Vec<u8> {
        let mut bytes = Vec::with_capacity(32);
        if !std::mem::replace(&mut self.started, true) {
            bytes.extend(MAGIC);
            bytes.extend([VERSION, 0]);
        }
        bytes.push(kind);
        bytes
    }

    /// The bytes that go before a block's payload.
    pub fn block(&mut self, header: &BlockHeader) -> Vec<u8> {
        let coded = BLOCK_KINDS
            .iter()
            .find(|kind| Some(kind.1) == header.coding);
        let mut bytes = self.begin(coded.map_or(STORED, |kind| kind.0));
        varint::write(&mut bytes, header.len);
        if coded.is_some() {
            varint::write(&mut bytes, header.payload_len);
            varint::write(&mut bytes, header.pieces);
        }
        bytes.extend(header.checksum.to_le_bytes());
        self.headers.update(&bytes);
        bytes
    }

    /// The bytes that end the frame. A later block begins another.
    pub fn end(&mut self) -> Vec<u8> {
        let mut bytes = self.begin(END);
        self.headers.update(&bytes);
        bytes.extend(std::mem::take(self).headers.finalize().to_le_bytes());
        bytes
    }
}
