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

use super::ends::{EndSummary, Ends, FORK_CLASSES_SHIFT, NO_ENDS};
use super::labels::{Agreement, PathLabels, StoredPath, payload_from};
use crate::bits::{common_prefix_within, u32_at, u64_at};
use crate::factor::phrase_set::{NumberQuery, Substring};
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

/// The first eight bytes of the payload for a path with `label`.
#[inline(always)]
fn stored_form(label: Substring) -> u64 {
    let bytes = label.first_word();
    let head_and_start = u64::from(bytes as u32) | (label.start as u64) << (8 * START_AT);
    select(label.len() <= INLINE_LEN, bytes, head_and_start)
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
    fn compare(&self, path: StoredPath, rest: Substring) -> Agreement {
        let (summary, left) = (summary_of(path), rest.len());
        let difference = u64_at(path.payload, 0) ^ rest.first_word();
        let mut limit = summary.capped_len().min(left);
        let mut matched = (difference.trailing_zeros() as usize / 8).min(limit);
        // One comparison makes one branch, which is mostly predicted.
        if matched >= select(summary.capped_len() > INLINE_LEN, HEAD_LEN, usize::MAX) {
            let start = u32_at(path.payload, START_AT) as usize;
            limit = self.ends.label_len(path.node, summary).min(left);
            matched = HEAD_LEN
                + common_prefix_within(
                    rest.text,
                    start + HEAD_LEN,
                    rest.start + HEAD_LEN,
                    limit - HEAD_LEN,
                );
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
    fn create(&mut self, node: NodeId, rest: Substring, number: u32) -> Payload {
        payload_of(
            stored_form(rest),
            self.ends.add(node, NO_ENDS, rest.len(), number),
        )
    }

    #[inline(always)]
    fn add_end(&mut self, path: StoredPath, rest: Substring, number: u32) -> Payload {
        let (summary, offset) = (summary_of(path), rest.len());
        let lengthens = offset > self.ends.label_len(path.node, summary);
        let summary = self.ends.add(path.node, summary, offset, number);
        let label = select(lengthens, stored_form(rest), u64_at(path.payload, 0));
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

    #[inline(always)]
    fn answer<'a>(
        &mut self,
        queries: &[NumberQuery],
        path_in: impl Fn(usize) -> StoredPath<'a>,
        numbers: &mut [u32],
    ) {
        let paths = queries.iter().map(|&query| {
            let (NumberQuery::EndingAt(place) | NumberQuery::FirstThrough(place)) = query;
            let path = path_in(place.handle);
            (query, path.node, summary_of(path), place.offset())
        });
        self.ends.catch_up();
        for (_, node, ..) in paths.clone() {
            self.ends.prefetch_link(node);
        }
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
