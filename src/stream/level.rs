//! What each level sets.

use lzpdt_codecs::frame::Coding;

use super::lzd::{Effort, GreedyEffort, PriceEffort, Strategy};
use lzpdt_codecs::BIT;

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

const QUICK_PRICING: Strategy = Strategy::ByPrice(PriceEffort {
    long_enough: 40,
    candidates: 3,
    resumes_copies: false,
    passing_margin: Some(BIT),
    price_life: 4096,
});

const THOROUGH_PRICING: Strategy = Strategy::ByPrice(PriceEffort {
    long_enough: 127,
    candidates: 8,
    resumes_copies: true,
    passing_margin: None,
    price_life: 512,
});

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
        // The numbers at the end are the `nodes`, `visits` and `rarity_bits` of `Effort`.
        let (block_size, coding, strategy, nodes, visits, rarity_bits) = match self.0 {
            1 => (250 * KB, Coding::Tables, QUICKEST, 60_000, 4, 7),
            2 => (500 * KB, Coding::Tables, GREEDY, 100_000, 6, 7),
            3 => (MB, Coding::Tables, GREEDY, 180_000, 6, 7),
            4 => (2 * MB, Coding::Tables, LAZY_IF_SHORT, 180_000, 8, 7),
            5 => (4 * MB, Coding::Tables, LAZY, 360_000, 8, 7),
            6 => (8 * MB, Coding::Tables, LAZY, 1_400_000, 16, 5),
            7 => (32 * MB, Coding::Tables, QUICK_PRICING, 5_400_000, 10, 3),
            8 => (48 * MB, Coding::Adaptive, QUICK_PRICING, 8_000_000, 12, 3),
            _ => (
                64 * MB,
                Coding::Adaptive,
                THOROUGH_PRICING,
                11_000_000,
                32,
                3,
            ),
        };
        let effort = Effort {
            strategy,
            nodes,
            visits,
            rarity_bits,
        };
        LevelSettings {
            block_size,
            coding,
            effort,
        }
    }

    /// The lower levels that are tried too on a block where they may do better.
    pub(super) fn lower_levels(self) -> impl Iterator<Item = Self> {
        let lower_levels: &[u8] = match self.0 {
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
