//! Parsing a block a stretch at a time, each in the way that suits it.

use lzpdt_codecs::frame::Coding;
use lzpdt_codecs::free_ends::{SequenceEncoder, TableEncoder, Texture};
use lzpdt_codecs::{BIT, Coded, Price, Stride};

use super::adaptive_if_it_pays::{AdaptiveIfItPays, QUICK_TO_DECODE};
use super::audit::{Audit, Losses, literals_in};
use super::by_price::ByPrice;
use super::effort::{Effort, Strategy};
use super::finder::{Finder, MakeFinder};
use super::greedy::{GreedyEffort, GreedyNearby};
use super::noise::NoiseParser;
use super::partial_parse::PartialParse;
use crate::stream::Progress;
use crate::stream::noise_detection::{Character, STRETCH, has_dependent_bytes};
use crate::stream::repeats::{DenseIndex, Sample};

/// A table of measurements has as few copies as noise, but its columns do help to predict it.
const CHEAPEST_NOISE_IN_ROWS: Price = 7 * BIT + BIT / 2;
/// A stretch with fewer copies than this leaves a parser little to choose.
const MANY_COPIES: usize = 64;
/// A column with at most one copy in this many bytes gets the index at once. The samples of the audit are too
/// short to show that such long ids have nearer sources.
const LONG_ID: usize = 32;

/// A text to parse, and what is known of it.
#[derive(Clone, Copy)]
pub(super) struct Subject<'t> {
    pub(super) text: &'t [u8],
    /// The length of its rows. Only the adaptive coding uses it.
    pub(super) stride: Option<Stride>,
    /// The repeats that the parse is judged by.
    pub(super) samples: &'t [Sample],
}

impl<'t> Subject<'t> {
    /// A text of which nothing is known.
    pub(super) fn plain(text: &'t [u8]) -> Self {
        Self {
            text,
            stride: None,
            samples: &[],
        }
    }
}

pub(super) struct Parser(Box<dyn Finder>);

impl Parser {
    pub(super) fn new(make_finder: MakeFinder) -> Self {
        Self(make_finder().0)
    }

    /// Appends the code of `subject` to `out`.
    pub(super) fn code(
        &mut self,
        subject: Subject,
        (effort, coding): (Effort, Coding),
        out: Vec<u8>,
        progress: &Progress,
    ) -> (Coded, Losses) {
        let block = BlockParser::new(&mut *self.0, subject, (effort, coding));
        match coding {
            Coding::Tables => block.run(TableEncoder::new(subject.text, out), progress),
            Coding::Adaptive => block.run(
                AdaptiveIfItPays::new(subject.text, subject.stride, out),
                progress,
            ),
        }
    }
}

/// The parser of all that is not noise.
enum Structured {
    Greedy(Box<GreedyNearby>, GreedyEffort),
    ByPrice(ByPrice),
}

/// What is kept from one stretch of a block to the next.
struct BlockParser<'t> {
    finder: &'t mut dyn Finder,
    effort: Effort,
    coding: Coding,
    has_rows: bool,
    parse: PartialParse<'t>,
    noise: NoiseParser,
    structured: Structured,
    audit: Audit<'t>,
    /// It costs time, so there is none until the parse is seen to need it.
    index: Option<DenseIndex>,
    /// Whether the last stretch looked like noise but was mostly copies, as a column of ids is.
    is_in_column: bool,
    /// Whether there have been few symbols ever since the last noise.
    is_in_dna: bool,
}

impl<'t> BlockParser<'t> {
    fn new(
        finder: &'t mut dyn Finder,
        subject: Subject<'t>,
        (effort, coding): (Effort, Coding),
    ) -> Self {
        finder.start_block(effort.trie_limits(subject.text.len()));
        Self {
            finder,
            effort,
            coding,
            has_rows: subject.stride.is_some(),
            parse: PartialParse::new(subject.text),
            noise: NoiseParser::new(effort.rarity_bits, effort.key_kind(subject.text.len())),
            structured: match effort.strategy {
                Strategy::Greedy(effort) => Structured::Greedy(GreedyNearby::new(), effort),
                Strategy::ByPrice(effort) => Structured::ByPrice(ByPrice::new(effort)),
            },
            audit: Audit::new(subject.text, subject.samples),
            index: None,
            is_in_column: false,
            is_in_dna: false,
        }
    }

