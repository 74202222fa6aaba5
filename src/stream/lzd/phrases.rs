//! The phrases of LZD with free ends, in a path-decomposed trie.
//!
//! A phrase begins where a piece does and has no end, so a path's label is just a position in the
//! text. One walk finds the longest match, and the new phrase hangs where that walk leaves a label.

use super::key::{KEY_LEN, KeyKind, PhraseKey};
use super::path::{Match, OpenPath};
use crate::path::{Branch, EdgeAlphabet, Fork, PathTrie};
use crate::trie::raw::{Probe, ROOT, Vacancy};
use crate::trie::{NodeId, Trie};

/// A walk reads ahead, so it stays this far from the end of the text.
pub(super) const MARGIN: usize = 16;
/// Its symbols fill 16 bits, and so do those of a key.
const ALPHABET: EdgeAlphabet = EdgeAlphabet::new(255);
/// The fuller the table, the more searches go on into a second cache line.
const MAX_LOAD_PERCENT: u32 = 70;
/// Slots and symbols together then take under 40 bits, which keeps a slot to 16 bytes.
const MAX_NODES: usize = (1 << 24) / 100 * MAX_LOAD_PERCENT as usize - 100;

/// A key takes two edges.
const KEY_NODES: usize = 2;

/// The last path of a walk has two phrases to offer.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct WalkMatches {
    /// The longest match, unless the walk was cut short.
    pub(super) first: Match,
    /// A nearer match, and often as long.
    pub(super) latest: Match,
}

/// Whether a walk changes the trie.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum WalkMode {
    Search,
    /// To search, and to add the phrase.
    Insert,
}

/// How large the trie of a block gets.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct TrieLimits {
    /// Beyond this no phrase is added. Backends round their capacity up differently, and must
    /// all give the same parse.
    pub(super) nodes: usize,
    /// A full trie is built again with up to this many nodes, from the phrases that were [noted](OpenPhrases::note).
    pub(super) grown_nodes: usize,
    /// The most paths that one walk visits.
    pub(super) visits: usize,
}

/// Where a phrase begins, and how its key is made.
type NotedPhrase = (u32, KeyKind);

impl TrieLimits {
    /// Building the trie again is worth its time only for half as many nodes again.
    #[inline(always)]
    fn may_grow(self) -> bool {
        2 * self.grown_nodes >= 3 * self.nodes
    }

    /// The memory of the trie at its largest, and of the phrases that are noted for growing.
    pub(super) fn most_bytes(self, node_bytes: u64) -> u64 {
        match self.may_grow() {
            true => self.grown_nodes as u64 * (node_bytes + size_of::<NotedPhrase>() as u64),
            false => self.nodes as u64 * node_bytes,
        }
    }
}

#[derive(Debug)]
pub(super) struct OpenPhrases<T> {
    tree: PathTrie<T>,
    /// The node that the keys of each kind begin at.
    roots: [NodeId; 2],
    limits: TrieLimits,
    /// Where in the text the trie last started again.
    oldest: usize,
    /// Where the phrases begin, in order, as long as the trie may grow.
    noted: Vec<NotedPhrase>,
}

impl<T: Trie> OpenPhrases<T> {
    /// The root, a node for each kind of key, and the two of one key.
    const FEWEST_NODES: usize = 5;

    fn tree_for(nodes: usize) -> PathTrie<T> {
        PathTrie::new(ALPHABET, |options| {
            (options.with_payloads().capacity(nodes)).max_load_percent(MAX_LOAD_PERCENT)
        })
    }

    /// A trie that `reset` has yet to make ready.
    pub(super) fn new() -> Self {
        Self {
            tree: Self::tree_for(1),
            roots: [ROOT; 2],
            oldest: 0,
            noted: Vec::new(),
            limits: TrieLimits {
                nodes: 0,
                grown_nodes: 0,
                visits: 0,
            },
        }
    }

