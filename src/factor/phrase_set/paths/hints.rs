//! The hints that place the paths along a string, kept for the latest few strings.
//!
//! A string is prefetched for, then walked, and then inserted. All three need the hashes of its prefixes. Reading one
//! from an array is quicker than computing it, and takes no branch that depends on the depth.

use std::hint::select_unpredictable as select;

use crate::factor::prefix_hash;
use crate::trie::raw::Hint;

/// Hints are kept up to this depth. More prefetches would fill the processor's queue with loads that no walk needs.
pub(in crate::factor::phrase_set) const KEPT_DEPTHS: usize = 16;
/// A factor of LZD has the most in use at once: its two halves, and the start of the next factor.
pub(in crate::factor::phrase_set) const KEPT_STRINGS: usize = 4;

/// The hint for the path that begins at each depth, from depth one on.
pub(super) type Hints = [Hint; KEPT_DEPTHS];

pub(super) struct RecentHints {
    /// Where each string begins in the text.
    starts: [usize; KEPT_STRINGS],
    hints: [Hints; KEPT_STRINGS],
    newest: usize,
}

impl RecentHints {
    pub(super) fn new() -> Self {
        Self {
            starts: [usize::MAX; KEPT_STRINGS],
            hints: [[0; KEPT_DEPTHS]; KEPT_STRINGS],
            newest: 0,
        }
    }

    /// The index of the string at `start`, if it is kept.
    #[inline(always)]
    pub(super) fn find(&self, start: usize) -> Option<usize> {
        let mut found = KEPT_STRINGS;
        for (index, &kept) in self.starts.iter().enumerate() {
            found = select(kept == start, index, found);
        }
        (found < KEPT_STRINGS).then_some(found)
    }

    /// Puts the string at `start` in place of the oldest, and returns its index.
    #[inline(always)]
    pub(super) fn add(&mut self, text: &[u8], start: usize) -> usize {
        self.newest = (self.newest + 1) % KEPT_STRINGS;
        self.starts[self.newest] = start;
        self.hints[self.newest] = prefix_hash::forwards(text, start).first();
        self.newest
    }

    #[inline(always)]
    pub(super) fn get(&self, index: usize) -> &Hints {
        &self.hints[index % KEPT_STRINGS]
    }
}
