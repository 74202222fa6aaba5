//! What each level sets.

use lzpdt_codecs::frame::Coding;
use lzpdt_codecs::free_ends::PRICED_LENS;
use lzpdt_codecs::{BIT, Price};

use super::lzd::{Effort, GreedyEffort, PriceEffort, Strategy, Tolerance, WalkLimits};

/// How much time to spend for a smaller result, from 1 to 9.
///
/// Levels 1 to 7 decode at several hundred megabytes a second; 8 and 9 are smaller and decode
/// several times as slowly.
///
/// ```
/// use lzpdt::Level;
///
/// assert_eq!(Level::new(9), Some(Level::SMALLEST));
/// assert_eq!(Level::new(10), None);
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Level(u8);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct LevelSettings {
    pub(super) block_size: usize,
    pub(super) coding: Coding,
    /// Only for LZD. The other algorithms keep to their definitions.
    pub(super) effort: Effort,
    /// How a block of up to `LONGEST_WITH_TIME_TO_SPARE` is parsed instead.
    with_time_to_spare: Option<(PriceEffort, WalkLimits)>,
}

/// Blocks come in decimal sizes. A decoder needs a few bytes beyond its block, and after a power of
/// two those would cost it a whole huge page.
const MB: usize = 1_000_000;

/// Greedy, with the trie and the latest distance as the only sources.
const fn trie_only(literal_step: usize) -> Strategy {
    Strategy::Greedy(GreedyEffort {
        lazy_below: 0,
        looks_nearby: false,
        literal_step,
    })
}

const GREEDY: Strategy = lazy_below(0);

const fn lazy_below(len: u32) -> Strategy {
    Strategy::Greedy(GreedyEffort {
        lazy_below: len,
        looks_nearby: true,
        literal_step: 1,
    })
}

const QUICK_PRICING: PriceEffort = PriceEffort {
    long_enough: 32,
    candidates: 2,
    resumes_copies: false,
    passing_margin: Some(3 * BIT),
    literal_handicap: PriceEffort::HANDICAP_FOR_SIZE,
    price_life: 4096,
    grows_trie: false,
};

/// An adaptive literal takes as long to decode as a copy does, so it must save more.
const ADAPTIVE_LITERAL_HANDICAP: Price = 7 * BIT / 8;

/// Nobody waits long for a block up to this length, so the levels that parse by price try harder there.
const LONGEST_WITH_TIME_TO_SPARE: usize = 4 << 20;
/// How levels 7 and 8 parse such a block.
const CAREFUL_PRICING: PriceEffort = PriceEffort {
    long_enough: 40,
    candidates: 3,
    passing_margin: Some(BIT),
    ..QUICK_PRICING
};
/// How level 9 does.
const THOROUGH_PRICING: PriceEffort = PriceEffort {
    long_enough: PRICED_LENS - 1,
    candidates: 8,
    resumes_copies: true,
    passing_margin: None,
    price_life: 512,
    grows_trie: true,
    ..QUICK_PRICING
};

