//! Sections to bytes.

use super::command::{COMMANDS, DEFAULT_RATINGS};
use super::{LITERAL_CHUNK, MAX_LITERALS, MAX_SEQUENCES, STREAMS, Stream, numbers};
use crate::error::PAST_THE_END;
use crate::error::{BAD_SECTION, Fault};
use crate::free_ends::sources::SourceResolver;
use crate::free_ends::{LITERAL_PIECES, Sequence};
use crate::prefetch::prefetch_item;
use crate::{COPY_SLACK, ans, copying, varint};

/// Sequences are resolved in batches before their bytes are copied, so that the cache misses of each
/// step overlap.
const BATCH: usize = 256;
/// From this far into a block on, the starts of so many pieces miss the cache that prefetching them pays.
const CACHED_LEN: usize = 2 << 20;
const UNEVEN_STREAMS: Fault = "the streams of a section do not fit its commands";

/// Decodes blocks, keeping its buffers from one to the next.
#[derive(Debug, Default)]
pub(crate) struct TableDecoder {
    strings: ans::AnsDecoder,
    literals: Vec<u8>,
    commands: Vec<u8>,
    /// The streams of numbers, one after another.
    numbers: Vec<u32>,
    symbols: Vec<u8>,
}

/// The first `len` items of `buffer`, which grows if it must.
fn prefix<T: Copy + Default>(buffer: &mut Vec<T>, len: usize) -> &mut [T] {
    if buffer.len() < len {
        buffer.reserve_exact(len - buffer.len());
        buffer.resize(len, T::default());
    }
    &mut buffer[..len]
}

/// A sequence has at most a long run, a long length and a source.
const NUMBERS_PER_SEQUENCE: usize = 3;

impl TableDecoder {
    /// The most bytes that the buffers take for a block.
    pub(crate) fn memory(block_len: usize) -> usize {
        let per_sequence = 2 + NUMBERS_PER_SEQUENCE * size_of::<u32>();
        let sequences = block_len.min(MAX_SEQUENCES) + BATCH;
        ans::AnsDecoder::BYTES
            + block_len.min(MAX_LITERALS)
            + LITERAL_CHUNK
            + sequences * per_sequence
    }

    /// `starts` is as `SourceResolver::new` wants it, and `out` has `COPY_SLACK` more than `len` bytes.
    pub(crate) fn decode(
        &mut self,
        mut payload: &[u8],
        len: usize,
        starts: &mut [u32],
        out: &mut [u8],
    ) -> Result<(), Fault> {
        let mut sources = SourceResolver::new(starts, len);
        while !payload.is_empty() {
            self.section(&mut payload, len - sources.position(), &mut sources, out)?;
        }
        sources.finish()
    }

    fn section(
        &mut self,
        input: &mut &[u8],
        room: usize,
        sources: &mut SourceResolver,
        out: &mut [u8],
    ) -> Result<(), Fault> {
        let (literal_count, count) = (varint::take(input)?, varint::take(input)?);
        if literal_count > MAX_LITERALS || count > MAX_SEQUENCES || literal_count + count == 0 {
            return Err(BAD_SECTION);
        }
        if literal_count + count > room {
            return Err(PAST_THE_END);
        }
        if count == 0 {
            let out = &mut out[sources.position()..][..literal_count];
            self.strings.decode(input, out)?;
            return sources.add_literals(literal_count, 0);
        }
        let literals = prefix(&mut self.literals, literal_count + LITERAL_CHUNK);
        self.strings.decode(input, &mut literals[..literal_count])?;
        let commands = prefix(&mut self.commands, count);
        self.strings
            .decode_with_default(input, &DEFAULT_RATINGS, commands)?;

        // A batch looks at as many numbers of each stream as it could need, so those are to spare.
        let numbers = prefix(&mut self.numbers, NUMBERS_PER_SEQUENCE * count + BATCH);
        let symbols = prefix(&mut self.symbols, count);
        let mut bounds = [0; STREAMS + 1];
        for stream in 0..STREAMS {
            let (start, end) = (bounds[stream], NUMBERS_PER_SEQUENCE * count);
            let room = &mut numbers[start..end.min(start + count)];
            bounds[stream + 1] = start + numbers::read(input, &mut self.strings, symbols, room)?;
        }
        let mut cursors = *bounds.first_chunk().expect("one bound more than streams");
        let mut unread = &literals[..];
        let mut batch = [Sequence::default(); BATCH];
        for commands in commands.chunks(BATCH) {
            let (batch, at) = (&mut batch[..commands.len()], sources.position());
            resolve(commands, numbers, &mut cursors, sources, out, batch)?;
            unread = copy_all(batch, unread, at, out)?;
        }
        if cursors != bounds[1..] {
            return Err(UNEVEN_STREAMS);
        }
        let (at, last) = (sources.position(), unread.len().checked_sub(LITERAL_CHUNK));
        let last = &unread[..last.ok_or(UNEVEN_STREAMS)?];
        sources.add_literals(last.len(), 0)?;
        sources.check_room()?;
        out[at..at + last.len()].copy_from_slice(last);
        Ok(())
    }
}

