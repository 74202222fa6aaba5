//! Decoding and checking one block.

use crate::error::Fault;
use crate::frame::{Block, BlockHeader, Coding, Parse, checksum};
use crate::free_ends::{self, SPARE_STARTS, TableDecoder};
use crate::repeats::{self, RepeatList};
use crate::whole_pieces::{self, HuffmanDecoder};
use crate::{Error, Filters};

/// What an encoder makes of a block.
#[derive(Debug)]
pub struct Coded {
    /// The coding, for the header.
    pub coding: Coding,
    /// The bytes that follow the block's header.
    pub payload: Vec<u8>,
    /// The number of pieces, for the header.
    pub pieces: usize,
}

/// The lengths of the two large buffers that a coded block needs. The caller provides them, and so
/// decides where their memory comes from and how long it is kept.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct BufferLens {
    /// The bytes of the output, with some to spare.
    pub text: usize,
    /// The items for the starts of pieces.
    pub starts: usize,
}

impl BufferLens {
    /// What the block with `header` needs.
    pub fn for_block(header: &BlockHeader) -> Self {
        let spare_starts = match header.coding {
            Some((Parse::FreeEnds(_) | Parse::RepeatsFirst, _)) => SPARE_STARTS,
            _ => 1,
        };
        Self {
            text: header.len + whole_pieces::SLACK,
            starts: header.pieces + spare_starts,
        }
    }
}

/// The most bytes that decoding `block` takes: payload, output and tables.
pub fn decoding_memory(block: &Block) -> u64 {
    let header = &block.header;
    let tables = match header.coding {
        None => return header.len as u64,
        Some((Parse::WholePieces(_), Coding::Tables)) => HuffmanDecoder::BYTES,
        Some((Parse::WholePieces(_), Coding::Adaptive)) => {
            whole_pieces::adaptive_decoder_bytes(header.len)
        }
        Some((Parse::FreeEnds(_) | Parse::RepeatsFirst, coding)) => {
            let decoder = match coding {
                Coding::Tables => TableDecoder::memory(header.len),
                Coding::Adaptive => free_ends::adaptive_decoder_bytes(header.len),
            };
            (decoder + Filters::memory(header.len)) as u64
        }
    };
    let room = BufferLens::for_block(header);
    header.payload_len as u64 + room.text as u64 + 4 * room.starts as u64 + tables
}

impl Block {
    /// Fails unless `text` is what this block should decode to.
    pub fn verify(&self, text: &[u8]) -> Result<(), Error> {
        let (expected, actual) = (self.header.checksum, checksum(self.index, text));
        if expected != actual {
            return Err(Error::Checksum {
                offset: self.offset,
                expected,
                actual,
            });
        }
        Ok(())
    }
}

/// Decodes blocks, keeping its tables from one to the next.
#[derive(Debug, Default)]
pub struct BlockDecoder {
    huffman: Option<Box<HuffmanDecoder>>,
    tables: Option<TableDecoder>,
}

impl BlockDecoder {
    /// Decodes `payload` into the start of `text`, and verifies it. The two buffers may hold anything.
    ///
    /// # Panics
    /// If a buffer is shorter than [`BufferLens`] says.
    pub fn decode(
        &mut self,
        block: &Block,
        payload: &[u8],
        starts: &mut [u32],
        text: &mut [u8],
    ) -> Result<(), Error> {
        let (room, offset) = (BufferLens::for_block(&block.header), block.offset);
        let (starts, text) = (&mut starts[..room.starts], &mut text[..room.text]);
        let expanded = self.expand(&block.header, payload, starts, text);
        expanded.map_err(|reason| Error::Corrupt { offset, reason })?;
        block.verify(&text[..block.header.len])
    }

    fn expand(
        &mut self,
        header: &BlockHeader,
        mut payload: &[u8],
        starts: &mut [u32],
        text: &mut [u8],
    ) -> Result<(), Fault> {
        let len = header.len;
        match header.coding {
            None => text[..len].copy_from_slice(payload),
            Some((Parse::WholePieces(scheme), Coding::Tables)) => {
                let decoder = self.huffman.get_or_insert_default();
                decoder.decode(scheme, payload, starts, text)?;
            }
            Some((Parse::WholePieces(scheme), Coding::Adaptive)) => {
                whole_pieces::decode_adaptive(scheme, payload, len, starts, text)?;
            }
            Some((parse @ (Parse::FreeEnds(_) | Parse::RepeatsFirst), coding)) => {
                let repeats = match parse {
                    Parse::RepeatsFirst => RepeatList::read(&mut payload, len)?,
                    _ => RepeatList::default(),
                };
                let removed = repeats::total_size(repeats);
                let (rest, rest_len) = (&mut text[removed..], len - removed);
                let filters = Filters::read(&mut payload, rest_len)?;
                match coding {
                    Coding::Tables => {
                        let decoder = self.tables.get_or_insert_default();
                        decoder.decode(payload, rest_len, starts, rest)?;
                    }
                    Coding::Adaptive => {
                        free_ends::decode_adaptive(payload, rest_len, starts, rest)?
                    }
                }
                filters.undo(&mut rest[..rest_len], repeats);
                repeats::put_back(repeats, &mut text[..len]);
            }
        }
        Ok(())
    }
}
