//! Guessing from a sample whether a block is a table of rows, or machine code.

use lzpdt_codecs::{Filter, Stride, count_bytes, entropy_bytes};

use crate::bits::with_bit_instructions;

/// A sample is this many excerpts from all over its block.
const SAMPLE_EXCERPTS: usize = 8;
/// The bytes that a stride is guessed from.
const GUESSING_LEN: usize = 4096;
/// Strides are scored by a quick measure, and this many of the best by their entropy.
const FINALISTS: usize = 3;
/// A score that is better by less than one part in this many may be so by chance.
const CLEAR_MARGIN: u32 = 32;

/// About `len` bytes of `text`, in excerpts that each hold whole rows of `stride` bytes.
pub(super) fn sample_of(text: &[u8], len: usize, stride: usize) -> Vec<u8> {
    let excerpt_len = (len / SAMPLE_EXCERPTS).next_multiple_of(stride);
    if excerpt_len * SAMPLE_EXCERPTS >= text.len() {
        return text.to_vec();
    }
    let gap = text.len() / SAMPLE_EXCERPTS;
    let middle = |index: usize| index * gap + (gap - excerpt_len) / 2;
    let excerpts =
        (0..SAMPLE_EXCERPTS).map(|index| &text[middle(index) / stride * stride..][..excerpt_len]);
    excerpts.collect::<Vec<_>>().concat()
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
pub(super) struct RowGuess {
    pub(super) stride: Stride,
    /// Whether the differences between rows are more predictable than their bytes.
    pub(super) has_small_differences: bool,
}

/// The most likely rows of up to `longest` bytes, if any length stands out.
pub(super) fn guess_rows(text: &[u8], longest: usize) -> Option<RowGuess> {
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
    if best + usual / CLEAR_MARGIN >= usual {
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
    Some(RowGuess {
        stride,
        has_small_differences: len
            < entropy(&sample) * (CLEAR_MARGIN as usize - 1) / CLEAR_MARGIN as usize,
    })
}

/// Whether `sample` has about as many calls as x86-64 code would have, if a tenth of it were that.
pub(super) fn has_calls(sample: &[u8]) -> bool {
    const BYTES_PER_CALL: usize = 1000;
    const CALL_OPCODE: u8 = 0xE8;
    const CALL_LEN: usize = 5;
    // A call's target is near, so the highest byte of its distance is 0 or 255.
    let is_call =
        |bytes: &&[u8]| (bytes[0] == CALL_OPCODE) & (bytes[CALL_LEN - 1].wrapping_add(1) <= 1);
    sample.windows(CALL_LEN).filter(is_call).count() > 1 + sample.len() / BYTES_PER_CALL
}
