//! Sections to bytes.
//!
//! The kind of the next token is hard to predict, so this follows the rules of `Pieces` with
//! selections in place of branches.

use std::hint::select_unpredictable as select;

use super::table::{self, Entry, Literals, MEANINGS, Meaning, TABLE_LEN};
use super::{AFTER_BYTE, AFTER_FOLLOW, AFTER_PHRASE, CODE_LENS, CONTEXTS, FIRST_PHRASE};
use crate::error::Fault;
use crate::pieces::{self, COPY_SLACK, ENDS_EARLY, INSIDE_A_PIECE, NO_SUCH_PIECE, PAST_THE_END};
use crate::pieces::{Source, TOO_MANY_PIECES};
use crate::raw_bits::peek;
use crate::{Scheme, varint};

/// The output has this many bytes beyond the block: room for copies to overrun, then every byte
/// value for literals to be copied from, then room again.
pub(crate) const SLACK: usize = COPY_SLACK + 256 + COPY_SLACK;
/// Tokens are resolved this many at a time before their bytes are copied, so that the cache misses
/// of the copies overlap.
const BATCH: usize = 256;

/// Decodes blocks, keeping its tables from one to the next.
#[derive(Debug)]
pub(crate) struct Decoder {
    /// A table for each context, and one unused so that indexing needs no check.
    tables: [Entry; 4 * TABLE_LEN],
    meanings: [Meaning; MEANINGS],
    /// Only for a section that looks like runs of literals.
    runs: [Literals; TABLE_LEN],
    has_runs: bool,
    scheme: Scheme,
}

impl Default for Decoder {
    fn default() -> Self {
        Self {
            tables: [Entry::INVALID; 4 * TABLE_LEN],
            meanings: table::meanings(Scheme::Lzd),
            runs: [Literals::default(); TABLE_LEN],
            has_runs: false,
            scheme: Scheme::Lzd,
        }
    }
}

/// How far a block has come.
#[derive(Clone, Copy, Debug, Default)]
struct Progress {
    /// Within the section.
    bit: usize,
    table: usize,
    position: usize,
    closed: usize,
    distance: usize,
    /// A piece at or before the one that the trail has reached.
    trail: usize,
}

/// The piece that begins at `start`, from `piece` on.
#[inline(never)]
fn advance_trail(starts: &[u32], piece: usize, start: usize) -> Result<usize, Fault> {
    let passed = starts[piece..]
        .iter()
        .take_while(|&&other| (other as usize) < start);
    let piece = piece + passed.count();
    (starts.get(piece) == Some(&(start as u32)))
        .then_some(piece)
        .ok_or(INSIDE_A_PIECE)
}

#[multiversion::multiversion(targets("x86_64+avx2+bmi1+bmi2"))]
fn section(
    decoder: &Decoder,
    bits: &[u8],
    tokens: usize,
    progress: &mut Progress,
    starts: &mut [u32],
    out: &mut [u8],
) -> Result<(), Fault> {
    decoder.section(bits, tokens, progress, starts, out)
}

impl Decoder {
    pub(crate) const BYTES: u64 = size_of::<Self>() as u64;

    /// `starts` has one item more than the block has pieces, and `out` has `SLACK` more bytes.
    pub(crate) fn decode(
        &mut self,
        scheme: Scheme,
        mut payload: &[u8],
        starts: &mut [u32],
        out: &mut [u8],
    ) -> Result<(), Fault> {
        if scheme != self.scheme {
            (self.meanings, self.scheme) = (table::meanings(scheme), scheme);
        }
        let block_len = out.len() - SLACK;
        for (slot, byte) in out[block_len + COPY_SLACK..].iter_mut().zip(0..=u8::MAX) {
            *slot = byte;
        }
        starts[0] = 0;
        let mut progress = Progress::default();
        while !payload.is_empty() {
            let (tokens, len) = (varint::take(&mut payload)?, varint::take(&mut payload)?);
            if tokens == 0 {
                return Err("a section is empty");
            }
            let codes: Option<[_; CONTEXTS]> = CODE_LENS.read(&mut payload);
            let codes = codes.ok_or("a table of code lengths is invalid")?;
            for (table, lens) in self.tables.chunks_mut(TABLE_LEN).zip(&codes) {
                table::fill(table, lens)?;
            }
            self.has_runs = tokens >= 4 * TABLE_LEN && self.expects_runs();
            if self.has_runs {
                table::fill_runs(&mut self.runs, &self.tables[AFTER_BYTE * TABLE_LEN..]);
            }
            let bits = payload
                .split_off(..len)
                .ok_or("a section outruns its block")?;
            progress.bit = 0;
            section(self, bits, tokens, &mut progress, starts, out)?;
            if progress.bit.div_ceil(8) != len {
                return Err("a section's tokens do not fill it");
            }
        }
        let is_whole = progress.position == block_len && progress.closed + 1 == starts.len();
        is_whole.then_some(()).ok_or(ENDS_EARLY)
    }

