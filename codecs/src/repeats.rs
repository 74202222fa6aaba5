//! Long repeats, which are cut out of a block before it is filtered and parsed.
//!
//! What is left is the *rest*. It lies at the end of the block's buffer, so that neither direction needs a
//! second buffer:
//!
//! ```text
//! block    A A A B B[A A A]C C[B B]D
//! rest               A A A B B C C D
//! ```

use std::ops::Range;

use crate::error::Fault;
use crate::{History, varint};

/// Bytes that equal those `distance` before them.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Repeat {
    /// Where they begin.
    pub start: usize,
    /// Where they end.
    pub end: usize,
    /// How far back their source begins. That may be less than their number, and in a linked block more than `start`.
    pub distance: usize,
}

impl Repeat {
    /// The number of bytes.
    #[inline(always)]
    pub fn size(self) -> usize {
        self.end - self.start
    }
}

/// The list that a payload begins with. `repeats` are in order, and do not overlap.
pub fn listed(repeats: &[Repeat]) -> Vec<u8> {
    let mut list = Vec::new();
    let out = &mut list;
    varint::write(out, repeats.len());
    let mut last = Repeat::default();
    for &repeat in repeats {
        varint::write(out, repeat.start - last.end);
        varint::write(out, repeat.size());
        // After an edit, a second version goes on at nearly the same distance.
        let change = repeat.distance.abs_diff(last.distance);
        let is_nearer = repeat.distance < last.distance;
        varint::write(out, 2 * change - usize::from(is_nearer));
        last = repeat;
    }
    list
}

/// The list of a payload. It is read again for each use, and so takes no memory.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct RepeatList<'a> {
    bytes: &'a [u8],
    last: Repeat,
}

impl<'a> RepeatList<'a> {
    /// Takes the list from the front of `input`, and checks that it fits a block of `block_len` bytes.
    pub(crate) fn read(input: &mut &'a [u8], block_len: usize) -> Result<Self, Fault> {
        let count = varint::take(input)?;
        let whole = Self {
            bytes: input,
            last: Repeat::default(),
        };
        let mut unread = whole;
        for _ in 0..count {
            if unread.take_repeat()?.end > block_len {
                return Err(OUTSIDE);
            }
        }
        let bytes;
        (bytes, *input) = input.split_at(input.len() - unread.bytes.len());
        Ok(Self { bytes, ..whole })
    }

    fn take_repeat(&mut self) -> Result<Repeat, Fault> {
        let start = self.last.end.saturating_add(varint::take(&mut self.bytes)?);
        let end = start.saturating_add(varint::take(&mut self.bytes)?);
        let change = varint::take(&mut self.bytes)?;
        let distance = match change % 2 {
            0 => self.last.distance.saturating_add(change / 2),
            _ => self.last.distance.saturating_sub(change.div_ceil(2)),
        };
        if start == end || !(1..=start).contains(&distance) {
            return Err(OUTSIDE);
        }
        self.last = Repeat {
            start,
            end,
            distance,
        };
        Ok(self.last)
    }
}

pub(crate) const OUTSIDE: Fault = "a repeat is empty, or does not lie within its block";

impl Iterator for RepeatList<'_> {
    type Item = Repeat;

    fn next(&mut self) -> Option<Repeat> {
        // The list has been checked, so this fails only at its end.
        self.take_repeat().ok()
    }
}

/// The bytes of all `repeats`, which is where in the block's buffer the rest begins.
pub fn total_size(repeats: impl Iterator<Item = Repeat>) -> usize {
    repeats.map(Repeat::size).sum()
}

/// The parts of a rest of `rest_len` bytes that lie between `repeats`: where each is in the rest, and where
/// it begins in the block.
pub fn runs(
    repeats: impl Iterator<Item = Repeat>,
    rest_len: usize,
) -> impl Iterator<Item = (Range<usize>, usize)> {
    let (mut removed, mut start) = (0, 0);
    repeats.map(Some).chain([None]).map(move |repeat| {
        let end = repeat.map_or(rest_len, |repeat| repeat.start - removed);
        let run = (start..end, start + removed);
        (removed, start) = (removed + repeat.map_or(0, Repeat::size), end);
        run
    })
}

/// Moves all that is not in one of `repeats` to the end of `block`, and returns that rest.
pub fn cut_out<'b>(repeats: &[Repeat], block: &'b mut [u8]) -> &'b mut [u8] {
    let mut removed = 0;
    for (index, repeat) in repeats.iter().enumerate().rev() {
        let run_start = repeats[..index].last().map_or(0, |before| before.end);
        removed += repeat.size();
        block.copy_within(run_start..repeat.start, run_start + removed);
    }
    &mut block[removed..]
}

/// The inverse of [`cut_out`]. The source of each repeat lies in the block or in its `history`.
pub fn put_back(
    repeats: impl Iterator<Item = Repeat> + Clone,
    history: &History,
    block: &mut [u8],
) {
    let (mut missing, mut position) = (total_size(repeats.clone()), 0);
    for repeat in repeats {
        block.copy_within(position + missing..repeat.start + missing, position);
        history.copy(repeat, block);
        position = repeat.end;
        missing -= repeat.size();
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #![proptest_config(crate::seeded())]

        #[test]
        fn a_block_is_cut_and_put_together_again(
            steps in prop::collection::vec(
                (prop::collection::vec(any::<u8>(), 0..9), 1..300usize, any::<usize>()),
                0..12,
            ),
            tail in prop::collection::vec(any::<u8>(), 0..9),
        ) {
            let (mut block, mut rest, mut repeats) = (vec![7], vec![7], Vec::new());
            for (bytes, size, number) in steps {
                block.extend(&bytes);
                rest.extend(&bytes);
                let (start, distance) = (block.len(), 1 + number % block.len());
                for at in start..start + size {
                    block.push(block[at - distance]);
                }
                repeats.push(Repeat { start, end: start + size, distance });
            }
            block.extend(&tail);
            rest.extend(&tail);

            let mut payload = listed(&repeats);
            payload.push(99);
            let mut input = &payload[..];
            let list = RepeatList::read(&mut input, block.len()).unwrap();
            prop_assert_eq!((&list.collect::<Vec<_>>(), input), (&repeats, &[99][..]));

            let mut joined = Vec::<u8>::new();
            for (run, start) in runs(list, rest.len()) {
                prop_assert_eq!(run.start, joined.len());
                joined.extend(&block[start..][..run.len()]);
            }
            prop_assert_eq!(&joined, &rest);

            let mut buffer = block.clone();
            prop_assert_eq!(&*cut_out(&repeats, &mut buffer), &rest[..]);
            buffer[..total_size(list)].fill(0);
            put_back(list, &History::NONE, &mut buffer);
            prop_assert_eq!(buffer, block);
        }
    }
}
