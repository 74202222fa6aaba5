//! Working on a few little-endian integers at once. A comparison gives a bit for each.

/// The bytes compared at once.
pub(crate) const VECTOR_LEN: usize = 32;

/// The vector from `at` on, with zeros for what lies beyond `bytes`.
#[inline(always)]
pub(crate) fn vector_from(bytes: &[u8], at: usize) -> [u8; VECTOR_LEN] {
    #[inline(never)]
    fn padded(bytes: &[u8]) -> [u8; VECTOR_LEN] {
        let mut vector = [0; VECTOR_LEN];
        vector[..bytes.len()].copy_from_slice(bytes);
        vector
    }
    match bytes.get(at..at + VECTOR_LEN) {
        Some(vector) => vector.try_into().expect("the slice has that length"),
        None => padded(bytes.get(at..).unwrap_or_default()),
    }
}

#[cfg(not(target_arch = "x86_64"))]
pub(crate) use portable::{at_most_u8, at_most_u16, equal_u16, equal_u32, masked_sum};
#[cfg(target_arch = "x86_64")]
pub(crate) use sse2::{at_most_u8, at_most_u16, equal_u16, equal_u32, masked_sum};

#[cfg(any(test, not(target_arch = "x86_64")))]
mod portable {
    use super::VECTOR_LEN;

    /// The sum of the bits that `mask` has, in the first `count` bytes.
    #[inline(always)]
    pub(crate) fn masked_sum(vector: [u8; VECTOR_LEN], count: usize, mask: u8) -> usize {
        (vector[..count].iter().map(|byte| usize::from(byte & mask))).sum()
    }

    #[inline(always)]
    pub(crate) fn at_most_u8(vector: [u8; VECTOR_LEN], most: u8) -> u32 {
        let lanes = vector.into_iter().enumerate();
        lanes.fold(0, |bits, (lane, byte)| {
            bits | u32::from(byte <= most) << lane
        })
    }

    #[inline(always)]
    pub(crate) fn at_most_u16(vector: [u8; VECTOR_LEN], most: u16) -> u32 {
        let lanes = vector.as_chunks().0.iter().enumerate();
        lanes.fold(0, |bits, (lane, &bytes)| {
            bits | u32::from(u16::from_le_bytes(bytes) <= most) << lane
        })
    }

    #[inline(always)]
    pub(crate) fn equal_u16(vector: &[u8; VECTOR_LEN], wanted: [u16; 16]) -> u32 {
        let lanes = vector.as_chunks().0.iter().zip(wanted).enumerate();
        lanes.fold(0, |bits, (lane, (&bytes, wanted))| {
            bits | u32::from(u16::from_le_bytes(bytes) == wanted) << lane
        })
    }

    #[inline(always)]
    pub(crate) fn equal_u32(vector: &[u8; VECTOR_LEN], wanted: u32) -> u32 {
        let lanes = vector.as_chunks().0.iter().enumerate();
        lanes.fold(0, |bits, (lane, &bytes)| {
            bits | u32::from(u32::from_le_bytes(bytes) == wanted) << lane
        })
    }
}

/// The compiler does not find the instructions that gather a comparison into bits.
#[cfg(target_arch = "x86_64")]
mod sse2 {
    use std::arch::x86_64::{__m128i, _mm_cmpeq_epi16, _mm_cmpeq_epi32, _mm_movemask_epi8};
    use std::arch::x86_64::{_mm_add_epi64, _mm_and_si128, _mm_cmpeq_epi8, _mm_max_epu8};
    use std::arch::x86_64::{_mm_packs_epi16, _mm_packs_epi32, _mm_set1_epi32, _mm_setzero_si128};
    use std::arch::x86_64::{_mm_sad_epu8, _mm_set1_epi8, _mm_set1_epi16, _mm_subs_epu16};

    use super::VECTOR_LEN;

