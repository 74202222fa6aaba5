//! Paths of phrases that each add one byte to an earlier one. A label lies whole in its slot.
//!
//! ```text
//! byte  0       6                                      7                       11
//!       | label | length, and above it the fork classes | number of the longest |
//! ```
//!
//! A label that is full goes on in a child, so a walk never reads the earlier text.

use super::labels::{Agreement, PathLabels, StoredPath, payload_from};
use crate::bits::{Buffer, low_mask, u32_at, u64_at};
use crate::factor::phrase_set::{NumberQuery, Substring};
use crate::path::EdgeAlphabet;
use crate::trie::NodeId;
use crate::trie::raw::Payload;

/// What the length and the number leave of a payload.
const MAX_LABEL_LEN: usize = 6;
const LEN_AT: usize = MAX_LABEL_LEN;
const LEN_BITS: u32 = 4;
const NUMBER_AT: usize = LEN_AT + 1;

#[derive(Debug)]
pub(in crate::factor::phrase_set) struct InlineLabels {
    /// For each phrase that lengthened a path, the number of the phrase that was its longest before.
    /// It is written in order, so an insertion has no cache miss here.
    shorter: Buffer<u32>,
}

#[inline(always)]
fn label_len(payload: &Payload) -> usize {
    usize::from(payload[LEN_AT] % (1 << LEN_BITS))
}

impl PathLabels for InlineLabels {
    const ALPHABET: EdgeAlphabet = EdgeAlphabet::new(MAX_LABEL_LEN + 1);
    const PREFIX_CLOSED: bool = true;

    fn new(_: usize) -> Self {
        Self {
            shorter: Buffer::default(),
        }
    }

    #[inline(always)]
    fn compare(&self, path: StoredPath, rest: Substring) -> Agreement {
        let (len, left) = (label_len(path.payload), rest.len());
        let same = (u64_at(path.payload, 0) ^ rest.first_word()).trailing_zeros() as usize / 8;
        let matched = same.min(len.min(left));
        let fork_offsets = len + usize::from(len == MAX_LABEL_LEN);
        Agreement {
            matched,
            forks: matched < fork_offsets.min(left),
        }
    }

    #[inline(always)]
    fn past_end(&self, _: StoredPath, offset: usize) -> usize {
        offset + 1
    }

    #[inline(always)]
    fn create(&mut self, _: NodeId, rest: Substring, number: u32) -> Payload {
        debug_assert_eq!(rest.len(), 0);
        payload_from(u128::from(number) << (8 * NUMBER_AT))
    }

    #[inline(always)]
    fn add_end(&mut self, path: StoredPath, rest: Substring, number: u32) -> Payload {
        let len = label_len(path.payload);
        debug_assert_eq!(len + 1, rest.len());
        self.shorter.ensure(number as usize + 1);
        self.shorter[number as usize] = u32_at(path.payload, NUMBER_AT);
        // The bytes after the label are zero.
        let label_and_len = u64_at(path.payload, 0) & low_mask(8 * NUMBER_AT as u32);
        let longer = label_and_len
            + (u64::from(rest.text[rest.start + len]) << (8 * len))
            + (1 << (8 * LEN_AT));
        payload_from(u128::from(longer) | u128::from(number) << (8 * NUMBER_AT))
    }

    #[inline(always)]
    fn fork_classes(path: StoredPath) -> u32 {
        (path.payload[LEN_AT] >> LEN_BITS).into()
    }

    #[inline(always)]
    fn add_fork_class(payload: &mut Payload, class: u32) {
        payload[LEN_AT] |= (class << LEN_BITS) as u8;
    }

    /// Goes back from the longest phrase of each path, one hop of every query in turn.
    #[inline(always)]
    fn answer<'a>(
        &mut self,
        queries: &[NumberQuery],
        path_in: impl Fn(usize) -> StoredPath<'a>,
        numbers: &mut [u32],
    ) {
        // Each unfinished query has its index and the hops that are left.
        let (mut unfinished, mut count) = (vec![(0, 0); queries.len()], 0);
        for (index, &query) in queries.iter().enumerate() {
            let (NumberQuery::EndingAt(place) | NumberQuery::FirstThrough(place)) = query;
            let payload = path_in(place.handle).payload;
            let hops = (label_len(payload) - place.offset()) as u32;
            numbers[index] = u32_at(payload, NUMBER_AT);
            unfinished[count] = (index, hops);
            count += usize::from(hops > 0);
        }
        while count > 0 {
            for turn in 0..std::mem::take(&mut count) {
                let (index, hops) = unfinished[turn];
                numbers[index] = self.shorter[numbers[index] as usize];
                unfinished[count] = (index, hops - 1);
                count += usize::from(hops > 1);
            }
        }
    }

    fn heap_bytes(&self) -> usize {
        self.shorter.heap_bytes()
    }
}
