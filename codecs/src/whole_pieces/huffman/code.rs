//! Building length-limited canonical prefix codes.

use super::{Lengths, MAX_CODE_LEN, TOKEN_SYMBOLS};
use crate::huffman::leaf_depths;

const CODE_SPACE: usize = 1 << MAX_CODE_LEN;

/// Code lengths that suit `counts`.
pub(super) fn lengths_for(counts: &[u32; TOKEN_SYMBOLS]) -> Lengths {
    let mut rarest_first: Vec<usize> = (0..TOKEN_SYMBOLS)
        .filter(|&symbol| counts[symbol] > 0)
        .collect();
    rarest_first.sort_unstable_by_key(|&symbol| (counts[symbol], symbol));
    let weights = rarest_first.iter().map(|&symbol| counts[symbol]).collect();
    let per_length = limited(&leaf_depths(weights));
    let longest_first = (1..=MAX_CODE_LEN as u8).rev();
    let lens = longest_first.flat_map(|len| std::iter::repeat_n(len, per_length[usize::from(len)]));
    let mut lengths = [0; TOKEN_SYMBOLS];
    for (symbol, len) in rarest_first.into_iter().zip(lens) {
        lengths[symbol] = len;
    }
    lengths
}

/// The number of codes of each length, once deeper leaves are lifted to the limit.
fn limited(depths: &[u32]) -> [usize; MAX_CODE_LEN as usize + 1] {
    let longest = MAX_CODE_LEN as usize;
    let mut per_length = [0; MAX_CODE_LEN as usize + 1];
    let mut space = 0;
    for depth in depths.iter().map(|&depth| longest.min(depth as usize)) {
        per_length[depth] += 1;
        space += CODE_SPACE >> depth;
    }
    // Each round pairs a longest code with the next longest, which frees one unit of space.
    for _ in CODE_SPACE..space {
        let shorter = (1..longest).rfind(|&len| per_length[len] > 0);
        let shorter = shorter.expect("there are fewer symbols than longest codes");
        per_length[shorter] -= 1;
        per_length[shorter + 1] += 2;
        per_length[longest] -= 1;
    }
    per_length
}

/// Every symbol's canonical code, with its first bit lowest; `None` if they do not all fit.
pub(super) fn codes_for(lengths: &Lengths) -> Option<[u16; TOKEN_SYMBOLS]> {
    let mut next = [0; MAX_CODE_LEN as usize + 2];
    for &len in lengths.iter().filter(|&&len| len > 0) {
        next[usize::from(len) + 1] += CODE_SPACE >> len;
    }
    for len in 1..next.len() {
        next[len] += next[len - 1];
    }
    if next[next.len() - 1] > CODE_SPACE {
        return None;
    }
    let mut codes = [0; TOKEN_SYMBOLS];
    for (code, &len) in codes.iter_mut().zip(lengths).filter(|item| *item.1 > 0) {
        *code = (next[usize::from(len)] as u16).reverse_bits() >> (16 - MAX_CODE_LEN);
        next[usize::from(len)] += CODE_SPACE >> len;
    }
    Some(codes)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn steep_counts_give_a_full_code_within_the_limit() {
        let counts = std::array::from_fn(|symbol| 1 + ((1 << 24) >> symbol.min(25)));
        let lengths = lengths_for(&counts);
        assert!(lengths.iter().all(|&len| (1..=11).contains(&len)));
        let space: usize = lengths.iter().map(|&len| CODE_SPACE >> len).sum();
        assert_eq!(space, CODE_SPACE);
    }

    #[test]
    fn codes_are_canonical_and_must_fit() {
        let mut lengths = [0; TOKEN_SYMBOLS];
        lengths[..4].copy_from_slice(&[2, 1, 3, 3]);
        assert_eq!(codes_for(&lengths).unwrap()[..4], [0b01, 0b0, 0b011, 0b111]);
        lengths[4] = 11;
        assert_eq!(codes_for(&lengths), None);
    }
}
