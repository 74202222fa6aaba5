//! Following a string down the paths, and adding it.

use std::hint::select_unpredictable as select;

use super::PathData;
use super::hints::KEPT_DEPTHS;
use super::labels::{Agreement, PathLabels, StoredPath};
use crate::bits::{GOLDEN, prefetch};
use crate::factor::phrase_set::{NoRoomForPhrase, Substring, TriePoint};
use crate::factor::prefix_hash;
use crate::path::{Branch, EdgeAlphabet, Fork};
use crate::trie::NodeId;
use crate::trie::hinted::HintedEdges;
use crate::trie::raw::{Hint, NO_HINT, Probe, ROOT};

/// A walk that passes what was prefetched asks for this many more depths.
const FURTHER_DEPTHS: usize = 8;
/// The paths at depth one are found without a hash.
const FIRST_HASHED_DEPTH: usize = 2;
/// One word of the text gives the hints for all of these.
const ALWAYS_PREFETCHED_DEPTHS: usize = 8;
/// No edge is in the root's slot.
pub(super) const NO_SLOT: usize = ROOT;

/// One of four bits. The slot of a missing child is never in the cache, and by the classes of the
/// children that a path has, most walks end without waiting for it.
#[inline(always)]
fn class_of(fork: Fork) -> u32 {
    1 << ((fork.number() as u32).wrapping_mul(GOLDEN as u32) >> 30)
}

#[inline(always)]
fn path_in(edges: &impl HintedEdges, slot: usize) -> StoredPath<'_> {
    StoredPath {
        node: edges.node_in(slot),
        payload: edges.payload(slot),
    }
}

/// A path that a walk has come to.
#[derive(Clone, Copy)]
struct PathVisit {
    slot: usize,
    /// Where its label would begin in the text.
    at: usize,
    agreement: Agreement,
}

impl PathVisit {
    #[inline(always)]
    fn fork(self, text: &[u8]) -> Fork {
        let offset = self.agreement.matched;
        Fork {
            offset,
            branch: Branch::byte(text[self.at + offset]),
        }
    }

    /// The place at `offset` of the label, for a walk from `start`.
    #[inline(always)]
    fn place(self, start: usize, offset: usize) -> TriePoint {
        TriePoint::new(self.slot, self.at + offset - start, offset)
    }
}

/// The edge that a string would have to take, and that the trie lacks.
#[derive(Clone, Copy)]
enum MissingEdge {
    /// The string does not fork from the last path.
    None,
    ToChild(Probe),
    /// With the number of step nodes that are missing from there on.
    ToStepNode(Probe, usize),
}

/// The paths, through one of the views of their trie. `HAS_HINTS` is false for a compact table, which must compute
/// the key from the slot, and so cannot place by a hint.
pub(super) struct Walker<'a, E, L, const HAS_HINTS: bool> {
    pub(super) edges: E,
    pub(super) data: &'a mut PathData<L>,
}

