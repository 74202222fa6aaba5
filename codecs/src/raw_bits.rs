//! Bits in the hot loops, lowest first, a whole word at a time.

use crate::error::Fault;

/// At least 57 bits from `bit` on, with zeros past the end.
#[inline(always)]
pub(crate) fn peek(bytes: &[u8], bit: usize) -> u64 {
    #[cold]
    fn last_bytes(bytes: &[u8], first: usize) -> u64 {
        let rest = bytes.get(first..).unwrap_or_default();
        match bytes.last_chunk() {
            Some(&last) => u64::from_le_bytes(last).unbounded_shr(64 - 8 * rest.len() as u32),
            None => (rest.iter().rev()).fold(0, |word, &byte| word << 8 | u64::from(byte)),
        }
    }
    let word = match bytes.get(bit / 8..bit / 8 + 8) {
        Some(word) => u64::from_le_bytes(word.try_into().expect("eight bytes")),
        None => last_bytes(bytes, bit / 8),
    };
    word >> (bit % 8)
}

/// The lowest `count` bits of `word`, for a count below 64.
#[inline(always)]
pub(crate) fn low_bits(word: u64, count: u32) -> u64 {
    word & !(u64::MAX << (count % u64::BITS))
}

/// Passes the bytes that hold `bits` bits, which `peek` has read.
pub(crate) fn skip(input: &mut &[u8], bits: usize) -> Result<(), Fault> {
    let passed = input.split_off(..bits.div_ceil(8));
    passed.map(drop).ok_or("a section outruns its block")
}

/// The most bits that `append` takes in one field.
pub(crate) const WIDEST_FIELD: u32 = 56;

/// Appends `count` fields of at most `widest` bits, and pads them to a byte. `field` gives the value and the width for an index.
#[inline(always)]
pub(crate) fn append(
    out: &mut Vec<u8>,
    count: usize,
    widest: usize,
    field: impl Fn(usize) -> (u64, u32),
) {
    let mut at = out.len();
    out.resize(at + count * widest / 8 + 8, 0);
    let bytes = &mut out[..];
    let (mut word, mut filled) = (0u64, 0);
    for index in 0..count {
        let (value, width) = field(index);
        word |= value << filled;
        filled += width as usize;
        bytes[at..at + 8].copy_from_slice(&word.to_le_bytes());
        (at, word, filled) = (at + filled / 8, word >> (filled & !7), filled % 8);
    }
    out.truncate(at + usize::from(filled > 0));
}
