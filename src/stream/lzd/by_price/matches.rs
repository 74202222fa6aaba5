//! The matches at the positions ahead of the parse.

use lzpdt_codecs::free_ends::MIN_NEW_LEN;

use crate::bits::common_prefix_within;
use crate::stream::lzd::candidates::{BATCH_POSITIONS, LongestMatches};
use crate::stream::lzd::finder::Finder;
use crate::stream::lzd::nearby::Nearby;
use crate::stream::lzd::path::Match;
use crate::stream::lzd::walk::MARGIN;

/// The positions that are kept. The end of a window is parsed again as the start of the next.
pub(super) const RING: usize = 256;
/// Of the positions that a long copy passes, this many at its end become nearby sources.
const NEARBY_IN_LONG_COPY: usize = 64;
/// The shortest copy from a new source, which the trie does not know of.
const SHORT_STRING_LEN: usize = MIN_NEW_LEN;
/// The latest place of so short a string is seldom the best, so longer ones have a table too.
const LONG_STRING_LEN: usize = 6;
/// Both tables together stay in the second-level cache.
const NEARBY_SLOTS: usize = 1 << 14;

/// The matches at the last `RING` positions that were searched.
pub(super) struct Matches {
    from_trie: Box<[LongestMatches; RING]>,
    /// The trie gets a window's phrases only once it is parsed, so these also stand in for those.
    nearby: Box<[[Match; 2]; RING]>,
    short_strings: Nearby<SHORT_STRING_LEN, NEARBY_SLOTS>,
    long_strings: Nearby<LONG_STRING_LEN, NEARBY_SLOTS>,
    /// No position from here on has been searched.
    searched: usize,
}

impl Matches {
    pub(super) fn new() -> Self {
        Self {
            from_trie: Box::new([LongestMatches::default(); RING]),
            nearby: Box::new([[Match::default(); 2]; RING]),
            short_strings: Nearby::new(),
            long_strings: Nearby::new(),
            searched: 0,
        }
    }

    /// The matches from the trie, and those nearby. They may be cut short from `enough` bytes on.
    #[inline(always)]
    pub(super) fn at(
        &mut self,
        finder: &mut dyn Finder,
        text: &[u8],
        position: usize,
        enough: usize,
    ) -> (&LongestMatches, [Match; 2]) {
        if position >= self.searched {
            self.search_from(finder, text, position, enough);
        }
        (
            &self.from_trie[position % RING],
            self.nearby[position % RING],
        )
    }

    #[inline(always)]
    fn search_from(&mut self, finder: &mut dyn Finder, text: &[u8], first: usize, enough: usize) {
        // The parse may yet come back to a position that it has passed.
        for passed in self
            .searched
            .max(first.saturating_sub(RING - BATCH_POSITIONS))..first
        {
            self.from_trie[passed % RING].clear();
            self.nearby[passed % RING] = Default::default();
        }
        let count = BATCH_POSITIONS
            .min(RING - first % RING)
            .min(text.len() - first);
        finder.search_each(
            text,
            first,
            enough,
            &mut self.from_trie[first % RING..][..count],
        );
        self.nearby[first % RING..][..count].fill(Default::default());
        let passed = self.searched.max(first.saturating_sub(NEARBY_IN_LONG_COPY));
        self.searched = first + count;
        for position in passed..self.searched.min(text.len().saturating_sub(MARGIN)) {
            let short = self.short_strings.replace(text, position);
            let long = self.long_strings.replace(text, position);
            if position >= first.max(1) {
                let most = enough.min(text.len() - position);
                let len = common_prefix_within(text, short, position, most);
                let long_len = common_prefix_within(text, long, position, most);
                self.nearby[position % RING] = [
                    Match::new(len, position - short),
                    Match::new(long_len * usize::from(long_len > len), position - long),
                ];
            }
        }
    }
}
