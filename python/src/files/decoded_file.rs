//! The decoded bytes of a file at any position. It streams until the first far seek, and from then on reads an
//! lzpdt file by its blocks.

use std::io::{self, BufRead, ErrorKind, Seek, SeekFrom};
use std::ops::Range;

use lzpdt::{DecodeError, Decoder, SeekDecoder};
use pyo3::exceptions::{PyBlockingIOError, PyOSError};
use pyo3::prelude::*;

use super::gathering::Chunks;
use super::read_options::ReadOptions;
use super::source::Source;

enum AnyDecoder {
    Stream(Box<Decoder<Source>>),
    /// With the length that the file had when its headers were read.
    Blocks(Box<SeekDecoder<Source>>, u64),
}

impl AnyDecoder {
    fn stream(source: &Source, options: &ReadOptions) -> Self {
        Self::Stream(Box::new(options.decoder_of(source.clone())))
    }

    #[inline]
    fn buffered(&mut self) -> &mut dyn BufRead {
        match self {
            Self::Stream(decoder) => decoder,
            Self::Blocks(decoder, _) => decoder,
        }
    }
}

/// What reading the block headers has shown.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Layout {
    MayHaveBlocks,
    /// With its decoded length, once that is known.
    Z(Option<u64>),
    /// It is cut short or damaged, and may be sound up to there. With the length that the file had.
    Faulty(u64),
}

pub struct DecodedFile {
    decoder: AnyDecoder,
    /// The positions of the bytes that the decoder has ready. They are consumed only when others are wanted.
    chunk: Range<u64>,
    source: Source,
    options: ReadOptions,
    /// Where the compressed data begins, in a file that can seek.
    origin: Option<u64>,
    layout: Layout,
}

/// Reads the block headers of `source`, from its present position on. The inner error is the data's.
pub fn read_headers(
    py: Python,
    source: &Source,
    options: &ReadOptions,
) -> PyResult<io::Result<SeekDecoder<Source>>> {
    let decoder = py.detach(|| {
        SeekDecoder::with_reference(source.clone(), options.decoder, &options.reference)
    });
    source.take_exception().map_or(Ok(decoder), Err)
}

impl DecodedFile {
    pub fn new(source: Source, origin: Option<u64>, options: ReadOptions) -> Self {
        Self {
            decoder: AnyDecoder::stream(&source, &options),
            chunk: 0..0,
            source,
            options,
            origin,
            layout: Layout::MayHaveBlocks,
        }
    }

    /// False at the end. Another call then looks whether the file has grown.
    fn next_chunk(&mut self, py: Python) -> PyResult<bool> {
        py.check_signals()?;
        let Range { start, end } = self.chunk;
        self.decoder.buffered().consume((end - start) as usize);
        if let AnyDecoder::Stream(decoder) = &mut self.decoder {
            decoder.resume();
        }
        let filled = py.detach(|| self.decoder.buffered().fill_buf().map(<[u8]>::len));
        self.chunk = end..end + *filled.as_ref().unwrap_or(&0) as u64;
        match self.source.take_exception() {
            // With threads the decoder reads ahead, and a pause there does not hold back what is ready.
            Some(pause)
                if pause.is_instance_of::<PyBlockingIOError>(py) && !self.chunk.is_empty() =>
            {
                Ok(true)
            }
            Some(exception) => Err(exception),
            None => filled
                .map(|len| len > 0)
                .map_err(|error| self.options.exception(error)),
        }
    }

    fn rewind(&mut self, py: Python) -> PyResult<()> {
        let lost = || {
            PyOSError::new_err(
                "an earlier read has run out of memory, and the file cannot seek back",
            )
        };
        self.source
            .move_to(py, SeekFrom::Start(self.origin.ok_or_else(lost)?))?;
        (self.decoder, self.chunk) = (AnyDecoder::stream(&self.source, &self.options), 0..0);
        Ok(())
    }

