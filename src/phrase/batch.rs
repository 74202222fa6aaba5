//! Parsing several strings in turn.
//!
//! Within one string each step of a walk waits for the step before it, and the end of each walk is
//! a branch that cannot be predicted. Walks in different strings do not wait for each other, and a
//! step that chooses between going on and starting again by arithmetic mispredicts nothing.

use super::matcher::{Matcher, PhraseSearch, TableTrieReader};
use crate::bits::{u64_at, with_bit_instructions};
use crate::trie::lines::LineProbe;

/// The strings that are walked at once: enough to cover a load from the third-level cache.
const SEARCHES_AT_ONCE: usize = 8;
/// With the numbers for it, this much stays in the first two levels of cache.
const MAX_BATCH_BYTES: usize = 16 << 10;
/// A walk reads a word from up to two bytes beyond the end of its string.
const PADDING: [u8; 16] = [0; 16];

#[derive(Clone, Copy, Debug)]
struct BatchedString {
    start: usize,
    /// The string's end until it is parsed, and then the end of its numbers.
    end: usize,
}

#[derive(Debug)]
pub(super) struct StringBatch {
    text: Vec<u8>,
    entries: Vec<BatchedString>,
    /// A string's numbers begin at the same index as its text, which they cannot outnumber.
    numbers: Vec<u16>,
}

#[derive(Clone, Copy)]
struct ActiveSearch {
    walk: PhraseSearch,
    probe: LineProbe,
    entry: usize,
    end: usize,
    next_number: usize,
}

impl StringBatch {
    pub(super) fn new() -> Self {
        Self {
            text: Vec::with_capacity(MAX_BATCH_BYTES + PADDING.len()),
            entries: Vec::with_capacity(MAX_BATCH_BYTES / 64),
            numbers: Vec::new(),
        }
    }

    pub(super) fn has_room_for(&self, string: &[u8]) -> bool {
        self.text.len() + self.entries.len() + string.len() <= MAX_BATCH_BYTES
    }

    pub(super) fn push(&mut self, string: &[u8]) {
        let start = self.text.len();
        self.text.extend_from_slice(string);
        let end = self.text.len();
        self.entries.push(BatchedString { start, end });
    }

    pub(super) fn clear(&mut self) {
        self.text.clear();
        self.entries.clear();
    }

    /// Calls `visit` with the numbers of the phrases of each string, in order.
    pub(super) fn parse(&mut self, matcher: &Matcher, mut visit: impl FnMut(&[u16])) {
        self.find_numbers(matcher.reader(), matcher.numbers());
        (self.entries.iter()).for_each(|entry| visit(&self.numbers[entry.start..entry.end]));
    }

    /// `number_at` has the number for each place that a walk can find.
    fn find_numbers(&mut self, trie: TableTrieReader, number_at: &[u16]) {
        self.numbers.resize(self.text.len(), 0);
        self.text.extend(PADDING);
        with_bit_instructions(
            #[inline(always)]
            || find_places(trie, &self.text, &mut self.entries, &mut self.numbers),
        );
        for entry in &self.entries {
            for place in &mut self.numbers[entry.start..entry.end] {
                *place = number_at[usize::from(*place)];
            }
        }
    }
}

#[inline(always)]
fn find_places(
    trie: TableTrieReader,
    text: &[u8],
    entries: &mut [BatchedString],
    places: &mut [u16],
) {
    let walk_at = |start: usize| PhraseSearch::new(start, u64_at(text, start) as u16);
    let mut waiting = 0..entries.len();
    let mut next_search = |entries: &[BatchedString]| {
        let entry = waiting.find(|&entry| entries[entry].start < entries[entry].end)?;
        let (BatchedString { start, end }, walk) = (entries[entry], walk_at(entries[entry].start));
        Some(ActiveSearch {
            walk,
            probe: trie.aim(&walk),
            entry,
            end,
            next_number: start,
        })
    };
    let mut searches: Vec<ActiveSearch> = (0..SEARCHES_AT_ONCE)
        .map_while(|_| next_search(entries))
        .collect();
    while !searches.is_empty() {
        let mut index = 0;
        while let Some(search) = searches.get_mut(index) {
            let (mut walk, word) = (search.walk, u64_at(text, search.walk.at));
            let goes_on = trie.step(&mut walk, search.probe, word, search.end);
            // The place is written at every step, and kept only if the walk is over.
            places[search.next_number] = walk.found.place as u16;
            search.next_number += usize::from(!goes_on);
            let walk = walk.or(goes_on, walk_at(walk.found.end));
            (search.walk, search.probe) = (walk, trie.aim(&walk));
            if walk.found.end > search.end {
                entries[search.entry].end = search.next_number;
                match next_search(entries) {
                    Some(next) => *search = next,
                    None => _ = searches.swap_remove(index),
                }
            }
            index += 1;
        }
    }
}
