//! Decoding and checking one block.

use crate::error::Fault;
use crate::frame::{Block, Coding, checksum};
use crate::huffman::SLACK;
use crate::pieces::Pieces;
use crate::{Error, adaptive, huffman};

/// The most bytes that decoding `block` takes: payload, output and tables.
pub fn decoding_memory(block: &Block) -> u64 {
    let header = &block.header;
    let (len, pieces) = (header.len as u64, header.pieces as u64);
    let tables = match header.coding {
        None => return len,
        Some((_, Coding::Huffman)) => huffman::Decoder::BYTES,
        Some((_, Coding::Adaptive)) => adaptive::decoder_bytes(header.len),
    };
    header.payload_len as u64 + len + SLACK as u64 + 4 * (pieces + 1) + tables
}

/// Decodes blocks, keeping its buffers from one to the next.
#[derive(Debug, Default)]
pub struct BlockDecoder {
    starts: Vec<u32>,
    huffman: Option<Box<huffman::Decoder>>,
}

/// Makes `buffer` `len` items long, of any content.
fn resize<T: Copy + From<u8>>(buffer: &mut Vec<T>, len: usize) {
    /// Beyond this a length is only a claim so far, and gets fresh zeros, which cost nothing until
    /// they are touched. Below, writing each page first spares the kernel a copy of it, which would
    /// interrupt all other threads.
    const TRUSTED: usize = 8 << 20;
    if len > TRUSTED.max(buffer.capacity()) {
        *buffer = Vec::new();
        *buffer = vec![0.into(); len];
    }
    buffer.reserve_exact(len.saturating_sub(buffer.len()));
    buffer.resize(len, 1.into());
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
        resize(out, header.len + SLACK);
        resize(&mut self.starts, header.pieces + 1);
        match coding {
            Coding::Huffman => {
                let decoder = self.huffman.get_or_insert_default();
                decoder.decode(scheme, payload, &mut self.starts, out)?;
            }
            Coding::Adaptive => {
                let mut pieces = Pieces::new(scheme, std::mem::take(&mut self.starts), header.len);
                adaptive::decode(payload, header.len, &mut pieces, out)?;
                self.starts = pieces.finish()?;
            }
        }
        out.truncate(header.len);
        Ok(())
    }
}