    /// Goes over to reading by blocks, if the file allows it. Otherwise the stream is left where it was.
    fn use_blocks(&mut self, py: Python) -> PyResult<()> {
        let (AnyDecoder::Stream(_), Layout::MayHaveBlocks | Layout::Faulty(_), Some(origin)) =
            (&self.decoder, self.layout, self.origin)
        else {
            return Ok(());
        };
        let source = &self.source;
        let resume_at = source.move_to(py, SeekFrom::Current(0))?;
        let read = source.move_to(py, SeekFrom::End(0)).and_then(|file_len| {
            if self.layout == Layout::Faulty(file_len) {
                return Ok(None);
            }
            source.move_to(py, SeekFrom::Start(origin))?;
            Ok(Some((read_headers(py, source, &self.options)?, file_len)))
        });
        source.move_to(py, SeekFrom::Start(resume_at))?;
        let is_of_data = |error: &io::Error| {
            error
                .get_ref()
                .is_some_and(|inner| inner.is::<DecodeError>())
        };
        let Some(read) = read? else { return Ok(()) };
        match read {
            (Ok(blocks), file_len) => {
                (self.decoder, self.chunk) = (AnyDecoder::Blocks(Box::new(blocks), file_len), 0..0)
            }
            (Err(error), _) if error.kind() == ErrorKind::Unsupported && !is_of_data(&error) => {
                self.layout = Layout::Z(None)
            }
            (Err(error), file_len) if is_of_data(&error) => self.layout = Layout::Faulty(file_len),
            (Err(error), _) => return Err(self.options.exception(error)),
        }
        Ok(())
    }

    /// Forgets the blocks if the file's length has changed since they were read, and says whether it has.
    fn forget_old_blocks(&mut self, py: Python) -> PyResult<bool> {
        match self.decoder {
            AnyDecoder::Blocks(_, file_len)
                if self.source.move_to(py, SeekFrom::End(0))? != file_len =>
            {
                self.rewind(py).map(|()| true)
            }
            _ => Ok(false),
        }
    }

    /// Moves to `target`, or to the end if that comes first. Returns the position.
    pub fn go_to(&mut self, py: Python, target: u64) -> PyResult<u64> {
        if (self.chunk.start..=self.chunk.end).contains(&target) {
            return Ok(target);
        }
        if matches!(&self.decoder, AnyDecoder::Blocks(blocks, _) if target > blocks.decoded_len()) {
            self.forget_old_blocks(py)?;
        }
        // The start needs no block headers.
        if target > 0 {
            self.use_blocks(py)?;
        }
        if let AnyDecoder::Blocks(blocks, _) = &mut self.decoder {
            let position = blocks.seek(SeekFrom::Start(target.min(blocks.decoded_len())))?;
            self.chunk = position..position;
            return Ok(position);
        }
        if target < self.chunk.start {
            self.rewind(py)?;
        }
        while self.chunk.end < target && self.next_chunk(py)? {}
        Ok(target.min(self.chunk.end))
    }

    pub fn decoded_len(&mut self, py: Python) -> PyResult<u64> {
        if let Layout::Z(Some(len)) = self.layout {
            return Ok(len);
        }
        let len = self.go_to(py, u64::MAX)?;
        if let Layout::Z(known) = &mut self.layout {
            *known = Some(len);
        }
        Ok(len)
    }
}

impl Chunks for DecodedFile {
    #[inline]
    fn chunk_at(&mut self, py: Python, position: u64) -> PyResult<&[u8]> {
        while !self.chunk.contains(&position) {
            if self.go_to(py, position)? < position
                || self.chunk.end == position
                    && !self.next_chunk(py)?
                    && !self.forget_old_blocks(py)?
            {
                return Ok(&[]);
            }
        }
        // The chunk is ready, so this reads nothing.
        Ok(&self.decoder.buffered().fill_buf()?[(position - self.chunk.start) as usize..])
    }
}
