//! Numbers in LEB128: seven bits a byte, low bits first, the high bit set on all but the last.

pub(crate) fn push(out: &mut Vec<u8>, mut number: u64) {
    while number >= 0x80 {
        out.push(number as u8 | 0x80);
        number >>= 7;
    }
    out.push(number as u8);
}

/// The most bytes that `parse` reads, which hold 63 bits.
pub(crate) const MAX_LEN: usize = 9;

/// The number at the start of `bytes` and its length; `None` if it does not end.
#[inline(always)]
pub(crate) fn parse(bytes: &[u8]) -> Option<(u64, usize)> {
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
pub(crate) fn take_size(bytes: &mut &[u8]) -> Option<usize> {
    let (number, len) = parse(bytes)?;
    *bytes = &bytes[len..];
    number.try_into().ok()
}
