//! Decoding the blocks of concatenated frames, in order and on any number of threads.

use std::io::{self, Read};

use lzpdt_codecs::frame::{Block, FrameReader};
use lzpdt_codecs::{BlockDecoder, Room, decoding_memory};

use super::pool::{Pool, Worker, thread_count};
use super::{DecodeError, DecoderOptions};
use crate::bits::{Buffer, ByteVec};

/// A block on its way through the decoder. Its buffers are used again for a later one.
#[derive(Debug, Default)]
pub(super) struct Job {
    block: Option<Block>,
    payload: Vec<u8>,
    /// Only for a coded block.
    decoded: ByteVec,
    error: Option<DecodeError>,
    /// What counts against the memory limit.
    memory: u64,
}

impl Job {
    /// Reads the payload of `block`. Memory grows with what arrives, not with what is claimed.
    pub(super) fn load(&mut self, block: Block, input: &mut dyn Read) -> io::Result<()> {
        self.payload.clear();
        let len = input
            .take(block.header.payload_len as u64)
            .read_to_end(&mut self.payload)?;
        self.block = Some(block);
        expect_whole(&block, len as u64)
    }

    /// What the block decodes to, once that is done.
    pub(super) fn text(&self) -> &[u8] {
        match &self.block {
            Some(block) if block.header.coding.is_none() => &self.payload,
            _ => &self.decoded,
        }
    }

    pub(super) fn result(&mut self) -> io::Result<()> {
        self.error.take().map_or(Ok(()), |error| Err(error.into()))
    }
}

/// Decodes blocks, and keeps its tables between them.
#[derive(Debug, Default)]
pub(super) struct Decompressor {
    decoder: BlockDecoder,
    starts: Buffer<u32>,
}

impl Worker<Job> for Decompressor {
    fn work(&mut self, job: &mut Job) {
        let Some(block) = &job.block else { return };
        if block.header.coding.is_none() {
            job.error = block.verify(&job.payload).err();
            return;
        }
        let room = Room::for_block(&block.header);
        self.starts.grow(room.starts);
        let text = job.decoded.room(room.text);
        job.error = (self
            .decoder
            .decode(block, &job.payload, &mut self.starts, text))
        .err();
        job.decoded.set_len(block.header.len);
    }
}

/// A worker that holds no memory between blocks, so that a limit covers everything.
struct Frugal;

impl Worker<Job> for Frugal {
    fn work(&mut self, job: &mut Job) {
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

pub(super) fn skip_payload(block: &Block, input: &mut dyn Read) -> io::Result<()> {
    let mut payload = input.take(block.header.payload_len as u64);
    expect_whole(block, io::copy(&mut payload, &mut io::sink())?)
}

/// The memory that `block` needs, if that is within `limit`.
pub(super) fn admit(block: &Block, limit: u64) -> io::Result<u64> {
    match decoding_memory(block) {
        needed if needed > limit => {
            Err(DecodeError::memory_limit(block.offset, needed, limit).into())
        }
        needed => Ok(needed),
    }
}

#[derive(Debug)]
pub(super) struct Frames {
    reader: FrameReader,
    pool: Pool<Job>,
    options: DecoderOptions,
    /// A block whose header is read, and which waits for memory.
    waiting: Option<Block>,
    /// Why there are no more blocks to read. It comes after the blocks that were read ahead.
    end: Option<io::Result<()>>,
    memory_in_use: u64,
    /// The output of all blocks read so far.
    read_len: u64,
    /// The output of the blocks that were passed without decoding.
    pub(super) skipped: u64,
    pub(super) current: Job,
    spare: Vec<Job>,
}

impl Frames {
    pub(super) fn new(options: DecoderOptions) -> Self {
        let hire = move || -> Box<dyn Worker<Job>> {
            match options.memory_limit {
                u64::MAX => Box::new(Decompressor::default()),
                _ => Box::new(Frugal),
            }
        };
        Self {
            reader: FrameReader::default(),
            pool: Pool::new(thread_count(options.threads), hire),
            options,
            waiting: None,
            end: None,
            memory_in_use: 0,
            read_len: 0,
            skipped: 0,
            current: Job::default(),
            spare: Vec::new(),
        }
    }

    /// Makes the next block the current one. False at the end of the input.
    pub(super) fn advance(&mut self, input: &mut dyn Read) -> io::Result<bool> {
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
                Err(error) => self.end = Some(Err(error)),
            }
        }
        match self.pool.next()? {
            Some(job) => self.current = job,
            None => return self.end.replace(Ok(())).unwrap_or(Ok(())).map(|()| false),
        }
        self.current.result().map(|()| true)
    }

    /// Starts on one more block. False if there is none, or no memory for it yet.
    fn read_ahead(&mut self, input: &mut dyn Read) -> io::Result<bool> {
        let DecoderOptions {
            skip,
            take,
            max_output,
            memory_limit,
            ..
        } = self.options;
        let block = match self.waiting.take() {
            None if self.read_len >= skip.saturating_add(take) => None,
            None => self.reader.next_block(input)?,
            waiting => waiting,
        };
        let Some(block) = block else {
            self.end = Some(Ok(()));
            return Ok(false);
        };
        let end = self.read_len + block.header.len as u64;
        if end <= skip {
            skip_payload(&block, input)?;
            (self.read_len, self.skipped) = (end, end);
            return Ok(true);
        }
        if (end - skip).min(take) > max_output {
            return Err(DecodeError::output_limit(block.offset, max_output).into());
        }
        let memory = admit(&block, memory_limit)?;
        if self.memory_in_use + memory > memory_limit {
            self.waiting = Some(block);
            return Ok(false);
        }
        let mut job = self.spare.pop().unwrap_or_default();
        job.load(block, input)?;
        job.memory = memory;
        self.memory_in_use += memory;
        self.read_len = end;
        // A thread would take longer to start than a small first block takes to decode.
        self.pool.submit(job, end < 64 << 10);
        Ok(true)
    }
}