/// Puts a sequence together for each command. `cursors` are where the streams go on in `numbers`.
#[multiversion::multiversion(targets("x86_64+avx2+bmi1+bmi2+lzcnt+popcnt"))]
fn resolve(
    commands: &[u8],
    numbers: &[u32],
    cursors: &mut [usize; STREAMS],
    sources: &mut SourceResolver,
    out: &[u8],
    batch: &mut [Sequence],
) -> Result<(), Fault> {
    // Two short loops keep their variables in registers, where one long one would not.
    let ahead = |stream: usize| {
        let rest = numbers.get(cursors[stream]..).unwrap_or_default();
        rest.first_chunk::<BATCH>().ok_or(UNEVEN_STREAMS)
    };
    let (streams, mut taken) = (
        [ahead(0)?, ahead(1)?, ahead(2)?, ahead(3)?],
        [0u32; STREAMS],
    );
    for (sequence, &byte) in batch.iter_mut().zip(commands) {
        let command = &COMMANDS[usize::from(byte)];
        let mut take = |stream: Stream| {
            let (index, mask) = (&mut taken[stream as usize], command.mask(stream));
            let number = streams[stream as usize][*index as usize % BATCH];
            *index = index.wrapping_sub(mask);
            number & mask
        };
        *sequence = Sequence {
            literals: u32::from(command.literals) + take(Stream::LongRuns),
            len: u32::from(command.len) + take(Stream::LongLens),
            // Until the second loop, this is the number that names the source.
            distance: take(Stream::Bytes) + take(Stream::Pieces),
        };
    }
    for (cursor, taken) in cursors.iter_mut().zip(taken) {
        *cursor += taken as usize;
    }
    let misses_cache = sources.position() > CACHED_LEN;
    if misses_cache {
        let mut pieces = sources.pieces();
        for sequence in &*batch {
            pieces += LITERAL_PIECES.min(sequence.literals as usize);
            // For another kind of copy this is a needless load, but a branch would cost more.
            sources.prefetch(pieces, sequence.distance);
            pieces += 1;
        }
    }
    sources.in_registers(
        #[inline(always)]
        |sources| {
            for (sequence, &byte) in batch.iter_mut().zip(commands) {
                let kind = COMMANDS[usize::from(byte)].kind;
                sources.add_literals(sequence.literals as usize, 0)?;
                let at = sources.position();
                sequence.distance = sources.add_copy(kind, sequence.distance, sequence.len)?;
                // Even the shortest copy reads `COPY_SLACK` bytes, which often lie in two cache lines.
                let source = at - sequence.distance as usize;
                prefetch_item(out, source);
                prefetch_item(out, source + COPY_SLACK - 1);
            }
            Ok(())
        },
    )
}

/// Writes resolved sequences from `at` on, and returns the literals that are left.
#[multiversion::multiversion(targets("x86_64+avx2+bmi1+bmi2+lzcnt+popcnt"))]
fn copy_all<'a>(
    batch: &[Sequence],
    mut literals: &'a [u8],
    mut at: usize,
    out: &mut [u8],
) -> Result<&'a [u8], Fault> {
    for sequence in batch {
        let count = sequence.literals as usize;
        let mut moved = 0;
        loop {
            let chunk = literals.get(moved..moved + LITERAL_CHUNK);
            out[at + moved..at + moved + LITERAL_CHUNK]
                .copy_from_slice(chunk.ok_or(UNEVEN_STREAMS)?);
            moved += LITERAL_CHUNK;
            if moved >= count {
                break;
            }
        }
        (literals, at) = (&literals[count..], at + count);
        copying::copy(out, at, sequence.distance as usize, sequence.len as usize);
        at += sequence.len as usize;
    }
    Ok(literals)
}
