//! Compressing a stream into a frame.

use std::io::{self, Write};

use lzpdt_codecs::frame::{FrameWriter, Parse};

use super::block::{BackendTries, EncodeJob, compressor, job_memory};
use super::failure::{Failure, already_finished, write_rest};
use super::history::{Ending, Linker};
use super::pool::{Caller, Pool, thread_count};
use super::progress::OwnedProgress;
use super::{EncoderOptions, Progress, Reference};

/// Compresses what is written to it into one frame.
///
/// Call [`finish`](Self::finish) at the end. Dropping an encoder writes nothing more, so that an abandoned frame reads
/// as cut short and never as complete.
///
/// [`flush`](Write::flush) makes all that was written decodable, at a cost of about eight bytes. With LZD, the data
/// after a flush can still copy from the data before the flush, up to the block size. A decoder must keep that earlier
/// data in memory. So set a small [`block_size`](EncoderOptions::block_size) if the decoder has a tight memory limit.
///
/// If the writer returns `WouldBlock` or `TimedOut`, the call can be repeated. Use [`try_finish`](Self::try_finish)
/// with such a writer. After any other failure to write, every later call fails too.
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
    linker: Linker,
    pool: Pool<EncodeJob>,
    options: EncoderOptions,
    /// The block being filled. While it has any bytes, the pool has room for it.
    filling: EncodeJob,
    outgoing: Option<Outgoing>,
    spare: Vec<EncodeJob>,
    blocks: u64,
    is_finished: bool,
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
        Self::with_reference(output, options, None)
    }

    /// An encoder whose frame may copy from `reference`. Decoding the frame then needs the same reference. Pass `None`
    /// for no reference.
    ///
    /// Only the default parse uses a reference. Other [algorithms](EncoderOptions::algorithm) and [exact
    /// factors](EncoderOptions::exact) ignore it.
    pub fn with_reference<'r>(
        output: W,
        options: EncoderOptions,
        reference: impl Into<Option<&'r Reference>>,
    ) -> Self {
        let linker = Linker::new(options, reference.into());
        let tries = BackendTries::of(options.backend);
        let make_worker = move || compressor(options, tries);
        Self {
            output,
            frame: FrameWriter::new(linker.frame_header()),
            linker,
            pool: Pool::new(thread_count(options.threads), make_worker),
            options,
            filling: EncodeJob::default(),
            outgoing: None,
            spare: Vec::new(),
            blocks: 0,
            is_finished: false,
            has_end_mark: false,
            progress: OwnedProgress::default(),
            failure: Failure::default(),
        }
    }

    /// A live count of the bytes that have been compressed. The count of bytes written is a poor measure of progress,
    /// because `write` only collects a block, and compressing the block may then take many seconds.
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
    ///
    /// # Errors
    /// Returns any error of the writer, and repeats an earlier fatal error. Returns an error of kind `Other` if a
    /// worker thread has panicked, or if the process has forked since the worker threads started.
    ///
    /// An error drops the encoder and the writer. Use [`try_finish`](Self::try_finish) to keep them.
    pub fn finish(mut self) -> io::Result<W> {
        self.try_finish().map(|()| self.output)
    }

    /// As [`finish`](Self::finish), but keeps the encoder, so that the call can be repeated if the writer is not ready.
    /// After the first call, every `write` fails.
    ///
    /// # Errors
    /// Returns the same errors as [`finish`](Self::finish). After `WouldBlock` or `TimedOut`, the next call continues
    /// where this call stopped.
    pub fn try_finish(&mut self) -> io::Result<()> {
        self.guarded(|this| {
            // The frame's header says whether a block is its only one, so nothing may follow from now on.
            this.is_finished = true;
            this.drain(Ending::Last)?;
            if !std::mem::replace(&mut this.has_end_mark, true) {
                let mut header = Vec::new();
                this.frame.end(&mut header);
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

    fn close_block(&mut self, ending: Ending) {
        let mut job = std::mem::take(&mut self.filling);
        let caller_goes_on = ending == Ending::Full;
        let ending = self.linker.ending_for(job.text.len(), ending);
        if ending == Ending::Last && self.blocks == 0 {
            self.frame = FrameWriter::new(self.linker.sole_frame_header());
        }
        (job.index, job.progress) = (self.blocks, self.progress());
        self.blocks += 1;
        job.is_open = ending == Ending::Flush;
        if !job.progress.is_abandoned() {
            job.links = self.linker.links(&job.text, ending);
        }
        job.header = None;
        if job.links.is_settled {
            job.progress.add(job.text.len());
            job.settle(None);
        } else if job.is_open && job.links.direct.is_some() {
            // The next block's statistics depend on which coding wins.
            self.pool.work_here(&mut job);
        }
        let is_direct = job
            .header
            .is_some_and(|header| header.parse() == Some(Parse::Direct));
        self.linker.pass(&job.text, ending, is_direct);
        if job.header.is_some() {
            self.pool.pass(job);
        } else if caller_goes_on {
            // One job more than there are threads is being filled or written.
            let shared = job_memory(job.text.len()) + self.linker.memory(u64::MAX);
            let each = self.options.thread_memory(u64::MAX, &self.linker);
            (self.pool).fit_memory(each, shared, self.options.memory_limit);
            self.pool.submit(job, Caller::GoesOn);
        } else {
            self.pool.submit(job, Caller::Waits);
        }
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
            let mut header = Vec::with_capacity(32);
            (self.frame).block(
                &job.header.expect("a finished job has a header"),
                &mut header,
            );
            self.outgoing = Some(Outgoing {
                header,
                job,
                written: [0; 2],
            });
            self.write_outgoing()?;
        }
        Ok(())
    }

    fn drain(&mut self, ending: Ending) -> io::Result<()> {
        if !self.filling.text.is_empty() {
            self.close_block(ending);
        }
        self.write_blocks(|_| true)
    }
}

impl Encoder<Vec<u8>> {
    /// The frame of `data`.
    pub(super) fn finish_with(mut self, data: &[u8]) -> Vec<u8> {
        let written = self.write_all(data).and_then(|()| self.finish());
        written.expect("a vector takes any write")
    }
}

impl<W: Write> Write for Encoder<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if self.is_finished {
            return self.failure.check().and(Err(already_finished()));
        }
        self.guarded(|this| {
            if this.filling.text.len() == this.linker.room() && !bytes.is_empty() {
                this.close_block(Ending::Full);
            }
            if this.filling.text.is_empty() && !bytes.is_empty() {
                this.write_blocks(|pool| pool.is_full() || pool.has_finished())?;
                this.filling = this.spare.pop().unwrap_or_default();
            }
            Ok(())
        })?;
        let room = self.linker.room();
        let len = bytes.len().min(room - self.filling.text.len());
        self.filling.text.extend_within(&bytes[..len], room);
        Ok(len)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.guarded(|this| this.drain(Ending::Flush))?;
        self.output.flush()
    }
}
