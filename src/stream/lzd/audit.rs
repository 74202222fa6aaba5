//! Judging a parse by the repeats that it has missed.
//!
//! Wrong guesses of any kind show in the same way: the parse spends more on a sampled repeat than one copy
//! would have cost. It may have taken the text for noise, forgotten the source, or had it hidden by a filter.

use lzpdt_codecs::free_ends::Sequence;
use lzpdt_codecs::{BIT, Price};

use crate::stream::noise_detection::Character;
use crate::stream::repeats::Sample;

/// About what a sequence costs on average, beside its literals.
const USUAL_SEQUENCE: Price = 16 * BIT;
/// A copy must save this much to count, as chance makes many that save less.
const LEAST_SAVING: Price = 3 * BIT;
/// Copies overlap in ordinary text, so a good parse too pays for most repeats twice. It has missed one only
/// if it pays this many percent of a copy. English then seems to lose 1 to 3% at level 5.
const MISSED_FROM_PERCENT: Price = 280;
/// A loss in noise counts this many times, as noise has no overlapping copies to blur the estimate.
const NOISE_WEIGHT: u64 = 3;
/// A repeat this long that costs over half as much as its literals has been missed for certain.
const SHORTEST_ID: u32 = 32;
/// Its loss counts this many times, as it is often longer than its sample.
const ID_WEIGHT: u64 = 6;
/// A loss in DNA is divided by this. A genome has so many similar places that a good parse seems to lose 3%.
const DNA_DISCOUNT: u64 = 2;

/// About what a copy from a new source costs.
#[inline(always)]
pub(super) fn copy_price(distance: u32) -> Price {
    (6 + distance.ilog2()) * BIT
}

/// Estimates of what a parse has spent and could have saved, in the unit of prices.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Losses {
    spent: u64,
    /// On repeats that it has not found.
    missed: u64,
    /// The part of that which the filters have left to be found.
    findable: u64,
    /// On repeats that the filters have spoilt.
    hidden: u64,
}

impl Losses {
    /// Whether the filters may have cost more than `percent` of all.
    ///
    /// A filter also shortens repeats that it leaves whole in a sample, until the parse misses them. So where
    /// some repeats are spoilt, the missed ones count against the filters too.
    pub(super) fn blames_filters(self, percent: u32) -> bool {
        const MOST_MISSED_PER_HIDDEN: u64 = 3;
        let blamed = self.hidden + self.missed.min(MOST_MISSED_PER_HIDDEN * self.hidden);
        100 * blamed > u64::from(percent) * self.spent
    }
}

#[derive(Debug)]
pub(super) struct Audit<'t> {
    /// The text as it is parsed, which is after its filters.
    text: &'t [u8],
    /// The repeats of the unfiltered text that the parse has not come to.
    samples: &'t [Sample],
    losses: Losses,
}

impl<'t> Audit<'t> {
    pub(super) fn new(text: &'t [u8], samples: &'t [Sample]) -> Self {
        Self {
            text,
            samples,
            losses: Losses::default(),
        }
    }

    pub(super) fn losses(&self) -> Losses {
        self.losses
    }

    /// Whether repeats that an index could have found cost more than `percent` of the parse up to `position`.
    pub(super) fn has_missed(&self, percent: u32, position: usize) -> bool {
        /// The first stretches tell little of a block, so they are weighed as if they were this part of it.
        const LEAST_PART: usize = 16;
        let weighed = position.max(self.text.len() / LEAST_PART);
        100 * self.losses.findable
            > self.losses.spent / position as u64 * weighed as u64 * u64::from(percent)
    }

    /// Whether the text that is yet to come repeats much of that before `position`.
    pub(super) fn needs_text_before(&self, position: usize) -> bool {
        /// One sample for this many bytes stands for a few percent of them.
        const BYTES_PER_SAMPLE: usize = 8 << 10;
        /// A shorter repeat saves little from afar, and often has a nearer source too.
        const SHORTEST: usize = 16;
        let reaches_back = |sample: &&Sample| {
            sample.source() < position
                && sample.range().len() >= SHORTEST
                && sample.holds_in(self.text)
        };
        self.samples.iter().filter(reaches_back).count()
            > (self.text.len() - position) / BYTES_PER_SAMPLE
    }

    /// Counts the `sequences` of the next stretch, which begins at `position`.
    pub(super) fn review(
        &mut self,
        mut position: usize,
        mut sequences: &[Sequence],
        character: Character,
    ) {
        self.losses.spent += u64::from(literals_in(sequences)) * u64::from(character.literal_price)
            + sequences.len() as u64 * u64::from(USUAL_SEQUENCE);
        while let &[sample, ref later @ ..] = self.samples {
            while let [sequence, rest @ ..] = sequences
                && let end = position + (sequence.literals + sequence.len) as usize
                && end <= sample.range().start
            {
                (position, sequences) = (end, rest);
            }
            if sequences.is_empty() {
                break;
            }
            let spent = spent_on(sample, position, sequences, character.literal_price);
            self.count(sample, spent, character);
            self.samples = later;
        }
    }

    fn count(&mut self, sample: Sample, spent: Price, character: Character) {
        let copy = copy_price(sample.distance());
        let Some(saving) = spent.checked_sub(copy + LEAST_SAVING) else {
            return;
        };
        let loss = sample.for_all_like_it(saving.into());
        // An id within text is noise too, though its stretch is not.
        let len = sample.range().len() as u32;
        let is_missed_id = len >= SHORTEST_ID
            && 2 * spent > len * character.literal_price
            && !sample.is_dna_in(self.text);
        let missed = match (character.is_noise, character.has_few_symbols()) {
            (true, false) => loss * NOISE_WEIGHT,
            (true, true) => loss / DNA_DISCOUNT,
            (false, _) if is_missed_id => loss * ID_WEIGHT,
            (false, _) if 100 * spent > MISSED_FROM_PERCENT * copy => loss,
            (false, _) => 0,
        };
        self.losses.missed += missed;
        if sample.holds_in(self.text) {
            self.losses.findable += missed;
        } else {
            self.losses.hidden += loss;
        }
    }
}

pub(super) fn literals_in(sequences: &[Sequence]) -> u32 {
    sequences.iter().map(|sequence| sequence.literals).sum()
}

/// The share of `sample` in the price of `sequences`, which begin at `position`.
fn spent_on(
    sample: Sample,
    mut position: usize,
    sequences: &[Sequence],
    literal_price: Price,
) -> Price {
    let (range, mut spent) = (sample.range(), 0);
    for sequence in sequences {
        let mut overlap = |len: u32| {
            let start = position.max(range.start);
            position += len as usize;
            position.min(range.end).saturating_sub(start) as u32
        };
        spent += overlap(sequence.literals) * literal_price;
        spent += overlap(sequence.len) * copy_price(sequence.distance.max(1)) / sequence.len.max(1);
        if position >= range.end {
            break;
        }
    }
    spent
}
