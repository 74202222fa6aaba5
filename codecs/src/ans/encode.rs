//! Bytes to a coded string.

use super::slots::{self, MAX_SLOTS, RATINGS};
use super::{DEFAULT_TABLE_BITS, SHORTEST_RATED, STATES, SYMBOLS_PER_WORD, states_and_turns};
use crate::present::for_each_present;
use crate::raw_bits::low_bits;

/// How often each byte occurs.
pub(crate) type Counts = [u32; 256];

const NO_RATINGS: [u8; 256] = [0; 256];
/// A table must save one byte in this many. Otherwise the bytes are stored, and quicker to read.
const LEAST_SAVING_SHARE: usize = 512;

/// How often each byte occurs in `bytes`.
pub fn count_bytes(bytes: &[u8]) -> Counts {
    /// Adding up four tables would take longer than counting this many bytes.
    const FEW: usize = 512;
    if bytes.len() <= FEW {
        let mut counts = [0; 256];
        for &byte in bytes {
            counts[usize::from(byte)] += 1;
        }
        return counts;
    }
    // With a single table, each of a run of equal bytes would wait for the one before.
    let mut partial = [[0; 256]; 4];
    let (groups, last) = bytes.as_chunks::<4>();
    for group in groups {
        for (counts, &byte) in partial.iter_mut().zip(group) {
            counts[usize::from(byte)] += 1;
        }
    }
    for &byte in last {
        partial[0][usize::from(byte)] += 1;
    }
    std::array::from_fn(|byte| partial.iter().map(|counts| counts[byte]).sum())
}

/// Appends the coded form of `bytes`, which is at most one byte longer than they are.
pub(crate) fn encode(bytes: &[u8], out: &mut Vec<u8>) {
    encode_counted(bytes, &count_bytes(bytes), out);
}

/// As `encode`, for a caller that has counted the bytes.
pub(crate) fn encode_counted(bytes: &[u8], counts: &Counts, out: &mut Vec<u8>) {
    if bytes.len() < SHORTEST_RATED {
        return out.extend_from_slice(bytes);
    }
    let start = out.len();
    let worthwhile_len = bytes.len() - bytes.len() / LEAST_SAVING_SHARE;
    if crate::price::entropy_bytes(counts) < worthwhile_len {
        encode_rated(bytes, counts, out);
        if out.len() - start <= worthwhile_len {
            return;
        }
    }
    out.truncate(start);
    RATINGS.write(out, &[NO_RATINGS]);
    out.extend_from_slice(bytes);
}

/// Appends the coded form of `bytes`, which are not empty, for a reader that knows the ratings of `default`.
pub(crate) fn encode_with_default(bytes: &[u8], default: &DefaultTable, out: &mut Vec<u8>) {
    /// A longer string always gains by ratings of its own.
    const SHORT: usize = 1024;
    /// A string whose symbols occur less than this many times on average never does.
    const FEWEST_OCCURRENCES: usize = 2;
    if bytes.len() < SHORTEST_RATED {
        return default.0.encode(bytes, out);
    }
    let (start, counts) = (out.len(), count_bytes(bytes));
    let may_gain = bytes.len() >= FEWEST_OCCURRENCES * slots::count_present(&counts);
    if may_gain {
        encode_rated(bytes, &counts, out);
    }
    if bytes.len() <= SHORT {
        let rated = out.len();
        RATINGS.write(out, &[NO_RATINGS]);
        default.0.encode(bytes, out);
        let default_wins = !may_gain || out.len() - rated < rated - start;
        out.drain(if default_wins {
            start..rated
        } else {
            rated..out.len()
        });
    }
}

fn encode_rated(bytes: &[u8], counts: &Counts, out: &mut Vec<u8>) {
    let table_bits = slots::table_bits(bytes.len(), slots::count_present(counts));
    let ratings = slots::ratings_for(counts, bytes.len(), table_bits);
    RATINGS.write(out, &[ratings]);
    let mut table = Table::EMPTY;
    fill(&mut table, &ratings, table_bits);
    table.encode(bytes, out);
}

/// The table for ratings that both sides know. It takes longer to make than a short string takes to code.
pub(crate) struct DefaultTable(Table);

impl DefaultTable {
    pub(crate) fn new(ratings: &[u8; 256]) -> Self {
        let mut table = Table::EMPTY;
        fill(&mut table, ratings, DEFAULT_TABLE_BITS);
        Self(table)
    }
}

/// A state here is a slot plus the length of the table.
struct Table {
    bits: u32,
    transitions: [SymbolTransition; 256],
    /// Where the states of each symbol begin in `states_by_symbol`.
    firsts: [u16; 256],
    states_by_symbol: [u16; MAX_SLOTS],
}

impl Table {
    const EMPTY: Self = Self {
        bits: 0,
        transitions: [SymbolTransition {
            bits: 0,
            first_slot: 0,
        }; 256],
        firsts: [0; 256],
        states_by_symbol: [0; MAX_SLOTS],
    };

