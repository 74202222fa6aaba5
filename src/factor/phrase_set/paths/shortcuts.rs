//! Resuming a long walk where an earlier one ended.
//!
//! In a run or another periodic text, each phrase of LZ78 or LZW is an earlier one and a byte, and grows to thousands
//! of bytes. Their labels are short, so a walk from the root takes a probe for every seven bytes. Comparing the text with
//! that of an earlier walk is many times as fast.

use std::cell::Cell;

use crate::bits::{GOLDEN, word_from};
use crate::factor::phrase_set::TriePoint;

/// A shorter walk is not remembered, so ordinary text pays only for a predictable branch.
const LONG_WALK: usize = 64;
/// A text with a period of p bytes has p chains of phrases, and each needs an entry.
const ENTRY_BITS: u32 = 8;

#[derive(Clone, Copy, Default)]
struct Shortcut {
    /// Where the earlier walk began in the text.
    start: usize,
    end: TriePoint,
}

pub(super) struct Shortcuts {
    was_last_walk_long: Cell<bool>,
    /// By a hash of the walk's first eight bytes.
    entries: [Cell<Shortcut>; 1 << ENTRY_BITS],
}

impl Shortcuts {
    pub(super) fn new() -> Self {
        Self {
            was_last_walk_long: Cell::new(false),
            entries: std::array::from_fn(|_| Cell::default()),
        }
    }

    fn entry(&self, text: &[u8], start: usize) -> &Cell<Shortcut> {
        let hash = word_from(text, start).wrapping_mul(GOLDEN);
        &self.entries[(hash >> (u64::BITS - ENTRY_BITS)) as usize]
    }

    /// A point deep in the trie whose path a walk from `start` is sure to reach.
    #[inline(always)]
    pub(super) fn find(&self, text: &[u8], start: usize) -> Option<TriePoint> {
        if !self.was_last_walk_long.get() {
            return None;
        }
        let earlier = self.entry(text, start).get();
        let way = text.get(earlier.start..earlier.start + earlier.end.depth())?;
        (!way.is_empty() && text[start..].starts_with(way)).then_some(earlier.end)
    }

    /// Notes that the walk from `start` has ended at `end`.
    #[inline(always)]
    pub(super) fn note(&self, text: &[u8], start: usize, end: TriePoint) {
        self.was_last_walk_long.set(end.len() >= LONG_WALK);
        if end.len() >= LONG_WALK {
            self.entry(text, start).set(Shortcut { start, end });
        }
    }
}
