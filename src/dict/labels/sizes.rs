//! The length prefixes of labels, and skipping labels by adding them up.

/// One byte: a label's stored size, and a flag for a label that needs decoding.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Code(pub(super) u8);

impl Code {
    pub(in crate::dict) const MAX_SIZE: usize = 0x7F;

    #[inline(always)]
    pub(in crate::dict) fn size(self) -> usize {
        usize::from(self.0) & Self::MAX_SIZE
    }

    #[inline(always)]
    pub(in crate::dict) fn is_encoded(self) -> bool {
        usize::from(self.0) > Self::MAX_SIZE
    }
}

/// A label as the stores hold it: at most 127 bytes.
#[derive(Clone, Copy, Debug, Default)]
pub struct Stored<'a> {
    pub(in crate::dict) bytes: &'a [u8],
    pub(in crate::dict) is_encoded: bool,
}

impl<'a> Stored<'a> {
    /// The label at the start of `bytes`.
    #[inline(always)]
    pub(in crate::dict) fn at(bytes: &'a [u8], code: Code) -> Self {
        Self {
            bytes: &bytes[..code.size()],
            is_encoded: code.is_encoded(),
        }
    }

    #[inline(always)]
    pub(in crate::dict) fn code(self) -> Code {
        assert!(self.bytes.len() <= Code::MAX_SIZE);
        Code(self.bytes.len() as u8 | u8::from(self.is_encoded) << 7)
    }
}

/// The total size of the first `count` labels of a group, from their codes.
///
/// It works eight codes at a time and, to spare a branch, always on a whole group, so `codes`
/// should reach to the next multiple of eight.
#[inline(always)]
pub(super) fn total_size(codes: &[u8], count: usize, group_size: usize) -> usize {
    const PAIRS: u64 = 0x007F_007F_007F_007F;
    if codes.len() < count.max(1).next_multiple_of(8) {
        return codes[..count].iter().map(|&code| Code(code).size()).sum();
    }
    let mut sums = 0;
    for first in (0..group_size).step_by(8) {
        let at = first.min(codes.len() - 8);
        let word = u64::from_le_bytes(codes[at..at + 8].try_into().expect("eight bytes"));
        let half_bits = 4 * count.saturating_sub(first).min(8);
        let word = word & !(u64::MAX << half_bits << half_bits);
        sums += (word & PAIRS) + (word >> 8 & PAIRS);
    }
    (sums.wrapping_mul(0x0001_0001_0001_0001) >> 48) as usize
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn totals_match_a_plain_sum() {
        let codes: Vec<u8> = (0..70).map(|index| 255 - index % 5 * 50).collect();
        for len in 0..codes.len() {
            for count in 0..=len.min(64) {
                let expected: usize = codes[..count]
                    .iter()
                    .map(|&code| usize::from(code % 128))
                    .sum();
                assert_eq!(total_size(&codes[..len], count, 64), expected);
            }
        }
    }
}
