//! Going through the symbols that occur. A short string has few of the 256, and would spend its time on the others.

use std::ops::BitOr;

/// Calls `visit` with the index and the value of each of `items` that is not zero, in order.
#[inline(always)]
pub(crate) fn for_each_present<T: Copy + Default + PartialEq + BitOr<Output = T>>(
    items: &[T],
    mut visit: impl FnMut(usize, T),
) {
    const CHUNK: usize = u32::BITS as usize;
    let (chunks, last) = items.as_chunks::<CHUNK>();
    for (chunk, first) in chunks.iter().zip((0..).step_by(CHUNK)) {
        if chunk.iter().copied().fold(T::default(), T::bitor) == T::default() {
            continue;
        }
        let mut bits = 0u32;
        for (index, &item) in chunk.iter().enumerate() {
            bits |= u32::from(item != T::default()) << index;
        }
        while bits != 0 {
            let index = bits.trailing_zeros() as usize % CHUNK;
            visit(first + index, chunk[index]);
            bits &= bits - 1;
        }
    }
    for (&item, index) in last.iter().zip(chunks.len() * CHUNK..) {
        if item != T::default() {
            visit(index, item);
        }
    }
}

#[test]
fn it_visits_what_a_filter_leaves() {
    let items: Vec<u32> = (0..150)
        .map(|at| at * at % 7 * (at / 32 % 2 + at / 128))
        .collect();
    let mut visited = Vec::new();
    for_each_present(&items, |index, item| visited.push((index, item)));
    let expected = items.iter().copied().enumerate().filter(|item| item.1 > 0);
    assert_eq!(visited, Vec::from_iter(expected));
}
