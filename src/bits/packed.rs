//! Integers stored in exactly as many bits as they need.

use super::{Buffer, low_mask};

/// Zeroed bits, read and written as fields. A field must fit the eight bytes from its first:
/// 57 bits anywhere, or 64 at a byte boundary. Bits are counted in `u64`, as a 32-bit machine can
/// have more of them than a `usize` counts.
#[derive(Clone, Debug, Default)]
pub(crate) struct BitFields(Buffer<u8>);

impl BitFields {
    pub(crate) const WIDEST_UNALIGNED: u32 = 57;

    /// Each field is read as a whole word, so a word must fit from the last bit on.
    fn bytes_for(bits: u64) -> usize {
        usize::try_from(bits / 8 + 8).unwrap_or(usize::MAX)
    }

    pub(crate) fn zeroed(bits: u64) -> Self {
        Self(Buffer::zeroed(Self::bytes_for(bits)))
    }

    /// Keeps only the first `bits`.
    pub(crate) fn truncate(&mut self, bits: u64) {
        self.0.resize(Self::bytes_for(bits));
    }

    #[inline(always)]
    fn word(&self, byte: usize) -> u64 {
        u64::from_le_bytes(self.0[byte..byte + 8].try_into().expect("eight bytes"))
    }

    #[inline(always)]
    pub(crate) fn get(&self, bit: u64, mask: u64) -> u64 {
        (self.word((bit / 8) as usize) >> (bit % 8)) & mask
    }

    #[inline(always)]
    pub(crate) fn set(&mut self, bit: u64, mask: u64, value: u64) {
        debug_assert_eq!(value & mask, value);
        let (byte, shift) = ((bit / 8) as usize, bit % 8);
        let word = self.word(byte) & !(mask << shift) | value << shift;
        self.0[byte..byte + 8].copy_from_slice(&word.to_le_bytes());
    }

    pub(crate) fn all_bytes(&self) -> &[u8] {
        &self.0
    }

    #[inline(always)]
    pub(crate) fn all_bytes_mut(&mut self) -> &mut [u8] {
        &mut self.0
    }

    /// The `N` bytes from `byte` on.
    #[inline(always)]
    pub(crate) fn bytes<const N: usize>(&self, byte: usize) -> &[u8; N] {
        self.0[byte..byte + N].try_into().expect("`N` bytes")
    }

    #[inline(always)]
    pub(crate) fn bytes_mut<const N: usize>(&mut self, byte: usize) -> &mut [u8; N] {
        (&mut self.0[byte..byte + N]).try_into().expect("`N` bytes")
    }

    /// The `N` bytes from `byte` on, if there are so many.
    #[inline(always)]
    pub(crate) fn vector<const N: usize>(&self, byte: usize) -> Option<&[u8; N]> {
        self.0.get(byte..)?.first_chunk()
    }

    #[inline(always)]
    pub(crate) fn prefetch(&self, bit: u64) {
        self.prefetch_byte((bit / 8) as usize);
    }

    #[inline(always)]
    pub(crate) fn prefetch_byte(&self, byte: usize) {
        self.0.prefetch(byte);
    }

    pub(crate) fn clear(&mut self) {
        self.0.fill(0);
    }

    pub(crate) fn heap_bytes(&self) -> usize {
        self.0.heap_bytes()
    }
}

/// A fixed number of integers of one width, from 0 to 57 bits.
#[derive(Clone, Debug, Default)]
pub(crate) struct PackedVec {
    fields: BitFields,
    width: u64,
    mask: u64,
}

impl PackedVec {
    pub(crate) fn zeroed(len: usize, width: u32) -> Self {
        assert!(width <= BitFields::WIDEST_UNALIGNED);
        Self {
            fields: BitFields::zeroed(len as u64 * u64::from(width)),
            width: width.into(),
            mask: low_mask(width),
        }
    }

    #[inline(always)]
    pub(crate) fn get(&self, index: usize) -> u64 {
        self.fields.get(index as u64 * self.width, self.mask)
    }

    #[inline(always)]
    pub(crate) fn set(&mut self, index: usize, value: u64) {
        self.fields.set(index as u64 * self.width, self.mask, value);
    }

    #[inline(always)]
    pub(crate) fn prefetch(&self, index: usize) {
        self.fields.prefetch(index as u64 * self.width);
    }

    pub(crate) fn heap_bytes(&self) -> usize {
        self.fields.heap_bytes()
    }
}

/// A set of integers below a bound.
#[derive(Clone, Debug, Default)]
pub(crate) struct BitSet(Buffer<u64>);

impl BitSet {
    pub(crate) fn new(bound: usize) -> Self {
        Self(Buffer::zeroed(bound.div_ceil(64)))
    }

    /// Raises the bound.
    pub(crate) fn grow(&mut self, bound: usize) {
        self.0.grow(bound.div_ceil(64));
    }

    #[inline(always)]
    pub(crate) fn contains(&self, index: usize) -> bool {
        let word = self.0.get(index / 64);
        word.is_some_and(|word| word >> (index % 64) & 1 == 1)
    }

    #[inline(always)]
    pub(crate) fn insert(&mut self, index: usize) {
        self.0[index / 64] |= 1 << (index % 64);
    }

    #[inline(always)]
    pub(crate) fn remove(&mut self, index: usize) {
        self.0[index / 64] &= !(1 << (index % 64));
    }

    #[inline(always)]
    pub(crate) fn prefetch(&self, index: usize) {
        self.0.prefetch(index / 64);
    }

    /// The smallest member that is at least `from`.
    #[inline]
    pub(crate) fn next(&self, from: usize) -> Option<usize> {
        let mut at = from / 64;
        let mut word = self.0.get(at)? & u64::MAX << (from % 64);
        while word == 0 {
            at += 1;
            word = *self.0.get(at)?;
        }
        Some(at * 64 + word.trailing_zeros() as usize)
    }

    pub(crate) fn iter(&self) -> impl Iterator<Item = usize> {
        std::iter::successors(self.next(0), |&last| self.next(last + 1))
    }

    pub(crate) fn heap_bytes(&self) -> usize {
        self.0.heap_bytes()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::bits::mix;

    #[test]
    fn every_width_keeps_its_neighbours() {
        for width in 0..=BitFields::WIDEST_UNALIGNED {
            let mut packed = PackedVec::zeroed(67, width);
            let mut model = [0; 67];
            for step in 0..400 {
                let (index, value) = (mix(step) as usize % 67, mix(!step) & low_mask(width));
                packed.set(index, value);
                model[index] = value;
            }
            assert!((0..67).map(|index| packed.get(index)).eq(model));
        }
    }

    #[test]
    fn a_set_lists_its_members_in_order() {
        let mut set = BitSet::new(300);
        for index in [299, 0, 63, 64, 128] {
            set.insert(index);
        }
        set.remove(128);
        assert!(set.iter().eq([0, 63, 64, 299]));
        assert!(!set.contains(1000));
    }
}
