//! Bit-level building blocks: memory, packed vectors, hashing and string comparison.

mod bijection;
mod buffer;
mod byte_vec;
mod hash;
mod lanes;
mod packed;
mod parcel;
mod prefix;

#[cfg(target_has_atomic = "64")]
pub(crate) use std::sync::atomic::AtomicU64;

#[cfg(not(target_has_atomic = "64"))]
pub(crate) use portable_atomic::AtomicU64;

pub(crate) use bijection::{Bijection, GOLDEN, mix};
pub(crate) use buffer::Buffer;
pub(crate) use byte_vec::ByteVec;
pub(crate) use hash::hash_bytes;
pub(crate) use lanes::{
    VECTOR_LEN, at_most_u8, at_most_u16, equal_u16, equal_u32, masked_sum, vector_from,
};
pub(crate) use lzpdt_codecs::{CACHE_LINE, prefetch, varint, with_bit_instructions};
pub(crate) use packed::{BitFields, BitSet, PackedVec};
pub(crate) use parcel::Parcel;
pub(crate) use prefix::{
    common_prefix, common_prefix_within, common_suffix, u32_at, u64_at, word_from,
    word_in_long_text,
};

/// The number of bits that hold every value up to `max`.
pub(crate) const fn bits_for(max: u64) -> u32 {
    u64::BITS - max.leading_zeros()
}

/// A word with its lowest `bits` bits set.
#[inline(always)]
pub(crate) const fn low_mask(bits: u32) -> u64 {
    if bits >= u64::BITS {
        u64::MAX
    } else {
        (1 << bits) - 1
    }
}

/// Maps a uniform `hash` into `0..bound` without a division.
#[inline(always)]
pub(crate) const fn scale(hash: u64, bound: usize) -> usize {
    ((hash as u128 * bound as u128) >> 64) as usize
}

/// Starts loading each cache line of `value`, which begins at one.
#[cfg(feature = "concurrent")]
#[inline(always)]
pub(crate) fn prefetch_all<T>(value: &T) {
    let first_byte = std::ptr::from_ref(value).cast::<u8>();
    for at in (0..size_of::<T>()).step_by(CACHE_LINE) {
        prefetch(first_byte.wrapping_add(at));
    }
}