    fn run(mut self, mut encoder: impl SequenceEncoder, progress: &Progress) -> (Coded, Losses) {
        while self.parse.position < self.parse.text.len() && !progress.is_abandoned() {
            let start = self.parse.position;
            self.code_stretch(&mut encoder);
            progress.add(self.parse.position - start);
        }
        (encoder.finish(), self.audit.losses())
    }

    fn code_stretch(&mut self, encoder: &mut impl SequenceEncoder) {
        let (text, start) = (self.parse.text, self.parse.position);
        let end = text.len().min(start + STRETCH);
        let mut character = Character::of(&text[start..]);
        // The trial of a filter has no time to parse numbers that the filter would make vanish.
        if self.effort != Effort::FOR_SAMPLES {
            character = character.minding_numbers(&text[start..]);
        }
        let is_noise = character.is_noise && !self.is_in_column;
        self.parse.start_stretch();
        self.finder
            .make_room(&self.parse, &|| self.audit.needs_text_before(start));
        // The phrases of DNA have keys of their own, so a stretch of it that has structure needs its landmarks too.
        self.is_in_dna = character.has_few_symbols() && (character.is_noise || self.is_in_dna);
        if is_noise || self.is_in_dna {
            (self.noise).search(self.finder, &self.parse, end, character.literal_price);
        }
        if is_noise {
            self.parse_noise(end);
        } else {
            self.parse_structured(end, encoder);
        }

        self.audit.review(start, self.parse.stretch(), character);
        // Only the parse by price chooses among many repeats better than that of noise does.
        let is_column = matches!(self.structured, Structured::ByPrice(_))
            && character.is_noise
            && !character.has_few_symbols()
            && self.parse.stretch().len() >= MANY_COPIES
            && (literals_in(self.parse.stretch()) as usize) < STRETCH / 2;
        let has_long_ids = is_column && self.parse.stretch().len() <= STRETCH / LONG_ID;
        let needs_index = has_long_ids
            || self
                .audit
                .has_missed(self.effort.tolerance.missed, self.parse.position);
        if needs_index && self.index.is_none() {
            self.index = Some(DenseIndex::new(self.effort.index_slots(text.len())));
            if is_noise {
                self.parse.restart_stretch();
                self.parse_noise(end);
            }
        }

        self.is_in_column = is_column && self.index.is_some();

        let texture = match is_noise {
            true => self.texture_of_noise(&text[start..], character),
            false => Texture::Structured,
        };
        self.parse.hand_over(encoder, texture);
    }

    /// How to code the literals of the noise at the start of `text`.
    fn texture_of_noise(&self, text: &[u8], character: Character) -> Texture {
        let is_cheap = character.literal_price < CHEAPEST_NOISE_IN_ROWS;
        if self.coding == Coding::Tables {
            Texture::Noise
        } else if has_dependent_bytes(text) {
            Texture::Structured
        } else if self.parse.text.len() > QUICK_TO_DECODE && character.is_like_dna(text) {
            // Its rows are lines. The model would save little more than their ends, and take ten times as long to decode.
            Texture::LinesOfNoise
        } else if self.has_rows && is_cheap {
            Texture::Structured
        } else {
            Texture::Noise
        }
    }

    fn parse_noise(&mut self, end: usize) {
        let parse = &mut self.parse;
        if let Some(index) = &mut self.index {
            (self.noise).add_repeats(index.search(parse.text, parse.position..end));
        }
        self.noise.parse(parse, end);
        parse.literals_to(end);
    }

    fn parse_structured(&mut self, end: usize, encoder: &mut impl SequenceEncoder) {
        let parse = &mut self.parse;
        if let Some(index) = &mut self.index {
            parse.set_hints(index.search(parse.text, parse.position..end), end);
        } else if self.is_in_dna {
            parse.set_hints(self.noise.repeats(), end);
        }
        match &mut self.structured {
            Structured::Greedy(nearby, effort) => {
                self.finder.parse_greedily(nearby, parse, end, *effort)
            }
            Structured::ByPrice(parser) => parser.parse(self.finder, parse, end, encoder),
        }
        parse.literals_to(end);
    }
}
