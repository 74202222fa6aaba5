//! What each level sets.

use lzpdt_codecs::frame::Coding;

use super::parse::Effort;

/// How much time to spend for a smaller result, from 1 to 9.
///
/// Levels 1 to 6 decode at several hundred megabytes a second; 7 to 9 are smaller and decode
/// about six times as slowly.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Level(u8);

/// How the halves of LZD are chosen. LZ78 and LZW are always greedy.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Parsing {
    /// The longest half each time; a phrase for every two halves.
    Pairs,
    /// The same, with a phrase also for the halves that straddle two factors.
    Straddling,
    /// By price, which only the adaptive coding quotes.
    Optimal(Effort),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Recipe {
    pub(super) block_size: usize,
    pub(super) coding: Coding,
    pub(super) parsing: Parsing,
}

const KIB: usize = 1 << 10;
const MIB: usize = 1 << 20;

const QUICK_LOOK: Effort = Effort {
    window: 32,
    overlap: 4,
    long_enough: 20,
    phrases: 3,
    rarity_bits: 4,
};

const LONG_LOOK: Effort = Effort {
    window: 32,
    overlap: 10,
    long_enough: 64,
    phrases: 8,
    rarity_bits: 2,
};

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

    pub(super) fn recipe(self) -> Recipe {
        let (block_size, coding, parsing) = match self.0 {
            1 => (128 * KIB, Coding::Huffman, Parsing::Pairs),
            2 => (384 * KIB, Coding::Huffman, Parsing::Pairs),
            3 => (MIB, Coding::Huffman, Parsing::Pairs),
            4 => (2 * MIB, Coding::Huffman, Parsing::Pairs),
            5 => (4 * MIB, Coding::Huffman, Parsing::Pairs),
            6 => (8 * MIB, Coding::Huffman, Parsing::Straddling),
            7 => (32 * MIB, Coding::Adaptive, Parsing::Straddling),
            8 => (48 * MIB, Coding::Adaptive, Parsing::Optimal(QUICK_LOOK)),
            _ => (64 * MIB, Coding::Adaptive, Parsing::Optimal(LONG_LOOK)),
        };
        Recipe {
            block_size,
            coding,
            parsing,
        }
    }
}

impl Recipe {
    /// The parsing for a block of `len` bytes. A small input stays in cache and has few phrases to
    /// learn from, so it gets more of them.
    pub(super) fn parsing_for(self, len: usize) -> Parsing {
        match self.parsing {
            Parsing::Pairs if len <= self.block_size / 8 => Parsing::Straddling,
            parsing => parsing,
        }
    }
}

impl Default for Level {
    fn default() -> Self {
        Self::DEFAULT
    }
}
