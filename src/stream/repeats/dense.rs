//! The latest place of the bytes at every position of a text.

use std::ops::Range;

use lzpdt_codecs::repeats::Repeat;

use super::{WIDE_KEY_LEN, replace_latest, short_key};
use crate::bits::{Buffer, common_prefix_within, common_suffix, scale};

/// A repeat is followed back this far from where it is found.
const FARTHEST_BEHIND: usize = 256;

/// Finds short repeats wherever they begin, at four bytes a position where the trie would take over twenty.
#[derive(Debug)]
pub(in crate::stream) struct DenseIndex {
    /// See [`replace_latest`].
    slots: Buffer<u32>,
    /// The positions before this one are recorded, or too old to be.
    recorded: usize,
    /// The repeats of the last stretch, by their starts.
    repeats: Vec<Repeat>,
}

impl DenseIndex {
    pub(in crate::stream) fn new(slots: usize) -> Self {
        Self {
            slots: Buffer::zeroed(slots),
            recorded: 0,
            repeats: Vec::new(),
        }
    }

    /// Repeats that cover as much of `stretch` as they can, by their starts. They may overlap.
    /// Stretches come in order. What lies between them is recorded, but not searched.
    pub(in crate::stream) fn search(&mut self, text: &[u8], stretch: Range<usize>) -> &[Repeat] {
        /// The positions whose slots load at once.
        const BATCH: usize = 64;
        self.repeats.clear();
        let first = self
            .recorded
            .max(stretch.start.saturating_sub(2 * self.slots.len()));
        let end = stretch.end.min(text.len().saturating_sub(WIDE_KEY_LEN));
        // A search within a repeat would find the same bytes with one more by chance, from much farther away.
        let mut covered = stretch.start.max(1);
        let mut keys = [(0, 0); BATCH];
        for batch_start in (first..end).step_by(BATCH) {
            let positions = batch_start..end.min(batch_start + BATCH);
            for (key, position) in keys.iter_mut().zip(positions.clone()) {
                *key = short_key(text[position..].first_chunk().expect("a whole key"));
                self.slots.prefetch(scale(key.0, self.slots.len()));
            }
            for (&(hash, key_len), position) in keys.iter().zip(positions) {
                let (source, may_be_same) = replace_latest(&mut self.slots, hash, position);
                if !may_be_same | (position < covered) {
                    continue;
                }
                let ahead = common_prefix_within(text, source, position, text.len() - position);
                if ahead >= key_len {
                    let earliest = position.saturating_sub(FARTHEST_BEHIND).max(stretch.start);
                    covered = position + ahead;
                    self.repeats.push(Repeat {
                        start: position - common_suffix(&text[..source], &text[earliest..position]),
                        end: covered,
                        distance: position - source,
                    });
                }
            }
        }
        self.recorded = self.recorded.max(end);
        self.repeats.sort_by_key(|repeat| repeat.start);
        &self.repeats
    }
}
