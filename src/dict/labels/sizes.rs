//! The length prefixes of labels, and skipping labels by adding them up.

use crate::bits::masked_sum;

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

/// The codes that are added up at once.
pub(super) const RUN: usize = 16;

/// The total size of the first `count` labels of a group. `run` gives the codes from an index on;
/// those beyond `count` may be anything.
#[inline(always)]
pub(super) fn total_size(count: usize, run: impl Fn(usize) -> [u8; RUN]) -> usize {
    /// The mask for `n` codes begins `n` bytes before the middle.
    const MASKS: [[u8; RUN]; 2] = [[Code::MAX_SIZE as u8; RUN], [0; RUN]];
    let (mut total, mut first) = (0, 0);
    loop {
        let mask = MASKS.as_flattened()[RUN - RUN.min(count - first)..].first_chunk();
        total += masked_sum(run(first), *mask.expect("a whole run"));
        first += RUN;
        if first >= count {
            return total;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn totals_match_a_plain_sum() {
        let codes: Vec<u8> = (0..80).map(|index| 255 - index % 5 * 50).collect();
        for count in 0..=64 {
            let expected: usize = codes[..count]
                .iter()
                .map(|&code| usize::from(code % 128))
                .sum();
            assert_eq!(
                total_size(count, |first| *codes[first..].first_chunk().unwrap()),
                expected
            );
        }
    }
}
