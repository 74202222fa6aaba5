//! Numbers of one width, packed with the low bits first and padded to whole bytes.
//!
//! ```text
//! width 3   byte 0: c1 c0 b2 b1 b0 a2 a1 a0   byte 1: 0 0 0 0 0 0 0 c2
//! ```

use std::io::{self, Write};

use bitstream_io::{BitWrite, BitWriter, LittleEndian};

use crate::bits::{VECTOR_LEN, at_most_u16, bits_for, low_mask, vector_from, word_from};

/// A field of up to this many bits lies within one word, wherever in a byte it begins. A wider one
/// takes a whole word, and so begins at a byte.
const MAX_UNALIGNED_WIDTH: u8 = 56;
const WORD_WIDTH: u8 = 64;
/// A column of this width is searched with vector comparisons.
pub(super) const VECTOR_WIDTH: u8 = 16;

#[derive(Clone, Copy, Debug)]
pub(super) struct Column<'a> {
    /// It may run on beyond the column, which makes the last fields quicker to read.
    bytes: &'a [u8],
    width: usize,
    mask: u64,
}

/// The width of a column whose greatest number is `max`.
pub(super) fn width_for(max: u64) -> u8 {
    match bits_for(max) as u8 {
        width @ ..=MAX_UNALIGNED_WIDTH => width,
        _ => WORD_WIDTH,
    }
}

/// The bytes of a column; `None` if there can be no such column.
#[inline(always)]
pub(super) fn byte_len(count: usize, width: u8) -> Option<usize> {
    let bits = count.checked_mul(width.into())?;
    (width <= MAX_UNALIGNED_WIDTH || width == WORD_WIDTH).then_some(bits.div_ceil(8))
}

pub(super) fn write(
    output: impl Write,
    width: u8,
    numbers: impl IntoIterator<Item = u64>,
) -> io::Result<()> {
    let mut bits = BitWriter::endian(output, LittleEndian);
    for number in numbers {
        bits.write_var(width.into(), number)?;
    }
    bits.byte_align()
}

impl<'a> Column<'a> {
    /// Takes a column from the front of `bytes`.
    #[inline(always)]
    pub(super) fn take(bytes: &mut &'a [u8], count: usize, width: u8) -> Option<Self> {
        let rest = bytes.get(byte_len(count, width)?..)?;
        Some(Self {
            bytes: std::mem::replace(bytes, rest),
            width: width.into(),
            mask: low_mask(width.into()),
        })
    }

    /// Takes a column from the back of `bytes`.
    #[inline(always)]
    pub(super) fn take_last(bytes: &mut &'a [u8], count: usize, width: u8) -> Option<Self> {
        let start = bytes.len().checked_sub(byte_len(count, width)?)?;
        Self::take(&mut bytes.split_off(start..)?, count, width)
    }

    #[inline(always)]
    pub(super) fn get(self, index: usize) -> u64 {
        let bit = index * self.width;
        word_from(self.bytes, bit / 8) >> (bit % 8) & self.mask
    }

    /// A number that counts bytes. One that no `usize` holds becomes the largest, which is beyond
    /// every slice.
    #[inline(always)]
    pub(super) fn size(self, index: usize) -> usize {
        usize::try_from(self.get(index)).unwrap_or(usize::MAX)
    }

    /// How many of the first `count` numbers, which ascend, are at most `limit`.
    #[inline(always)]
    pub(super) fn count_up_to(self, count: usize, limit: u64) -> usize {
        const LANES: usize = VECTOR_LEN / 2;
        let is_vector = self.width == VECTOR_WIDTH.into();
        let (mut first, mut len) = (0, count);
        while len > if is_vector { LANES } else { 1 } {
            let middle = first + len / 2;
            first = std::hint::select_unpredictable(self.get(middle) <= limit, middle, first);
            len -= len / 2;
        }
        if !is_vector {
            return first + usize::from(len > 0 && self.get(first) <= limit);
        }
        let limit = u16::try_from(limit).unwrap_or(u16::MAX);
        let lanes = at_most_u16(vector_from(self.bytes, 2 * first), limit);
        first + len.min(lanes.trailing_ones() as usize)
    }

    /// Whether each number fits a byte.
    #[inline(always)]
    pub(super) fn is_narrow(self) -> bool {
        self.width <= 8
    }

    /// The numbers of a narrow column from `first` on, which is a multiple of eight. Those beyond its
    /// end may be anything.
    #[inline(always)]
    pub(super) fn vector(self, first: usize) -> [u8; VECTOR_LEN] {
        // Eight numbers take `width` bytes. They move apart in three steps, each of which halves
        // the groups: 76543210 becomes 7654 3210, then 76 54 32 10, and then has one in each byte.
        let width = self.width;
        let [fours, twos] = [4, 2].map(|count| (1u64 << (count * width)) - 1);
        let (twos, ones) = (twos * 0x1_0000_0001, self.mask * 0x1_0001_0001_0001);
        let mut words = [0; VECTOR_LEN / 8];
        for (group, spread) in words.iter_mut().enumerate() {
            let word = word_from(self.bytes, (first / 8 + group) * width);
            let word = word & fours | (word >> (4 * width) & fours) << 32;
            let word = word & twos | (word >> (2 * width) & twos) << 16;
            *spread = (word & ones | (word >> width & ones) << 8).to_le();
        }
        bytemuck::cast(words)
    }
}