    #[inline(always)]
    fn section(
        &self,
        bits: &[u8],
        mut tokens: usize,
        progress: &mut Progress,
        starts: &mut [u32],
        out: &mut [u8],
    ) -> Result<(), Fault> {
        let block_len = out.len() - SLACK;
        let mut batch = [Source::default(); BATCH];
        while tokens > 0 {
            if self.has_runs && progress.table == AFTER_BYTE * TABLE_LEN {
                tokens -= self.literals(bits, tokens, progress, starts, &mut out[..block_len]);
            }
            let batch = &mut batch[..tokens.min(BATCH)];
            let mut at = progress.position;
            self.resolve(bits, batch, progress, starts, block_len)?;
            for &source in &*batch {
                pieces::copy(out, source, at);
                at += source.len as usize;
            }
            tokens -= batch.len();
        }
        Ok(())
    }

    /// Whether the codes say that a literal is nearly always followed by another.
    fn expects_runs(&self) -> bool {
        let table = &self.tables[AFTER_BYTE * TABLE_LEN..][..TABLE_LEN];
        table
            .iter()
            .filter(|entry| entry.symbol() >= FIRST_PHRASE)
            .count()
            <= TABLE_LEN / 8
    }

    /// A shorter way through a run of literals. Returns how many it took, at most `tokens`.
    #[inline(always)]
    fn literals(
        &self,
        bits: &[u8],
        tokens: usize,
        progress: &mut Progress,
        starts: &mut [u32],
        out: &mut [u8],
    ) -> usize {
        let (starts, out) = (
            &mut starts[progress.closed + 1..],
            &mut out[progress.position..],
        );
        let most = tokens.min(starts.len()).min(out.len());
        let (mut taken, mut bit) = (0, progress.bit);
        'run: while taken + 5 * 6 <= most {
            // One word has the bits for five lookups.
            let mut word = peek(bits, bit);
            for _ in 0..5 {
                let run = self.runs[word as usize % TABLE_LEN];
                if run.count == 0 {
                    break 'run;
                }
                out[taken..taken + 6].copy_from_slice(&run.bytes);
                (word, bit) = (word >> run.bits, bit + usize::from(run.bits));
                taken += usize::from(run.count);
            }
        }
        for (start, position) in starts[..taken]
            .iter_mut()
            .zip(progress.position as u32 + 1..)
        {
            *start = position;
        }
        progress.bit = bit;
        progress.position += taken;
        progress.closed += taken;
        taken
    }

    /// Decodes a token for each item of `batch`, and says where its bytes come from.
    #[inline(always)]
    fn resolve(
        &self,
        bits: &[u8],
        batch: &mut [Source],
        progress: &mut Progress,
        starts: &mut [u32],
        block_len: usize,
    ) -> Result<(), Fault> {
        let mut at = *progress;
        for source in batch {
            let word = peek(bits, at.bit);
            let entry = self.tables[(at.table + word as usize % TABLE_LEN) % (4 * TABLE_LEN)];
            at.bit += entry.total_len() as usize;
            at.table = entry.next_table();
            let is_phrase = at.table == AFTER_PHRASE * TABLE_LEN;
            let is_follow = at.table == AFTER_FOLLOW * TABLE_LEN;
            let meaning = self.meanings[entry.symbol()];
            let number = u64::from(meaning.base) + entry.raw(word);

            let pair = (at.closed as u64 / 2).wrapping_sub(number);
            let named = pair.wrapping_mul(2) | u64::from(meaning.parity);
            let mut piece = select(is_phrase, named, at.trail as u64);
            let count = u64::from(meaning.pieces) + select(is_follow, number, 0);
            let known = &starts[..=at.closed];
            let start_of = |piece: u64| {
                let start = known.get(usize::try_from(piece).unwrap_or(usize::MAX));
                start.map(|&start| start as usize).ok_or(NO_SUCH_PIECE)
            };
            let mut start = start_of(piece)?;
            let trail_start = select(is_follow, at.position - at.distance, start);
            if trail_start != start {
                piece = advance_trail(known, at.trail, trail_start)? as u64;
                start = trail_start;
            }
            let len = start_of(piece + count)? - start + usize::from(meaning.extra);
            at.trail = (piece + count) as usize;
            at.distance = select(is_phrase, at.position - start, at.distance);

            let literal = block_len + COPY_SLACK + entry.symbol();
            source.start = select(at.table == AFTER_BYTE * TABLE_LEN, literal, start) as u32;
            source.len = len as u32;
            at.position += len;
            if at.position > block_len {
                return Err(PAST_THE_END);
            }
            at.closed += usize::from(meaning.closes_piece);
            let open = starts.get_mut(at.closed).ok_or(TOO_MANY_PIECES)?;
            *open = select(meaning.closes_piece == 1, at.position as u32, *open);
        }
        *progress = at;
        Ok(())
    }
}