/// Levels 1 to 9. Up to level 5 the trie is kept small for the sake of the cache, and starts again within a
/// block. From level 6 on it has room for a whole block of English. `docs/benchmarks.md` has the size and
/// the speed of each level.
const LEVELS: [LevelSettings; 9] = [
    LevelSettings {
        // Blocks of 1 MB would make the output 1% smaller. But a seek into 9 MB of this level has always read under a tenth of
        // the file, which Python's `test_a_part_is_read_without_the_rest` checks. This size just keeps that.
        block_size: 690_000,
        coding: Coding::Tables,
        effort: Effort {
            strategy: trie_only(2),
            nodes: 50_000,
            walks: WalkLimits::QUICK,
            rarity_bits: 7,
            tolerance: Tolerance {
                missed: 40,
                hidden: 60,
            },
        },
        with_time_to_spare: None,
    },
    LevelSettings {
        block_size: MB,
        coding: Coding::Tables,
        effort: Effort {
            strategy: trie_only(1),
            nodes: 120_000,
            walks: WalkLimits::QUICK,
            rarity_bits: 7,
            tolerance: Tolerance {
                missed: 30,
                hidden: 50,
            },
        },
        with_time_to_spare: None,
    },
    LevelSettings {
        block_size: 2 * MB,
        coding: Coding::Tables,
        effort: Effort {
            strategy: GREEDY,
            nodes: 180_000,
            walks: WalkLimits::whole(3),
            rarity_bits: 7,
            tolerance: Tolerance {
                missed: 24,
                hidden: 40,
            },
        },
        with_time_to_spare: None,
    },
    LevelSettings {
        block_size: 3 * MB,
        coding: Coding::Tables,
        effort: Effort {
            strategy: GREEDY,
            nodes: 280_000,
            walks: WalkLimits::whole(4),
            rarity_bits: 7,
            tolerance: Tolerance {
                missed: 20,
                hidden: 40,
            },
        },
        with_time_to_spare: None,
    },
    LevelSettings {
        block_size: 4 * MB,
        coding: Coding::Tables,
        effort: Effort {
            strategy: lazy_below(24),
            nodes: 420_000,
            walks: WalkLimits::whole(6),
            rarity_bits: 7,
            tolerance: Tolerance {
                missed: 13,
                hidden: 20,
            },
        },
        with_time_to_spare: None,
    },
    LevelSettings {
        block_size: 12 * MB,
        coding: Coding::Tables,
        effort: Effort {
            strategy: lazy_below(64),
            nodes: 1_800_000,
            walks: WalkLimits::whole(20),
            rarity_bits: 5,
            tolerance: Tolerance {
                missed: 10,
                hidden: 20,
            },
        },
        with_time_to_spare: None,
    },
    LevelSettings {
        block_size: 32 * MB,
        coding: Coding::Tables,
        effort: Effort {
            strategy: Strategy::ByPrice(QUICK_PRICING),
            nodes: 5_400_000,
            walks: WalkLimits::whole(5),
            rarity_bits: 3,
            tolerance: Tolerance {
                missed: 8,
                hidden: 15,
            },
        },
        with_time_to_spare: Some((CAREFUL_PRICING, WalkLimits::whole(10))),
    },
    LevelSettings {
        block_size: 48 * MB,
        coding: Coding::Adaptive,
        effort: Effort {
            strategy: Strategy::ByPrice(PriceEffort {
                passing_margin: Some(2 * BIT),
                literal_handicap: ADAPTIVE_LITERAL_HANDICAP,
                grows_trie: true,
                ..CAREFUL_PRICING
            }),
            nodes: 8_000_000,
            walks: WalkLimits::whole(8),
            rarity_bits: 3,
            tolerance: Tolerance {
                missed: 8,
                hidden: 15,
            },
        },
        with_time_to_spare: Some((
            PriceEffort {
                grows_trie: true,
                ..CAREFUL_PRICING
            },
            WalkLimits::whole(12),
        )),
    },
    LevelSettings {
        block_size: 64 * MB,
        coding: Coding::Adaptive,
        effort: Effort {
            strategy: Strategy::ByPrice(PriceEffort {
                long_enough: 100,
                candidates: 3,
                passing_margin: Some(BIT / 2),
                literal_handicap: ADAPTIVE_LITERAL_HANDICAP,
                price_life: 4096,
                ..THOROUGH_PRICING
            }),
            nodes: 11_000_000,
            walks: WalkLimits::whole(12),
            rarity_bits: 3,
            tolerance: Tolerance {
                missed: 3,
                hidden: 9,
            },
        },
        with_time_to_spare: Some((THOROUGH_PRICING, WalkLimits::whole(32))),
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

    /// The effort for a block of `len` bytes.
    pub(super) fn effort_for(self, len: usize) -> Effort {
        let settings = self.settings();
        match settings.with_time_to_spare {
            Some((pricing, walks)) if len <= LONGEST_WITH_TIME_TO_SPARE => Effort {
                strategy: Strategy::ByPrice(pricing),
                walks,
                ..settings.effort
            },
            _ => settings.effort,
        }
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_long_blocks_of_the_adaptive_levels_price_the_time_to_decode() {
        for level in (1..=9).map(Level) {
            let [short, long] =
                [0, 1].map(|more| level.effort_for(LONGEST_WITH_TIME_TO_SPARE + more));
            assert_eq!(long, level.settings().effort);
            assert_eq!(short != long, level.0 >= 7);
            assert_eq!(short.ignoring_decoding_time(), None);
            assert_eq!(long.ignoring_decoding_time().is_some(), level.0 >= 8);
        }
    }
}
