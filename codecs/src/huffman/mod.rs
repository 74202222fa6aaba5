//! The fast coding: a prefix code for each token, and raw bits for the rest of its number.
//!
//! A payload is a series of sections. Each brings three codes, and the kind of the token before
//! chooses among them.

mod code;
mod decode;
mod encode;
mod lengths;
mod table;

pub(crate) use decode::{Decoder, SLACK};
pub use encode::Encoder;

const MAX_CODE_LEN: u32 = 11;

const AFTER_BYTE: usize = 0;
const AFTER_PHRASE: usize = 1;
const AFTER_FOLLOW: usize = 2;
const CONTEXTS: usize = 3;

/// The symbols are the 256 bytes, then a row of buckets for each form of phrase (which piece of a
/// pair, and which span), then a row for following the latest trail, which is the only one here.
const BUCKETS: usize = 64;
const FIRST_PHRASE: usize = 256;
const FIRST_FOLLOW: usize = FIRST_PHRASE + 4 * BUCKETS;
const SYMBOLS: usize = FIRST_FOLLOW + BUCKETS;

/// The code length of every symbol; 0 for those that do not occur.
type Lengths = [u8; SYMBOLS];

/// The bucket of `number`: its length in bits and its second-highest bit.
#[inline(always)]
fn bucket(number: u32) -> usize {
    let raw = (number | 2).ilog2() - 1;
    (2 * raw + (number >> raw)) as usize
}

/// How many raw bits follow a bucket.
#[inline(always)]
const fn raw_bits(bucket: usize) -> u32 {
    (bucket as u32 / 2).saturating_sub(1)
}

/// The smallest number in each bucket.
const BASES: [u32; BUCKETS] = {
    let mut bases = [0; BUCKETS];
    let mut bucket = 0;
    while bucket < BUCKETS {
        bases[bucket] = (bucket as u32 - 2 * raw_bits(bucket)) << raw_bits(bucket);
        bucket += 1;
    }
    bases
};

/// How many raw bits follow a symbol.
#[inline(always)]
const fn raw_bits_after(symbol: usize) -> u32 {
    if symbol < FIRST_PHRASE {
        0
    } else {
        raw_bits(symbol % BUCKETS)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn buckets_tile_the_numbers() {
        let mut next = 0u64;
        for (index, base) in BASES.into_iter().enumerate() {
            assert_eq!(u64::from(base), next);
            assert_eq!(bucket(next as u32), index);
            next += 1 << raw_bits(index);
            assert_eq!(bucket((next - 1) as u32), index);
        }
        assert_eq!(next, 1 << 32);
    }
}
