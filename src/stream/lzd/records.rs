//! Guessing from a sample whether a block is a table of records, or machine code.

use lzpdt_codecs::{Filter, Stride, count_bytes, entropy_bytes};

use crate::bits::with_bit_instructions;

/// A sample is this many pieces from all over its block.
const SAMPLE_PIECES: usize = 8;
/// The bytes that a stride is guessed from.
const GUESSING_LEN: usize = 4096;
/// Strides are scored by a quick measure, and this many of the best by their entropy.
const FINALISTS: usize = 3;

/// About `len` bytes of `text`, in pieces that each hold whole records of `stride` bytes.
pub(super) fn sample_of(text: &[u8], len: usize, stride: usize) -> Vec<u8> {
    let piece_len = (len / SAMPLE_PIECES).next_multiple_of(stride);
    if piece_len * SAMPLE_PIECES >= text.len() {
        return text.to_vec();
    }
    let gap = text.len() / SAMPLE_PIECES;
    let middle = |index: usize| index * gap + (gap - piece_len) / 2;
    let pieces =
        (0..SAMPLE_PIECES).map(|index| &text[middle(index) / stride * stride..][..piece_len]);
    pieces.collect::<Vec<_>>().concat()
}

/// How unlike the bytes from `Stride::MAX` on are to those `stride` before. Any large difference
/// counts the same.
#[inline(always)]
fn unlikeness(sample: &[u8], stride: usize) -> u32 {
    const LARGE: u8 = 8;
    let pairs = sample[Stride::MAX..]
        .iter()
        .zip(&sample[Stride::MAX - stride..]);
    let gaps = pairs.map(|(&a, &b)| a.wrapping_sub(b).min(b.wrapping_sub(a)).min(LARGE));
    gaps.fold(0u16, |sum, gap| sum + u16::from(gap)).into()
}

/// What a block seems to be made of.
#[derive(Clone, Copy, Debug)]
pub(super) struct RecordGuess {
    pub(super) stride: Stride,
    /// Whether the differences between records are more predictable than their bytes.
    pub(super) has_small_differences: bool,
}

/// The most likely records of up to `longest` bytes, if any length stands out.
pub(super) fn guess_records(text: &[u8], longest: usize) -> Option<RecordGuess> {
    if text.len() < GUESSING_LEN {
        return None;
    }
    let sample = sample_of(text, GUESSING_LEN, 1);
    let mut scores = Vec::with_capacity(longest);
    with_bit_instructions(
        #[inline(always)]
        || {
            for stride in 1..=longest {
                scores.push((unlikeness(&sample, stride), stride));
            }
        },
    );
    scores.sort_unstable();
    let (best, usual) = (scores[0].0, scores[longest / 2].0);
    if best + usual / 32 >= usual {
        return None;
    }
    let entropy = |bytes: &[u8]| entropy_bytes(&count_bytes(bytes));
    // A multiple of the true length scores about as well as that, so its divisors are tried too.
    let divisors = (1..scores[0].1).filter(|divisor| scores[0].1 % divisor == 0);
    let finalists = scores
        .iter()
        .take(FINALISTS)
        .map(|score| score.1)
        .chain(divisors);
    let by_entropy = finalists.filter_map(Stride::new).map(|stride| {
        let mut differences = sample.clone();
        Filter::Delta(stride).apply(&mut differences, 0);
        (entropy(&differences), stride)
    });
    let (len, stride) = by_entropy.min_by_key(|&(len, stride)| len + stride.get())?;
    Some(RecordGuess {
        stride,
        has_small_differences: len < entropy(&sample) * 31 / 32,
    })
}

/// Whether `sample` has about as many calls as x86-64 code would have, if a tenth of it were that.
pub(super) fn has_calls(sample: &[u8]) -> bool {
    const BYTES_PER_CALL: usize = 1000;
    let is_call = |bytes: &&[u8]| (bytes[0] == 0xE8) & (bytes[4].wrapping_add(1) <= 1);
    sample.windows(5).filter(is_call).count() > 1 + sample.len() / BYTES_PER_CALL
}
