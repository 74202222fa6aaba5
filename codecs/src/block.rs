//! Decoding and checking one block.

use crate::error::Fault;
use crate::frame::{Block, Coding, checksum};
use crate::pieces::{COPY_SLACK, Pieces};
use crate::{Error, adaptive, huffman};

/// The most bytes that decoding `block` takes: payload, output and tables.
pub fn decoding_memory(block: &Block) -> u64 {
    let header = &block.header;
    let (len, pieces) = (header.len as u64, header.pieces as u64);
    let tables = match header.coding {
        None => return len,
        Some((_, Coding::Huffman)) => huffman::DECODER_BYTES,
        Some((_, Coding::Adaptive)) => adaptive::decoder_bytes(header.len, pieces),
    };
    header.payload_len as u64 + len + COPY_SLACK as u64 + 4 * (pieces + 1) + tables
}

/// Decodes blocks, keeping its buffers from one to the next.
#[derive(Debug, Default)]
pub struct BlockDecoder {
    starts: Vec<u32>,
}

/// Makes `buffer` `len` items long, of any content. Fresh zeros cost nothing until they are touched.
fn resize<T: Copy + Default>(buffer: &mut Vec<T>, len: usize) {
    if len > buffer.capacity() {
        *buffer = Vec::new();
        *buffer = vec![T::default(); len];
    }
    buffer.resize(len, T::default());
}

impl BlockDecoder {
    /// Replaces `out` with what `payload` decodes to. `payload` is left with any content.
    pub fn decode(
        &mut self,
        block: &Block,
        payload: &mut Vec<u8>,
        out: &mut Vec<u8>,
    ) -> Result<(), Error> {
        let offset = block.offset;
        (self.expand(block, payload, out)).map_err(|reason| Error::Corrupt { offset, reason })?;
        let (expected, actual) = (block.header.checksum, checksum(block.index, out));
        if expected != actual {
            return Err(Error::Checksum {
                offset,
                expected,
                actual,
            });
        }
        Ok(())
    }

    fn expand(
        &mut self,
        block: &Block,
        payload: &mut Vec<u8>,
        out: &mut Vec<u8>,
    ) -> Result<(), Fault> {
        let header = &block.header;
        let Some((scheme, coding)) = header.coding else {
            std::mem::swap(payload, out);
            return Ok(());
        };
        resize(out, header.len + COPY_SLACK);
        resize(&mut self.starts, header.pieces + 1);
        let mut pieces = Pieces::new(scheme, std::mem::take(&mut self.starts), header.len);
        match coding {
            Coding::Huffman => huffman::decode(payload, &mut pieces, out)?,
            Coding::Adaptive => adaptive::decode(payload, header.len, &mut pieces, out)?,
        }
        out.truncate(header.len);
        self.starts = pieces.finish()?;
        Ok(())
    }
}
