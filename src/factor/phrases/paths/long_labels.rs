//! Paths of phrases that end here and there. A label is a stretch of the text.
//!
//! ```text
//! byte  0                    4          7                   11
//!       | label's first four | `Outline` | start in the text |
//! ```
//!
//! The first bytes spare most visits a cache miss in the text.

use super::ends::{Ends, Outline};
use super::{Agreement, Labels, Path};
use crate::bits::{common_prefix_within, u32_at, word_from};
use crate::factor::phrases::Question;
use crate::path::EdgeAlphabet;
use crate::trie::NodeId;
use crate::trie::raw::Payload;

const HEAD_LEN: usize = 4;
const OUTLINE_AT: usize = HEAD_LEN;
const START_AT: usize = OUTLINE_AT + 3;

#[derive(Debug)]
pub(in crate::factor::phrases) struct LongLabels {
    ends: Ends,
}

#[inline(always)]
fn outline_of(path: Path) -> Outline {
    Outline::from_low_bytes(u32_at(path.payload, OUTLINE_AT))
}

/// The payload of a label that begins at `start` of the text.
#[inline(always)]
fn payload_of(text: &[u8], start: usize, outline: Outline) -> Payload {
    let mut payload = Payload::default();
    payload[..HEAD_LEN].copy_from_slice(&word_from(text, start).to_le_bytes()[..HEAD_LEN]);
    payload[OUTLINE_AT..START_AT].copy_from_slice(&outline.to_bytes());
    payload[START_AT..].copy_from_slice(&(start as u32).to_le_bytes());
    payload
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
        let difference = u32_at(path.payload, 0) ^ word_from(text, at) as u32;
        let mut limit = outline.capped_len().min(left);
        let mut matched = (difference.trailing_zeros() as usize / 8).min(limit);
        if matched == HEAD_LEN && limit > HEAD_LEN {
            let start = u32_at(path.payload, START_AT) as usize;
            limit = self.ends.label_len(path.node, outline).min(left);
            matched +=
                common_prefix_within(text, start + HEAD_LEN, at + HEAD_LEN, limit - HEAD_LEN);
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
    fn create(&mut self, node: NodeId, text: &[u8], at: usize, number: u32) -> Payload {
        payload_of(text, at, self.ends.create(node, text.len() - at, number))
    }

    #[inline(always)]
    fn add_end(&mut self, path: Path, text: &[u8], at: usize, number: u32) -> Payload {
        let (outline, offset) = (outline_of(path), text.len() - at);
        let lengthens = offset > self.ends.label_len(path.node, outline);
        let outline = self.ends.add(path.node, outline, offset, number);
        if lengthens {
            return payload_of(text, at, outline);
        }
        let mut payload = *path.payload;
        payload[OUTLINE_AT..START_AT].copy_from_slice(&outline.to_bytes());
        payload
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
