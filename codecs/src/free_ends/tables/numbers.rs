//! A stream of numbers: their buckets as a coded string, and then their raw bits.

use crate::ans::{self, Counts};
use crate::buckets::Buckets;
use crate::error::Fault;
use crate::frame::MAX_BLOCK_LEN;
use crate::present::for_each_present;
use crate::price::entropy_bytes;
use crate::raw_bits::{self, low_bits, peek};
use crate::varint;

/// A stream's header is its count, above this many bits that say how fine its buckets are.
const FINENESS_BITS: u32 = 3;
/// No number is as large as the longest block.
const LARGEST: u32 = MAX_BLOCK_LEN as u32 - 1;
/// About what it costs to store one more symbol's rating, and to get that a little wrong.
const BITS_PER_RATING: usize = 5;

/// The counts of the buckets that are one bit coarser than `fine`.
fn coarsened(fine: Buckets, counts: &Counts) -> Counts {
    let mut merged = [0; 256];
    for_each_present(counts, |bucket, count| {
        merged[Buckets(fine.0 - 1).of(fine.base(bucket)).0] += count;
    });
    merged
}

fn estimated_bits(buckets: Buckets, counts: &Counts) -> usize {
    let mut bits = 8 * entropy_bytes(counts);
    for_each_present(counts, |bucket, count| {
        bits += BITS_PER_RATING + count as usize * buckets.raw_bits(bucket) as usize;
    });
    bits
}

/// Appends a stream. `symbols` is room to work in.
#[multiversion::multiversion(targets("x86_64+avx2+bmi1+bmi2+lzcnt+popcnt"))]
pub(super) fn write(numbers: &[u32], symbols: &mut Vec<u8>, out: &mut Vec<u8>) {
    let Some(largest) = numbers.iter().copied().max() else {
        return varint::write(out, 0);
    };
    // A few numbers cannot pay for the ratings of fine buckets, so those are not even tried.
    let mut by_fineness = (0..=numbers.len().ilog2().min((1 << FINENESS_BITS) - 1))
        .rev()
        .map(Buckets);
    let finest = by_fineness.find(|buckets| buckets.of(largest).0 < 256);
    let finest = finest.expect("coarse buckets fit a byte");
    symbols.clear();
    symbols.resize(numbers.len(), 0);
    for (symbol, &number) in symbols.iter_mut().zip(numbers) {
        *symbol = finest.of(number).0 as u8;
    }
    let mut counts = ans::count_bytes(symbols);
    let (mut buckets, mut least_bits) = (finest, estimated_bits(finest, &counts));
    let mut coarse_counts = counts;
    for coarse in (0..finest.0).rev().map(Buckets) {
        coarse_counts = coarsened(Buckets(coarse.0 + 1), &coarse_counts);
        let bits = estimated_bits(coarse, &coarse_counts);
        if bits < least_bits {
            (least_bits, buckets, counts) = (bits, coarse, coarse_counts);
        }
    }
    if buckets != finest {
        let mut coarse = [0; 256];
        for (fine, coarse) in coarse[..=finest.of(largest).0].iter_mut().enumerate() {
            *coarse = buckets.of(finest.base(fine)).0 as u8;
        }
        for symbol in symbols.iter_mut() {
            *symbol = coarse[usize::from(*symbol)];
        }
    }

    varint::write(out, numbers.len() << FINENESS_BITS | buckets.0 as usize);
    ans::encode_counted(symbols, &counts, out);
    // The raw bits of two numbers make one field. An odd number out is paired with zero, which has no raw bits.
    const { assert!(2 * LARGEST.ilog2() <= raw_bits::WIDEST_FIELD) };
    raw_bits::append(
        out,
        numbers.len().div_ceil(2),
        2 * buckets.of(largest).1 as usize,
        #[inline(always)]
        |pair| {
            let (first, second) = (numbers[2 * pair], *numbers.get(2 * pair + 1).unwrap_or(&0));
            let (first_width, second_width) = (buckets.of(first).1, buckets.of(second).1);
            let both = low_bits(first.into(), first_width) | u64::from(second) << first_width;
            (
                low_bits(both, first_width + second_width),
                first_width + second_width,
            )
        },
    );
}

/// Reads a stream into the start of `out`, and returns how many numbers it has. `symbols` is room
/// to work in, at least as long as `out`.
#[multiversion::multiversion(targets("x86_64+avx2+bmi1+bmi2+lzcnt+popcnt"))]
pub(super) fn read(
    input: &mut &[u8],
    decoder: &mut ans::AnsDecoder,
    symbols: &mut [u8],
    out: &mut [u32],
) -> Result<usize, Fault> {
    let header = varint::take(input)?;
    let buckets = Buckets(header as u32 % (1 << FINENESS_BITS));
    let out = out.get_mut(..header >> FINENESS_BITS);
    let out = out.ok_or("a section has more numbers than sequences")?;
    let symbols = &mut symbols[..out.len()];
    decoder.decode(input, symbols)?;
    let last_bucket = usize::from(symbols.iter().copied().max().unwrap_or(0));
    if last_bucket > buckets.of(LARGEST).0 {
        return Err("a number is too large");
    }
    let (mut bases, mut widths) = ([0; 256], [0; 256]);
    for bucket in 0..=last_bucket {
        (bases[bucket], widths[bucket]) = (buckets.base(bucket), buckets.raw_bits(bucket));
    }
    let (bytes, mut bit) = (*input, 0);
    // One read has enough bits for two numbers.
    let mut read_two = |numbers: &mut [u32], symbols: &[u8]| {
        let mut word = peek(bytes, bit);
        for (number, &symbol) in numbers.iter_mut().zip(symbols) {
            let width = widths[usize::from(symbol)];
            *number = bases[usize::from(symbol)] + low_bits(word, width) as u32;
            (word, bit) = (word.wrapping_shr(width), bit + width as usize);
        }
    };
    let ((pairs, last), (symbol_pairs, last_symbol)) =
        (out.as_chunks_mut::<2>(), symbols.as_chunks::<2>());
    for (pair, symbols) in pairs.iter_mut().zip(symbol_pairs) {
        read_two(pair, symbols);
    }
    read_two(last, last_symbol);
    raw_bits::skip(input, bit).map(|()| out.len())
}
