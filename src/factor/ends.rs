//! Where phrases end along a path, and their values.
//!
//! A path always ends with a phrase. If that is its only one, the value is in the node; otherwise
//! the node has the address of a run with all of them.

use super::runs::Runs;

/// The two words of a node that a [`Ends`] policy owns.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Marks {
    pub(super) shape: u32,
    /// A value, or a run.
    pub(super) link: u32,
}

/// A way to record phrase ends. An offset counts the label's bytes before the end.
pub(crate) trait Ends: Send + Sync + 'static {
    /// A path of `len` bytes with one phrase.
    fn single(runs: &mut Runs, len: usize, value: u32) -> Marks;
    fn label_len(runs: &Runs, marks: Marks) -> usize;
    /// The label's length, or some large number if the label is long.
    fn short_label_len(shape: u32) -> usize;
    /// One more than `last_end`, or 0 for none, for an `offset` below 8.
    fn past_near_end(shape: u32, offset: usize) -> usize;
    /// The last end at or before `offset`.
    fn last_end(runs: &Runs, marks: Marks, offset: usize) -> Option<usize>;
    /// The index in the run of the value of the end at `offset`; `None` if there is no run.
    fn value_index(runs: &Runs, marks: Marks, offset: usize) -> Option<usize>;
    /// Adds an end where there is none. One beyond the label lengthens it.
    fn add(runs: &mut Runs, marks: Marks, offset: usize, value: u32) -> Marks;
}

/// For LZ78 and LZW, where every prefix of a phrase is a phrase. The shape is the label's length.
#[derive(Debug)]
pub(crate) struct EveryByte;

impl Ends for EveryByte {
    #[inline(always)]
    fn single(_: &mut Runs, len: usize, link: u32) -> Marks {
        debug_assert_eq!(len, 0);
        Marks { shape: 0, link }
    }

    #[inline(always)]
    fn label_len(_: &Runs, marks: Marks) -> usize {
        marks.shape as usize
    }

    #[inline(always)]
    fn short_label_len(shape: u32) -> usize {
        shape as usize
    }

    #[inline(always)]
    fn past_near_end(_: u32, offset: usize) -> usize {
        offset + 1
    }

    #[inline(always)]
    fn last_end(_: &Runs, _: Marks, offset: usize) -> Option<usize> {
        Some(offset)
    }

    #[inline(always)]
    fn value_index(_: &Runs, marks: Marks, offset: usize) -> Option<usize> {
        (marks.shape > 0).then_some(offset)
    }

    #[inline(always)]
    fn add(runs: &mut Runs, marks: Marks, offset: usize, value: u32) -> Marks {
        debug_assert_eq!(offset, marks.shape as usize + 1);
        let link = match offset {
            1 => runs.create([marks.link, value]),
            _ => runs.insert(marks.link, offset, offset, [value]),
        };
        let shape = offset as u32;
        Marks { shape, link }
    }
}

/// For LZD, where phrases end here and there.
///
/// The shape has the label's length in its high half, then two flags, then a bitmap of the ends at
/// near offsets. A run has the values of the near ends in order, and then, if there are far ones,
/// their count and an `(offset, value)` pair for each.
#[derive(Debug)]
pub(crate) struct Marked;

const NEAR_OFFSETS: usize = 14;
const NEAR: u32 = (1 << NEAR_OFFSETS) - 1;
const HAS_FAR: u32 = 1 << 14;
const HAS_RUN: u32 = 1 << 15;
/// Stands for any length from this one on; the true one is the last far offset.
const LONG: usize = 0xFFFF;

impl Marked {
    #[inline(always)]
    fn near_count(marks: Marks) -> usize {
        (marks.shape & NEAR).count_ones() as usize
    }

    /// The far ends of a path that has them and a run.
    #[inline(always)]
    fn far(runs: &Runs, marks: Marks) -> &[[u32; 2]] {
        let words = &runs.get(marks.link)[Self::near_count(marks)..];
        bytemuck::cast_slice(&words[1..1 + 2 * words[0] as usize])
    }

