//! Searching at many positions at once, a level at a time, so that the cache misses overlap.

use super::{HEAD, PathPhrases, START, head_at, root_fork};
use crate::factor::ends::{Ends, Marked};
use crate::factor::phrases::Cursor;
use crate::trie::raw::{NO_HINT, Probe, ROOT};
use crate::trie::{NodeId, Trie};

const KEPT: usize = 8;
const MAX_BATCH: usize = 64;

/// The longest few phrases at a position.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Prefixes {
    /// A ring of `(length, value)`. While the search runs, a value may be the address of one.
    found: [(u32, u32); KEPT],
    /// A bit for each item of the ring whose value is still an address.
    unresolved: u8,
    count: usize,
    pub(crate) cursor: Cursor,
}

impl Prefixes {
    pub(crate) const MAX_BATCH: usize = MAX_BATCH;

    /// Lengths and values, the longest first.
    #[inline(always)]
    pub(crate) fn iter(&self) -> impl Iterator<Item = (usize, u32)> {
        let kept = (self.count.saturating_sub(KEPT)..self.count).rev();
        kept.map(|index| self.found[index % KEPT])
            .map(|(len, value)| (len as usize, value))
    }
}

#[derive(Clone, Copy, Default)]
struct Lane {
    index: usize,
    depth: usize,
    probe: Probe,
    node: NodeId,
}

impl<T: Trie, const WORDS: usize> PathPhrases<T, Marked, WORDS, false> {
    #[inline(always)]
    fn prefetch_edge(&self, probe: Probe) {
        self.tree.trie().prefetch(probe);
        if !T::STABLE_IDS {
            self.paths.items.prefetch(probe.home);
        }
    }

    /// Fills `out` for the positions from `first` on; at most `MAX_BATCH` of them. Nothing is
    /// found at a position that is not wanted.
    #[inline(always)]
    pub(crate) fn prefixes(
        &self,
        text: &[u8],
        first: usize,
        out: &mut [Prefixes],
        is_wanted: impl Fn(usize) -> bool,
    ) {
        let mut lanes = [Lane::default(); MAX_BATCH];
        let mut active = 0;
        for (index, found) in out.iter_mut().enumerate() {
            (found.count, found.unresolved, found.cursor) = (0, 0, Cursor::default());
            let fork = root_fork(text, first + index).filter(|_| is_wanted(first + index));
            if let Some(probe) = fork.and_then(|fork| self.tree.locate(ROOT, fork, NO_HINT)) {
                self.prefetch_edge(probe);
                (
                    lanes[active].index,
                    lanes[active].depth,
                    lanes[active].probe,
                ) = (index, 2, probe);
                active += 1;
            }
        }
        while active > 0 {
            active = self.cross_edges(text, first, &mut lanes[..active]);
            active = self.compare_labels(text, first, &mut lanes[..active], out);
        }
        for found in out {
            while found.unresolved != 0 {
                let value = &mut found.found[found.unresolved.trailing_zeros() as usize].1;
                *value = self.runs.get(0)[*value as usize];
                found.unresolved &= found.unresolved - 1;
            }
        }
    }

    /// Finds each lane's next node, and keeps the lanes that have one.
    #[inline(always)]
    fn cross_edges(&self, text: &[u8], first: usize, lanes: &mut [Lane]) -> usize {
        let mut kept = 0;
        for at in 0..lanes.len() {
            let lane = lanes[at];
            let Ok(node) = self.tree.trie().find(lane.probe) else {
                continue;
            };
            if T::STABLE_IDS || WORDS <= HEAD {
                self.paths.items.prefetch(node);
            } else {
                let path = &self.paths.items[node];
                let needs_text = path[HEAD] == head_at(text, first + lane.index + lane.depth);
                let label = if needs_text {
                    path[START] as usize
                } else {
                    first
                };
                crate::bits::prefetch(text.as_ptr().wrapping_add(label + 4));
            }
            lanes[kept] = Lane { node, ..lane };
            kept += 1;
        }
        kept
    }

    /// Records the phrases on each lane's label, and keeps the lanes that may go deeper.
    #[inline(always)]
    fn compare_labels(
        &self,
        text: &[u8],
        first: usize,
        lanes: &mut [Lane],
        out: &mut [Prefixes],
    ) -> usize {
        let mut kept = 0;
        for at in 0..lanes.len() {
            let Lane {
                index, depth, node, ..
            } = lanes[at];
            let visit = self.visit(text, first + index + depth, node);
            let (found, marks) = (&mut out[index], self.marks(node));
            found.cursor = Cursor {
                node,
                depth,
                matched: visit.matched,
                epoch: self.paths.epoch,
                version: self.version,
            };
            Marked::each_end(&self.runs, marks, visit.matched, |offset| {
                let slot = found.count % KEPT;
                let in_run = Marked::value_index(&self.runs, marks, offset);
                let value = in_run.map_or(marks.link, |word| {
                    self.runs.prefetch(marks.link, word);
                    marks.link * 2 + word as u32
                });
                found.found[slot] = ((depth + offset) as u32, value);
                found.unresolved =
                    found.unresolved & !(1 << slot) | u8::from(in_run.is_some()) << slot;
                found.count += 1;
            });
            let fork = visit.fork();
            if let Some(probe) = fork.and_then(|fork| self.tree.locate(node, fork, NO_HINT)) {
                self.prefetch_edge(probe);
                let depth = depth + visit.matched + 1;
                lanes[kept] = Lane {
                    index,
                    depth,
                    probe,
                    node,
                };
                kept += 1;
            }
        }
        kept
    }
}
