//! A coded string to its bytes.

use super::slots::{self, MAX_SLOTS, RATINGS};
use super::{DEFAULT_TABLE_BITS, SHORTEST_RATED, STATES, SYMBOLS_PER_WORD, states_and_turns};
use crate::error::Fault;
use crate::raw_bits::{self, low_bits, peek};

/// What a state means: its symbol, and the next state less the `bits` bits that complete it.
///
/// The three share one word, as one load takes fewer registers than three do. Its lowest byte is `bits`, its second byte
/// is the symbol, and its upper half is the next state.
#[derive(Clone, Copy, Debug, Default)]
struct Slot(u32);

impl Slot {
    #[inline(always)]
    fn new(symbol: u8, next: u32, bits: u32) -> Self {
        Self(next << 16 | u32::from(symbol) << 8 | bits)
    }
}

/// Decodes strings, keeping its table from one to the next.
#[derive(Debug)]
pub(crate) struct AnsDecoder {
    slots: Box<[Slot; MAX_SLOTS]>,
}

impl Default for AnsDecoder {
    fn default() -> Self {
        let slots = Box::new([Slot::default(); MAX_SLOTS]);
        Self { slots }
    }
}

impl AnsDecoder {
    pub(crate) const BYTES: usize = MAX_SLOTS * size_of::<Slot>();

    /// Fills `out` from the start of `input`, and passes what it has read.
    pub(crate) fn decode(&mut self, input: &mut &[u8], out: &mut [u8]) -> Result<(), Fault> {
        if !self.decode_if_rated(input, out)? {
            let bytes = *input;
            raw_bits::skip(input, 8 * out.len())?;
            out.copy_from_slice(&bytes[..out.len()]);
        }
        Ok(())
    }

    /// As `decode`, for a string that is not empty, and has `default` ratings unless it brings its own.
    pub(crate) fn decode_with_default(
        &mut self,
        input: &mut &[u8],
        default: &[u8; 256],
        out: &mut [u8],
    ) -> Result<(), Fault> {
        if !self.decode_if_rated(input, out)? {
            self.decode_by(default, DEFAULT_TABLE_BITS, input, out)?;
        }
        Ok(())
    }

    /// Decodes a string that brings its own ratings. False if this one does not.
    fn decode_if_rated(&mut self, input: &mut &[u8], out: &mut [u8]) -> Result<bool, Fault> {
        if out.len() < SHORTEST_RATED {
            return Ok(false);
        }
        let [ratings] = RATINGS.read(input).ok_or("a table of ratings is invalid")?;
        let present = slots::count_present(&ratings);
        if present > 0 {
            self.decode_by(&ratings, slots::table_bits(out.len(), present), input, out)?;
        }
        Ok(present > 0)
    }

    fn decode_by(
        &mut self,
        ratings: &[u8; 256],
        table_bits: u32,
        input: &mut &[u8],
        out: &mut [u8],
    ) -> Result<(), Fault> {
        fill(
            &mut self.slots,
            slots::shares(ratings, table_bits),
            table_bits,
        );
        let bits = decode_symbols(&self.slots, table_bits, input, out);
        raw_bits::skip(input, bits)
    }
}

#[multiversion::multiversion(targets("x86_64+avx2+bmi1+bmi2+lzcnt+popcnt"))]
fn fill(slots: &mut [Slot; MAX_SLOTS], shares: [u16; 256], table_bits: u32) {
    let mut ranks = shares.map(u32::from);
    slots::spread(&shares, table_bits, |slot, symbol| {
        let rank = ranks[usize::from(symbol)];
        ranks[usize::from(symbol)] += 1;
        let bits = table_bits - (rank | 1).ilog2();
        slots[slot] = Slot::new(symbol, (rank << bits) - (1 << table_bits), bits);
    });
}

/// Gives each of a few states a turn, and returns how many bits of `word` they took.
#[inline(always)]
fn decode_word(
    slots: &[Slot; MAX_SLOTS],
    mut word: u64,
    states: &mut [usize],
    out: &mut [u8],
) -> usize {
    let mut taken = 0;
    for (symbol, state) in out.iter_mut().zip(states) {
        let Slot(slot) = slots[*state % MAX_SLOTS];
        *symbol = (slot >> 8) as u8;
        *state = (slot >> 16) as usize + low_bits(word, slot) as usize;
        word = word.wrapping_shr(slot);
        taken = slot.wrapping_add(taken);
    }
    // Whole slots were added up. The lowest byte of that sum is the sum of their `bits`, which is at most 64.
    usize::from(taken as u8)
}

/// Returns the number of bits read, which may be more than `input` has.
#[multiversion::multiversion(targets("x86_64+avx2+bmi1+bmi2+lzcnt+popcnt"))]
fn decode_symbols(
    slots: &[Slot; MAX_SLOTS],
    table_bits: u32,
    input: &[u8],
    out: &mut [u8],
) -> usize {
    // The writer works backwards, so the padding comes first: zeros, and then a one.
    let mut bit = (peek(input, 0) as u8).trailing_zeros() as usize + 1;
    let (count, in_turns) = states_and_turns(out.len());
    let mut all_states = [0; STATES];
    for state in &mut all_states[..count] {
        *state = low_bits(peek(input, bit), table_bits) as usize;
        bit += table_bits as usize;
    }
    // This copy is only ever indexed by constants, so it can stay in registers.
    let mut states = all_states;
    for turn in out[..in_turns].as_chunks_mut::<STATES>().0 {
        let (first, second) = turn.split_at_mut(SYMBOLS_PER_WORD);
        bit += decode_word(
            slots,
            peek(input, bit),
            &mut states[..SYMBOLS_PER_WORD],
            first,
        );
        bit += decode_word(
            slots,
            peek(input, bit),
            &mut states[SYMBOLS_PER_WORD..],
            second,
        );
    }
    all_states = states;
    for index in in_turns..out.len() {
        let state = &mut all_states[index & (count - 1)..];
        let taken = decode_word(slots, peek(input, bit), state, &mut out[index..=index]);
        bit += if index + count < out.len() { taken } else { 0 };
    }
    bit
}
