//! Working on a few little-endian integers at once. A comparison gives a bit for each.

use bytemuck::cast;
use wide::{CmpEq, i16x16, i32x8, u8x32, u16x16};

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

/// The sum of the bits that `mask` has, in the first `count` bytes.
#[inline(always)]
pub(crate) fn masked_sum(vector: [u8; VECTOR_LEN], count: usize, mask: u8) -> usize {
    /// The vector that keeps `n` bytes begins `n` bytes before the middle.
    const KEPT: [[u8; VECTOR_LEN]; 2] = [[u8::MAX; VECTOR_LEN], [0; VECTOR_LEN]];
    let kept = vector_from(KEPT.as_flattened(), VECTOR_LEN - count.min(VECTOR_LEN));
    sum_of_bytes(u8x32::new(vector) & u8x32::new(kept) & u8x32::splat(mask))
}

/// `wide` has no sum of bytes, and the compiler does not find the instruction. With it, a lookup takes a tenth fewer instructions.
#[cfg(target_arch = "x86_64")]
#[inline(always)]
fn sum_of_bytes(bytes: u8x32) -> usize {
    use std::arch::x86_64::{__m128i, _mm_add_epi64, _mm_sad_epu8};
    let ([low, high], zero): ([__m128i; 2], _) = (cast(bytes), cast(0u128));
    // SAFETY: SSE2 is part of x86-64.
    let sums = unsafe { _mm_add_epi64(_mm_sad_epu8(low, zero), _mm_sad_epu8(high, zero)) };
    cast::<_, [u64; 2]>(sums).iter().sum::<u64>() as usize
}

#[cfg(not(target_arch = "x86_64"))]
#[inline(always)]
fn sum_of_bytes(bytes: u8x32) -> usize {
    bytes.to_array().into_iter().map(usize::from).sum()
}

#[inline(always)]
pub(crate) fn at_most_u8(vector: [u8; VECTOR_LEN], most: u8) -> u32 {
    let most = u8x32::splat(most);
    u8x32::new(vector).max(most).cmp_eq(most).move_mask() as u32
}

#[inline(always)]
pub(crate) fn at_most_u16(vector: [u8; VECTOR_LEN], most: u16) -> u32 {
    let lanes = u16x16::new(cast::<_, [u16; 16]>(vector).map(u16::from_le));
    let excess: i16x16 = cast(lanes.saturating_sub(u16x16::splat(most)));
    excess.cmp_eq(i16x16::ZERO).move_mask() as u32
}

#[inline(always)]
pub(crate) fn equal_u16(vector: &[u8; VECTOR_LEN], wanted: [u16; 16]) -> u32 {
    let (lanes, wanted): (i16x16, i16x16) = (cast(*vector), cast(wanted.map(u16::to_le)));
    lanes.cmp_eq(wanted).move_mask() as u32
}

#[inline(always)]
pub(crate) fn equal_u32(vector: &[u8; VECTOR_LEN], wanted: u32) -> u32 {
    let (lanes, wanted): (i32x8, _) = (cast(*vector), i32x8::splat(wanted.to_le() as i32));
    lanes.cmp_eq(wanted).move_mask() as u32
}

#[test]
fn vectors_agree_with_loops_over_their_lanes() {
    fn bits<const N: usize>(
        vector: [u8; VECTOR_LEN],
        test: impl Fn(usize, [u8; N]) -> bool,
    ) -> u32 {
        let lanes = vector.as_chunks().0.iter().enumerate();
        lanes
            .map(|(lane, &bytes)| u32::from(test(lane, bytes)) << lane)
            .sum()
    }
    use super::mix;
    for seed in 0..2000 {
        let sparse = std::array::from_fn(|at| u8::from(mix(seed * 32 + at as u64) >> 61 == 0));
        let wanted = std::array::from_fn(|lane| lane as u16 % 2);
        assert_eq!(
            equal_u16(&sparse, wanted),
            bits(sparse, |lane, bytes| u16::from_le_bytes(bytes)
                == wanted[lane])
        );
        assert_eq!(
            equal_u32(&sparse, 256),
            bits(sparse, |_, bytes| u32::from_le_bytes(bytes) == 256)
        );
        let dense: [u8; VECTOR_LEN] = cast([0, 1, 2, 3].map(|word| mix(4 * seed + word)));
        let (count, byte, most) = (
            seed as usize % (VECTOR_LEN + 1),
            seed as u8,
            mix(seed) as u16,
        );
        let sum = dense[..count]
            .iter()
            .map(|other| usize::from(other & byte))
            .sum();
        assert_eq!(masked_sum(dense, count, byte), sum);
        assert_eq!(
            at_most_u8(dense, byte),
            bits(dense, |_, [other]| other <= byte)
        );
        assert_eq!(
            at_most_u16(dense, most),
            bits(dense, |_, bytes| u16::from_le_bytes(bytes) <= most)
        );
    }
}
