//! Decoding a block whose index is not known, and which may be no block at all.

use lzpdt_codecs::frame::{Block, FrameHeader, Parse, SliceFields, checksum, index_for};
use lzpdt_codecs::repeats::Repeat;
use lzpdt_codecs::{BlockDecoder, BufferLens};

use crate::bits::{Buffer, ByteVec};
use crate::stream::admission::Admission;
use crate::stream::history::Past;
use crate::stream::{DecodeError, DecoderOptions, Reference};

/// How far a block has decoded.
pub(super) enum Decoded {
    /// To a text, whose checksum is right if the block has this index.
    Text(u32),
    /// Its rest, so it is a block. But its repeats have no sources.
    Rest(DecodeError),
    Nothing(DecodeError),
}

pub(super) struct Attempts<'a> {
    pub(super) data: &'a [u8],
    reference: Option<&'a Reference>,
    admission: Admission,
    /// For what may be no block. Chance makes headers that claim a gigabyte.
    wary_admission: Admission,
    decoder: BlockDecoder,
    starts: Buffer<u32>,
    repeats: Vec<Repeat>,
    text: ByteVec,
}

impl<'a> Attempts<'a> {
    pub(super) fn new(
        data: &'a [u8],
        options: DecoderOptions,
        reference: Option<&'a Reference>,
    ) -> Self {
        Self {
            data,
            reference,
            admission: Admission::new(options),
            wary_admission: Admission::new(options.within_available_memory(true)),
            decoder: BlockDecoder::default(),
            starts: Buffer::default(),
            repeats: Vec::new(),
            text: ByteVec::default(),
        }
    }

    /// What a decoder knows at the start of a frame.
    pub(super) fn fresh_past(&self) -> Past {
        Past::new(self.reference.cloned())
    }

    /// The block whose header is at `position`, if its payload is there too.
    pub(super) fn block_at(
        &self,
        position: usize,
        frame: FrameHeader,
    ) -> Result<Block, DecodeError> {
        let block = SliceFields::new(self.data, position).first_block(frame)?;
        match self.data.len() - block.payload_offset as usize >= block.header.payload_len {
            true => Ok(block),
            false => Err(DecodeError::truncated(self.data.len() as u64)),
        }
    }

    /// The text of the last block that has decoded to one.
    pub(super) fn text(&self) -> &[u8] {
        &self.text
    }

    /// Whether there is memory for `block`, which is only a guess.
    pub(super) fn has_room_for_guess(&mut self, block: &Block) -> bool {
        self.wary_admission.admit(block).is_ok()
    }

    pub(super) fn decode(&mut self, block: &Block, past: &mut Past) -> Decoded {
        if let Err(error) = past.check_reference(block).and(self.admission.admit(block)) {
            return Decoded::Nothing(error);
        }
        let payload = &self.data[block.payload_offset as usize..][..block.header.payload_len];
        let room = BufferLens::for_block(&block.header);
        self.starts.discard_and_fit(room.starts);
        let text = self.text.room(room.text);
        match (self.decoder).decode(block, payload, (&mut self.starts, &mut self.repeats), text) {
            Ok(()) | Err(DecodeError::Checksum { .. }) => {}
            Err(error) => return Decoded::Nothing(error),
        }
        if block.header.needs_history() {
            match past.complete(block, (payload, &self.repeats), text) {
                Ok(()) | Err(DecodeError::Checksum { .. }) => {}
                Err(error) if block.header.parse() == Some(Parse::Linked) => {
                    return Decoded::Rest(error);
                }
                Err(error) => return Decoded::Nothing(error),
            }
        }
        self.text.set_len(block.header.len);
        Decoded::Text(index_for(
            block.header.checksum,
            checksum(0, &self.text),
            block.header.len,
        ))
    }
}
