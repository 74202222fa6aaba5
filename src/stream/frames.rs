//! Decoding the blocks of concatenated frames, in order and on any number of threads.

use std::io::{self, BufRead, Read};

use lzpdt_codecs::frame::{Block, FrameReader, Parse};
use lzpdt_codecs::repeats::Repeat;
use lzpdt_codecs::{BlockDecoder, BufferLens};

use super::admission::Admission;
use super::failure::is_temporary;
use super::history::{self, Past};
use super::input::Input;
use super::pool::{Caller, Pool, Worker, thread_count};
use super::{DecodeError, DecoderOptions, Reference};
use crate::bits::{Buffer, ByteVec};

/// A thread would take longer to start than fewer bytes than this take to decode.
const WORTH_A_THREAD: u64 = 64 << 10;

/// A block on its way through the decoder. Its buffers are used again for a later one.
#[derive(Debug, Default)]
pub(super) struct DecodeJob {
    block: Option<Block>,
    payload: Vec<u8>,
    /// Only for a coded block.
    decoded: ByteVec,
    /// Only for a linked block.
    repeats: Vec<Repeat>,
    /// Where the block begins in the output.
    pub(super) start: u64,
    error: Option<DecodeError>,
    /// What counts against the memory limit.
    memory: u64,
}

impl DecodeJob {
    /// Reads the payload of `block`. Memory grows with what arrives, not with what is claimed.
    pub(super) fn load(&mut self, block: Block, input: &mut dyn Read) -> io::Result<()> {
        self.payload.clear();
        let len = input
            .take(block.header.payload_len as u64)
            .read_to_end(&mut self.payload)?;
        self.block = Some(block);
        expect_whole(&block, len as u64)
    }

    /// Memory grows with what arrives, and not beyond the `whole_len` of the payload.
    fn add_to_payload(&mut self, bytes: &[u8], whole_len: usize) {
        let len = self.payload.len();
        if self.payload.capacity() - len < bytes.len() {
            self.payload
                .reserve_exact(len.max(bytes.len()).min(whole_len - len));
        }
        self.payload.extend_from_slice(bytes);
    }

    /// What the block decodes to, once that is done.
    pub(super) fn text(&self) -> &[u8] {
        match &self.block {
            Some(block) if block.header.coding.is_none() => &self.payload,
            _ => &self.decoded,
        }
    }

    /// Does what the worker has left, as it needs the blocks before. Fails if any of the work did.
    pub(super) fn complete(&mut self, past: &mut Past) -> Result<(), DecodeError> {
        self.result()?;
        let Some(block) = &self.block else {
            return Ok(());
        };
        past.begin(block);
        if block.header.needs_history() {
            let text = self.decoded.room(BufferLens::for_block(&block.header).text);
            past.complete(block, (&self.payload, &self.repeats), text)?;
            self.decoded.set_len(block.header.len);
        }
        past.pass(block, self.text());
        Ok(())
    }

    /// Fails if the worker did. For a block that needs no history, and is not to become one.
    pub(super) fn result(&mut self) -> Result<(), DecodeError> {
        self.error.take().map_or(Ok(()), Err)
    }
}

/// Decodes blocks, and keeps its tables between them.
#[derive(Debug, Default)]
pub(super) struct Decompressor {
    decoder: BlockDecoder,
    starts: Buffer<u32>,
}

impl Worker<DecodeJob> for Decompressor {
    fn work(&mut self, job: &mut DecodeJob) {
        let Some(block) = &job.block else { return };
        if block.header.coding.is_none() {
            job.error = block.verify(&job.payload).err();
            return;
        }
        let room = BufferLens::for_block(&block.header);
        self.starts.grow(room.starts);
        let text = job.decoded.room(room.text);
        job.error = (self.decoder.decode(
            block,
            &job.payload,
            (&mut self.starts, &mut job.repeats),
            text,
        ))
        .err();
        job.decoded.set_len(block.header.len);
    }
}

/// A worker that holds no memory between blocks, so that a limit covers everything.
struct TransientDecompressor;

impl Worker<DecodeJob> for TransientDecompressor {
    fn work(&mut self, job: &mut DecodeJob) {
        Decompressor::default().work(job);
    }
}

/// Fails unless `available` bytes cover the payload of `block`.
pub(super) fn expect_whole(block: &Block, available: u64) -> io::Result<()> {
    if available < block.header.payload_len as u64 {
        return Err(DecodeError::truncated(block.payload_offset + available).into());
    }
    Ok(())
}

/// How far the next block has come.
#[derive(Debug)]
#[expect(
    clippy::large_enum_variant,
    reason = "there is one for a decoder, and a box would cost each short block an allocation"
)]
enum NextBlock {
    Header,
    /// Its header is read, and it waits for memory.
    Admission(Block),
    /// So many bytes of its payload have arrived. It has no job if it is only passed.
    Payload(Block, usize, Option<DecodeJob>),
}

#[derive(Debug)]
pub(super) struct Frames {
    reader: FrameReader,
    pool: Pool<DecodeJob>,
    options: DecoderOptions,
    admission: Admission,
    next: NextBlock,
    /// Why there are no more blocks to read. It comes after the blocks that were read ahead.
    end: Option<io::Result<()>>,
    memory_in_use: u64,
    /// The output of all blocks read so far.
    read_len: u64,
    past: Past,
    /// Whether the last block that got a job is kept.
    last_is_kept: bool,
    pub(super) current: DecodeJob,
    spare: Vec<DecodeJob>,
}