    /// Forgets all phrases, and keeps the table if it suits `limits`.
    pub(super) fn reset(&mut self, limits: TrieLimits) {
        let nodes = limits.nodes.clamp(Self::FEWEST_NODES, MAX_NODES);
        (self.limits, self.oldest) = (TrieLimits { nodes, ..limits }, 0);
        self.noted.clear();
        /// Clearing a table that is more times too large than this takes longer than making one.
        const MOST_OVERSIZE: usize = 4;
        if (nodes..MOST_OVERSIZE * nodes).contains(&self.trie().capacity()) {
            self.tree.clear();
        } else {
            // The old table goes first, so that the two are never held together.
            self.tree = Self::tree_for(1);
            self.tree = Self::tree_for(nodes);
        }
        self.roots = [0, 1].map(|symbol| self.tree.trie_mut().add_new(ROOT, symbol));
    }

    /// Makes room for the phrases from `position` on, if there is none. `needs_phrases` says whether the
    /// present ones are worth keeping.
    pub(super) fn make_room(
        &mut self,
        text: &[u8],
        position: usize,
        needs_phrases: &dyn Fn() -> bool,
    ) {
        if self.has_room_for(KEY_NODES) {
            return;
        }
        if 2 * (text.len() - position) <= position - self.oldest {
            // So little is left that the present phrases serve better than a few new ones.
            self.limits.grown_nodes = self.limits.nodes;
        } else if self.limits.may_grow() && needs_phrases() {
            self.grow(text, position);
        } else {
            self.reset(self.limits);
            self.oldest = position;
        }
    }

    /// Remembers a phrase that has been offered to the trie, for a larger one.
    #[inline(always)]
    pub(super) fn note(&mut self, position: usize, key_kind: KeyKind) {
        if self.limits.may_grow() && self.noted.len() < self.limits.grown_nodes {
            self.noted.push((position as u32, key_kind));
        }
    }

    /// The table places nodes by their strings, and so cannot move them. They are added again.
    fn grow(&mut self, text: &[u8], position: usize) {
        let (noted, full) = (std::mem::take(&mut self.noted), self.limits.nodes);
        let oldest = self.oldest;
        let [filled_by, to_hold] = [position, text.len()].map(|end| (end - oldest).max(1) as u64);
        let at_this_rate = (full as u64 * to_hold / filled_by) as usize;
        let nodes = (at_this_rate + full / 2).min(self.limits.grown_nodes);
        self.reset(TrieLimits {
            nodes,
            ..self.limits
        });
        for &(position, key_kind) in &noted {
            let position = position as usize;
            self.walk(
                text,
                position,
                PhraseKey::new(key_kind, text, position),
                WalkMode::Insert,
            );
        }
        (self.noted, self.oldest) = (noted, oldest);
    }

    #[inline(always)]
    pub(super) fn trie(&self) -> &T {
        self.tree.trie()
    }

    #[inline(always)]
    pub(super) fn max_visits(&self) -> usize {
        self.limits.visits
    }

    #[inline(always)]
    fn has_room_for(&self, nodes: usize) -> bool {
        self.trie().len() + nodes <= self.limits.nodes
    }

    /// The node that the first edge of `key` leads to.
    #[inline(always)]
    fn find_first_edge(&self, key: PhraseKey) -> Result<NodeId, Vacancy> {
        let (trie, root) = (self.trie(), self.roots[key.key_kind as usize]);
        let slot = trie.find_slot(trie.locate(root, key.symbols()[0]))?;
        Ok(trie.node_in(slot))
    }

    #[inline(always)]
    fn locate_second_edge(&self, parent: NodeId, key: PhraseKey) -> Probe {
        self.trie().locate_at(key.hint(), parent, key.symbols()[1])
    }

    /// Prepares the search for the first path of `key`; `None` if there is none.
    #[inline(always)]
    pub(super) fn locate_key(&self, key: PhraseKey) -> Option<Probe> {
        Some(self.locate_second_edge(self.find_first_edge(key).ok()?, key))
    }

