//! Following a phrase down the trie, and adding it.
//!
//! A phrase begins where a piece does and has no end, so a path's label is just a position in the
//! text. One walk finds the longest match, and the new phrase hangs where that walk leaves a label.
//!
//! A label can be megabytes long, and a chain of step nodes would cost a cache miss for each λ bytes. So a far
//! fork is reached by a *leap*: one step node, and below it an edge whose symbol says how many times λ to pass.

use super::key::{HASHED_FIRST_EDGES, KeyKind, PhraseKey, edge_hint};
use super::path::{HEAD_BYTES, Match, OpenPath};
use crate::path::{Branch, EdgeAlphabet, Fork};
use crate::trie::hinted::HintedEdges;
use crate::trie::raw::{Probe, ROOT, Vacancy};
use crate::trie::{NodeId, Symbol};

/// A walk reads ahead, so it stays this far from the end of the text.
pub(super) const MARGIN: usize = 16;
/// Its symbols fill 16 bits, and so do those of a key.
pub(super) const ALPHABET: EdgeAlphabet = EdgeAlphabet::new(255);
/// A key takes two edges, and so does a leap.
pub(super) const KEY_NODES: usize = 2;
const LEAP_NODES: usize = 2;
/// Few walks have a path further below their key, so prefetching there costs more than it saves.
const MOST_PREFETCHED_DEPTHS: usize = 7;

/// The last path of a walk has two phrases to offer. Under a [short key](KeyKind::Short), either may be no match at all.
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

/// How far walks go.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(in crate::stream) struct WalkLimits {
    /// The most paths that one walk visits.
    pub(in crate::stream) visits: usize,
    /// A walk ends where it leaves a label before this offset. Few paths would hang there that are worth their time.
    pub(in crate::stream) earliest_fork: usize,
}

impl WalkLimits {
    /// Only a phrase that shares the whole head of a label goes on.
    pub(in crate::stream) const QUICK: Self = Self {
        visits: 3,
        earliest_fork: HEAD_BYTES,
    };

    /// Up to so many `visits`, with forks at every offset.
    pub(in crate::stream) const fn whole(visits: usize) -> Self {
        Self {
            visits,
            earliest_fork: 0,
        }
    }
}

/// The nodes that walks begin at.
#[derive(Debug)]
pub(super) struct Entrances {
    /// For each kind of key.
    roots: [NodeId; KeyKind::COUNT],
    /// Where the first edges of the hashed keys lead, which spares their walks a search; `ROOT` if there is no such edge.
    below_roots: [[u32; HASHED_FIRST_EDGES]; KeyKind::HASHED_COUNT],
}

impl Entrances {
    pub(super) const NONE: Self = Self {
        roots: [ROOT; _],
        below_roots: [[ROOT as u32; _]; _],
    };
}

/// The trie of phrases, while it keeps its size.
pub(super) struct Walker<'a, E> {
    pub(super) edges: E,
    pub(super) entrances: &'a mut Entrances,
    pub(super) most_nodes: usize,
    pub(super) walks: WalkLimits,
}

