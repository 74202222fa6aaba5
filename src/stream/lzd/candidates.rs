//! Searching at many positions at once, a depth at a time, so that the cache misses overlap.

use std::hint::select_unpredictable as select;

use super::key::{EXACT_KEY_LEN, KeyKind, PhraseKey};
use super::path::{HEAD_BYTES, Match, OpenPath};
use super::walk::{MARGIN, Walker};
use crate::bits::prefetch;
use crate::trie::hinted::HintedEdges;
use crate::trie::raw::Probe;

/// The most positions that are searched at once.
pub(super) const BATCH_POSITIONS: usize = 16;
/// A batch is mostly a few positions, whose misses alone would overlap too little.
const DEPTHS_PREFETCHED_IN_BATCH: usize = 4;
/// The most matches that are kept for a position.
const KEPT: usize = 8;

/// The longest few matches at a position. Each is longer than the one before, and mostly farther.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct LongestMatches {
    ring: [Match; KEPT],
    count: usize,
}

impl LongestMatches {
    #[inline(always)]
    pub(super) fn longest(&self) -> Match {
        self.ring[self.count.wrapping_sub(1) % KEPT]
    }

    /// The `count` longest, up to as many as are kept, the shortest first.
    #[inline(always)]
    pub(super) fn longest_few(&self, count: usize) -> impl Iterator<Item = Match> {
        let first = self.count.saturating_sub(count.min(KEPT));
        (first..self.count).map(|index| self.ring[index % KEPT])
    }

    #[inline(always)]
    pub(super) fn clear(&mut self) {
        (self.count, self.ring[KEPT - 1]) = (0, Match::default());
    }

    /// Adds a match that is longer than the others. It replaces the last if it has the same source.
    #[inline(always)]
    fn add(&mut self, found: Match) {
        self.count += usize::from(found.distance != self.longest().distance);
        self.ring[self.count.wrapping_sub(1) % KEPT] = found;
    }
}

/// A walk that is under way.
#[derive(Clone, Copy, Default)]
struct PendingWalk {
    depth: usize,
    probe: Probe,
    slot: usize,
    /// The match with the label of the last path.
    first_match: Match,
}

impl<E: HintedEdges> Walker<'_, E> {
    /// Fills `out` for the `wanted` positions: bit `i` stands for `first + i`. A walk ends at a match of `enough` bytes.
    #[inline(always)]
    pub(super) fn search_batch(
        &self,
        text: &[u8],
        (first, wanted): (usize, u32),
        enough: usize,
        out: &mut [LongestMatches; BATCH_POSITIONS],
    ) {
        let trie = &self.edges;
        let key = |position| PhraseKey::new(KeyKind::Exact, text, position);
        let mut walks = [PendingWalk::default(); BATCH_POSITIONS];
        // A bit for each walk that goes on.
        let mut active = 0u32;
        for index in each_bit(wanted) {
            let walk = &mut walks[index];
            out[index].clear();
            let position = first + index;
            if position + MARGIN > text.len() {
                continue;
            }
            self.prefetch(text, position, key(position), DEPTHS_PREFETCHED_IN_BATCH);
            if let Some(probe) = self.locate_key(key(position)) {
                (walk.depth, walk.probe) = (EXACT_KEY_LEN, probe);
                active |= 1 << index;
            }
        }
        for _ in 0..self.walks.visits {
            for index in each_bit(active) {
                let (walk, position) = (&mut walks[index], first + index);
                let Ok(slot) = trie.find_slot(walk.probe) else {
                    active ^= 1 << index;
                    continue;
                };
                walk.slot = slot;
                let path = OpenPath::read(trie.payload(slot));
                let needs_text = path.head_matched(text, position + walk.depth) == HEAD_BYTES;
                let label = select(needs_text, path.first(), position) + walk.depth + HEAD_BYTES;
                prefetch(text.as_ptr().wrapping_add(label));
            }
            for index in each_bit(std::mem::take(&mut active)) {
                let (walk, position) = (&mut walks[index], first + index);
                let (path, depth) = (OpenPath::read(trie.payload(walk.slot)), walk.depth);
                let matched = path.matched(text, position, depth, enough);
                out[index].add(path.latest_match(position, depth, matched));
                walk.first_match = path.first_match(position, depth, matched);
                let phrase = (key(position), position);
                if depth + matched < enough
                    && position + depth + matched + MARGIN < text.len()
                    && let Some(probe) =
                        self.locate_child(text, phrase, (walk.slot, depth), matched)
                {
                    trie.prefetch(probe);
                    (walk.depth, walk.probe) = (depth + matched + 1, probe);
                    active |= 1 << index;
                }
            }
            if active == 0 {
                break;
            }
        }
        // A walk that is cut short might have followed the latest phrase much further.
        for index in each_bit(active) {
            out[index].add(out[index].longest().lengthened(text, first + index, enough));
        }
        for index in each_bit(wanted) {
            let (found, walk) = (&mut out[index], &walks[index]);
            let is_longer = walk.first_match.len > found.longest().len;
            found.add(select(is_longer, walk.first_match, found.longest()));
        }
    }
}

#[inline(always)]
pub(super) fn each_bit(mut bits: u32) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let index = (bits != 0).then(|| bits.trailing_zeros() as usize % BATCH_POSITIONS);
        bits &= bits.wrapping_sub(1);
        index
    })
}
