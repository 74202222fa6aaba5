//! A quick hash of a string. It has no seed, so use it only where a collision costs no more than one search.
//!
//! It is written here so that a program that only uses maps needs no dependency for it.

use super::{GOLDEN, mix, u32_at, u64_at};

// Arbitrary words. They keep a word of zeros in the string from making a product zero.
const SALT: u64 = mix(1);
const FIRST_STATE: u64 = mix(2);

/// Takes two more words into `state`. The high half of a product depends on all bits of both factors.
#[inline(always)]
fn absorb(state: u64, [first, second]: [u64; 2]) -> u64 {
    let product = u128::from(first ^ SALT) * u128::from(second ^ state);
    product as u64 ^ (product >> 64) as u64
}

/// Both the high and the low bits of the hash are well mixed.
#[inline(always)]
pub(crate) fn hash_bytes(bytes: &[u8]) -> u64 {
    let (len, mut state) = (bytes.len(), FIRST_STATE);
    let byte_at = |at: usize| u64::from(bytes[at]);
    // The last two words overlap each other or earlier bytes, so that no loop goes byte by byte.
    let last_words = match len {
        0 => [0, 0],
        1..4 => [byte_at(0) | byte_at(len / 2) << 8, byte_at(len - 1)],
        4..8 => [0, len - 4].map(|at| u64::from(u32_at(bytes, at))),
        8..16 => [0, len - 8].map(|at| u64_at(bytes, at)),
        16.. => {
            for pair in bytes[..len - 1].as_chunks::<16>().0 {
                state = absorb(state, [0, 8].map(|at| u64_at(pair, at)));
            }
            [len - 16, len - 8].map(|at| u64_at(bytes, at))
        }
    };
    absorb(GOLDEN, [absorb(state, last_words), len as u64])
}

#[test]
fn strings_that_differ_in_one_byte_or_in_length_spread_over_high_and_low_bits() {
    let mut hashes = Vec::new();
    for len in 0..50 {
        hashes.push(hash_bytes(&vec![0; len]));
        for (at, byte) in (0..len).flat_map(|at| (1..=u8::MAX).map(move |byte| (at, byte))) {
            let mut string = vec![0; len];
            string[at] = byte;
            hashes.push(hash_bytes(&string));
        }
    }
    let mean = hashes.len() / 256;
    for shift in (0..64).step_by(8) {
        let mut counts = [0usize; 256];
        (hashes.iter()).for_each(|hash| counts[usize::from((hash >> shift) as u8)] += 1);
        assert!(counts.iter().all(|count| count.abs_diff(mean) < mean / 6));
    }
    hashes.sort_unstable();
    assert!(hashes.is_sorted_by(|a, b| a < b));
}
