//! Common-prefix length, a word at a time.

/// The `N` bytes from `at` on.
///
/// Slicing would check both ends of the range. With one comparison, the compressor takes 4 to 7% fewer instructions
/// and is 3% faster.
#[inline(always)]
fn bytes_at<const N: usize>(text: &[u8], at: usize) -> [u8; N] {
    assert!(
        at < text.len().saturating_sub(N - 1),
        "a word is past the end"
    );
    // SAFETY: `at + N` is at most the length.
    unsafe { text.as_ptr().add(at).cast::<[u8; N]>().read() }
}

/// The four bytes from `at` on, the first lowest.
#[inline(always)]
pub(crate) fn u32_at(text: &[u8], at: usize) -> u32 {
    u32::from_le_bytes(bytes_at(text, at))
}

/// The eight bytes from `at` on, the first lowest.
#[inline(always)]
pub(crate) fn u64_at(text: &[u8], at: usize) -> u64 {
    u64::from_le_bytes(bytes_at(text, at))
}

/// The eight bytes from `at` on, the first lowest. Those beyond the end of `text` may be anything.
#[inline(always)]
pub(crate) fn word_from(text: &[u8], at: usize) -> u64 {
    match text.len().checked_sub(8) {
        // Near the end, shifting the last word takes no branch that depends on `at`.
        Some(last) => {
            let start = std::hint::select_unpredictable(at < last, at, last);
            u64_at(text, start) >> (8 * (at - start) % 64)
        }
        None => short_word(text) >> (8 * at % 64),
    }
}

/// As [`word_from`], with a branch that is quicker where `at` is seldom near the end.
#[inline(always)]
pub(crate) fn word_in_long_text(text: &[u8], at: usize) -> u64 {
    #[cold]
    fn near_end(text: &[u8], at: usize) -> u64 {
        word_from(text, at)
    }
    if at < text.len().saturating_sub(7) {
        u64_at(text, at)
    } else {
        near_end(text, at)
    }
}

/// Fewer than eight bytes as a word, from loads that may overlap.
#[inline(always)]
fn short_word(text: &[u8]) -> u64 {
    match text.len() {
        0 => 0,
        len @ 1..4 => {
            let byte = |at: usize| u64::from(text[at]) << (8 * at);
            byte(0) | byte(len / 2) | byte(len - 1)
        }
        len => u64::from(u32_at(text, 0)) | u64::from(u32_at(text, len - 4)) << (8 * (len - 4)),
    }
}

/// The number of leading bytes that `a` and `b` share.
#[inline(always)]
pub(crate) fn common_prefix(a: &[u8], b: &[u8]) -> usize {
    /// The bytes of a vector.
    const LONG: usize = 32;
    let len = a.len().min(b.len());
    let (a, b) = (&a[..len], &b[..len]);
    if len < 8 {
        return a.iter().zip(b).take_while(|(x, y)| x == y).count();
    }
    let mut at = 0;
    loop {
        if at == LONG {
            // Equal chunks compare with vectors. At least a word is left for this loop.
            let (a, b) = (
                a[at..len - 8].as_chunks::<LONG>().0,
                b[at..].as_chunks::<LONG>().0,
            );
            at += LONG * a.iter().zip(b).take_while(|(a, b)| a == b).count();
        }
        let difference = u64_at(a, at) ^ u64_at(b, at);
        if difference != 0 {
            return at + difference.trailing_zeros() as usize / 8;
        }
        if at + 8 == len {
            return len;
        }
        // The last word overlaps the one before it.
        at = (at + 8).min(len - 8);
    }
}

/// How many bytes, up to `limit`, are the same from `earlier` and from `later` in `text`.
/// It reads past the limit where it can, so that a short answer takes one comparison.
#[inline(always)]
pub(crate) fn common_prefix_within(
    text: &[u8],
    earlier: usize,
    later: usize,
    limit: usize,
) -> usize {
    let whole_words = text.len().saturating_sub(7);
    if earlier < whole_words && later < whole_words {
        let difference = u64_at(text, earlier) ^ u64_at(text, later);
        if difference != 0 {
            return limit.min(difference.trailing_zeros() as usize / 8);
        }
    }
    common_prefix(&text[earlier..][..limit], &text[later..])
}

/// The number of trailing bytes that `a` and `b` share.
#[inline(always)]
pub(crate) fn common_suffix(a: &[u8], b: &[u8]) -> usize {
    let words = a.as_rchunks::<8>().1.iter().rev();
    let mut shared = 0;
    for (&a, &b) in words.zip(b.as_rchunks::<8>().1.iter().rev()) {
        let difference = u64::from_le_bytes(a) ^ u64::from_le_bytes(b);
        if difference != 0 {
            return shared + difference.leading_zeros() as usize / 8;
        }
        shared += 8;
    }
    let rest = a.iter().rev().zip(b.iter().rev()).skip(shared);
    shared + rest.take_while(|(a, b)| a == b).count()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_word_may_end_with_the_text_but_not_beyond_it() {
        let text = [1, 2, 3, 4, 5, 6, 7, 8, 9];
        assert_eq!(u32_at(&text, 5), 0x0908_0706);
        assert_eq!(u64_at(&text, 1), 0x0908_0706_0504_0302);
        for (len, at) in [(9, 6), (9, usize::MAX), (3, 0), (0, 0)] {
            assert!(std::panic::catch_unwind(|| u32_at(&text[..len], at)).is_err());
            assert!(std::panic::catch_unwind(|| u64_at(&text[..len], at)).is_err());
        }
    }

    #[test]
    fn a_word_has_all_the_bytes_that_are_left() {
        let text: Vec<u8> = (1..20).collect();
        for len in 0..text.len() {
            for at in 0..=len {
                let (word, left) = (word_from(&text[..len], at), (len - at).min(8));
                assert_eq!(word.to_le_bytes()[..left], text[at..at + left]);
            }
        }
    }

    #[test]
    fn finds_a_difference_at_every_position() {
        for len in 0..140 {
            let a = vec![7; len];
            assert_eq!(common_prefix(&a, &[7; 150]), len);
            assert_eq!(common_suffix(&a, &[7; 150]), len);
            for at in 0..len {
                let mut b = a.clone();
                b[at] = 0x87;
                assert_eq!(common_suffix(&a, &b), len - 1 - at);
                assert_eq!(common_prefix(&a, &b), at);
            }
        }
    }
}
