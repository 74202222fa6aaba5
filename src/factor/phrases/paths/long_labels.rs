//! Paths of phrases that end here and there. A label is a stretch of the text.
//!
//! ```text
//! byte  0                    4                                       8           11
//!       | label's first four | its next four, or its start in the text | `Outline` |
//! ```
//!
//! A label of up to eight bytes lies whole in the slot. Of a longer one, the first four still spare
//! most visits a cache miss in the text.

use std::hint::select_unpredictable as select;

use super::ends::{Ends, FORK_CLASSES_SHIFT, Outline};
use super::{Agreement, Labels, Path, payload_from};
use crate::bits::{common_prefix_within, u32_at, u64_at, word_from};
use crate::factor::phrases::Question;
use crate::path::EdgeAlphabet;
use crate::trie::NodeId;
use crate::trie::raw::Payload;

const HEAD_LEN: usize = 4;
const START_AT: usize = HEAD_LEN;
const INLINE_LEN: usize = 8;
const OUTLINE_AT: usize = INLINE_LEN;

#[derive(Debug)]
pub(in crate::factor::phrases) struct LongLabels {
    ends: Ends,
}

#[inline(always)]
fn outline_of(path: Path) -> Outline {
    Outline::from_bits(u32_at(path.payload, OUTLINE_AT - 1) >> 8)
}

#[inline(always)]
fn payload_of(label: u64, outline: Outline) -> Payload {
    payload_from(u128::from(label) | u128::from(outline.bits()) << (8 * OUTLINE_AT))
}

/// The first eight bytes of the payload for a label that begins at `start` and ends with the text.
#[inline(always)]
fn label_at(text: &[u8], start: usize) -> u64 {
    let bytes = word_from(text, start);
    let head_and_start = u64::from(bytes as u32) | (start as u64) << (8 * START_AT);
    select(text.len() - start <= INLINE_LEN, bytes, head_and_start)
}

impl Labels for LongLabels {
    /// With this λ a key has 40 bits in a table of up to 2^26 slots, so four slots fill a cache line.
    const ALPHABET: EdgeAlphabet = EdgeAlphabet::new(63);
    const PREFIX_CLOSED: bool = false;

    fn new(id_bound: usize) -> Self {
        Self {
            ends: Ends::new(id_bound),
        }
    }

    #[inline(always)]
    fn compare(&self, path: Path, text: &[u8], at: usize) -> Agreement {
        let (outline, left) = (outline_of(path), text.len() - at);
        let difference = u64_at(path.payload, 0) ^ word_from(text, at);
        let mut limit = outline.capped_len().min(left);
        let mut matched = (difference.trailing_zeros() as usize / 8).min(limit);
        // One comparison makes one branch, which is mostly predicted.
        if matched >= select(outline.capped_len() > INLINE_LEN, HEAD_LEN, usize::MAX) {
            let start = u32_at(path.payload, START_AT) as usize;
            limit = self.ends.label_len(path.node, outline).min(left);
            matched = HEAD_LEN
                + common_prefix_within(text, start + HEAD_LEN, at + HEAD_LEN, limit - HEAD_LEN);
        }
        Agreement {
            matched,
            forks: matched < limit,
        }
    }

    #[inline(always)]
    fn past_end(&self, path: Path, offset: usize) -> usize {
        self.ends.past_end(path.node, outline_of(path), offset)
    }

    #[inline(always)]
    fn prefetch_for_change(&self, node: NodeId) {
        self.ends.prefetch_link(node);
    }

    #[inline(always)]
    fn create(&mut self, node: NodeId, text: &[u8], at: usize, number: u32) -> Payload {
        payload_of(
            label_at(text, at),
            self.ends.create(node, text.len() - at, number),
        )
    }

    #[inline(always)]
    fn add_end(&mut self, path: Path, text: &[u8], at: usize, number: u32) -> Payload {
        let (outline, offset) = (outline_of(path), text.len() - at);
        let lengthens = offset > self.ends.label_len(path.node, outline);
        let outline = self.ends.add(path.node, outline, offset, number);
        let label = select(lengthens, label_at(text, at), u64_at(path.payload, 0));
        payload_of(label, outline)
    }

    #[inline(always)]
    fn fork_classes(path: Path) -> u32 {
        outline_of(path).fork_classes()
    }

    #[inline(always)]
    fn add_fork_class(payload: &mut Payload, class: u32) {
        payload[OUTLINE_AT + FORK_CLASSES_SHIFT as usize / 8] |=
            (class << (FORK_CLASSES_SHIFT % 8)) as u8;
    }

    fn answer<'a>(
        &self,
        questions: &[Question],
        path_in: impl Fn(usize) -> Path<'a>,
        numbers: &mut [u32],
    ) {
        let paths = questions.iter().map(|&question| {
            let (Question::EndingAt(place) | Question::FirstThrough(place)) = question;
            let path = path_in(place.handle);
            (question, path.node, outline_of(path), place.offset as usize)
        });
        for (_, node, outline, _) in paths.clone() {
            self.ends.prefetch(node, outline);
        }
        for ((question, node, outline, offset), number) in paths.zip(numbers) {
            *number = match question {
                Question::EndingAt(_) => self.ends.number_at(node, outline, offset),
                Question::FirstThrough(_) => self.ends.least_number_from(node, outline, offset),
            };
        }
    }

    fn heap_bytes(&self) -> usize {
        self.ends.heap_bytes()
    }
}
