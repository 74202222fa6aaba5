//! Paths of phrases that end here and there. A label is a stretch of the text.
//!
//! ```text
//! byte  0                    4                                       8           11
//!       | label's first four | its next four, or its start in the text | `EndSummary` |
//! ```
//!
//! A label of up to eight bytes lies whole in the slot. Of a longer one, the first four still spare
//! most visits a cache miss in the text.

use std::hint::select_unpredictable as select;

use super::ends::{EndSummary, Ends, FORK_CLASSES_SHIFT};
use super::{Agreement, PathLabels, StoredPath, payload_from};
use crate::bits::{common_prefix_within, u32_at, u64_at, word_from};
use crate::factor::phrase_set::NumberQuery;
use crate::path::EdgeAlphabet;
use crate::trie::NodeId;
use crate::trie::raw::Payload;

const HEAD_LEN: usize = 4;
const START_AT: usize = HEAD_LEN;
const INLINE_LEN: usize = 8;
const SUMMARY_AT: usize = INLINE_LEN;

#[derive(Debug)]
pub(in crate::factor::phrase_set) struct TextLabels {
    ends: Ends,
}

#[inline(always)]
fn summary_of(path: StoredPath) -> EndSummary {
    EndSummary::from_bits(u32_at(path.payload, SUMMARY_AT - 1) >> 8)
}

#[inline(always)]
fn payload_of(label: u64, summary: EndSummary) -> Payload {
    payload_from(u128::from(label) | u128::from(summary.bits()) << (8 * SUMMARY_AT))
}

/// The first eight bytes of the payload for a label that begins at `start` and ends with the text.
#[inline(always)]
fn label_at(text: &[u8], start: usize) -> u64 {
    let bytes = word_from(text, start);
    let head_and_start = u64::from(bytes as u32) | (start as u64) << (8 * START_AT);
    select(text.len() - start <= INLINE_LEN, bytes, head_and_start)
}

impl PathLabels for TextLabels {
    /// With this λ a key has 40 bits in a table of up to 2^26 slots, so four slots fill a cache line.
    const ALPHABET: EdgeAlphabet = EdgeAlphabet::new(63);
    const PREFIX_CLOSED: bool = false;

    fn new(id_bound: usize) -> Self {
        Self {
            ends: Ends::new(id_bound),
        }
    }

    #[inline(always)]
    fn compare(&self, path: StoredPath, text: &[u8], at: usize) -> Agreement {
        let (summary, left) = (summary_of(path), text.len() - at);
        let difference = u64_at(path.payload, 0) ^ word_from(text, at);
        let mut limit = summary.capped_len().min(left);
        let mut matched = (difference.trailing_zeros() as usize / 8).min(limit);
        // One comparison makes one branch, which is mostly predicted.
        if matched >= select(summary.capped_len() > INLINE_LEN, HEAD_LEN, usize::MAX) {
            let start = u32_at(path.payload, START_AT) as usize;
            limit = self.ends.label_len(path.node, summary).min(left);
            matched = HEAD_LEN
                + common_prefix_within(text, start + HEAD_LEN, at + HEAD_LEN, limit - HEAD_LEN);
        }
        Agreement {
            matched,
            forks: matched < limit,
        }
    }

    #[inline(always)]
    fn past_end(&self, path: StoredPath, offset: usize) -> usize {
        self.ends.past_end(path.node, summary_of(path), offset)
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
    fn add_end(&mut self, path: StoredPath, text: &[u8], at: usize, number: u32) -> Payload {
        let (summary, offset) = (summary_of(path), text.len() - at);
        let lengthens = offset > self.ends.label_len(path.node, summary);
        let summary = self.ends.add(path.node, summary, offset, number);
        let label = select(lengthens, label_at(text, at), u64_at(path.payload, 0));
        payload_of(label, summary)
    }

    #[inline(always)]
    fn fork_classes(path: StoredPath) -> u32 {
        summary_of(path).fork_classes()
    }

    #[inline(always)]
    fn add_fork_class(payload: &mut Payload, class: u32) {
        payload[SUMMARY_AT + FORK_CLASSES_SHIFT as usize / 8] |=
            (class << (FORK_CLASSES_SHIFT % 8)) as u8;
    }

    fn answer<'a>(
        &self,
        queries: &[NumberQuery],
        path_in: impl Fn(usize) -> StoredPath<'a>,
        numbers: &mut [u32],
    ) {
        let paths = queries.iter().map(|&query| {
            let (NumberQuery::EndingAt(place) | NumberQuery::FirstThrough(place)) = query;
            let path = path_in(place.handle);
            (query, path.node, summary_of(path), place.offset as usize)
        });
        for (_, node, summary, _) in paths.clone() {
            self.ends.prefetch(node, summary);
        }
        for ((query, node, summary, offset), number) in paths.zip(numbers) {
            *number = match query {
                NumberQuery::EndingAt(_) => self.ends.number_at(node, summary, offset),
                NumberQuery::FirstThrough(_) => self.ends.least_number_from(node, summary, offset),
            };
        }
    }

    fn heap_bytes(&self) -> usize {
        self.ends.heap_bytes()
    }
}
