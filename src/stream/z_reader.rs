//! Feeding the .Z decoder from a reader.

use std::io::{self, BufRead, Read};

use lzpdt_codecs::z;

use super::input::Input;
use super::{DecodeError, DecoderOptions};

/// What counts against a memory limit for reading, beside the decoder's own tables.
const INPUT_LEN: usize = 32 << 10;

#[derive(Debug)]
pub(super) struct ZReader {
    pub(super) decoder: z::ZDecoder,
    pub(super) memory: u64,
    input_ended: bool,
    /// It follows the output that came before it.
    error: Option<DecodeError>,
    options: DecoderOptions,
    decoded_len: u64,
}

impl ZReader {
    /// `input` is at the start of the file.
    pub(super) fn new(
        input: &mut Input<dyn Read + '_>,
        options: DecoderOptions,
    ) -> io::Result<Self> {
        let flags = z::flags_of(input.peek(z::HEADER_LEN)?)?;
        let memory = z::ZDecoder::memory(flags) + INPUT_LEN as u64;
        if memory > options.memory_limit {
            return Err(DecodeError::memory_limit(0, memory, options.memory_limit).into());
        }
        input.consume(z::HEADER_LEN);
        Ok(Self {
            decoder: z::ZDecoder::new(flags)?,
            memory,
            input_ended: false,
            error: None,
            options,
            decoded_len: 0,
        })
    }

    /// Decodes some more into the decoder's output. False at the end of the input.
    pub(super) fn advance(&mut self, input: &mut Input<dyn Read + '_>) -> io::Result<bool> {
        if let Some(error) = self.error.take() {
            return Err(error.into());
        }
        loop {
            match self.decoder.decode(input.buffered(), self.input_ended) {
                Ok(0) if self.input_ended => return Ok(false),
                Ok(0) => {
                    self.input_ended = !input.read_more()?;
                    continue;
                }
                Ok(consumed) => input.consume(consumed),
                Err(error) => self.error = Some(error),
            }
            self.decoded_len += self.decoder.output().len() as u64;
            self.options
                .check_output(self.decoded_len, self.decoder.offset())?;
            return Ok(true);
        }
    }
}
