//! What each level sets.

use lzpdt_codecs::BIT;
use lzpdt_codecs::frame::Coding;
use lzpdt_codecs::free_ends::PRICED_LENS;

use super::lzd::{Effort, GreedyEffort, PriceEffort, Strategy, Tolerance};

/// How much time to spend for a smaller result, from 1 to 9.
///
/// Levels 1 to 7 decode at several hundred megabytes a second; 8 and 9 are smaller and decode
/// about eight times as slowly.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Level(u8);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct LevelSettings {
    pub(super) block_size: usize,
    pub(super) coding: Coding,
    /// Only for LZD. The other algorithms keep to their definitions.
    pub(super) effort: Effort,
}

/// Blocks come in decimal sizes. A decoder needs a few bytes beyond its block, and after a power of
/// two those would cost it a whole huge page.
const KB: usize = 1000;
const MB: usize = 1000 * KB;

const QUICKEST: Strategy = Strategy::Greedy(GreedyEffort {
    lazy_below: 0,
    looks_nearby: false,
    prefetched_depths: 0,
});

const GREEDY: Strategy = Strategy::Greedy(GreedyEffort {
    lazy_below: 0,
    looks_nearby: true,
    prefetched_depths: 0,
});

const LAZY_IF_SHORT: Strategy = Strategy::Greedy(GreedyEffort {
    lazy_below: 7,
    looks_nearby: true,
    prefetched_depths: 3,
});

const LAZY: Strategy = Strategy::Greedy(GreedyEffort {
    lazy_below: 32,
    looks_nearby: true,
    prefetched_depths: 5,
});

const QUICK_PRICING: PriceEffort = PriceEffort {
    long_enough: 40,
    candidates: 3,
    resumes_copies: false,
    passing_margin: Some(BIT),
    price_life: 4096,
    grows_trie: false,
};

const THOROUGH_PRICING: Strategy = Strategy::ByPrice(PriceEffort {
    long_enough: PRICED_LENS - 1,
    candidates: 8,
    resumes_copies: true,
    passing_margin: None,
    price_life: 512,
    grows_trie: true,
});

/// Levels 1 to 9. Up to level 5 the trie is kept small for the sake of the cache, and starts again within a
/// block. From level 6 on it has room for a whole block of English. `docs/benchmarks.md` has the size and
/// the speed of each level.
const LEVELS: [LevelSettings; 9] = [
    LevelSettings {
        block_size: 250 * KB,
        coding: Coding::Tables,
        effort: Effort {
            strategy: QUICKEST,
            nodes: 60_000,
            visits: 4,
            rarity_bits: 7,
            tolerance: Tolerance {
                missed: 24,
                hidden: 50,
            },
        },
    },
    LevelSettings {
        block_size: 500 * KB,
        coding: Coding::Tables,
        effort: Effort {
            strategy: GREEDY,
            nodes: 100_000,
            visits: 6,
            rarity_bits: 7,
            tolerance: Tolerance {
                missed: 20,
                hidden: 40,
            },
        },
    },
    LevelSettings {
        block_size: MB,
        coding: Coding::Tables,
        effort: Effort {
            strategy: GREEDY,
            nodes: 180_000,
            visits: 6,
            rarity_bits: 7,
            tolerance: Tolerance {
                missed: 20,
                hidden: 40,
            },
        },
    },
    LevelSettings {
        block_size: 2 * MB,
        coding: Coding::Tables,
        effort: Effort {
            strategy: LAZY_IF_SHORT,
            nodes: 180_000,
            visits: 8,
            rarity_bits: 7,
            tolerance: Tolerance {
                missed: 20,
                hidden: 40,
            },
        },
    },
    LevelSettings {
        block_size: 4 * MB,
        coding: Coding::Tables,
        effort: Effort {
            strategy: LAZY,
            nodes: 360_000,
            visits: 8,
            rarity_bits: 7,
            tolerance: Tolerance {
                missed: 13,
                hidden: 20,
            },
        },
    },
    LevelSettings {
        block_size: 8 * MB,
        coding: Coding::Tables,
        effort: Effort {
            strategy: LAZY,
            nodes: 1_400_000,
            visits: 16,
            rarity_bits: 5,
            tolerance: Tolerance {
                missed: 13,
                hidden: 20,
            },
        },
    },
    LevelSettings {
        block_size: 32 * MB,
        coding: Coding::Tables,
        effort: Effort {
            strategy: Strategy::ByPrice(QUICK_PRICING),
            nodes: 5_400_000,
            visits: 10,
            rarity_bits: 3,
            tolerance: Tolerance {
                missed: 8,
                hidden: 15,
            },
        },
    },
    LevelSettings {
        block_size: 48 * MB,
        coding: Coding::Adaptive,
        effort: Effort {
            strategy: Strategy::ByPrice(PriceEffort {
                grows_trie: true,
                ..QUICK_PRICING
            }),
            nodes: 8_000_000,
            visits: 12,
            rarity_bits: 3,
            tolerance: Tolerance {
                missed: 8,
                hidden: 15,
            },
        },
    },
    LevelSettings {
        block_size: 64 * MB,
        coding: Coding::Adaptive,
        effort: Effort {
            strategy: THOROUGH_PRICING,
            nodes: 11_000_000,
            visits: 32,
            rarity_bits: 3,
            tolerance: Tolerance {
                missed: 3,
                hidden: 9,
            },
        },
    },
];

impl Level {
    /// Level 1.
    pub const FASTEST: Self = Self(1);
    /// Level 5.
    pub const DEFAULT: Self = Self(5);
    /// Level 9.
    pub const SMALLEST: Self = Self(9);

    /// `None` unless `level` is from 1 to 9.
    pub const fn new(level: u32) -> Option<Self> {
        match level {
            1..=9 => Some(Self(level as u8)),
            _ => None,
        }
    }

    /// The number of the level.
    pub const fn get(self) -> u32 {
        self.0 as u32
    }

    pub(super) fn settings(self) -> LevelSettings {
        LEVELS[usize::from(self.0) - 1]
    }

    /// The lower levels that are tried too on a block where they may do better. Level 9 tries each
    /// other way to parse and code: quick pricing under both codings, lazy, and greedy.
    pub(super) fn lower_levels(self) -> impl Iterator<Item = Self> {
        let lower_levels: &[u8] = match self.0 {
            5 | 6 => &[3],
            7 => &[5, 3],
            8 => &[7],
            9 => &[8, 7, 5, 1],
            _ => &[],
        };
        lower_levels.iter().copied().map(Self)
    }
}

impl Default for Level {
    fn default() -> Self {
        Self::DEFAULT
    }
}
