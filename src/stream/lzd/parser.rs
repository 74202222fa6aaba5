//! Parsing a block a stretch at a time, each in the way that suits it.

use lzpdt_codecs::frame::Coding;
use lzpdt_codecs::free_ends::{AdaptiveEncoder, SequenceEncoder, TableEncoder, Texture};
use lzpdt_codecs::{BIT, Coded, Price, Stride};

use super::by_price::{ByPrice, PriceEffort};
use super::finder::{Finder, MakeFinder};
use super::greedy::{GreedyEffort, GreedyNearby};
use super::noise::NoiseParser;
use super::partial_parse::PartialParse;
use super::phrases::TrieLimits;
use crate::stream::Progress;
use crate::stream::noise_detection::{STRETCH, price_if_noise};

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
    /// The most paths that one walk visits.
    pub(in crate::stream) visits: usize,
    /// One position of noise in two to this power begins a phrase.
    pub(in crate::stream) rarity_bits: u32,
}

impl Effort {
    /// Enough to tell which of two forms of a sample is the smaller.
    pub(super) const FOR_SAMPLES: Self = Self {
        strategy: Strategy::Greedy(GreedyEffort {
            lazy_below: 8,
            looks_nearby: true,
            prefetched_depths: 0,
        }),
        nodes: usize::MAX,
        visits: 8,
        rarity_bits: 6,
    };

    /// The most nodes of the trie for a block of `len` bytes.
    pub(super) fn nodes_for(self, len: usize) -> usize {
        (len / BYTES_PER_NODE + (len * 3 / 2).min(EARLY_NODES)).min(self.nodes)
    }

    /// Enough to tell which of two forms of a block has more far repeats, in a trie of the same size.
    pub(super) fn for_block_trials(self) -> Self {
        Self {
            strategy: Strategy::Greedy(GreedyEffort {
                lazy_below: 0,
                looks_nearby: false,
                prefetched_depths: 3,
            }),
            visits: 6,
            ..self
        }
    }
}

/// English makes a phrase for about every seven bytes, and machine code for every four.
const BYTES_PER_NODE: usize = 6;
/// Pieces are short at first, so a block has up to this many more nodes than its length suggests.
const EARLY_NODES: usize = 16 << 10;

/// A table of measurements has as few copies as noise, but its columns do help to predict it.
const CHEAPEST_NOISE_IN_RECORDS: Price = 7 * BIT + BIT / 2;
/// Elsewhere noise is coded as such, however cheap its literals are.
const ANY_NOISE: Price = 0;

pub(super) struct Parser(Box<dyn Finder>);

enum Structured {
    Greedy(GreedyNearby, GreedyEffort),
    ByPrice(ByPrice),
}

impl Parser {
    pub(super) fn new(make_finder: MakeFinder) -> Self {
        Self(make_finder().0)
    }

    /// Appends the code of `text` to `out`. Only the adaptive coding knows of a `stride`.
    pub(super) fn code(
        &mut self,
        text: &[u8],
        (effort, coding): (Effort, Coding),
        stride: Option<Stride>,
        out: Vec<u8>,
        progress: &Progress,
    ) -> Coded {
        match coding {
            Coding::Tables => self.run(
                text,
                effort,
                TableEncoder::new(text, out),
                ANY_NOISE,
                progress,
            ),
            Coding::Adaptive => {
                let cheapest_noise = stride.map_or(ANY_NOISE, |_| CHEAPEST_NOISE_IN_RECORDS);
                self.run(
                    text,
                    effort,
                    AdaptiveEncoder::new(text, stride, out),
                    cheapest_noise,
                    progress,
                )
            }
        }
    }

    /// A stretch is coded as noise only if its literals cost `cheapest_noise` or more.
    fn run(
        &mut self,
        text: &[u8],
        effort: Effort,
        mut encoder: impl SequenceEncoder,
        cheapest_noise: Price,
        progress: &Progress,
    ) -> Coded {
        let finder = &mut *self.0;
        finder.start_block(TrieLimits {
            nodes: effort.nodes_for(text.len()),
            visits: effort.visits,
        });
        let mut noise = NoiseParser::new(effort.rarity_bits);
        let mut structured = match effort.strategy {
            Strategy::Greedy(effort) => Structured::Greedy(GreedyNearby::new(), effort),
            Strategy::ByPrice(effort) => Structured::ByPrice(ByPrice::new(effort)),
        };
        let mut parse = PartialParse::new(text);
        while parse.position < text.len() && !progress.is_abandoned() {
            let start = parse.position;
            let end = text.len().min(start + STRETCH);
            let noise_price = price_if_noise(&text[start..]);
            finder.start_stretch(&parse);
            match (noise_price, &mut structured) {
                (Some(literal_price), _) => noise.parse(finder, &mut parse, end, literal_price),
                (None, Structured::Greedy(nearby, effort)) => {
                    finder.parse_greedily(nearby, &mut parse, end, *effort)
                }
                (None, Structured::ByPrice(parser)) => {
                    parser.parse(finder, &mut parse, end, &mut encoder)
                }
            }
            parse.literals_to(end);
            let is_noise = noise_price.is_some_and(|price| price >= cheapest_noise);
            parse.hand_over(
                &mut encoder,
                if is_noise {
                    Texture::Noise
                } else {
                    Texture::Structured
                },
            );
            progress.add(parse.position - start);
        }
        encoder.finish()
    }
}
