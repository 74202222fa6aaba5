//! Addresses in ARM64 code.
//!
//! Each instruction is an aligned word. `BL` has the distance to a function in words, and `ADRP` that to some
//! data in pages. Their opcodes never change, so both directions find the same ones.

/// The bytes of a page, as `ADRP` counts them.
pub(super) const PAGE_LEN: usize = 4096;
const WORD_LEN: usize = 4;

const CALL_MASK: u32 = 0xFC00_0000;
const CALL: u32 = 0x9400_0000;
const PAGE_MASK: u32 = 0x9F00_0000;
const PAGE: u32 = 0x9000_0000;
/// Only distances that fit this many bits, with their sign, are changed. Farther ones are seldom code.
const CALL_BITS: u32 = 25;
const PAGE_BITS: u32 = 18;
/// The bits of the field that `ADRP` has for its distance.
const PAGE_FIELD_BITS: u32 = 21;

/// The lowest `bits` bits of `value`, with their sign.
#[inline(always)]
fn signed(value: u32, bits: u32) -> i32 {
    (value << (u32::BITS - bits)) as i32 >> (u32::BITS - bits)
}

/// The distance of a near call, in words.
#[inline(always)]
fn call_distance(word: u32) -> Option<i32> {
    let distance = signed(word, CALL_MASK.trailing_zeros());
    (word & CALL_MASK == CALL && signed(word, CALL_BITS) == distance).then_some(distance)
}

/// The distance of a near page. Its lowest two bits lie apart from the others.
#[inline(always)]
fn page_distance(word: u32) -> Option<i32> {
    let field = word >> 29 & 3 | word >> 5 << 2;
    let distance = signed(field, PAGE_FIELD_BITS);
    (word & PAGE_MASK == PAGE && signed(field, PAGE_BITS) == distance).then_some(distance)
}

/// Adds `sign` times its own address to each near distance. `bytes` begin at `address`.
#[multiversion::multiversion(targets("x86_64+avx2+bmi1+bmi2+lzcnt+popcnt"))]
pub(super) fn add_addresses(bytes: &mut [u8], address: usize, sign: i32) {
    let first = address.next_multiple_of(WORD_LEN);
    let words = bytes
        .get_mut(first - address..)
        .unwrap_or_default()
        .as_chunks_mut::<WORD_LEN>()
        .0;
    for (bytes, index) in words.iter_mut().zip((first / WORD_LEN) as i32..) {
        let word = u32::from_le_bytes(*bytes);
        let call = call_distance(word).map(|distance| {
            CALL | signed((distance + sign * index) as u32, CALL_BITS) as u32 & !CALL_MASK
        });
        let page = page_distance(word).map(|distance| {
            let own_page = index / (PAGE_LEN / WORD_LEN) as i32;
            let moved = signed((distance + sign * own_page) as u32, PAGE_BITS) as u32;
            word & (PAGE_MASK | 0x1F) | (moved & 3) << 29 | (moved >> 2 & 0x7_FFFF) << 5
        });
        *bytes = call.or(page).unwrap_or(word).to_le_bytes();
    }
}

/// The offset of the first byte of `sample` within its word, if it has about as many calls as ARM64 code would have
/// if a tenth of it were that.
pub(super) fn guess_misalignment(sample: &[u8]) -> Option<usize> {
    const BYTES_PER_CALL: usize = 1000;
    /// Chance gives as many calls at each offset, and code so many times more at one.
    const LEAD: usize = 4;
    let mut calls = [0; WORD_LEN];
    for (offset, calls) in calls.iter_mut().enumerate() {
        let words = sample.get(offset..).unwrap_or_default().as_chunks().0;
        *calls = words
            .iter()
            .filter(|&&word| call_distance(u32::from_le_bytes(word)).is_some())
            .count();
    }
    let (offset, &most) = calls.iter().enumerate().max_by_key(|item| item.1)?;
    let others = (calls.iter().sum::<usize>() - most) / (WORD_LEN - 1);
    (most > 1 + sample.len() / BYTES_PER_CALL + LEAD * others)
        .then_some(offset.wrapping_neg() % WORD_LEN)
}

/// The offset of the first byte of `code` within its page, given that within its word.
///
/// A file need not begin on a page of its block. But neighbouring instructions mostly name the same page of data, so
/// their distances differ by one just where a page of code ends between them.
pub(super) fn guess_page_offset(code: &[u8], misalignment: usize) -> usize {
    const WORDS: usize = PAGE_LEN / WORD_LEN;
    let skipped = misalignment.wrapping_neg() % WORD_LEN;
    let words = code
        .get(skipped..)
        .unwrap_or_default()
        .as_chunks()
        .0
        .iter()
        .enumerate();
    let pages =
        words.filter_map(|(index, &word)| Some((index, page_distance(u32::from_le_bytes(word))?)));
    // For each word of a page, how many more votes there are for a page to begin with it than with the word before.
    let (mut steps, mut last) = ([0i32; 2 * WORDS + 1], (0, i32::MAX));
    for (index, distance) in pages {
        let (last_index, last_distance) = std::mem::replace(&mut last, (index, distance));
        let vote = match last_distance.wrapping_sub(distance) {
            _ if index - last_index >= WORDS => 0,
            0 => -1,
            1 => 1,
            _ => 0,
        };
        let first = (last_index + 1) % WORDS;
        steps[first] += vote;
        steps[first + (index - last_index) % WORDS] -= vote;
    }
    let (mut votes, mut sum) = ([0; WORDS], 0);
    for (index, step) in steps.into_iter().enumerate() {
        sum += step;
        votes[index % WORDS] += sum;
    }
    let first_word = (0..WORDS).min_by_key(|&index| -votes[index]).unwrap_or(0);
    (skipped + first_word * WORD_LEN).wrapping_neg() % PAGE_LEN
}
