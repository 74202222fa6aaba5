//! Where phrases end along a path with a long label, and their numbers.
//!
//! A path always ends with a phrase. If that is its only one, the path's *link* is its number.
//! Otherwise the link is the address of a run:
//!
//! ```text
//! | a number for each near end | count of far ends | offset, number | offset, number | ...
//!                              '-------------- only if there are far ends --------------'
//! ```

use std::hint::select_unpredictable as select;

use super::runs::Runs;
use crate::bits::{Buffer, with_bit_instructions};
use crate::trie::NodeId;

/// What a walk mostly needs of a path besides its label, in three bytes.
///
/// ```text
/// bit  0                        10        11              12        13             20             24
///      | an end at each offset? | HAS_FAR | HAS_INNER_FAR | HAS_RUN | label length | fork classes |
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct EndSummary(u32);

/// The summary of a path that is about to be made.
pub(super) const NO_ENDS: EndSummary = EndSummary(0);

/// An end at a lower offset is *near*.
const NEAR_OFFSETS: usize = 10;
const HAS_FAR: u32 = 1 << NEAR_OFFSETS;
/// Whether a far end may lie before the end of the label. Only then must a walk read the run.
const HAS_INNER_FAR: u32 = HAS_FAR << 1;
const HAS_RUN: u32 = HAS_FAR << 2;
const LEN_SHIFT: u32 = 13;
/// Stands for any length from this one on. Such a path has a run, whose last offset is the length.
const LEN_CAP: usize = 0x7F;
pub(super) const FORK_CLASSES_SHIFT: u32 = 20;

impl EndSummary {
    #[inline(always)]
    pub(super) fn from_bits(bits: u32) -> Self {
        Self(bits)
    }

    #[inline(always)]
    pub(super) fn bits(self) -> u32 {
        self.0
    }

    #[inline(always)]
    pub(super) fn fork_classes(self) -> u32 {
        self.0 >> FORK_CLASSES_SHIFT
    }

    /// The label's length, or less if that is very long.
    #[inline(always)]
    pub(super) fn capped_len(self) -> usize {
        (self.0 >> LEN_SHIFT) as usize & LEN_CAP
    }

    #[inline(always)]
    fn has(self, flag: u32) -> bool {
        self.0 & flag != 0
    }

    /// The bits of the near ends before `offset`.
    #[inline(always)]
    fn near_before(self, offset: usize) -> u32 {
        self.0 & ((1 << offset.min(NEAR_OFFSETS)) - 1)
    }

    #[inline(always)]
    fn near_rank(self, offset: usize) -> usize {
        self.near_before(offset).count_ones() as usize
    }

    #[inline(always)]
    fn with_end(self, offset: usize) -> Self {
        let len = self.capped_len().max(offset.min(LEN_CAP)) as u32;
        let is_inner_far = offset >= NEAR_OFFSETS && self.has(HAS_FAR) || offset >= LEN_CAP;
        let flags = 1 << offset.min(NEAR_OFFSETS)
            | select(is_inner_far, HAS_INNER_FAR, 0)
            | select(self != NO_ENDS || offset >= LEN_CAP, HAS_RUN, 0);
        Self(len << LEN_SHIFT | self.0 & !((LEN_CAP as u32) << LEN_SHIFT) | flags)
    }
}

/// An offset, and the number of the phrase that ends there.
type FarEnd = [u32; 2];

/// How many of `ends` lie before `offset`.
#[inline(always)]
fn far_rank(ends: &[FarEnd], offset: usize) -> usize {
    ends.partition_point(|&[end, _]| (end as usize) < offset)
}

/// So many ends are stored together. Their cache misses then overlap.
const STORED_AT_ONCE: usize = 64;

#[derive(Clone, Copy, Debug)]
struct NewEnd {
    node: NodeId,
    /// The path's summary without this end; `NO_ENDS` for a new path.
    before: EndSummary,
    offset: u32,
    number: u32,
}

#[derive(Debug)]
pub(super) struct Ends {
    /// One for each node.
    links: Buffer<u32>,
    runs: Runs,
    /// The ends that are in their paths' summaries, and not yet in the links and runs.
    unstored: Vec<NewEnd>,
}

impl Ends {
    pub(super) fn new(id_bound: usize) -> Self {
        Self {
            links: Buffer::zeroed(id_bound),
            runs: Runs::new(),
            unstored: Vec::new(),
        }
    }

    /// The far ends of a path that has a run.
    #[inline(always)]
    fn far(&self, node: NodeId, summary: EndSummary) -> &[FarEnd] {
        if !summary.has(HAS_FAR) {
            return &[];
        }
        let words = &self.runs.get(self.links[node])[summary.near_rank(NEAR_OFFSETS)..];
        &words[1..].as_chunks().0[..words[0] as usize]
    }

    #[inline(always)]
    pub(super) fn label_len(&self, node: NodeId, summary: EndSummary) -> usize {
        match summary.capped_len() {
            LEN_CAP => (self.far(node, summary).last()).map_or(0, |&[end, _]| end as usize),
            len => len,
        }
    }

