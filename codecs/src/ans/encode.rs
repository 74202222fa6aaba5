//! Bytes to a coded string.

use super::slots::{self, MAX_SLOTS, RATINGS};
use super::{DEFAULT_TABLE_BITS, SHORTEST_RATED, STATES, SYMBOLS_PER_WORD, states_and_turns};
use crate::raw_bits::low_bits;

/// How often each byte occurs.
pub(crate) type Counts = [u32; 256];

const NO_RATINGS: [u8; 256] = [0; 256];
/// A table must save one byte in this many. Otherwise the bytes are stored, and quicker to read.
const LEAST_SAVING_SHARE: usize = 512;

/// How often each byte occurs in `bytes`.
pub fn count_bytes(bytes: &[u8]) -> Counts {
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

/// Appends the coded form of `bytes`, which are not empty, for a reader that knows `default`.
pub(crate) fn encode_with_default(bytes: &[u8], default: &[u8; 256], out: &mut Vec<u8>) {
    /// A longer string always gains by ratings of its own.
    const SHORT: usize = 1024;
    if bytes.len() < SHORTEST_RATED {
        return encode_by(default, DEFAULT_TABLE_BITS, bytes, out);
    }
    let start = out.len();
    encode_rated(bytes, &count_bytes(bytes), out);
    if bytes.len() <= SHORT {
        let rated = out.len();
        RATINGS.write(out, &[NO_RATINGS]);
        encode_by(default, DEFAULT_TABLE_BITS, bytes, out);
        let default_wins = out.len() - rated < rated - start;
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
    encode_by(&ratings, table_bits, bytes, out);
}

fn encode_by(ratings: &[u8; 256], table_bits: u32, bytes: &[u8], out: &mut Vec<u8>) {
    /// For the padding, and for the writer to store whole words.
    const SPARE: usize = 24;
    let (start, shares) = (out.len(), slots::shares(ratings, table_bits));
    out.resize(start + bytes.len() * table_bits as usize / 8 + SPARE, 0);
    let unused = encode_symbols(&shares, table_bits, bytes, &mut out[start..]);
    out.drain(start..start + unused);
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
#[multiversion::multiversion(targets("x86_64+avx2+bmi1+bmi2+lzcnt"))]
fn encode_symbols(shares: &[u16; 256], table_bits: u32, symbols: &[u8], out: &mut [u8]) -> usize {
    let table_len = 1u32 << table_bits;
    let mut total = 0;
    let mut firsts = shares.map(|share| {
        total += share;
        total - share
    });
    let rules: [SymbolTransition; 256] = std::array::from_fn(|symbol| {
        let share = u32::from(shares[symbol]);
        let most_bits = table_bits - (share | 1).ilog2();
        SymbolTransition {
            bits: (most_bits << 16).wrapping_sub(share << most_bits),
            first_slot: u32::from(firsts[symbol]).wrapping_sub(share),
        }
    });
    // A state here is a slot plus the length of the table.
    let mut states_by_symbol = [0u16; MAX_SLOTS];
    let owners = &mut [0; MAX_SLOTS][..table_len as usize];
    slots::spread(shares, owners);
    for (state, &symbol) in (table_len as u16..).zip(&*owners) {
        let next = &mut firsts[usize::from(symbol)];
        states_by_symbol[usize::from(*next) % MAX_SLOTS] = state;
        *next += 1;
    }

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
        let first = firsts[usize::from(symbol)] - shares[usize::from(symbol)];
        all_states[index % count] = u32::from(states_by_symbol[usize::from(first)]);
    }
    let mut encode_word = |symbols: &[u8], states: &mut [u32]| {
        for (&symbol, state) in symbols.iter().zip(states).rev() {
            let rule = rules[usize::from(symbol)];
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
