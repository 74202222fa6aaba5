//! The phrases of LZD with free ends, in a path-decomposed trie that starts again or grows when it is full.

use super::key::{KeyKind, PhraseKey};
use super::walk::{ALPHABET, Entrances, KEY_NODES, WalkLimits, WalkMode, Walker};
use crate::trie::hinted::{Hinted, HintedLines};
use crate::trie::{Backend, Options, Trie};

/// The fuller the table, the more searches go on into a second cache line.
const MAX_LOAD_PERCENT: u32 = 70;
/// A table for this few nodes is kept emptier, as that costs little memory.
const FEW_NODES: usize = 500_000;
const LOAD_PERCENT_OF_FEW: u32 = 58;
/// Slots and symbols together then take under 40 bits, which keeps a slot to 16 bytes.
const MAX_NODES: usize = (1 << 24) / 100 * MAX_LOAD_PERCENT as usize - 100;
/// The root, a node for each kind of key, and the two of one key.
const FEWEST_NODES: usize = 1 + KeyKind::COUNT + KEY_NODES;

/// How large the trie of a block gets.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct TrieLimits {
    /// Beyond this no phrase is added. Backends round their capacity up differently, and must
    /// all give the same parse.
    pub(super) nodes: usize,
    /// A full trie is built again with up to this many nodes, from the phrases that were [noted](PieceTrie::note).
    pub(super) grown_nodes: usize,
    pub(super) walks: WalkLimits,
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
    pub(super) fn most_bytes(self) -> u64 {
        /// A slot of the widest backend.
        const SLOT_BYTES: u64 = 19;
        let exactly =
            |nodes: usize| nodes as u64 * SLOT_BYTES * 100 / u64::from(load_percent(nodes));
        // A shorter block may have an emptier and larger table.
        let table = |nodes: usize| exactly(nodes).max(exactly(nodes.min(FEW_NODES)));
        match self.may_grow() {
            true => table(self.grown_nodes) + (self.grown_nodes * size_of::<NotedPhrase>()) as u64,
            false => table(self.nodes),
        }
    }
}

fn load_percent(nodes: usize) -> u32 {
    match nodes {
        ..=FEW_NODES => LOAD_PERCENT_OF_FEW,
        _ => MAX_LOAD_PERCENT,
    }
}

#[derive(Debug)]
pub(super) struct PieceTrie<T> {
    trie: T,
    entrances: Entrances,
    limits: TrieLimits,
    /// Where in the text the trie last started again.
    oldest: usize,
    /// Where the phrases begin, in order, as long as the trie may grow.
    noted: Vec<NotedPhrase>,
}

/// Evaluates `$work` with `$walker` on the trie of `$phrases`, compiled for its backend and for the newer processors.
macro_rules! with_walker {
    ($phrases:expr, $walker:ident => $work:expr) => {
        $crate::bits::with_bit_instructions(
            #[inline(always)]
            || {
                if $phrases.has_lines() {
                    let $walker = &mut $phrases.walker_on_lines();
                    $work
                } else {
                    let $walker = &mut $phrases.walker();
                    $work
                }
            },
        )
    };
}
pub(super) use with_walker;

impl<T: Trie> PieceTrie<T> {
    fn trie_for(nodes: usize) -> T {
        let options = Options::new(ALPHABET.size()).with_payloads();
        T::with_options(
            options
                .capacity(nodes)
                .max_load_percent(load_percent(nodes)),
        )
        .expect("`MAX_NODES` fit any backend")
    }

    /// A trie that `reset` has yet to make ready.
    pub(super) fn new() -> Self {
        Self {
            trie: Self::trie_for(1),
            entrances: Entrances::NONE,
            oldest: 0,
            noted: Vec::new(),
            limits: TrieLimits::default(),
        }
    }

    #[inline(always)]
    pub(super) fn has_lines(&self) -> bool {
        const { matches!(T::BACKEND, Backend::PlainBonsai) }
    }

    #[inline(always)]
    pub(super) fn walker_on_lines(&mut self) -> Walker<'_, HintedLines<'_>> {
        Walker {
            edges: self
                .trie
                .hinted_lines(ALPHABET.symbol_bits())
                .expect("`MAX_NODES` fit lines"),
            entrances: &mut self.entrances,
            most_nodes: self.limits.nodes,
            walks: self.limits.walks,
        }
    }

    #[inline(always)]
    pub(super) fn walker(&mut self) -> Walker<'_, Hinted<'_, T>> {
        Walker {
            edges: Hinted(&mut self.trie),
            entrances: &mut self.entrances,
            most_nodes: self.limits.nodes,
            walks: self.limits.walks,
        }
    }

    /// Forgets all phrases, and keeps the table if it suits `limits`.
    pub(super) fn reset(&mut self, limits: TrieLimits) {
        let nodes = limits.nodes.clamp(FEWEST_NODES, MAX_NODES);
        (self.limits, self.oldest) = (TrieLimits { nodes, ..limits }, 0);
        self.noted.clear();
        /// Clearing a table that is more times too large than this takes longer than making one.
        const MOST_OVERSIZE: usize = 4;
        if (nodes..MOST_OVERSIZE * nodes).contains(&self.trie.capacity()) {
            self.trie.clear();
        } else {
            // The old table goes first, so that the two are never held together.
            self.trie = Self::trie_for(1);
            self.trie = Self::trie_for(nodes);
        }
        self.walker().open();
    }

    /// Makes room for the phrases from `position` on, if there is none. `needs_phrases` says whether the
    /// present ones are worth keeping.
    pub(super) fn make_room(
        &mut self,
        text: &[u8],
        position: usize,
        needs_phrases: &dyn Fn() -> bool,
    ) {
        if self.trie.len() + KEY_NODES <= self.limits.nodes {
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

    /// Remembers phrases that have been offered to the trie, for a larger one.
    #[inline(always)]
    pub(super) fn note(&mut self, phrases: impl Iterator<Item = (usize, KeyKind)>) {
        if self.limits.may_grow() {
            let room = self.limits.grown_nodes.saturating_sub(self.noted.len());
            (self.noted).extend(
                phrases
                    .take(room)
                    .map(|(position, kind)| (position as u32, kind)),
            );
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
        with_walker!(self, walker => for &(position, kind) in &noted {
            let position = position as usize;
            walker.walk(text, position, PhraseKey::new(kind, text, position), WalkMode::Insert);
        });
        (self.noted, self.oldest) = (noted, oldest);
    }
}
