//! How hard a level looks for copies.

use super::by_price::PriceEffort;
use super::greedy::GreedyEffort;
use super::key::KeyKind;
use super::piece_trie::TrieLimits;
use super::walk::WalkLimits;

/// How the copies are chosen, where the text is not noise.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::stream) enum Strategy {
    Greedy(GreedyEffort),
    ByPrice(PriceEffort),
}

/// How hard to look for copies.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::stream) struct Effort {
    pub(in crate::stream) strategy: Strategy,
    /// The most nodes of the trie. When it is full it starts again, and a smaller one misses the
    /// cache less.
    pub(in crate::stream) nodes: usize,
    pub(in crate::stream) walks: WalkLimits,
    /// One position of noise in two to this power begins a phrase.
    pub(in crate::stream) rarity_bits: u32,
    pub(in crate::stream) tolerance: Tolerance,
}

/// What a parse may seem to lose before time is spent on mending it, in percent of its size. The
/// [audit](super::audit) errs on the high side.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::stream) struct Tolerance {
    /// To repeats that it has not found. Beyond this it gets a dense index.
    pub(in crate::stream) missed: u32,
    /// To repeats that filters hide. Beyond this the block is also coded without them. Filters that gain
    /// hide about 3% in a program, and up to 40% in a table.
    pub(in crate::stream) hidden: u32,
}

impl Effort {
    /// Enough to tell which of two forms of a sample is the smaller.
    pub(super) const FOR_SAMPLES: Self = Self {
        strategy: Strategy::Greedy(GreedyEffort {
            lazy_below: 8,
            looks_nearby: true,
            literal_step: 1,
        }),
        nodes: usize::MAX,
        walks: WalkLimits::whole(4),
        rarity_bits: 6,
        tolerance: Tolerance {
            missed: 100,
            hidden: 100,
        },
    };

    /// The trie for a block of `len` bytes. It is sized for ordinary data, as a sparse table misses the cache more.
    pub(super) fn trie_limits(self, len: usize) -> TrieLimits {
        let nodes = (len / BYTES_PER_NODE + (len * 3 / 2).min(EARLY_NODES)).min(self.nodes);
        let grown_nodes = match self.strategy {
            Strategy::ByPrice(effort) if effort.grows_trie => (len + EARLY_NODES).min(self.nodes),
            _ => nodes,
        };
        TrieLimits {
            nodes,
            grown_nodes,
            walks: self.walks,
        }
    }

    /// How the phrases of a block of `len` bytes enter the trie, unless they are noise of few symbols.
    pub(super) fn key_kind(self, len: usize) -> KeyKind {
        match self.strategy {
            Strategy::Greedy(_) => KeyKind::Short(GreedyEffort::key_len(len)),
            Strategy::ByPrice(_) => KeyKind::Exact,
        }
    }

    /// The farthest that a source may be which the trie still knows.
    pub(super) fn reach(self) -> usize {
        /// Markup makes a phrase only for so many bytes.
        const MOST_BYTES_PER_NODE: usize = 12;
        self.nodes.saturating_mul(MOST_BYTES_PER_NODE)
    }

    /// The slots of a dense index for a block of `len` bytes. It takes less memory than the trie.
    pub(super) fn index_slots(self, len: usize) -> usize {
        len.min(self.nodes.saturating_mul(4))
    }

    /// For a block that is known to have short repeats: it gets its dense index as soon as it has lost 1%.
    pub(super) fn with_early_index(mut self) -> Self {
        self.tolerance.missed = 1;
        self
    }

    /// The same effort, but with literals priced by their size alone. `None` if this effort does not price their time to decode.
    pub(in crate::stream) fn ignoring_decoding_time(self) -> Option<Self> {
        let Strategy::ByPrice(pricing) = self.strategy else {
            return None;
        };
        let strategy = Strategy::ByPrice(PriceEffort {
            literal_handicap: PriceEffort::HANDICAP_FOR_SIZE,
            ..pricing
        });
        (strategy != self.strategy).then_some(Self { strategy, ..self })
    }

    /// Enough to tell which of two forms of a block has more far repeats, in a trie of the same size.
    pub(super) fn for_block_trials(self) -> Self {
        Self {
            strategy: Strategy::Greedy(GreedyEffort {
                lazy_below: 0,
                looks_nearby: false,
                literal_step: 2,
            }),
            walks: WalkLimits::QUICK,
            ..self
        }
    }
}

/// English makes a phrase for about every seven bytes, and machine code for every four.
const BYTES_PER_NODE: usize = 6;
/// Pieces are short at first, so a block has up to this many more nodes than its length suggests.
const EARLY_NODES: usize = 16 << 10;
