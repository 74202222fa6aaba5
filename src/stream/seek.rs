//! Random access to the decoded bytes.

use std::io::{self, BufRead, BufReader, Read, Seek, SeekFrom};

use lzpdt_codecs::frame::{Block, FrameReader};

use super::admission::Admission;
use super::frames::{DecodeJob, Decompressor, expect_whole};
use super::history::Past;
use super::input::{Input, read_buffered};
use super::pool::Worker;
use super::{DecoderOptions, Reference};

/// Reads any part of concatenated frames, and decodes only the blocks that hold that part.
///
/// A block that copies from earlier blocks needs the earlier blocks to be decoded too. In a frame with a
/// [window](super::EncoderOptions::window), that means all blocks from the start of the frame. In a stream that was
/// flushed, it means up to one block size of earlier data. Reading forwards does not decode the earlier blocks again.
///
/// Opening reads every block header and checks every end mark, but decodes no block. The decoder works on the calling
/// thread and keeps one decoded block. A .Z file has no blocks, and is refused.
///
/// ```
/// use std::io::{Cursor, Read, Seek, SeekFrom};
///
/// let frame = lzpdt::compress(b"0123456789");
/// let mut decoder = lzpdt::SeekDecoder::new(Cursor::new(frame))?;
/// decoder.seek(SeekFrom::End(-3))?;
/// let mut tail = String::new();
/// decoder.read_to_string(&mut tail)?;
/// assert_eq!(tail, "789");
/// # Ok::<(), std::io::Error>(())
/// ```
#[derive(Debug)]
pub struct SeekDecoder<R> {
    input: R,
    /// Where the first frame begins in `input`.
    origin: u64,
    /// Each block, after the offset of its first decoded byte.
    blocks: Vec<(u64, Block)>,
    len: u64,
    position: u64,
    admission: Admission,
    job: DecodeJob,
    /// The index of the block that `job` holds.
    loaded: Option<usize>,
    past: Past,
    /// The index of the block whose history `past` has.
    next_in_order: Option<usize>,
}

impl<R: Read + Seek> SeekDecoder<R> {
    /// Opens the frames from the present position of `input` to its end.
    ///
    /// # Errors
    /// - Any error of `input`.
    /// - An error of kind [`Unsupported`](io::ErrorKind::Unsupported) for a .Z file.
    /// - An error with a [`DecodeError`](crate::DecodeError) inside if the data is cut short or in an unknown format,
    ///   or if a header or an end mark is invalid.
    ///
    /// Damage inside a block is reported only when the block is read.
    pub fn new(input: R) -> io::Result<Self> {
        Self::with_options(input, DecoderOptions::default())
    }

    /// As [`new`](Self::new), within the limits of `options`. The output limit applies to the length of all the decoded
    /// data, however little of it is read.
    ///
    /// # Errors
    /// Fails in the same cases as [`new`](Self::new). Also returns an error with
    /// [`OutputLimit`](crate::DecodeError::OutputLimit) inside if the decoded data is longer than the output limit.
    ///
    /// A block that exceeds the memory limit is reported only when the block is read.
    pub fn with_options(input: R, options: DecoderOptions) -> io::Result<Self> {
        Self::with_reference(input, options, None)
    }

    /// As [`with_options`](Self::with_options), for data whose frames may need `reference`.
    ///
    /// # Errors
    /// Fails in the same cases as [`with_options`](Self::with_options). A missing or wrong reference is reported only
    /// when a frame that needs a reference is read.
    pub fn with_reference<'r>(
        mut input: R,
        options: DecoderOptions,
        reference: impl Into<Option<&'r Reference>>,
    ) -> io::Result<Self> {
        let origin = input.stream_position()?;
        let input_len = input.seek(SeekFrom::End(0))?.saturating_sub(origin);
        input.seek(SeekFrom::Start(origin))?;
        if Input::new(&mut input).is_z()? {
            let message = "a .Z file has no blocks to seek to";
            return Err(io::Error::new(io::ErrorKind::Unsupported, message));
        }
        input.seek(SeekFrom::Start(origin))?;
        let mut headers = BufReader::with_capacity(64, &mut input);
        let (mut reader, mut blocks, mut len) = (FrameReader::default(), Vec::new(), 0);
        while let Some(block) = reader.next_block(&mut headers)? {
            expect_whole(&block, input_len.saturating_sub(block.payload_offset))?;
            headers.seek_relative(block.header.payload_len as i64)?;
            blocks.push((len, block));
            len += block.header.len as u64;
            options.range(0, u64::MAX).check_output(len, block.offset)?;
        }
        Ok(Self {
            input,
            origin,
            blocks,
            len,
            position: 0,
            admission: Admission::new(options),
            job: DecodeJob::default(),
            loaded: None,
            past: Past::new(reference.into().cloned()),
            next_in_order: None,
        })
    }

    /// The length of all the decoded data.
    pub fn decoded_len(&self) -> u64 {
        self.len
    }

    /// The positions, in ascending order, from which reading needs no earlier block. Threads or processes can divide a file there.
    pub fn split_points(&self) -> impl Iterator<Item = u64> {
        let blocks = self.blocks.iter().filter(|(_, block)| block.kept_len == 0);
        blocks.map(|&(start, _)| start)
    }

    /// The reader underneath.
    pub fn into_inner(self) -> R {
        self.input
    }

    /// Reads the block with `index` into the job, and does all that needs no history.
    fn decode(&mut self, index: usize) -> io::Result<()> {
        let block = self.blocks[index].1;
        (self.loaded, self.job) = (None, DecodeJob::default());
        self.past.check_reference(&block)?;
        self.admission.admit(&block)?;
        self.input
            .seek(SeekFrom::Start(self.origin + block.payload_offset))?;
        self.job.load(block, &mut self.input)?;
        Decompressor::default().work(&mut self.job);
        Ok(())
    }

    fn load(&mut self, index: usize) -> io::Result<()> {
        let can_begin =
            |index: usize| self.blocks[index].1.kept_len == 0 || self.next_in_order == Some(index);
        if can_begin(index) || self.blocks[index].1.header.needs_history() {
            let first = (0..=index).rfind(|&index| can_begin(index));
            for index in first.expect("the first block of a frame has nothing kept")..=index {
                self.decode(index)?;
                self.next_in_order = None;
                self.job.complete(&mut self.past)?;
                self.next_in_order = Some(index + 1);
            }
        } else {
            self.decode(index)?;
            self.job.result()?;
        }
        self.loaded = Some(index);
        Ok(())
    }
}

impl<R: Read + Seek> BufRead for SeekDecoder<R> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        if self.position >= self.len {
            return Ok(&[]);
        }
        let index = self
            .blocks
            .partition_point(|block| block.0 <= self.position)
            - 1;
        if self.loaded != Some(index) {
            self.load(index)?;
        }
        Ok(&self.job.text()[(self.position - self.blocks[index].0) as usize..])
    }

    fn consume(&mut self, len: usize) {
        self.position += len as u64;
    }
}

impl<R: Read + Seek> Read for SeekDecoder<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        read_buffered(self, buffer)
    }
}

impl<R: Read + Seek> Seek for SeekDecoder<R> {
    fn seek(&mut self, target: SeekFrom) -> io::Result<u64> {
        let position = match target {
            SeekFrom::Start(position) => Some(position),
            SeekFrom::Current(step) => self.position.checked_add_signed(step),
            SeekFrom::End(step) => self.len.checked_add_signed(step),
        };
        let outside = || io::Error::new(io::ErrorKind::InvalidInput, "seek out of range");
        self.position = position.ok_or_else(outside)?;
        Ok(self.position)
    }
}