impl Frames {
    pub(super) fn new(options: DecoderOptions, reference: Option<Reference>) -> Self {
        let make_worker = move || -> Box<dyn Worker<DecodeJob>> {
            match options.memory_limit {
                u64::MAX => Box::new(Decompressor::default()),
                _ => Box::new(TransientDecompressor),
            }
        };
        Self {
            reader: FrameReader::default(),
            pool: Pool::new(thread_count(options.threads), make_worker),
            options,
            admission: Admission::new(options),
            next: NextBlock::Header,
            end: None,
            memory_in_use: 0,
            read_len: 0,
            past: Past::new(reference),
            last_is_kept: false,
            current: DecodeJob::default(),
            spare: Vec::new(),
        }
    }

    /// Makes the next block the current one. False at the end of the input.
    pub(super) fn advance(&mut self, input: &mut Input<dyn Read + '_>) -> io::Result<bool> {
        let done = std::mem::take(&mut self.current);
        self.memory_in_use -= done.memory;
        if self.options.memory_limit == u64::MAX && done.block.is_some() {
            self.spare.push(done);
        } else {
            drop(done);
        }
        while self.end.is_none() && !self.pool.is_full() {
            match self.read_ahead(input) {
                Ok(true) => {}
                Ok(false) => break,
                Err(error) if is_temporary(&error) && self.pool.is_idle() => return Err(error),
                Err(error) if is_temporary(&error) => break,
                Err(error) => self.end = Some(Err(error)),
            }
        }
        match self.pool.next()? {
            Some(job) => self.current = job,
            None => return self.end.replace(Ok(())).unwrap_or(Ok(())).map(|()| false),
        }
        self.current.complete(&mut self.past)?;
        Ok(true)
    }

    /// Reads on after the input has ended, or after a block was refused for its memory.
    pub(super) fn resume(&mut self) {
        self.end = None;
    }

    /// Takes one step towards the next block. False if none can be taken now.
    fn read_ahead(&mut self, input: &mut Input<dyn Read + '_>) -> io::Result<bool> {
        match &mut self.next {
            NextBlock::Header => self.read_header(input),
            &mut NextBlock::Admission(block) => self.admit(block),
            NextBlock::Payload(block, arrived, job) if *arrived < block.header.payload_len => {
                let bytes = input.fill_buf()?;
                let bytes = &bytes[..bytes.len().min(block.header.payload_len - *arrived)];
                if bytes.is_empty() {
                    expect_whole(block, *arrived as u64)?;
                }
                if let Some(job) = job {
                    job.add_to_payload(bytes, block.header.payload_len);
                }
                let len = bytes.len();
                input.consume(len);
                *arrived += len;
                Ok(true)
            }
            NextBlock::Payload(block, _, job) => {
                if let Some(job) = job.take() {
                    if block.header.parse() == Some(Parse::Direct) {
                        self.pool.pass(job);
                    } else if self.read_len < WORTH_A_THREAD {
                        self.pool.submit(job, Caller::Waits);
                    } else {
                        // The block that is being handed out is no thread's.
                        let shared = 2 * job.memory + history::memory_for(block);
                        self.pool.fit_memory(job.memory, shared, u64::MAX);
                        self.pool.submit(job, Caller::GoesOn);
                    }
                }
                self.next = NextBlock::Header;
                Ok(true)
            }
        }
    }

    fn read_header(&mut self, input: &mut Input<dyn Read + '_>) -> io::Result<bool> {
        let block = if self.read_len >= self.options.skip.saturating_add(self.options.take) {
            None
        } else if self.pool.is_idle() {
            self.reader.next_block(&mut &mut *input)?
        } else {
            // If nothing more has arrived, the writer may have flushed and be waiting for an
            // answer. A read could then block for ever, so the blocks in the pool go first.
            self.reader.next_block(&mut input.without_waiting())?
        };
        match block {
            Some(block) => self.next = NextBlock::Admission(block),
            None => self.end = Some(Ok(())),
        }
        Ok(block.is_some())
    }

    /// Gives `block` a job, unless it is only to be passed. False if there is no memory for it yet.
    fn admit(&mut self, block: Block) -> io::Result<bool> {
        let DecoderOptions {
            skip, memory_limit, ..
        } = self.options;
        let end = self.read_len + block.header.len as u64;
        self.past.check_reference(&block)?;
        if end <= skip && !block.is_kept() {
            (self.next, self.read_len) = (NextBlock::Payload(block, 0, None), end);
            return Ok(true);
        }
        self.options.check_output(end, block.offset)?;
        let needed = self.admission.admit(&block)?;
        // The window of an earlier frame stays until its blocks are done.
        let follows_window = block.kept_len == 0 && self.last_is_kept && memory_limit != u64::MAX;
        if self.memory_in_use + needed > memory_limit || follows_window && !self.pool.is_idle() {
            return Ok(false);
        }
        if memory_limit == u64::MAX {
            self.admission.keep(needed);
        }
        if follows_window {
            self.past.begin(&block);
        }
        self.last_is_kept = block.is_kept();
        // All blocks share one window.
        let memory = needed - history::memory_for(&block);
        let mut job = self.spare.pop().unwrap_or_default();
        job.payload.clear();
        (job.block, job.memory, job.start) = (Some(block), memory, self.read_len);
        self.memory_in_use += memory;
        (self.next, self.read_len) = (NextBlock::Payload(block, 0, Some(job)), end);
        Ok(true)
    }
}
