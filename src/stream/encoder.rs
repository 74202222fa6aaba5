//! Compressing a stream into a frame.

use std::io::{self, Write};

use lzpdt_codecs::frame::FrameWriter;

use super::block::{Job, compressor};
use super::failure::Failure;
use super::pool::{Pool, thread_count};
use super::{EncoderOptions, Progress};

/// Compresses what is written to it into one frame.
///
/// Call [`finish`](Self::finish) at the end. Dropping an encoder writes nothing more, so that an
/// abandoned frame reads as cut short and never as complete. [`flush`](Write::flush) ends the
/// present block, and makes all that was written decodable.
///
/// ```
/// use std::io::Write;
/// use lzpdt::{Encoder, EncoderOptions, Level};
///
/// let options = EncoderOptions::new().level(Level::SMALLEST).threads(2);
/// let mut encoder = Encoder::with_options(Vec::new(), options);
/// encoder.write_all(b"to be or not to be")?;
/// let frame = encoder.finish()?;
/// assert_eq!(lzpdt::decompress(&frame)?, b"to be or not to be");
/// # Ok::<(), std::io::Error>(())
/// ```
#[derive(Debug)]
pub struct Encoder<W: Write> {
    output: W,
    frame: FrameWriter,
    pool: Pool<Job>,
    block_size: usize,
    /// The block being filled.
    open: Job,
    spare: Vec<Job>,
    blocks: u64,
    progress: Progress,
    failure: Failure,
}

impl<W: Write> Encoder<W> {
    /// An encoder with the default options.
    pub fn new(output: W) -> Self {
        Self::with_options(output, EncoderOptions::default())
    }

    /// An encoder with the given options.
    pub fn with_options(output: W, options: EncoderOptions) -> Self {
        let recipe = options.level.recipe();
        let hire = move || compressor(options.algorithm, options.backend, options.level);
        Self {
            output,
            frame: FrameWriter::default(),
            pool: Pool::new(thread_count(options.threads), hire),
            block_size: options.block_size.unwrap_or(recipe.block_size),
            open: Job::default(),
            spare: Vec::new(),
            blocks: 0,
            progress: Progress::default(),
            failure: Failure::default(),
        }
    }

    /// A live count of the bytes that have been compressed. Writing says little about that, as a
    /// block is gathered at once and may then take many seconds.
    pub fn progress(&self) -> Progress {
        self.progress.clone()
    }

    /// The writer underneath.
    pub fn get_ref(&self) -> &W {
        &self.output
    }

    /// The writer underneath. Writing to it corrupts the frame.
    pub fn get_mut(&mut self) -> &mut W {
        &mut self.output
    }

    /// Writes the last block and the end mark, flushes the writer and returns it.
    pub fn finish(mut self) -> io::Result<W> {
        self.failure.check()?;
        self.drain()?;
        self.output.write_all(&self.frame.end())?;
        self.output.flush()?;
        Ok(self.output)
    }

    fn close_block(&mut self, is_awaited: bool) -> io::Result<()> {
        let mut job = std::mem::take(&mut self.open);
        (job.index, job.progress) = (self.blocks, self.progress.clone());
        self.blocks += 1;
        self.pool.submit(job, is_awaited);
        while self.pool.is_full() || self.pool.has_finished() {
            self.write_next()?;
        }
        self.open = self.spare.pop().unwrap_or_default();
        Ok(())
    }

    fn write_next(&mut self) -> io::Result<()> {
        let Some(mut job) = self.pool.next()? else {
            return Ok(());
        };
        let header = job.header.take().expect("a finished job has a header");
        self.output.write_all(&self.frame.block(&header))?;
        self.output.write_all(if header.coding.is_some() {
            &job.payload
        } else {
            &job.text
        })?;
        job.text.set_len(0);
        self.spare.push(job);
        Ok(())
    }

    fn drain(&mut self) -> io::Result<()> {
        if !self.open.text.is_empty() {
            self.close_block(true)?;
        }
        while !self.pool.is_idle() {
            self.write_next()?;
        }
        Ok(())
    }
}

impl<W: Write> Write for Encoder<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.failure.check()?;
        if self.open.text.len() == self.block_size {
            let closed = self.close_block(false);
            self.failure.record(closed)?;
        }
        let len = bytes.len().min(self.block_size - self.open.text.len());
        self.open.text.extend_within(&bytes[..len], self.block_size);
        Ok(len)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.failure.check()?;
        let drained = self.drain();
        self.failure.record(drained)?;
        self.output.flush()
    }
}