    /// One more than the last end up to `offset`; 0 if there is none.
    #[inline(always)]
    pub(super) fn past_end(&self, node: NodeId, summary: EndSummary, offset: usize) -> usize {
        if offset >= NEAR_OFFSETS {
            if offset == summary.capped_len() && offset != LEN_CAP {
                return offset + 1;
            }
            if summary.has(HAS_INNER_FAR) {
                let far = self.far(node, summary);
                if let Some(&[end, _]) = far[..far_rank(far, offset + 1)].last() {
                    return end as usize + 1;
                }
            }
        }
        (u32::BITS - summary.near_before(offset + 1).leading_zeros()) as usize
    }

    #[inline(always)]
    pub(super) fn prefetch_link(&self, node: NodeId) {
        self.links.prefetch(node);
    }

    /// Starts loading a path's run. It reads the link, but nothing waits for that.
    #[inline(always)]
    pub(super) fn prefetch(&self, node: NodeId, summary: EndSummary) {
        self.runs
            .prefetch(select(summary.has(HAS_RUN), self.links[node], 0));
    }

    /// The number of the phrase that ends at `offset`.
    #[inline(always)]
    pub(super) fn number_at(&self, node: NodeId, summary: EndSummary, offset: usize) -> u32 {
        let link = self.links[node];
        if !summary.has(HAS_RUN) {
            link
        } else if offset < NEAR_OFFSETS {
            self.runs.get(link)[summary.near_rank(offset)]
        } else {
            let far = self.far(node, summary);
            let [_, number] = far[far_rank(far, offset)];
            number
        }
    }

    /// The first phrase that reached `offset`. Phrases in children came later than this one.
    pub(super) fn least_number_from(
        &self,
        node: NodeId,
        summary: EndSummary,
        offset: usize,
    ) -> u32 {
        let link = self.links[node];
        if !summary.has(HAS_RUN) {
            return link;
        }
        let near = &self.runs.get(link)[summary.near_rank(offset)..summary.near_rank(NEAR_OFFSETS)];
        let far = self.far(node, summary);
        let far = far[far_rank(far, offset)..]
            .iter()
            .map(|&[_, number]| number);
        (near.iter().copied().chain(far).min()).expect("a path ends with a phrase")
    }

    /// Moves the only phrase of a path, which ends at `len`, from its link into a run.
    #[inline(always)]
    fn start_run(&mut self, node: NodeId, len: usize) {
        let number = self.links[node];
        self.links[node] = if len < NEAR_OFFSETS {
            self.runs.create([number])
        } else {
            self.runs.create([1, len as u32, number])
        };
    }

    /// Adds an end where there is none, and returns the new summary. An end beyond the label lengthens it.
    #[inline(always)]
    pub(super) fn add(
        &mut self,
        node: NodeId,
        before: EndSummary,
        offset: usize,
        number: u32,
    ) -> EndSummary {
        let after = before.with_end(offset);
        let offset = offset as u32;
        let end = NewEnd {
            node,
            before,
            offset,
            number,
        };
        // Walks read the run of a path with inner far ends, so such a path never has an unstored end.
        if before.has(HAS_INNER_FAR) {
            self.store(end);
            return after;
        }
        self.unstored.push(end);
        if after.has(HAS_INNER_FAR) || self.unstored.len() == STORED_AT_ONCE {
            with_bit_instructions(
                #[inline(always)]
                || self.catch_up(),
            );
        }
        after
    }

    /// Stores the ends that have been added. Numbers can be read only after this.
    #[inline(always)]
    pub(super) fn catch_up(&mut self) {
        let mut unstored = std::mem::take(&mut self.unstored);
        unstored.iter().for_each(|end| self.prefetch_link(end.node));
        unstored
            .iter()
            .for_each(|end| self.prefetch(end.node, end.before));
        unstored.drain(..).for_each(|end| self.store(end));
        self.unstored = unstored;
    }

    #[inline(always)]
    fn store(&mut self, end: NewEnd) {
        let NewEnd {
            node,
            before: summary,
            number,
            ..
        } = end;
        let offset = end.offset as usize;
        if summary == NO_ENDS {
            self.links[node] = number;
            if offset >= LEN_CAP {
                self.start_run(node, offset);
            }
            return;
        }
        if !summary.has(HAS_RUN) {
            self.start_run(node, summary.capped_len());
        }
        let (run, near, far) = (
            self.links[node],
            summary.near_rank(NEAR_OFFSETS),
            self.far(node, summary),
        );
        let words = near + usize::from(!far.is_empty()) + 2 * far.len();
        self.links[node] = if offset < NEAR_OFFSETS {
            (self.runs).insert(run, words, summary.near_rank(offset), [number])
        } else if far.is_empty() {
            (self.runs).insert(run, words, near, [1, offset as u32, number])
        } else {
            let index = near + 1 + 2 * far_rank(far, offset);
            *self.runs.word_mut(run, near) += 1;
            (self.runs).insert(run, words, index, [offset as u32, number])
        };
    }

    pub(super) fn heap_bytes(&self) -> usize {
        self.links.heap_bytes() + self.runs.heap_bytes()
    }
}
