//! Compressing a stream into a frame.

use std::io::{self, Write};

use lzpdt_codecs::frame::FrameWriter;

use super::block::{BackendTries, EncodeJob, compressor, job_memory};
use super::failure::{Failure, already_finished, write_rest};
use super::pool::{Caller, Pool, thread_count};
use super::progress::OwnedProgress;
use super::{EncoderOptions, Progress};

/// Compresses what is written to it into one frame.
///
/// Call [`finish`](Self::finish) at the end. Dropping an encoder writes nothing more, so that an
/// abandoned frame reads as cut short and never as complete. [`flush`](Write::flush) ends the
/// present block, and makes all that was written decodable.
///
/// If the writer gives `WouldBlock` or `TimedOut`, the call can be made again; use
/// [`try_finish`](Self::try_finish) with such a writer. Any other error lasts.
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
    pool: Pool<EncodeJob>,
    options: EncoderOptions,
    /// The block being filled. While it has any bytes, the pool has room for it.
    open: EncodeJob,
    outgoing: Option<Outgoing>,
    spare: Vec<EncodeJob>,
    blocks: u64,
    has_end_mark: bool,
    progress: OwnedProgress,
    failure: Failure,
}

/// A block, or the end mark, on its way to the writer.
#[derive(Debug, Default)]
struct Outgoing {
    header: Vec<u8>,
    job: EncodeJob,
    /// Of the header, and of the payload.
    written: [usize; 2],
}

impl<W: Write> Encoder<W> {
    /// An encoder with the default options.
    pub fn new(output: W) -> Self {
        Self::with_options(output, EncoderOptions::default())
    }

    /// An encoder with the given options.
    pub fn with_options(output: W, options: EncoderOptions) -> Self {
        let tries = BackendTries::of(options.backend);
        let make_worker = move || compressor(options.algorithm, tries, options.level);
        Self {
            output,
            frame: FrameWriter::default(),
            pool: Pool::new(thread_count(options.threads), make_worker),
            options,
            open: EncodeJob::default(),
            outgoing: None,
            spare: Vec::new(),
            blocks: 0,
            has_end_mark: false,
            progress: OwnedProgress::default(),
            failure: Failure::default(),
        }
    }

    /// A live count of the bytes that have been compressed. Writing says little about that, as a
    /// block is gathered at once and may then take many seconds.
    pub fn progress(&self) -> Progress {
        self.progress.0.clone()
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
        self.try_finish().map(|()| self.output)
    }

    /// As `finish`, but it keeps the encoder, so that it can be called again if the writer is not
    /// ready. Once it has been called, write nothing more.
    pub fn try_finish(&mut self) -> io::Result<()> {
        self.guarded(|this| {
            this.drain()?;
            if !std::mem::replace(&mut this.has_end_mark, true) {
                let header = this.frame.end();
                this.outgoing = Some(Outgoing {
                    header,
                    ..Outgoing::default()
                });
            }
            this.write_outgoing()?;
            this.output.flush()
        })
    }

    fn guarded(&mut self, work: impl FnOnce(&mut Self) -> io::Result<()>) -> io::Result<()> {
        self.failure.check()?;
        let result = work(self);
        self.failure.record(result)
    }

    fn close_block(&mut self, caller: Caller) {
        let mut job = std::mem::take(&mut self.open);
        (job.index, job.progress) = (self.blocks, self.progress());
        self.blocks += 1;
        if caller == Caller::GoesOn {
            // One job more than there are threads is being filled or written.
            let (each, shared) = (
                self.options.least_memory(u64::MAX),
                job_memory(job.text.len()),
            );
            self.pool
                .fit_memory(each, shared, self.options.memory_limit);
        }
        self.pool.submit(job, caller);
    }

    fn write_outgoing(&mut self) -> io::Result<()> {
        let Some(Outgoing {
            header,
            job,
            written,
        }) = &mut self.outgoing
        else {
            return Ok(());
        };
        let is_coded = job.header.is_some_and(|header| header.coding.is_some());
        write_rest(&mut self.output, header, &mut written[0])?;
        write_rest(
            &mut self.output,
            if is_coded { &job.payload } else { &job.text },
            &mut written[1],
        )?;
        job.text.set_len(0);
        self.spare
            .extend(self.outgoing.take().map(|outgoing| outgoing.job));
        Ok(())
    }

    /// Writes blocks in their order, waiting for each, as long as `goes_on` says.
    fn write_blocks(&mut self, goes_on: fn(&Pool<EncodeJob>) -> bool) -> io::Result<()> {
        self.write_outgoing()?;
        while goes_on(&self.pool)
            && let Some(job) = self.pool.next()?
        {
            let header = self
                .frame
                .block(&job.header.expect("a finished job has a header"));
            self.outgoing = Some(Outgoing {
                header,
                job,
                written: [0; 2],
            });
            self.write_outgoing()?;
        }
        Ok(())
    }

    fn drain(&mut self) -> io::Result<()> {
        if !self.open.text.is_empty() {
            self.close_block(Caller::Waits);
        }
        self.write_blocks(|_| true)
    }
}

impl<W: Write> Write for Encoder<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if self.has_end_mark {
            return self.failure.check().and(Err(already_finished()));
        }
        let block_len = self.options.block_len();
        self.guarded(|this| {
            if this.open.text.len() == block_len {
                this.close_block(Caller::GoesOn);
            }
            if this.open.text.is_empty() && !bytes.is_empty() {
                this.write_blocks(|pool| pool.is_full() || pool.has_finished())?;
                this.open = this.spare.pop().unwrap_or_default();
            }
            Ok(())
        })?;
        let len = bytes.len().min(block_len - self.open.text.len());
        self.open.text.extend_within(&bytes[..len], block_len);
        Ok(len)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.guarded(Self::drain)?;
        self.output.flush()
    }
}
