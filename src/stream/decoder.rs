//! Decompressing a stream of frames, or a .Z file.

use std::io::{self, BufRead, Read};
use std::ops::Range;

use super::failure::Failure;
use super::frames::Frames;
use super::input::{Input, read_buffered};
use super::z_reader::ZReader;
use super::{DecodeError, DecoderOptions, Reference};

#[derive(Debug)]
enum FormatReader {
    Unknown,
    Frames(Box<Frames>),
    Z(Box<ZReader>),
}

impl FormatReader {
    fn chunk(&self) -> &[u8] {
        match self {
            Self::Unknown => &[],
            Self::Frames(frames) => frames.current.text(),
            Self::Z(reader) => reader.decoder.output(),
        }
    }
}

/// Decompresses any number of concatenated frames, or a Unix .Z file. The magic bytes tell the formats apart.
///
/// The decoder verifies each block before it returns any byte of the block. A fault in the data is an [`io::Error`] of
/// kind `InvalidData` or `UnexpectedEof`, with a [`DecodeError`] inside. Every later read returns the same error,
/// unless [`resume`](Self::resume) clears it.
///
/// If the reader returns `WouldBlock` or `TimedOut`, the next read continues where the decoder stopped.
///
/// ```
/// use std::io::Read;
/// use lzpdt::{Decoder, DecoderOptions};
///
/// let frames = [lzpdt::compress(b"one, "), lzpdt::compress(b"two")].concat();
/// let options = DecoderOptions::new().memory_limit(64 << 20).max_output(1 << 30);
/// let mut text = String::new();
/// Decoder::with_options(&frames[..], options).read_to_string(&mut text)?;
/// assert_eq!(text, "one, two");
/// # Ok::<(), std::io::Error>(())
/// ```
#[derive(Debug)]
pub struct Decoder<R> {
    input: Input<R>,
    options: DecoderOptions,
    reference: Option<Reference>,
    format_reader: FormatReader,
    /// The part of the source's chunk that is still to be handed out.
    unread: Range<usize>,
    /// Where in the output the last chunk ends.
    decoded_len: u64,
    has_ended: bool,
    failure: Failure,
}

impl<R: Read> Decoder<R> {
    /// A decoder with the default options. It buffers `input` itself.
    pub fn new(input: R) -> Self {
        Self::with_options(input, DecoderOptions::default())
    }

    /// A decoder with the given options.
    pub fn with_options(input: R, options: DecoderOptions) -> Self {
        Self::with_reference(input, options, None)
    }

    /// A decoder that also reads the frames that need `reference`, if there is one.
    pub fn with_reference<'r>(
        input: R,
        options: DecoderOptions,
        reference: impl Into<Option<&'r Reference>>,
    ) -> Self {
        Self {
            input: Input::new(input),
            options,
            reference: reference.into().cloned(),
            format_reader: FormatReader::Unknown,
            unread: 0..0,
            decoded_len: 0,
            has_ended: false,
            failure: Failure::default(),
        }
    }

    /// The reader underneath.
    pub fn get_ref(&self) -> &R {
        &self.input.reader
    }

    /// The reader underneath. Reading from it corrupts the stream.
    pub fn get_mut(&mut self) -> &mut R {
        &mut self.input.reader
    }

    /// The reader underneath. What was read ahead is lost.
    pub fn into_inner(self) -> R {
        self.input.reader
    }

    /// Lets the next read try again, so that you can follow a file that is still being written.
    ///
    /// This works after the input has ended, whether inside a frame or after a frame. It also works after a block was
    /// refused for lack of memory. It does nothing after any other error. It also does nothing in a .Z file, whose last
    /// code is known only at the end of the file.
    ///
    /// ```
    /// use std::collections::VecDeque;
    /// use std::io::Read;
    ///
    /// let (frame, mut text) = (lzpdt::compress(b"text"), String::new());
    /// let mut decoder = lzpdt::Decoder::new(VecDeque::from(frame[..9].to_vec()));
    /// assert!(decoder.read_to_string(&mut text).is_err());
    /// decoder.get_mut().extend(&frame[9..]);
    /// decoder.resume();
    /// decoder.read_to_string(&mut text)?;
    /// assert_eq!(text, "text");
    /// # Ok::<(), std::io::Error>(())
    /// ```
    pub fn resume(&mut self) {
        let is_at_end = match &self.failure {
            Failure::None => self.has_ended,
            Failure::Data(error) => matches!(
                error,
                DecodeError::Truncated { .. } | DecodeError::MemoryLimit { .. }
            ),
            Failure::Other(..) => false,
        };
        match &mut self.format_reader {
            FormatReader::Frames(frames) if is_at_end => frames.resume(),
            FormatReader::Unknown if is_at_end => {}
            _ => return,
        }
        (self.failure, self.has_ended) = (Failure::None, false);
    }

    fn advance(&mut self) -> io::Result<()> {
        let (has_chunk, start) = match &mut self.format_reader {
            FormatReader::Frames(frames) => {
                (frames.advance(&mut self.input)?, frames.current.start)
            }
            FormatReader::Z(reader) => (reader.advance(&mut self.input)?, self.decoded_len),
            FormatReader::Unknown => {
                // The format stays open until its first bytes have come.
                if self.input.peek(1)?.is_empty() {
                    return Err(DecodeError::truncated(0).into());
                }
                self.format_reader = if self.input.is_z()? {
                    FormatReader::Z(Box::new(ZReader::new(&mut self.input, self.options)?))
                } else {
                    FormatReader::Frames(Box::new(Frames::new(self.options, self.reference.take())))
                };
                return Ok(());
            }
        };
        let len = self.format_reader.chunk().len() as u64;
        let range_end = self.options.skip.saturating_add(self.options.take);
        let within = |offset: u64| offset.saturating_sub(start).min(len) as usize;
        self.unread = within(self.options.skip)..within(range_end);
        self.decoded_len = start + len;
        self.has_ended = !has_chunk || start + len >= range_end;
        Ok(())
    }
}

impl Decoder<&[u8]> {
    /// All that the slice decodes to.
    pub(super) fn into_vec(mut self) -> Result<Vec<u8>, DecodeError> {
        let mut text = Vec::new();
        match self.read_to_end(&mut text) {
            Ok(_) => Ok(text),
            Err(error) => Err(error.downcast().expect("the result should fit in memory")),
        }
    }
}

impl<R: Read> BufRead for Decoder<R> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        self.failure.check()?;
        while self.unread.is_empty() && !self.has_ended {
            // The chunk that the range is in is about to go, even if no new one comes.
            self.unread = 0..0;
            let advanced = self.advance();
            self.failure.record(advanced)?;
        }
        Ok(&self.format_reader.chunk()[self.unread.clone()])
    }

    fn consume(&mut self, len: usize) {
        self.unread.start += len.min(self.unread.len());
    }
}

impl<R: Read> Read for Decoder<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        read_buffered(self, buffer)
    }
}
