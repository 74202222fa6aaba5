//! Decoding and checking one block.

use crate::error::Fault;
use crate::frame::{Block, BlockHeader, Coding, Parse, checksum};
use crate::free_ends::{self, SPARE_STARTS, TableDecoder};
use crate::repeats::{self, Repeat, RepeatList};
use crate::whole_pieces::{self, HuffmanDecoder};
use crate::{Error, Filters, History, linked};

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
            Some((Parse::FreeEnds(_) | Parse::RepeatsFirst | Parse::Linked, _)) => SPARE_STARTS,
            _ => 1,
        };
        Self {
            text: header.len + whole_pieces::SLACK,
            starts: header.pieces + spare_starts,
        }
    }
}

/// The most bytes that decoding `block` takes: payload, output and tables, but not its history.
pub fn decoding_memory(block: &Block) -> u64 {
    let header = &block.header;
    let tables = match header.coding {
        None => return header.len as u64,
        Some((Parse::WholePieces(_), Coding::Tables)) => HuffmanDecoder::BYTES,
        Some((Parse::WholePieces(_), Coding::Adaptive)) => {
            whole_pieces::adaptive_decoder_bytes(header.len)
        }
        Some((Parse::Direct, _)) => 0,
        Some((Parse::FreeEnds(_) | Parse::RepeatsFirst | Parse::Linked, coding)) => {
            let decoder = match coding {
                Coding::Tables => TableDecoder::memory(header.len),
                Coding::Adaptive => free_ends::adaptive_decoder_bytes(header.len),
            };
            (decoder + Filters::memory(header.len)) as u64
        }
    };
    let room = BufferLens::for_block(header);
    let links = match header.needs_history() {
        true => {
            size_of::<linked::Statistics>() as u64
                + header.repeats as u64 * size_of::<Repeat>() as u64
        }
        false => 0,
    };
    header.payload_len as u64 + room.text as u64 + 4 * room.starts as u64 + tables + links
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

    fn corrupt(&self, reason: Fault) -> Error {
        let offset = self.offset;
        Error::Corrupt { offset, reason }
    }

    /// Completes a [`Parse::Linked`] block, from the `text` and the `repeats` that [`BlockDecoder::decode`] has left, and
    /// verifies it.
    pub fn link(
        &self,
        repeats: &[Repeat],
        history: &History,
        text: &mut [u8],
    ) -> Result<(), Error> {
        if !repeats.iter().all(|&repeat| history.has_source_of(repeat)) {
            return Err(self.corrupt(linked::BEFORE_THE_HISTORY));
        }
        let text = &mut text[..self.header.len];
        repeats::put_back(repeats.iter().copied(), history, text);
        self.verify(text)
    }

    /// Decodes a [`Parse::Direct`] block into `text`, which is as long as [`BufferLens`] says, and verifies it.
    #[inline]
    pub fn decode_direct(
        &self,
        payload: &[u8],
        history: &History,
        model: &mut impl linked::Model,
        text: &mut [u8],
    ) -> Result<(), Error> {
        let len = self.header.len;
        linked::read_direct(payload, history, model, len, text)
            .map_err(|reason| self.corrupt(reason))?;
        self.verify(&text[..len])
    }
}

/// Decodes blocks, keeping its tables from one to the next.
#[derive(Debug, Default)]
pub struct BlockDecoder {
    huffman: Option<Box<HuffmanDecoder>>,
    tables: Option<TableDecoder>,
}

impl BlockDecoder {
    /// Does all that needs no history: it decodes `payload` into the start of `text`, and verifies it. The
    /// buffers may hold anything.
    ///
    /// Of a linked block it decodes the rest and the `repeats`, for [`Block::link`]. A direct block is left to
    /// [`Block::decode_direct`].
    ///
    /// # Panics
    /// If a buffer is shorter than [`BufferLens`] says.
    pub fn decode(
        &mut self,
        block: &Block,
        payload: &[u8],
        (starts, repeats): (&mut [u32], &mut Vec<Repeat>),
        text: &mut [u8],
    ) -> Result<(), Error> {
        let room = BufferLens::for_block(&block.header);
        let (starts, text) = (&mut starts[..room.starts], &mut text[..room.text]);
        let expanded = self.expand(&block.header, payload, (starts, repeats), text);
        expanded.map_err(|reason| block.corrupt(reason))?;
        match block.header.needs_history() {
            true => Ok(()),
            false => block.verify(&text[..block.header.len]),
        }
    }

    fn expand(
        &mut self,
        header: &BlockHeader,
        mut payload: &[u8],
        (starts, repeats): (&mut [u32], &mut Vec<Repeat>),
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
                let list = match parse {
                    Parse::RepeatsFirst => RepeatList::read(&mut payload, len)?,
                    _ => RepeatList::default(),
                };
                self.expand_rest((coding, len), payload, list, starts, text)?;
                repeats::put_back(list, &History::NONE, &mut text[..len]);
            }
            Some((Parse::Linked, coding)) => {
                linked::read_list(&mut payload, header.repeats, len, repeats)?;
                self.expand_rest(
                    (coding, len),
                    payload,
                    repeats.iter().copied(),
                    starts,
                    text,
                )?;
            }
            Some((Parse::Direct, _)) => {}
        }
        Ok(())
    }

    /// Decodes what `repeats` leave of a block of `len` bytes, into the end of the block.
    fn expand_rest(
        &mut self,
        (coding, len): (Coding, usize),
        mut payload: &[u8],
        repeats: impl Iterator<Item = Repeat> + Clone,
        starts: &mut [u32],
        text: &mut [u8],
    ) -> Result<(), Fault> {
        let removed = repeats::total_size(repeats.clone());
        let (rest, rest_len) = (&mut text[removed..], len - removed);
        let filters = Filters::read(&mut payload, rest_len)?;
        match coding {
            Coding::Tables => {
                let decoder = self.tables.get_or_insert_default();
                decoder.decode(payload, rest_len, starts, rest)?;
            }
            // A history can leave no rest, and the models are sized by the logarithm of its length.
            Coding::Adaptive if rest_len == 0 => {
                return Err("an empty rest has the adaptive coding");
            }
            Coding::Adaptive => free_ends::decode_adaptive(payload, rest_len, starts, rest)?,
        }
        filters.undo(&mut rest[..rest_len], repeats);
        Ok(())
    }
}
