//! Feeding the .Z decoder from a reader.

use std::io::{self, Read};

use lzpdt_codecs::z;

use super::{DecodeError, DecoderOptions};

const INPUT_LEN: usize = 32 << 10;

/// One `read`, tried again if it is interrupted.
fn read_some(input: &mut dyn Read, buffer: &mut [u8]) -> io::Result<usize> {
    loop {
        match input.read(buffer) {
            Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
            result => return result,
        }
    }
}

#[derive(Debug)]
pub(super) struct ZReader {
    pub(super) decoder: z::Decoder,
    pub(super) memory: u64,
    buffer: Vec<u8>,
    unread: std::ops::Range<usize>,
    input_ended: bool,
    /// It follows the output that came before it.
    error: Option<DecodeError>,
    options: DecoderOptions,
    decoded_len: u64,
}

impl ZReader {
    /// `input` is at the start of the file.
    pub(super) fn new(input: &mut dyn Read, options: DecoderOptions) -> io::Result<Self> {
        let mut header = Vec::new();
        input.take(z::HEADER_LEN as u64).read_to_end(&mut header)?;
        let &[_, _, flags] = &header[..] else {
            return Err(DecodeError::truncated(header.len() as u64).into());
        };
        let memory = z::Decoder::memory(flags) + INPUT_LEN as u64;
        if memory > options.memory_limit {
            return Err(DecodeError::memory_limit(0, memory, options.memory_limit).into());
        }
        Ok(Self {
            decoder: z::Decoder::new(flags)?,
            memory,
            buffer: vec![0; INPUT_LEN],
            unread: 0..0,
            input_ended: false,
            error: None,
            options,
            decoded_len: 0,
        })
    }

    /// Decodes some more into the decoder's output. False at the end of the input.
    pub(super) fn advance(&mut self, input: &mut dyn Read) -> io::Result<bool> {
        if let Some(error) = self.error.take() {
            return Err(error.into());
        }
        loop {
            match self
                .decoder
                .decode(&self.buffer[self.unread.clone()], self.input_ended)
            {
                Ok(0) if self.input_ended => return Ok(false),
                Ok(0) => {
                    self.buffer.copy_within(self.unread.clone(), 0);
                    let kept = self.unread.len();
                    let len = read_some(input, &mut self.buffer[kept..])?;
                    (self.unread, self.input_ended) = (0..kept + len, len == 0);
                    continue;
                }
                Ok(consumed) => self.unread.start += consumed,
                Err(error) => self.error = Some(error),
            }
            self.decoded_len += self.decoder.output().len() as u64;
            let DecoderOptions {
                skip,
                take,
                max_output,
                ..
            } = self.options;
            if self.decoded_len.saturating_sub(skip).min(take) > max_output {
                return Err(DecodeError::output_limit(self.decoder.offset(), max_output).into());
            }
            return Ok(true);
        }
    }
}
