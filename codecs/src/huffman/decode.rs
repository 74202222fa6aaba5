//! Sections to bytes.

use super::{AFTER_BYTE, AFTER_FOLLOW, AFTER_PHRASE, BUCKETS, CONTEXTS, FIRST_FOLLOW};
use super::{FIRST_PHRASE, Lengths, MAX_CODE_LEN, bucket_base, code, lengths, raw_bits_after};
use crate::error::Fault;
use crate::pieces::{self, Pieces, Source};
use crate::{Span, varint};

const TABLE_LEN: usize = 1 << MAX_CODE_LEN;
/// Tokens are resolved this many at a time before their bytes are copied, so that the cache misses
/// of the copies overlap.
const BATCH: usize = 256;

pub(crate) const DECODER_BYTES: u64 = (CONTEXTS * size_of::<Table>()) as u64;

/// What the next bits mean. A code length of zero marks bits that are no code.
#[derive(Clone, Copy, Debug, Default)]
struct Entry {
    symbol: u16,
    code_len: u8,
    total_len: u8,
}

type Table = [Entry; TABLE_LEN];

const BASES: [u32; BUCKETS] = {
    let mut bases = [0; BUCKETS];
    let mut bucket = 0;
    while bucket < BUCKETS {
        bases[bucket] = bucket_base(bucket);
        bucket += 1;
    }
    bases
};

fn fill_table(table: &mut Table, lens: &Lengths) -> Result<(), Fault> {
    let codes = code::codes_for(lens).ok_or("code lengths are too short for their number")?;
    table.fill(Entry::default());
    for (symbol, (&code_len, code)) in lens.iter().zip(codes).enumerate() {
        if code_len > 0 {
            let entry = Entry {
                symbol: symbol as u16,
                code_len,
                total_len: code_len + raw_bits_after(symbol) as u8,
            };
            for index in (usize::from(code)..TABLE_LEN).step_by(1 << code_len) {
                table[index] = entry;
            }
        }
    }
    Ok(())
}

/// At least 57 bits from `bit` on, with zeros past the end.
#[inline(always)]
fn peek(bytes: &[u8], bit: usize) -> u64 {
    let rest = bytes.get(bit / 8..).unwrap_or_default();
    let word = match rest.first_chunk() {
        Some(word) => u64::from_le_bytes(*word),
        None => (rest.iter().rev()).fold(0, |word, &byte| word << 8 | u64::from(byte)),
    };
    word >> (bit % 8)
}

fn read_size(input: &mut &[u8]) -> Result<usize, Fault> {
    const BAD: Fault = "a section header is invalid";
    let next = || {
        let (&byte, rest) = input.split_first().ok_or(BAD)?;
        *input = rest;
        Ok(byte)
    };
    varint::read(next)?.ok_or(BAD)
}

pub(crate) fn decode(mut payload: &[u8], pieces: &mut Pieces, out: &mut [u8]) -> Result<(), Fault> {
    let mut tables = vec![[Entry::default(); TABLE_LEN]; CONTEXTS];
    let mut context = AFTER_BYTE;
    while !payload.is_empty() {
        let (tokens, len) = (read_size(&mut payload)?, read_size(&mut payload)?);
        if tokens == 0 {
            return Err("a section is empty");
        }
        for (table, lens) in tables.iter_mut().zip(&lengths::read(&mut payload)?) {
            fill_table(table, lens)?;
        }
        let (bits, rest) = (payload.split_at_checked(len)).ok_or("a section outruns its block")?;
        let mut section = Section {
            tables: &tables,
            bits,
            bit: 0,
            context,
        };
        for first in (0..tokens).step_by(BATCH) {
            section.decode_batch(BATCH.min(tokens - first), pieces, out)?;
        }
        if section.bit.div_ceil(8) != len {
            return Err("a section's tokens do not fill it");
        }
        (payload, context) = (rest, section.context);
    }
    Ok(())
}

struct Section<'a> {
    tables: &'a [Table],
    bits: &'a [u8],
    bit: usize,
    context: usize,
}

impl Section<'_> {
    fn decode_batch(
        &mut self,
        len: usize,
        pieces: &mut Pieces,
        out: &mut [u8],
    ) -> Result<(), Fault> {
        // A source of no length stands for the byte in its `start`.
        let mut batch = [Source::default(); BATCH];
        let mut at = pieces.position();
        let (mut bit, mut context) = (self.bit, self.context);
        for source in &mut batch[..len] {
            let word = peek(self.bits, bit);
            let entry = self.tables[context][word as usize % TABLE_LEN];
            let symbol = usize::from(entry.symbol);
            bit += usize::from(entry.total_len);
            let raw = (word & ((1 << entry.total_len) - 1)) >> entry.code_len;
            let number = (BASES[symbol % BUCKETS] as usize).saturating_add(raw as usize);
            let row = symbol / BUCKETS % 4;
            (*source, context) = if symbol >= FIRST_FOLLOW {
                (pieces.follow(row, number.saturating_add(1))?, AFTER_FOLLOW)
            } else if symbol >= FIRST_PHRASE {
                let pair = (pieces.closed() / 2).checked_sub(number);
                let piece = pair.ok_or("a phrase is older than its block")? * 2 + row / 2;
                (pieces.phrase(piece, Span::from_bit(row))?, AFTER_PHRASE)
            } else if entry.code_len > 0 {
                pieces.byte()?;
                let start = symbol as u32;
                (Source { start, len: 0 }, AFTER_BYTE)
            } else {
                return Err("bits match no code");
            };
        }
        (self.bit, self.context) = (bit, context);
        for &source in &batch[..len] {
            if source.len == 0 {
                out[at] = source.start as u8;
                at += 1;
            } else {
                pieces::copy(out, source, at);
                at += source.len as usize;
            }
        }
        Ok(())
    }
}