    #[inline(always)]
    fn far_rank(far: &[[u32; 2]], offset: usize) -> usize {
        far.partition_point(|end| (end[0] as usize) < offset)
    }

    #[inline(always)]
    fn last_far_end(runs: &Runs, marks: Marks, offset: usize) -> Option<usize> {
        if offset == (marks.shape >> 16) as usize && offset != LONG {
            return Some(offset);
        }
        if marks.shape & HAS_RUN == 0 {
            return None;
        }
        let far = Self::far(runs, marks);
        let last = far[..Self::far_rank(far, offset + 1)].last()?;
        Some(last[0] as usize)
    }

    #[inline(always)]
    fn flag(offset: usize) -> u32 {
        1 << offset.min(NEAR_OFFSETS)
    }

    #[inline(always)]
    fn run_of_one(runs: &mut Runs, len: usize, value: u32) -> u32 {
        if len < NEAR_OFFSETS {
            runs.create([value])
        } else {
            runs.create([1, len as u32, value])
        }
    }
}

impl Ends for Marked {
    #[inline(always)]
    fn single(runs: &mut Runs, len: usize, value: u32) -> Marks {
        let shape = (len.min(LONG) as u32) << 16 | Self::flag(len);
        if len < LONG {
            return Marks { shape, link: value };
        }
        Marks {
            shape: shape | HAS_RUN,
            link: Self::run_of_one(runs, len, value),
        }
    }

    #[inline(always)]
    fn label_len(runs: &Runs, marks: Marks) -> usize {
        match (marks.shape >> 16) as usize {
            LONG => Self::far(runs, marks)
                .last()
                .map_or(0, |end| end[0] as usize),
            len => len,
        }
    }

    #[inline(always)]
    fn short_label_len(shape: u32) -> usize {
        (shape >> 16) as usize
    }

    #[inline(always)]
    fn past_near_end(shape: u32, offset: usize) -> usize {
        (u32::BITS - (shape & ((2 << offset) - 1)).leading_zeros()) as usize
    }

    #[inline(always)]
    fn last_end(runs: &Runs, marks: Marks, offset: usize) -> Option<usize> {
        let near = marks.shape & NEAR;
        if offset < NEAR_OFFSETS {
            return (near & ((2 << offset) - 1))
                .checked_ilog2()
                .map(|end| end as usize);
        }
        Self::last_far_end(runs, marks, offset).or(near.checked_ilog2().map(|end| end as usize))
    }

    #[inline(always)]
    fn value_index(runs: &Runs, marks: Marks, offset: usize) -> Option<usize> {
        if marks.shape & HAS_RUN == 0 {
            None
        } else if offset < NEAR_OFFSETS {
            Some((marks.shape & ((1 << offset) - 1)).count_ones() as usize)
        } else {
            Some(Self::near_count(marks) + 2 + 2 * Self::far_rank(Self::far(runs, marks), offset))
        }
    }

    #[inline(always)]
    fn add(runs: &mut Runs, mut marks: Marks, offset: usize, value: u32) -> Marks {
        let old_len = (marks.shape >> 16) as usize;
        if marks.shape & HAS_RUN == 0 {
            marks.link = Self::run_of_one(runs, old_len, marks.link);
        }
        let near = Self::near_count(marks);
        let has_far = marks.shape & HAS_FAR != 0;
        let far = if has_far { Self::far(runs, marks) } else { &[] };
        let words = near + usize::from(has_far) + 2 * far.len();
        let link = if offset < NEAR_OFFSETS {
            let rank = (marks.shape & ((1 << offset) - 1)).count_ones() as usize;
            runs.insert(marks.link, words, rank, [value])
        } else if has_far {
            let index = near + 1 + 2 * Self::far_rank(far, offset);
            *runs.word_mut(marks.link, near) += 1;
            runs.insert(marks.link, words, index, [offset as u32, value])
        } else {
            runs.insert(marks.link, words, near, [1, offset as u32, value])
        };
        let len = old_len.max(offset.min(LONG)) as u32;
        let shape = len << 16 | marks.shape & 0xFFFF | HAS_RUN | Self::flag(offset);
        Marks { shape, link }
    }
}
