//! Decoding tables: from the next bits to a symbol, and from a symbol to what it does.
//!
//! An entry is packed so that the next lookup is few steps away. Its context needs no shift, as it lies
//! where it already counts whole tables:
//!
//! ```text
//! bit  0                         6             11             16
//!      | code and raw bits: length | code length | next context | symbol |
//! ```

use super::{AFTER_BYTE, AFTER_FOLLOW, AFTER_PHRASE, BUCKETS, FIRST_FOLLOW, FIRST_PHRASE};
use super::{AGE_BUCKETS, Lengths, MAX_CODE_LEN, TOKEN_SYMBOLS, code, raw_bits_after};
use crate::error::Fault;
use crate::whole_pieces::pieces::Extent;
use crate::whole_pieces::{Scheme, Span};

pub(super) const TABLE_LEN: usize = 1 << MAX_CODE_LEN;
/// A power of two above every symbol, so that indexing needs no check.
pub(super) const MEANINGS: usize = 1024;

/// What the next bits mean.
#[derive(Clone, Copy, Debug)]
pub(super) struct CodeEntry(u32);

impl CodeEntry {
    /// For bits that are no code. Its meaning is always an error.
    pub(super) const INVALID: Self = Self::new(TOKEN_SYMBOLS, AFTER_PHRASE, 0, 0);

    const fn new(symbol: usize, context: usize, code_len: u32, total_len: u32) -> Self {
        Self((symbol << 16 | context << MAX_CODE_LEN) as u32 | code_len << 6 | total_len)
    }

    #[inline(always)]
    pub(super) fn symbol(self) -> usize {
        (self.0 >> 16) as usize % MEANINGS
    }

    /// Where the table for the next token begins.
    #[inline(always)]
    pub(super) fn next_table(self) -> usize {
        self.0 as usize & 3 << MAX_CODE_LEN
    }

    #[inline(always)]
    pub(super) fn total_len(self) -> u32 {
        self.0 % 64
    }

    /// The raw bits that follow the code at the low end of `word`.
    #[inline(always)]
    pub(super) fn raw(self, word: u64) -> u64 {
        (word & ((1 << self.total_len()) - 1)) >> (self.0 >> 6 & 15)
    }
}

pub(super) fn fill(table: &mut [CodeEntry], lens: &Lengths) -> Result<(), Fault> {
    let codes = code::codes_for(lens).ok_or("code lengths are too short for their number")?;
    let mut shortest_first: Vec<_> = (0..TOKEN_SYMBOLS)
        .filter(|&symbol| lens[symbol] > 0)
        .collect();
    shortest_first.sort_unstable_by_key(|&symbol| lens[symbol]);
    // A table for longer codes is the one for shorter codes twice, and then the new codes.
    let mut filled = 1;
    let mut widen = |table: &mut [CodeEntry], len: usize| {
        while filled < len {
            table.copy_within(..filled, filled);
            filled *= 2;
        }
    };
    table[0] = CodeEntry::INVALID;
    for symbol in shortest_first {
        let context = match symbol {
            ..FIRST_PHRASE => AFTER_BYTE,
            FIRST_PHRASE..FIRST_FOLLOW => AFTER_PHRASE,
            FIRST_FOLLOW.. => AFTER_FOLLOW,
        };
        let len = u32::from(lens[symbol]);
        widen(table, 1 << len);
        table[usize::from(codes[symbol])] =
            CodeEntry::new(symbol, context, len, len + raw_bits_after(symbol));
    }
    widen(table, TABLE_LEN);
    Ok(())
}

/// With its count and its bits, a run of this many literals fills a word.
pub(super) const MAX_RUN_LEN: usize = 6;

/// The literals whose codes lie wholly within the next bits.
#[derive(Clone, Copy, Debug, Default)]
#[repr(align(8))]
pub(super) struct LiteralRun {
    pub(super) bytes: [u8; MAX_RUN_LEN],
    pub(super) count: u8,
    pub(super) bits: u8,
}

/// Fills `runs` from the table that is used after a literal.
pub(super) fn fill_runs(runs: &mut [LiteralRun; TABLE_LEN], table: &[CodeEntry]) {
    for (index, run) in runs.iter_mut().enumerate() {
        let (mut bytes, mut count, mut bits) = (0u64, 0, 0);
        while count < run.bytes.len() {
            let entry = table[index >> bits];
            if entry.symbol() >= FIRST_PHRASE || bits + entry.total_len() > MAX_CODE_LEN {
                break;
            }
            bytes |= (entry.symbol() as u64) << (8 * count);
            (count, bits) = (count + 1, bits + entry.total_len());
        }
        run.bytes
            .copy_from_slice(&bytes.to_le_bytes()[..MAX_RUN_LEN]);
        (run.count, run.bits) = (count as u8, bits as u8);
    }
}

/// A symbol as numbers, so that all kinds of token take the same steps and no branch.
#[derive(Clone, Copy, Debug)]
pub(super) struct SymbolMeaning {
    /// Added to the raw bits: the age of a phrase, or the count of a trail less one.
    pub(super) base: u32,
    /// Which piece of its pair a phrase begins with.
    pub(super) parity: u8,
    pub(super) extent: Extent,
}

pub(super) fn meanings(scheme: Scheme) -> [SymbolMeaning; MEANINGS] {
    let one_piece = Extent::of_one_piece(scheme);
    // No block reaches this age, so the token is an error.
    let invalid = SymbolMeaning {
        base: u32::MAX,
        parity: 0,
        extent: one_piece,
    };
    std::array::from_fn(|symbol| {
        let base = AGE_BUCKETS.base(symbol % BUCKETS);
        match symbol {
            ..FIRST_PHRASE => SymbolMeaning {
                base: 0,
                parity: 0,
                extent: Extent::BYTE,
            },
            FIRST_PHRASE..FIRST_FOLLOW => {
                let form = (symbol - FIRST_PHRASE) / BUCKETS;
                let (parity, extent) = (
                    (form / 2) as u8,
                    Extent::of_phrase(scheme, Span::from_bit(form)),
                );
                extent.map_or(invalid, |extent| SymbolMeaning {
                    base,
                    parity,
                    extent,
                })
            }
            FIRST_FOLLOW..TOKEN_SYMBOLS => SymbolMeaning {
                base,
                parity: 0,
                extent: one_piece,
            },
            TOKEN_SYMBOLS.. => invalid,
        }
    })
}
