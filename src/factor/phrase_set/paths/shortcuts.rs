//! Resuming a long walk where an earlier one ended.
//!
//! In a run or another periodic text, each phrase of LZ78 or LZW is an earlier one and a byte, and grows to thousands
//! of bytes. Their labels are short, so a walk from the root takes a probe for every seven bytes. Comparing the text with
//! that of an earlier walk is many times as fast.

use crate::bits::GOLDEN;
use crate::factor::phrase_set::{Substring, TriePoint};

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
    was_last_walk_long: bool,
    /// By a hash of the walk's first eight bytes.
    entries: [Shortcut; 1 << ENTRY_BITS],
}

#[inline(always)]
fn index_for(string: Substring) -> usize {
    (string.first_word().wrapping_mul(GOLDEN) >> (u64::BITS - ENTRY_BITS)) as usize
}

impl Shortcuts {
    pub(super) fn new() -> Self {
        Self {
            was_last_walk_long: false,
            entries: [Shortcut::default(); 1 << ENTRY_BITS],
        }
    }

    /// A point deep in the trie whose path the walk of `string` is sure to reach.
    #[inline(always)]
    pub(super) fn find(&self, string: Substring) -> Option<TriePoint> {
        if !self.was_last_walk_long {
            return None;
        }
        let earlier = self.entries[index_for(string)];
        let way = &string.text[earlier.start..][..earlier.end.depth()];
        (!way.is_empty() && string.bytes().starts_with(way)).then_some(earlier.end)
    }

    /// Notes that the walk of `string` has ended at `end`.
    #[inline(always)]
    pub(super) fn note(&mut self, string: Substring, end: TriePoint) {
        self.was_last_walk_long = end.len() >= LONG_WALK;
        if self.was_last_walk_long {
            let start = string.start;
            self.entries[index_for(string)] = Shortcut { start, end };
        }
    }
}