impl<E: HintedEdges> Walker<'_, E> {
    /// Adds the entrances to an empty trie.
    pub(super) fn open(&mut self) {
        *self.entrances = Entrances::NONE;
        self.entrances.roots = std::array::from_fn(|kind| self.add_child(ROOT, kind as Symbol));
    }

    #[inline(always)]
    fn has_room_for(&self, nodes: usize) -> bool {
        self.edges.len() + nodes <= self.most_nodes
    }

    /// Follows an edge that no string places.
    #[inline(always)]
    fn child(&self, parent: NodeId, symbol: Symbol) -> Result<NodeId, Vacancy> {
        let probe = self
            .edges
            .locate_at(edge_hint(parent, symbol), parent, symbol);
        Ok(self.edges.node_in(self.edges.find_slot(probe)?))
    }

    /// As `child`, but adds the edge if it is missing. There must be room.
    #[inline(always)]
    fn add_child(&mut self, parent: NodeId, symbol: Symbol) -> NodeId {
        match self.child(parent, symbol) {
            Ok(child) => child,
            Err(vacancy) => self.edges.fill(vacancy),
        }
    }

    #[inline(always)]
    fn follow_first_edge(&self, key: PhraseKey) -> Option<NodeId> {
        let (kind, symbol) = (key.kind.index(), key.symbols()[0]);
        match self.entrances.below_roots.get(kind) {
            Some(nodes) => Some(nodes[symbol as usize % HASHED_FIRST_EDGES] as NodeId)
                .filter(|&node| node != ROOT),
            None => self.child(self.entrances.roots[kind], symbol).ok(),
        }
    }

    #[inline(always)]
    fn add_first_edge(&mut self, key: PhraseKey) -> NodeId {
        let (kind, symbol) = (key.kind.index(), key.symbols()[0]);
        let node = self.add_child(self.entrances.roots[kind], symbol);
        if let Some(nodes) = self.entrances.below_roots.get_mut(kind) {
            nodes[symbol as usize % HASHED_FIRST_EDGES] = node as u32;
        }
        node
    }

    #[inline(always)]
    fn locate_second_edge(&self, parent: NodeId, key: PhraseKey) -> Probe {
        self.edges.locate_at(key.hint(), parent, key.symbols()[1])
    }

    /// Prepares the search for the first path of `key`; `None` if there is none.
    #[inline(always)]
    pub(super) fn locate_key(&self, key: PhraseKey) -> Option<Probe> {
        Some(self.locate_second_edge(self.follow_first_edge(key)?, key))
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
        let (mut parent, mut offset) = (self.edges.node_in(slot), matched);
        if offset >= ALPHABET.lambda() {
            for symbol in leap_symbols(offset)? {
                parent = self.child(parent, symbol).ok()?;
            }
            offset %= ALPHABET.lambda();
        }
        let branch = Branch::byte(text[position + depth + matched]);
        let symbol = EdgeAlphabet::symbol(Fork { offset, branch });
        let hint = key.child_hint(text, position, depth + matched + 1, (parent, symbol));
        Some(self.edges.locate_at(hint, parent, symbol))
    }

    /// Starts loading the paths that a walk for `key` may visit, at the first `depths` depths, up to [`MOST_PREFETCHED_DEPTHS`].
    #[inline(always)]
    pub(super) fn prefetch(&self, text: &[u8], position: usize, key: PhraseKey, depths: usize) {
        self.edges.prefetch_hinted(key.hint());
        // The constant bound lets the compiler unroll the loop.
        for below in 1..MOST_PREFETCHED_DEPTHS {
            if below >= depths {
                break;
            }
            (self.edges).prefetch_hinted(key.hint_below(text, position, below));
        }
    }

    #[inline(always)]
    fn add_path(&mut self, vacancy: Vacancy, text: &[u8], position: usize, depth: usize) {
        if self.has_room_for(1) {
            self.edges.fill(vacancy);
            OpenPath::write_new(self.edges.payload_mut(vacancy.slot), text, position, depth);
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
        let parent = match self.follow_first_edge(key) {
            Some(parent) => parent,
            None if inserts && self.has_room_for(KEY_NODES) => self.add_first_edge(key),
            None => return WalkMatches::default(),
        };
        let mut depth = key.depth();
        let mut slot = match self.edges.find_slot(self.locate_second_edge(parent, key)) {
            Ok(slot) => slot,
            Err(vacancy) => {
                if inserts {
                    self.add_path(vacancy, text, position, depth);
                }
                return WalkMatches::default();
            }
        };
        let mut visits_left = self.walks.visits;
        loop {
            let path = OpenPath::read(self.edges.payload(slot));
            let matched = path.matched(text, position, depth, usize::MAX);
            if inserts {
                OpenPath::write_latest(self.edges.payload_mut(slot), position, matched);
            }
            visits_left -= 1;
            if matched >= self.walks.earliest_fork
                && visits_left > 0
                && position + depth + matched + MARGIN < text.len()
            {
                if matched >= ALPHABET.lambda() && inserts && self.has_room_for(LEAP_NODES) {
                    let mut node = self.edges.node_in(slot);
                    for symbol in leap_symbols(matched).into_iter().flatten() {
                        node = self.add_child(node, symbol);
                    }
                }
                let probe = self.locate_child(text, (key, position), (slot, depth), matched);
                match probe.map(|probe| self.edges.find_slot(probe)) {
                    Some(Ok(child)) => {
                        (slot, depth) = (child, depth + matched + 1);
                        continue;
                    }
                    Some(Err(vacancy)) if inserts => {
                        self.add_path(vacancy, text, position, depth + matched + 1)
                    }
                    _ => {}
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

/// The symbols of the leap to `offset`; `None` if the alphabet has too few.
#[cold]
fn leap_symbols(offset: usize) -> Option<[Symbol; LEAP_NODES]> {
    let passed = (offset / ALPHABET.lambda()) as Symbol;
    (passed < ALPHABET.size()).then_some([EdgeAlphabet::STEP, passed])
}