impl<E: HintedEdges, L: PathLabels, const HAS_HINTS: bool> Walker<'_, E, L, HAS_HINTS> {
    /// The place before the label of the root's child for `string`.
    #[inline(always)]
    fn first_place(&self, string: Substring) -> Option<TriePoint> {
        let slot = self.data.first_slots[usize::from(*string.bytes().first()?)];
        (slot != NO_SLOT).then_some(TriePoint::new(slot, 1, 0))
    }

    /// Computes the hints for `string`, starts loading its paths up to `depths`, and returns the index of the hints.
    #[inline(always)]
    pub(super) fn prefetch(&mut self, string: Substring, depths: usize) -> usize {
        // The next walk waits for the slowest of these loads, so they go before all else, in straight code.
        if HAS_HINTS {
            let hash = prefix_hash::forwards(string.text, string.start);
            let load = |hint| self.edges.prefetch_hinted(hint);
            hash.for_each(FIRST_HASHED_DEPTH, ALWAYS_PREFETCHED_DEPTHS, load);
            for first in (ALWAYS_PREFETCHED_DEPTHS + 1..KEPT_DEPTHS).step_by(2) {
                if first <= depths {
                    hash.for_each(first, first + 1, load);
                }
            }
        }
        if let Some(first) = self.first_place(string) {
            prefetch(self.edges.payload(first.handle));
        }
        if HAS_HINTS {
            self.data.hints.add(string.text, string.start)
        } else {
            0
        }
    }

    /// The index of the hints for `string`. If it was not announced, its paths are prefetched now, up to any `depths`.
    #[inline(always)]
    fn hints_for(&mut self, string: Substring, depths: Option<usize>) -> usize {
        if !HAS_HINTS {
            return 0;
        }
        match (self.data.hints.find(string.start), depths) {
            (Some(index), _) => index,
            (None, Some(depths)) => self.prefetch(string, depths),
            (None, None) => self.data.hints.add(string.text, string.start),
        }
    }

    /// The search for an edge that is never prefetched, and so is placed by its parent.
    #[inline(always)]
    fn locate_by_parent(&self, node: NodeId, symbol: u64) -> Probe {
        let hash = ((node as u64) << 16 | symbol).wrapping_mul(GOLDEN);
        let hint = if HAS_HINTS {
            (hash >> Hint::BITS) as Hint
        } else {
            NO_HINT
        };
        self.edges.locate_at(hint, node, symbol)
    }

    /// Follows `string` down from the path of `from`, and shows each path to `see`. It returns the last.
    #[inline(always)]
    fn descend(
        &self,
        string: Substring,
        from: TriePoint,
        hints_index: usize,
        mut prefetched_depths: usize,
        mut see: impl FnMut(PathVisit, StoredPath),
    ) -> (PathVisit, MissingEdge) {
        let Substring { text, start, .. } = string;
        let (hints, mut deep_hash) = (
            self.data.hints.get(hints_index),
            prefix_hash::forwards(text, start),
        );
        let (mut slot, mut at) = (from.handle, start + from.depth());
        loop {
            let path = path_in(&self.edges, slot);
            let agreement = self.data.labels.compare(path, string.from(at));
            let visit = PathVisit {
                slot,
                at,
                agreement,
            };
            see(visit, path);
            if !agreement.forks {
                return (visit, MissingEdge::None);
            }
            at += agreement.matched + 1;
            let (depth, fork) = (at - start, visit.fork(text));
            let (mut node, mut offset) = (path.node, fork.offset);
            // A label of prefix-closed phrases is shorter than λ.
            while !L::PREFIX_CLOSED && offset >= L::ALPHABET.lambda() {
                let probe = self.locate_by_parent(node, EdgeAlphabet::STEP);
                let Ok(step) = self.edges.find_slot(probe) else {
                    return (
                        visit,
                        MissingEdge::ToStepNode(probe, offset / L::ALPHABET.lambda()),
                    );
                };
                (node, offset) = (self.edges.node_in(step), offset - L::ALPHABET.lambda());
            }
            let symbol = EdgeAlphabet::symbol(Fork { offset, ..fork });
            let probe = match hints.get(depth - 1) {
                Some(&hint) if HAS_HINTS => self.edges.locate_at(hint, node, symbol),
                None if HAS_HINTS && L::PREFIX_CLOSED => {
                    self.edges.locate_at(deep_hash.at(depth), node, symbol)
                }
                // Deep paths with long labels are too far apart for prefetching to pay, so they need no hash of their string.
                _ => self.locate_by_parent(node, symbol),
            };
            if L::fork_classes(path) & class_of(fork) == 0 {
                self.edges.prefetch(probe);
                return (visit, MissingEdge::ToChild(probe));
            }
            if HAS_HINTS && L::PREFIX_CLOSED && depth > prefetched_depths {
                prefetched_depths = (depth + FURTHER_DEPTHS).min(string.len());
                deep_hash.for_each(depth, prefetched_depths, |hint| {
                    self.edges.prefetch_hinted(hint)
                });
            }
            match self.edges.find_slot(probe) {
                Ok(child) => slot = child,
                Err(_) => return (visit, MissingEdge::ToChild(probe)),
            }
        }
    }

    /// The longest phrase that begins `string`, and the longest beginning of a phrase.
    #[inline(always)]
    pub(super) fn walk(&mut self, string: Substring, depths: usize) -> [TriePoint; 2] {
        let Some(first) = self.first_place(string) else {
            return [TriePoint::default(); 2];
        };
        let (hints, start) = (self.hints_for(string, Some(depths)), string.start);
        let shortcut = L::PREFIX_CLOSED
            .then(|| self.data.shortcuts.find(string))
            .flatten();
        // The last path that has the end of a phrase. Where its label begins and what `past_end` gave are the two
        // halves of one word, as the loop is short of registers. At first they describe the empty string.
        let (mut whole_slot, mut whole_place) = (NO_SLOT, (start as u64) << u32::BITS | 1);
        let (last, _) = self.descend(
            string,
            shortcut.unwrap_or(first),
            hints,
            depths,
            #[inline(always)]
            |visit, path| {
                if !L::PREFIX_CLOSED {
                    let past_end = self.data.labels.past_end(path, visit.agreement.matched);
                    let place = (visit.at as u64) << u32::BITS | past_end as u64;
                    whole_slot = select(past_end > 0, visit.slot, whole_slot);
                    whole_place = select(past_end > 0, place, whole_place);
                }
            },
        );
        let beginning = last.place(start, last.agreement.matched);
        let whole = if L::PREFIX_CLOSED {
            self.data.shortcuts.note(string, beginning);
            beginning
        } else {
            let (slot, at) = (whole_slot, (whole_place >> u32::BITS) as usize);
            PathVisit { slot, at, ..last }.place(start, whole_place as u32 as usize - 1)
        };
        [whole, beginning]
    }

    pub(super) fn list_wholes(&mut self, string: Substring, lens: &mut Vec<usize>) {
        let Some(first) = self.first_place(string) else {
            return;
        };
        let hints = self.hints_for(string, None);
        self.descend(string, first, hints, usize::MAX, |visit, path| {
            let (listed, mut past_offset) = (lens.len(), visit.agreement.matched + 1);
            while past_offset > 0
                && let Some(end) = self
                    .data
                    .labels
                    .past_end(path, past_offset - 1)
                    .checked_sub(1)
            {
                lens.push(visit.place(string.start, end).len());
                past_offset = end;
            }
            lens[listed..].reverse();
        });
    }

    /// Adds the edge that `probe` has not found, and returns its slot. If there is no room, the phrase wants `wanted_nodes`.
    #[inline(always)]
    fn add_edge(&mut self, probe: Probe, wanted_nodes: usize) -> Result<usize, NoRoomForPhrase> {
        if self.edges.len() == self.data.capacity {
            return Err(NoRoomForPhrase { wanted_nodes });
        }
        let vacancy = self
            .edges
            .find_slot(probe)
            .expect_err("the edge is missing");
        self.edges.fill(vacancy);
        Ok(vacancy.slot)
    }

    /// Adds a chain of `count` step nodes. Descending again for each would take quadratic time on a long label.
    #[cold]
    fn add_steps(&mut self, mut probe: Probe, count: usize) -> Result<(), NoRoomForPhrase> {
        for left in (1..=count).rev() {
            let slot = self.add_edge(probe, left + 1)?;
            probe = self.locate_by_parent(self.edges.node_in(slot), EdgeAlphabet::STEP);
        }
        Ok(())
    }

    /// Adds a path whose label is `rest`, and returns its slot.
    #[inline(always)]
    fn attach(
        &mut self,
        probe: Probe,
        rest: Substring,
        number: u32,
    ) -> Result<usize, NoRoomForPhrase> {
        let slot = self.add_edge(probe, 1)?;
        let payload = self
            .data
            .labels
            .create(self.edges.node_in(slot), rest, number);
        *self.edges.payload_mut(slot) = payload;
        Ok(slot)
    }

    /// Adds the path for a first byte that no phrase has had. False if `string` goes on beyond that path.
    #[cold]
    fn attach_to_root(&mut self, string: Substring, number: u32) -> Result<bool, NoRoomForPhrase> {
        let (byte, second) = (string.bytes()[0], string.start + 1);
        let fork = Fork {
            offset: 0,
            branch: Branch::byte(byte),
        };
        let probe = self.locate_by_parent(ROOT, EdgeAlphabet::symbol(fork));
        // An LZW phrase of two bytes comes without its first, which then gets a place of its own.
        let end = if L::PREFIX_CLOSED { second } else { string.end };
        let label = Substring { end, ..string }.from(second);
        self.data.first_slots[usize::from(byte)] = self.attach(probe, label, number)?;
        Ok(end == string.end)
    }

    /// See [`PhraseTrie::insert`](crate::factor::phrase_set::PhraseTrie::insert).
    #[inline(always)]
    pub(super) fn insert(
        &mut self,
        string: Substring,
        mut from: TriePoint,
        number: u32,
    ) -> Result<bool, NoRoomForPhrase> {
        while from.len() == 0 {
            match self.first_place(string) {
                Some(first) => from = first,
                None if self.attach_to_root(string, number)? => return Ok(true),
                None => {}
            }
        }
        let hints = self.hints_for(string, None);
        loop {
            let (last, missing) = self.descend(string, from, hints, usize::MAX, |_, _| {});
            let (rest, offset) = (string.from(last.at), last.agreement.matched);
            match missing {
                MissingEdge::ToChild(probe) => {
                    self.attach(probe, rest.from(last.at + offset + 1), number)?;
                    let class = class_of(last.fork(string.text));
                    L::add_fork_class(self.edges.payload_mut(last.slot), class);
                    return Ok(true);
                }
                MissingEdge::ToStepNode(probe, count) => self.add_steps(probe, count)?,
                MissingEdge::None => {
                    let path = path_in(&self.edges, last.slot);
                    if offset == rest.len() && self.data.labels.past_end(path, offset) == offset + 1
                    {
                        return Ok(false);
                    }
                    let payload = self.data.labels.add_end(path, rest, number);
                    *self.edges.payload_mut(last.slot) = payload;
                    return Ok(true);
                }
            }
        }
    }
}