    fn encode(&self, bytes: &[u8], out: &mut Vec<u8>) {
        /// For the padding, and for the writer to store whole words.
        const SPARE: usize = 24;
        let start = out.len();
        out.resize(start + bytes.len() * self.bits as usize / 8 + SPARE, 0);
        let unused = encode_symbols(self, bytes, &mut out[start..]);
        out.drain(start..start + unused);
    }
}

#[multiversion::multiversion(targets("x86_64+avx2+bmi1+bmi2+lzcnt+popcnt"))]
fn fill(table: &mut Table, ratings: &[u8; 256], table_bits: u32) {
    let (shares, mut total) = (slots::shares(ratings, table_bits), 0);
    table.bits = table_bits;
    for_each_present(&shares, |symbol, share| {
        let (share, most_bits) = (u32::from(share), table_bits - share.ilog2());
        table.firsts[symbol] = total as u16;
        table.transitions[symbol] = SymbolTransition {
            bits: (most_bits << 16).wrapping_sub(share << most_bits),
            first_slot: u32::wrapping_sub(total, share),
        };
        total += share;
    });
    let mut nexts = table.firsts.map(u32::from);
    slots::spread(&shares, table_bits, |slot, symbol| {
        let next = &mut nexts[usize::from(symbol)];
        table.states_by_symbol[*next as usize % MAX_SLOTS] = ((1 << table_bits) + slot) as u16;
        *next += 1;
    });
}

/// How a symbol leads from a state to the one that is decoded before it.
#[derive(Clone, Copy)]
struct SymbolTransition {
    /// Added to a state, this has the number of bits to write in its upper half.
    bits: u32,
    /// Added to what is left of the state, this gives an index into the symbol's own slots.
    first_slot: u32,
}

/// Writes bits towards the start of a buffer, so that the last written are read first.
struct BackwardWriter<'a> {
    out: &'a mut [u8],
    /// The bytes from here on are final.
    end: usize,
    word: u64,
    filled: u32,
}

impl BackwardWriter<'_> {
    #[inline(always)]
    fn put(&mut self, value: u32, bits: u32) {
        self.word = self.word.wrapping_shl(bits) | low_bits(value.into(), bits);
        self.filled += bits;
    }

    #[inline(always)]
    fn flush(&mut self) {
        let word = self.word << 1 << (63 - self.filled);
        self.out[self.end - 8..self.end].copy_from_slice(&word.to_le_bytes());
        self.end -= self.filled as usize / 8;
        self.filled %= 8;
    }
}

/// Fills the end of `out`, and returns the number of bytes before that.
#[multiversion::multiversion(targets("x86_64+avx2+bmi1+bmi2+lzcnt+popcnt"))]
fn encode_symbols(table: &Table, symbols: &[u8], out: &mut [u8]) -> usize {
    let (table_bits, states_by_symbol) = (table.bits, &table.states_by_symbol);
    let mut writer = BackwardWriter {
        end: out.len(),
        out,
        word: 0,
        filled: 0,
    };
    let (count, in_turns) = states_and_turns(symbols.len());
    let mut all_states = [0; STATES];
    for (index, &symbol) in symbols.iter().enumerate().skip(symbols.len() - count) {
        // The lowest state of the symbol, as the one before it then writes the fewest bits.
        let first = table.firsts[usize::from(symbol)];
        all_states[index % count] = u32::from(states_by_symbol[usize::from(first)]);
    }
    let mut encode_word = |symbols: &[u8], states: &mut [u32]| {
        for (&symbol, state) in symbols.iter().zip(states).rev() {
            let rule = table.transitions[usize::from(symbol)];
            let bits = state.wrapping_add(rule.bits) >> 16;
            writer.put(*state, bits);
            let index = state.wrapping_shr(bits).wrapping_add(rule.first_slot);
            *state = states_by_symbol[index as usize % MAX_SLOTS].into();
        }
        writer.flush();
    };
    for index in (in_turns..symbols.len() - count).rev() {
        encode_word(
            &symbols[index..=index],
            &mut all_states[index & (count - 1)..],
        );
    }
    // This copy is only ever indexed by constants, so it can stay in registers.
    let mut states = all_states;
    for turn in symbols[..in_turns].as_chunks::<STATES>().0.iter().rev() {
        encode_word(&turn[SYMBOLS_PER_WORD..], &mut states[SYMBOLS_PER_WORD..]);
        encode_word(&turn[..SYMBOLS_PER_WORD], &mut states[..SYMBOLS_PER_WORD]);
    }
    all_states = states;
    for &state in all_states[..count].iter().rev() {
        writer.put(state, table_bits);
        writer.flush();
    }
    writer.put(1, 1);
    writer.put(0, writer.filled.wrapping_neg() % 8);
    writer.flush();
    writer.end
}
