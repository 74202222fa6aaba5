//! Numbers in LEB128: seven bits a byte, low bits first, the high bit set on all but the last.

use crate::error::{BAD_SECTION, Fault};

/// Appends `number`.
#[inline]
pub fn push(out: &mut Vec<u8>, mut number: u64) {
    while number >= 0x80 {
        out.push(number as u8 | 0x80);
        number >>= 7;
    }
    out.push(number as u8);
}

/// The most bytes that `parse` reads, which hold 63 bits.
pub const MAX_LEN: usize = 9;

/// The number at the start of `bytes` and its length; `None` if it does not end.
#[inline(always)]
pub fn parse(bytes: &[u8]) -> Option<(u64, usize)> {
    let mut number = 0;
    for (index, &byte) in bytes.iter().take(MAX_LEN).enumerate() {
        number |= u64::from(byte & 0x7F) << (7 * index);
        if byte < 0x80 {
            return Some((number, index + 1));
        }
    }
    None
}

/// Takes a number from the front of `bytes`; `None` if it does not end, or no `usize` holds it.
#[inline(always)]
pub fn take_size(bytes: &mut &[u8]) -> Option<usize> {
    let (number, len) = parse(bytes)?;
    *bytes = &bytes[len..];
    number.try_into().ok()
}

/// The most bytes of a size in a frame.
pub(crate) const MAX_SIZE_LEN: usize = 5;

/// Appends a size of a frame.
pub(crate) fn write(out: &mut Vec<u8>, size: usize) {
    push(out, size as u64);
}

/// Takes a size of a frame, which has at most 32 bits, from the front of `input`.
pub(crate) fn take(input: &mut &[u8]) -> Result<usize, Fault> {
    let (number, len) = parse(input)
        .filter(|&(_, len)| len <= MAX_SIZE_LEN)
        .ok_or(BAD_SECTION)?;
    *input = &input[len..];
    u32::try_from(number)
        .map(|size| size as usize)
        .map_err(|_| BAD_SECTION)
}

/// Takes one byte from the front of `input`.
pub(crate) fn take_byte(input: &mut &[u8]) -> Result<u8, Fault> {
    input.split_off_first().copied().ok_or(BAD_SECTION)
}
