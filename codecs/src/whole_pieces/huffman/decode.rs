//! Sections to bytes.

use std::hint::select_unpredictable as select;

use super::table::{self, CodeEntry, LiteralRun, MAX_RUN_LEN, MEANINGS, SymbolMeaning, TABLE_LEN};
use super::{AFTER_BYTE, AFTER_FOLLOW, AFTER_PHRASE, CODE_LENS, CONTEXTS, FIRST_PHRASE};
use crate::error::Fault;
use crate::raw_bits::peek;
use crate::whole_pieces::Scheme;
use crate::whole_pieces::pieces::{self, CopySource, DecodedToken, ONE_TRAIL, Pieces};
use crate::{COPY_SLACK, varint};

/// The output has this many bytes beyond the block: room for copies to overrun, then every byte
/// value for literals to be copied from, then room again.
pub(crate) const SLACK: usize = COPY_SLACK + 256 + COPY_SLACK;
/// Tokens are resolved this many at a time before their bytes are copied, so that the cache misses
/// of the copies overlap.
const BATCH: usize = 256;

/// Decodes blocks, keeping its tables from one to the next.
#[derive(Debug)]
pub(crate) struct HuffmanDecoder {
    /// A table for each context, and one unused so that indexing needs no check.
    tables: [CodeEntry; 4 * TABLE_LEN],
    meanings: [SymbolMeaning; MEANINGS],
    /// Only for a section that looks like runs of literals.
    runs: [LiteralRun; TABLE_LEN],
    has_runs: bool,
    scheme: Scheme,
}

impl Default for HuffmanDecoder {
    fn default() -> Self {
        Self {
            tables: [CodeEntry::INVALID; 4 * TABLE_LEN],
            meanings: table::meanings(Scheme::Lzd),
            runs: [LiteralRun::default(); TABLE_LEN],
            has_runs: false,
            scheme: Scheme::Lzd,
        }
    }
}

/// The bits of a section, and how far they have been read.
#[derive(Clone, Copy, Debug)]
struct Codes<'a> {
    bits: &'a [u8],
    bit: usize,
    /// Where the table for the next token begins. It carries over from one section to the next.
    table: usize,
}

#[multiversion::multiversion(targets("x86_64+avx2+bmi1+bmi2+lzcnt+popcnt"))]
fn section(
    decoder: &HuffmanDecoder,
    tokens: usize,
    codes: &mut Codes,
    pieces: &mut Pieces<ONE_TRAIL>,
    out: &mut [u8],
) -> Result<(), Fault> {
    decoder.section(tokens, codes, pieces, out)
}

impl HuffmanDecoder {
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
        let (mut pieces, mut table) = (Pieces::new(starts, block_len), AFTER_BYTE * TABLE_LEN);
        while !payload.is_empty() {
            let (tokens, len) = (varint::take(&mut payload)?, varint::take(&mut payload)?);
            if tokens == 0 {
                return Err("a section is empty");
            }
            let all_lens: Option<[_; CONTEXTS]> = CODE_LENS.read(&mut payload);
            let all_lens = all_lens.ok_or("a table of code lengths is invalid")?;
            for (table, lens) in self.tables.chunks_mut(TABLE_LEN).zip(&all_lens) {
                table::fill(table, lens)?;
            }
            self.has_runs = tokens >= 4 * TABLE_LEN && self.expects_runs();
            if self.has_runs {
                table::fill_runs(&mut self.runs, &self.tables[AFTER_BYTE * TABLE_LEN..]);
            }
            let bits = payload
                .split_off(..len)
                .ok_or("a section outruns its block")?;
            let mut codes = Codes {
                bits,
                bit: 0,
                table,
            };
            section(self, tokens, &mut codes, &mut pieces, out)?;
            if codes.bit.div_ceil(8) != len {
                return Err("a section's tokens do not fill it");
            }
            table = codes.table;
        }
        pieces.finish()
    }

    #[inline(always)]
    fn section(
        &self,
        mut tokens: usize,
        codes: &mut Codes,
        pieces: &mut Pieces<ONE_TRAIL>,
        out: &mut [u8],
    ) -> Result<(), Fault> {
        let block_len = out.len() - SLACK;
        let mut batch = [CopySource::default(); BATCH];
        while tokens > 0 {
            if self.has_runs && codes.table == AFTER_BYTE * TABLE_LEN {
                let room = &mut out[pieces.position()..block_len];
                let count = self.literals(tokens.min(pieces.pieces_left()), codes, room);
                pieces.add_bytes(count)?;
                tokens -= count;
            }
            let batch = &mut batch[..tokens.min(BATCH)];
            let mut at = pieces.position();
            pieces.in_registers(
                #[inline(always)]
                |pieces| self.resolve(codes, pieces, block_len + COPY_SLACK, batch),
            )?;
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

    /// A shorter way through a run of literals. Returns how many it has written to `out`, at most `most`.
    #[inline(always)]
    fn literals(&self, most: usize, codes: &mut Codes, out: &mut [u8]) -> usize {
        /// One word has the bits for this many.
        const LOOKUPS_PER_WORD: usize = 5;
        let (most, mut taken, mut bit) = (most.min(out.len()), 0, codes.bit);
        'run: while taken + LOOKUPS_PER_WORD * MAX_RUN_LEN <= most {
            let mut word = peek(codes.bits, bit);
            for _ in 0..LOOKUPS_PER_WORD {
                let run = self.runs[word as usize % TABLE_LEN];
                if run.count == 0 {
                    break 'run;
                }
                out[taken..taken + MAX_RUN_LEN].copy_from_slice(&run.bytes);
                (word, bit) = (word >> run.bits, bit + usize::from(run.bits));
                taken += usize::from(run.count);
            }
        }
        codes.bit = bit;
        taken
    }

    /// Decodes a token for each item of `batch`, and says where its bytes come from. A literal is copied
    /// from the 256 byte values that lie at `all_bytes` in the output, so it needs no branch either.
    #[inline(always)]
    fn resolve(
        &self,
        codes: &mut Codes,
        pieces: &mut Pieces<ONE_TRAIL>,
        all_bytes: usize,
        batch: &mut [CopySource],
    ) -> Result<(), Fault> {
        let Codes {
            bits,
            mut bit,
            mut table,
        } = *codes;
        for source in batch {
            let word = peek(bits, bit);
            let entry = self.tables[(table + word as usize % TABLE_LEN) % (4 * TABLE_LEN)];
            (bit, table) = (bit + entry.total_len() as usize, entry.next_table());
            let meaning = self.meanings[entry.symbol()];
            let number = u64::from(meaning.base) + entry.raw(word);
            // A phrase is named by how many pairs of pieces back it begins, and by which of the pair.
            let pair = (pieces.closed() as u64 / 2).wrapping_sub(number);
            *source = pieces.add(DecodedToken {
                extent: meaning.extent,
                is_phrase: table == AFTER_PHRASE * TABLE_LEN,
                piece: pair.wrapping_mul(2) | u64::from(meaning.parity),
                follows_trail: table == AFTER_FOLLOW * TABLE_LEN,
                more_pieces: number,
            })?;
            source.start = select(
                table == AFTER_BYTE * TABLE_LEN,
                (all_bytes + entry.symbol()) as u32,
                source.start,
            );
        }
        (codes.bit, codes.table) = (bit, table);
        Ok(())
    }
}
