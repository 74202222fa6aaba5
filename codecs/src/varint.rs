//! Sizes in LEB128: seven bits a byte, low bits first, the high bit set on all but the last.

use crate::error::{BAD_SECTION, Fault};

/// Five bytes hold every size of the format.
const MAX_BYTES: u32 = 5;

pub(crate) fn write(out: &mut Vec<u8>, mut value: usize) {
    while value >= 0x80 {
        out.push(value as u8 | 0x80);
        value >>= 7;
    }
    out.push(value as u8);
}

/// `None` if the number takes too many bytes or exceeds `u32`.
pub(crate) fn read<E>(mut next: impl FnMut() -> Result<u8, E>) -> Result<Option<usize>, E> {
    let mut value = 0u64;
    for index in 0..MAX_BYTES {
        let byte = next()?;
        value |= u64::from(byte & 0x7F) << (7 * index);
        if byte < 0x80 {
            return Ok(u32::try_from(value).ok().map(|value| value as usize));
        }
    }
    Ok(None)
}

/// Reads a size from the start of a section.
pub(crate) fn take(input: &mut &[u8]) -> Result<usize, Fault> {
    read(|| take_byte(input))?.ok_or(BAD_SECTION)
}

/// Reads one byte from the start of a section.
pub(crate) fn take_byte(input: &mut &[u8]) -> Result<u8, Fault> {
    input.split_off_first().copied().ok_or(BAD_SECTION)
}
