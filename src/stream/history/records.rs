//! Compressing and decompressing a whole buffer against a reference.
//!
//! A short record takes less time to code than a stream takes to set up. So it goes round the stream, to the same bytes.

use lzpdt_codecs::frame::{self, BlockHeader, Coding, Parse, checksum};
use lzpdt_codecs::linked::Frozen;
use lzpdt_codecs::{BufferLens, History, decoding_memory};

use super::{Ending, Linker, Reference};
use crate::stream::{DecodeError, Decoder, DecoderOptions, Encoder, EncoderOptions};

/// A longer record gains nothing by going round the stream.
const LONGEST_RECORD: usize = 4 << 10;

impl Reference {
    /// Compresses `data` into a frame that needs this reference, at level 5.
    #[inline]
    pub fn compress(&self, data: &[u8]) -> Vec<u8> {
        self.compress_with(data, EncoderOptions::default())
    }

    /// Compresses `data` into a frame that needs this reference.
    #[inline]
    pub fn compress_with(&self, data: &[u8], options: EncoderOptions) -> Vec<u8> {
        self.compress_record(data, options)
            .unwrap_or_else(|| Encoder::with_reference(Vec::new(), options, self).finish_with(data))
    }

    /// Decompresses concatenated frames, each of which needs this reference or none.
    ///
    /// # Errors
    /// Returns a [`DecodeError`] if `data` is empty, cut short, damaged, or in an unknown format. Returns
    /// [`DecodeError::WrongReference`] if a frame needs another reference.
    pub fn decompress(&self, data: &[u8]) -> Result<Vec<u8>, DecodeError> {
        self.decompress_with(data, DecoderOptions::default())
    }

    /// As `decompress`, within the limits of `options`.
    ///
    /// # Errors
    /// Returns [`DecodeError::MemoryLimit`] or [`DecodeError::OutputLimit`] if decoding would exceed a limit of
    /// `options`. The other errors are the same as for [`decompress`](Self::decompress).
    pub fn decompress_with(
        &self,
        data: &[u8],
        options: DecoderOptions,
    ) -> Result<Vec<u8>, DecodeError> {
        match self.decompress_record(data, options) {
            Some(text) => Ok(text),
            None => Decoder::with_reference(data, options, self).into_vec(),
        }
    }

    /// `None` unless `data` is short, and best as a direct block.
    fn compress_record(&self, data: &[u8], options: EncoderOptions) -> Option<Vec<u8>> {
        if !(1..=LONGEST_RECORD.min(options.block_len())).contains(&data.len()) {
            return None;
        }
        let mut linker = Linker::new(options, Some(self));
        let links = linker.links(data, Ending::Last);
        let payload = links.direct.filter(|_| links.is_settled)?;
        let header = BlockHeader {
            coding: Some((Parse::Direct, Coding::Tables)),
            payload_len: payload.len(),
            ..BlockHeader::stored(data.len(), checksum(0, data))
        };
        let mut frame = Vec::with_capacity(payload.len() + 20);
        linker.sole_frame_header().write(&mut frame);
        header.write(&mut frame);
        frame.extend(payload);
        Some(frame)
    }

    /// `None` unless `data` is a sound short record. A stream then says what is wrong.
    fn decompress_record(&self, data: &[u8], options: DecoderOptions) -> Option<Vec<u8>> {
        let (block, payload) = frame::sole_block(data)?;
        let len = block.header.len;
        let is_plain = block.header.parse() == Some(Parse::Direct)
            && self.preset().lasts_for(len)
            && block.frame.reference == Some(self.checksum())
            && (options.skip, options.take) == (0, u64::MAX)
            && options.check_output(len as u64, 0).is_ok()
            && decoding_memory(&block) <= options.memory_limit;
        if !is_plain {
            return None;
        }
        let mut text = vec![0; BufferLens::for_block(&block.header).text];
        let history = History::new(self.content(), [&[]; 2]);
        block
            .decode_direct(
                payload,
                &history,
                &mut Frozen::new(self.preset()),
                &mut text,
            )
            .ok()?;
        text.truncate(len);
        Some(text)
    }
}
