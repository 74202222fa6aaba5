//! A label as it lies in a parcel, and as it is read.

use crate::bits::{VECTOR_LEN, masked_sum, vector_from};
use crate::path::Comparison;
use crate::phrase::PhraseTable;

/// The number of bytes that a label has in its parcel. The top bit says that these bytes are only the
/// number of a [long label](super::LongLabels).
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct LabelSize(pub(in crate::dict) u8);

impl LabelSize {
    pub const MAX: u8 = 0x7F;
    pub const LONG_BIT: u8 = !Self::MAX;

    #[inline(always)]
    pub fn bytes(self) -> usize {
        usize::from(self.0 & Self::MAX)
    }

    #[inline(always)]
    pub fn is_long(self) -> bool {
        self.0 > Self::MAX
    }
}

/// What a parcel has of a label.
#[derive(Clone, Copy, Debug, Default)]
pub struct StoredLabel<'a> {
    pub bytes: &'a [u8],
    pub is_long: bool,
}

impl<'a> StoredLabel<'a> {
    /// The label at `at` in `bytes`.
    #[inline(always)]
    pub fn at(bytes: &'a [u8], at: usize, size: LabelSize) -> Self {
        let (bytes, is_long) = (&bytes[at..at + size.bytes()], size.is_long());
        Self { bytes, is_long }
    }

    #[inline(always)]
    pub fn size(self) -> LabelSize {
        debug_assert!(self.bytes.len() <= LabelSize::MAX.into());
        LabelSize(self.bytes.len() as u8 | (u8::from(self.is_long) * LabelSize::LONG_BIT))
    }
}

/// The total size of `count` labels, whose sizes are the bits of `mask` in the bytes from `at` on.
#[inline(always)]
pub fn total_size(bytes: &[u8], at: usize, count: usize, mask: u8) -> usize {
    let (mut total, mut done) = (0, 0);
    loop {
        total += masked_sum(
            vector_from(bytes, at + done),
            VECTOR_LEN.min(count - done),
            mask,
        );
        done += VECTOR_LEN;
        if done >= count {
            return total;
        }
    }
}

/// All of a label.
#[derive(Clone, Copy, Debug)]
pub enum Label<'a> {
    Plain(&'a [u8]),
    Coded(&'a [u8], &'a PhraseTable),
}

impl Label<'_> {
    #[inline(always)]
    pub fn compare(self, rest: &[u8]) -> Comparison {
        match self {
            Self::Plain(bytes) => Comparison::of(bytes, rest),
            Self::Coded(codes, table) => table.compare(codes, rest),
        }
    }

    #[inline]
    pub fn append_to(self, out: &mut Vec<u8>) {
        match self {
            Self::Plain(bytes) => out.extend_from_slice(bytes),
            Self::Coded(codes, table) => {
                (table.decode_into(codes, out)).expect("the table has written these codes")
            }
        }
    }

    pub fn to_vec(self) -> Vec<u8> {
        let mut bytes = Vec::new();
        self.append_to(&mut bytes);
        bytes
    }

    pub fn len(self) -> usize {
        match self {
            Self::Plain(bytes) => bytes.len(),
            Self::Coded(codes, table) => table.decoded_len(codes),
        }
    }
}