    /// Prepares the search for the path that leaves the one in `slot`, which begins at `depth`,
    /// where the phrase at `position` does after `matched` bytes. `None` if there is none.
    #[inline(always)]
    pub(super) fn locate_child(
        &self,
        text: &[u8],
        (key, position): (PhraseKey, usize),
        (slot, depth): (usize, usize),
        matched: usize,
    ) -> Option<Probe> {
        let fork = Fork {
            offset: matched,
            branch: Branch::byte(text[position + depth + matched]),
        };
        let parent = self.trie().node_in(slot);
        let edge = (parent, EdgeAlphabet::symbol(fork));
        let hint = key.child_hint(text, position, depth + matched + 1, edge);
        self.tree.locate_by_leap(parent, fork, hint)
    }

    /// Starts loading the paths that a walk for `key` may visit, at the first `depths` depths.
    #[inline(always)]
    pub(super) fn prefetch(&self, text: &[u8], position: usize, key: PhraseKey, depths: usize) {
        if T::COMPACT {
            return;
        }
        let trie = self.trie();
        trie.prefetch(trie.locate_at(key.hint(), ROOT, 0));
        if key.key_kind == KeyKind::Ordinary {
            for depth in KEY_LEN + 1..KEY_LEN + depths {
                trie.prefetch(trie.locate_at(key.hint_at(text, position, depth), ROOT, 0));
            }
        }
    }

    #[inline(always)]
    fn add_path(&mut self, vacancy: Vacancy, text: &[u8], position: usize, depth: usize) {
        if self.has_room_for(1) {
            let trie = self.tree.trie_mut();
            trie.fill(vacancy);
            OpenPath::write_new(trie.payload_mut(vacancy.slot), text, position, depth);
        }
    }

    /// Follows the phrase at `position`, at least `MARGIN` before the end of the text, down the trie.
    #[inline(always)]
    pub(super) fn walk(
        &mut self,
        text: &[u8],
        position: usize,
        key: PhraseKey,
        mode: WalkMode,
    ) -> WalkMatches {
        let inserts = mode == WalkMode::Insert;
        let parent = match self.find_first_edge(key) {
            Ok(parent) => parent,
            Err(vacancy) if inserts && self.has_room_for(KEY_NODES) => {
                self.tree.trie_mut().fill(vacancy)
            }
            Err(_) => return WalkMatches::default(),
        };
        let mut depth = key.depth();
        let mut slot = match self.trie().find_slot(self.locate_second_edge(parent, key)) {
            Ok(slot) => slot,
            Err(vacancy) => {
                if inserts {
                    self.add_path(vacancy, text, position, depth);
                }
                return WalkMatches::default();
            }
        };
        let mut visits_left = self.limits.visits;
        loop {
            let path = OpenPath::read(self.trie().payload(slot));
            let matched = path.matched(text, position, depth, usize::MAX);
            if inserts {
                OpenPath::write_latest(self.tree.trie_mut().payload_mut(slot), position, matched);
            }
            visits_left -= 1;
            if visits_left > 0 && position + depth + matched + MARGIN < text.len() {
                let mut probe = self.locate_child(text, (key, position), (slot, depth), matched);
                if probe.is_none() && inserts && self.has_room_for(PathTrie::<T>::LEAP_NODES) {
                    self.tree.add_leap(self.trie().node_in(slot), matched);
                    probe = self.locate_child(text, (key, position), (slot, depth), matched);
                }
                if let Some(probe) = probe {
                    match self.trie().find_slot(probe) {
                        Ok(child) => {
                            (slot, depth) = (child, depth + matched + 1);
                            continue;
                        }
                        Err(vacancy) if inserts => {
                            self.add_path(vacancy, text, position, depth + matched + 1)
                        }
                        Err(_) => {}
                    }
                }
            }
            let mut latest = path.latest_match(position, depth, matched);
            // A walk that is cut short might have followed the latest phrase much further.
            if visits_left == 0 || path.understates_latest(matched) {
                latest = latest.lengthened(text, position, usize::MAX);
            }
            let first = path.first_match(position, depth, matched);
            return WalkMatches { first, latest };
        }
    }
}