    #[inline(always)]
    pub(crate) fn masked_sum(vector: [u8; VECTOR_LEN], count: usize, mask: u8) -> usize {
        /// The vector that keeps `n` bytes begins `n` bytes before the middle.
        const KEPT: [[u8; VECTOR_LEN]; 2] = [[u8::MAX; VECTOR_LEN], [0; VECTOR_LEN]];
        let kept = super::vector_from(KEPT.as_flattened(), VECTOR_LEN - count.min(VECTOR_LEN));
        let [a, b, c, d]: [__m128i; 4] = bytemuck::cast([vector, kept]);
        // SAFETY: SSE2 is part of x86-64.
        let halves = unsafe {
            let (mask, zero) = (_mm_set1_epi8(mask as i8), _mm_setzero_si128());
            let sum =
                |bytes, kept| _mm_sad_epu8(_mm_and_si128(_mm_and_si128(bytes, mask), kept), zero);
            _mm_add_epi64(sum(a, c), sum(b, d))
        };
        let [low, high]: [u64; 2] = bytemuck::cast(halves);
        (low + high) as usize
    }

    #[inline(always)]
    pub(crate) fn at_most_u8(vector: [u8; VECTOR_LEN], most: u8) -> u32 {
        let [low, high]: [__m128i; 2] = bytemuck::cast(vector);
        // SAFETY: SSE2 is part of x86-64.
        unsafe {
            let most = _mm_set1_epi8(most as i8);
            let bits =
                |half| _mm_movemask_epi8(_mm_cmpeq_epi8(_mm_max_epu8(half, most), most)) as u32;
            bits(low) | bits(high) << 16
        }
    }

    #[inline(always)]
    pub(crate) fn at_most_u16(vector: [u8; VECTOR_LEN], most: u16) -> u32 {
        let [low, high]: [__m128i; 2] = bytemuck::cast(vector);
        // SAFETY: SSE2 is part of x86-64.
        unsafe {
            let (most, zero) = (_mm_set1_epi16(most as i16), _mm_setzero_si128());
            let lanes = |half| _mm_cmpeq_epi16(_mm_subs_epu16(half, most), zero);
            _mm_movemask_epi8(_mm_packs_epi16(lanes(low), lanes(high))) as u32
        }
    }

    #[inline(always)]
    pub(crate) fn equal_u16(vector: &[u8; VECTOR_LEN], wanted: [u16; 16]) -> u32 {
        let ([a, b], [c, d]): ([__m128i; 2], [__m128i; 2]) =
            (bytemuck::cast(*vector), bytemuck::cast(wanted));
        // SAFETY: SSE2 is part of x86-64.
        unsafe {
            _mm_movemask_epi8(_mm_packs_epi16(
                _mm_cmpeq_epi16(a, c),
                _mm_cmpeq_epi16(b, d),
            )) as u32
        }
    }

    #[inline(always)]
    pub(crate) fn equal_u32(vector: &[u8; VECTOR_LEN], wanted: u32) -> u32 {
        let [a, b]: [__m128i; 2] = bytemuck::cast(*vector);
        // SAFETY: SSE2 is part of x86-64.
        unsafe {
            let wanted = _mm_set1_epi32(wanted as i32);
            let halves = _mm_packs_epi32(_mm_cmpeq_epi32(a, wanted), _mm_cmpeq_epi32(b, wanted));
            _mm_movemask_epi8(_mm_packs_epi16(halves, _mm_setzero_si128())) as u32
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::bits::mix;

    #[test]
    fn vector_and_portable_comparisons_agree() {
        for seed in 0..2000 {
            let vector: [u8; VECTOR_LEN] =
                std::array::from_fn(|at| u8::from(mix(seed * 32 + at as u64) >> 61 == 0));
            let wanted = std::array::from_fn(|lane| lane as u16 % 2);
            assert_eq!(
                equal_u16(&vector, wanted),
                portable::equal_u16(&vector, wanted)
            );
            let bytes = bytemuck::cast([0, 1, 2, 3].map(|word| mix(4 * seed + word)));
            let (count, byte) = (seed as usize % (VECTOR_LEN + 1), seed as u8);
            assert_eq!(
                masked_sum(bytes, count, byte),
                portable::masked_sum(bytes, count, byte)
            );
            assert_eq!(at_most_u8(bytes, byte), portable::at_most_u8(bytes, byte));
            let most = mix(seed) as u16;
            assert_eq!(at_most_u16(bytes, most), portable::at_most_u16(bytes, most));
            assert_eq!(equal_u32(&vector, 256), portable::equal_u32(&vector, 256));
        }
        assert_eq!(equal_u32(&[0; VECTOR_LEN], 0), 0xFF);
    }
}
