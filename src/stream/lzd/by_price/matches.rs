//! The matches at the positions ahead of the parse.

use lzpdt_codecs::free_ends::MIN_NEW_LEN;

use crate::bits::common_prefix_within;
use crate::stream::lzd::candidates::{BATCH_POSITIONS, LongestMatches, each_bit};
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

/// What is known of the last `RING` positions.
pub(super) struct Matches {
    /// By position. A batch that begins at the end of the ring has room beyond it, and leaves that unused.
    from_trie: Box<[LongestMatches; RING + BATCH_POSITIONS]>,
    /// For each item of `from_trie`, the position that it was searched for.
    searched: Box<[u32; RING]>,
    /// How far back each of the two tables has the next bytes, or zero. The trie gets a window's phrases only once the
    /// window is parsed, so only the tables find a source within it.
    nearby_distances: Box<[[u32; 2]; RING]>,
    short_strings: Box<Nearby<SHORT_STRING_LEN, NEARBY_SLOTS>>,
    long_strings: Box<Nearby<LONG_STRING_LEN, NEARBY_SLOTS>>,
    /// No position from here on is in the two tables.
    recorded: usize,
}

impl Matches {
    pub(super) fn new() -> Self {
        Self {
            from_trie: Box::new([LongestMatches::default(); _]),
            searched: Box::new([u32::MAX; RING]),
            nearby_distances: Box::new([[0; 2]; RING]),
            short_strings: Nearby::new(),
            long_strings: Nearby::new(),
            recorded: 0,
        }
    }

    #[inline(always)]
    pub(super) fn has_searched(&self, position: usize) -> bool {
        self.searched[position % RING] == position as u32
    }

    /// Searches the trie at `first`, and at each position after it that has a bit in `likely`.
    #[inline(always)]
    pub(super) fn search(
        &mut self,
        finder: &mut dyn Finder,
        text: &[u8],
        (first, likely): (usize, u32),
        enough: usize,
    ) {
        let (start, mut wanted) = (first % RING, 0);
        let count = BATCH_POSITIONS.min(RING - start);
        for index in each_bit((likely | 1) & !(u32::MAX << count)) {
            let position = (first + index) as u32;
            let before = std::mem::replace(&mut self.searched[(start + index) % RING], position);
            wanted |= u32::from(before != position) << index;
        }
        let out = self.from_trie[start..].first_chunk_mut();
        finder.search_each(
            text,
            (first, wanted),
            enough,
            out.expect("room for a batch"),
        );
    }

    /// The matches from the trie, which has been searched at `position`, and those nearby. They may be cut short from
    /// `enough` bytes on.
    #[inline(always)]
    pub(super) fn at(
        &mut self,
        text: &[u8],
        position: usize,
        enough: usize,
    ) -> (&LongestMatches, [Match; 2]) {
        if position >= self.recorded {
            self.record_from(text, position);
        }
        // The parse passes many positions, so these are measured only now.
        let most = enough.min(text.len() - position);
        let measure = |distance: u32| {
            let most = most * usize::from(distance > 0);
            let len = common_prefix_within(text, position - distance as usize, position, most);
            Match::new(len, distance as usize)
        };
        let [short, long] = self.nearby_distances[position % RING];
        let (short, mut long) = (measure(short), measure(long));
        long.len *= u32::from(long.len > short.len);
        (&self.from_trie[position % RING], [short, long])
    }

    #[inline(always)]
    fn record_from(&mut self, text: &[u8], first: usize) {
        let end = first + BATCH_POSITIONS;
        let known = self.recorded.max(first.saturating_sub(NEARBY_IN_LONG_COPY))
            ..end.min(text.len().saturating_sub(MARGIN));
        // The parse may yet come back to a position that it has passed.
        for position in (self.recorded.max(end.saturating_sub(RING))..known.start)
            .chain(known.end.max(known.start)..end)
        {
            self.nearby_distances[position % RING] = [0; 2];
        }
        // Borrowed apart, the tables' addresses stay in registers.
        let (short_strings, long_strings) = (&mut *self.short_strings, &mut *self.long_strings);
        let distances = &mut *self.nearby_distances;
        for position in known {
            let short = short_strings.replace(text, position);
            let long = long_strings.replace(text, position);
            distances[position % RING] = [short, long].map(|source| (position - source) as u32);
        }
        self.recorded = end;
    }
}
