//! Sizes in LEB128: seven bits a byte, low bits first, the high bit set on all but the last.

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
