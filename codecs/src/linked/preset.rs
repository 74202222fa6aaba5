//! The counts that a model begins with: those of the format, or those of a trained dictionary.

use std::sync::LazyLock;

use super::model::{Codes, Model};
use super::prefix_code::{Counts, SYMBOLS};
use super::symbols::{Field, LAST_HEAD, LONG_GAP, split_head};
use crate::free_ends::Recents;
use crate::ratings::RatingRange;

/// A dictionary stores the square root of each count.
const RATINGS: RatingRange = RatingRange {
    first_guess: 2,
    max: u8::MAX,
};
/// The tokens before the first renewal. A trained preset needs none within a short record.
const UNTRAINED_PERIOD: u32 = 64;
const TRAINED_PERIOD: u32 = 4096;

/// Counts, and the codes for them.
#[derive(Debug)]
pub struct Preset {
    counts: [Counts; Field::COUNT],
    codes: Codes,
    first_period: u32,
}

/// A rough guess, which a few hundred symbols outweigh.
fn untrained_count(field: Field, symbol: u8) -> u32 {
    let number = u32::from(symbol);
    match field {
        Field::HEAD => match split_head(symbol).0 {
            _ if symbol == LAST_HEAD => 64,
            LONG_GAP => 16,
            gap => 1 + 64 / (gap as u32 + 1),
        },
        Field::RECENT_SIZE | Field::NEW_SIZE => 1 + 512 / (number + 16),
        Field::GAP | Field::DISTANCE | Field::CHANGE => 4,
        _ => match symbol {
            b'a'..=b'z' | b'0'..=b'9' | b' ' | 0 => 24,
            b'!'..=b'~' | b'\n' => 8,
            _ => 2,
        },
    }
}

fn untrained_counts(field: Field) -> Counts {
    std::array::from_fn(|symbol| untrained_count(field, symbol as u8))
}

impl Preset {
    fn new(counts: [Counts; Field::COUNT], first_period: u32) -> Self {
        Self {
            codes: Codes::new(&counts),
            counts,
            first_period,
        }
    }

    /// The preset of all that has no trained dictionary.
    pub fn untrained() -> &'static Self {
        static PRESET: LazyLock<Preset> =
            LazyLock::new(|| Preset::new(Field::all().map(untrained_counts), UNTRAINED_PERIOD));
        &PRESET
    }

    /// Takes the tables of a dictionary from the front of `input`; `None` if they are invalid.
    pub fn read(input: &mut &[u8]) -> Option<Self> {
        let tables: [[u8; SYMBOLS]; Field::COUNT] = RATINGS.read(input)?;
        let counts = Field::all().map(|field| match tables[field.index()] {
            ratings if ratings == [0; SYMBOLS] => untrained_counts(field),
            ratings => ratings.map(|rating| u32::from(rating).pow(2)),
        });
        Some(Self::new(counts, TRAINED_PERIOD))
    }

    /// The codes that a model begins with.
    #[inline]
    pub fn codes(&self) -> &Codes {
        &self.codes
    }

    /// Whether those codes are not yet renewed for any of the first `tokens` tokens. A block has at most one for each byte.
    #[inline]
    pub fn lasts_for(&self, tokens: usize) -> bool {
        tokens <= self.first_period as usize
    }

    pub(super) fn counts(&self) -> &[Counts; Field::COUNT] {
        &self.counts
    }

    #[inline]
    pub(super) fn first_period(&self) -> u32 {
        self.first_period
    }
}

/// A model for training: it codes with a preset, and counts the symbols for a better one.
#[derive(Debug)]
pub struct Tally<'a> {
    preset: &'a Preset,
    counts: [Counts; Field::COUNT],
    recents: Recents,
}

impl<'a> Tally<'a> {
    /// A tally of no symbols.
    pub fn new(preset: &'a Preset) -> Self {
        Self {
            preset,
            counts: [[0; _]; _],
            recents: Recents::default(),
        }
    }

    /// The tables of a dictionary with these counts, for [`Preset::read`].
    pub fn tables(&self) -> Vec<u8> {
        /// The counts of a field are scaled to this sum, which a rating can still hold.
        const TOTAL: u64 = u8::MAX as u64 * u8::MAX as u64;
        /// The untrained counts are added at about the weight of so many occurrences. They keep a symbol cheap
        /// that few samples happen to lack.
        const GUESSED_OCCURRENCES: u64 = 48;
        let ratings = Field::all().map(|field| {
            let (seen, guessed) = (self.counts[field.index()], untrained_counts(field));
            if seen == [0; SYMBOLS] {
                return [0; SYMBOLS];
            }
            let guessed_total = u64::from(guessed.iter().sum::<u32>());
            let mixed: [u64; SYMBOLS] = std::array::from_fn(|symbol| {
                u64::from(seen[symbol]) * guessed_total
                    + u64::from(guessed[symbol]) * GUESSED_OCCURRENCES
            });
            let total: u64 = mixed.iter().sum();
            // The square root, rounded to the nearest.
            mixed.map(|count| (4 * TOTAL * count / total).isqrt().div_ceil(2) as u8)
        });
        let mut tables = Vec::new();
        RATINGS.write(&mut tables, &ratings);
        tables
    }
}

impl Model for Tally<'_> {
    fn codes(&self) -> &Codes {
        self.preset.codes()
    }

    fn recents(&mut self) -> &mut Recents {
        &mut self.recents
    }

    fn count(&mut self, field: usize, symbol: u8) {
        self.counts[field][usize::from(symbol)] += 1;
    }

    fn end_token(&mut self) {}
}
