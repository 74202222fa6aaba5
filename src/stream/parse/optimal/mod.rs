//! An LZD parse that looks ahead: the cheapest path through the phrases of a short window.
//!
//! The dictionary stands still while a window is searched. Then the start of the best path is
//! coded, its halves become phrases, and the window moves on.

mod commit;
mod search;

use lzpdt_codecs::adaptive::{BIT, Encoder, Price, Recent};
use lzpdt_codecs::{Span, Token, Trails};

use super::noise::{self, survey};
use super::{Dictionary, STRETCH};
use crate::bits::with_bit_instructions;
use crate::factor::{Cursor, Marked, Prefixes};
use crate::stream::Progress;
use crate::trie::Trie;

/// The most positions of a window; each has a bit in [`Node::boundaries`].
const MAX_WINDOW: usize = 63;
/// Positions are searched ahead into a ring of this size.
const RING: usize = 256;
/// Longer phrases grow only from those that are used, so a literal costs more than its own bits.
const STARVATION: Price = 2 * BIT;

/// How hard to look.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::stream) struct Effort {
    /// The positions that one search covers.
    pub(in crate::stream) window: usize,
    /// A step that begins this near the window's end is decided again in the next.
    pub(in crate::stream) overlap: usize,
    /// A step this long is taken at once.
    pub(in crate::stream) long_enough: usize,
    /// The phrases tried at each position, from the longest.
    pub(in crate::stream) phrases: usize,
    /// In noise, one position in two to this power is searched.
    pub(in crate::stream) rarity_bits: u32,
}

/// A phrase's value: where it was last made or used, and as how many pieces.
#[derive(Clone, Copy, Debug)]
struct Origin(u32);

impl Origin {
    fn new(position: usize, pieces: usize) -> Self {
        Self((position << 2 | pieces.min(3)) as u32)
    }

    #[inline(always)]
    fn position(self) -> usize {
        (self.0 >> 2) as usize
    }

    /// `None` for more than two pieces.
    #[inline(always)]
    fn span(self) -> Option<Span> {
        [None, Some(Span::Short), Some(Span::Long), None][self.0 as usize % 4]
    }
}

/// How a path reaches a position.
#[derive(Clone, Copy, Debug, Default)]
enum Step {
    #[default]
    Byte,
    /// A phrase of `len` bytes, and then its trail for the rest of the step, if there is any.
    Phrase {
        distance: u32,
        len: u32,
        span: Span,
    },
    Follow {
        trail: u8,
    },
}

/// The cheapest known way to a position of the window.
#[derive(Clone, Copy, Debug, Default)]
struct Arrival {
    from: u32,
    step: Step,
}

/// The state of the coder after the cheapest way to a position.
#[derive(Clone, Copy, Debug, Default)]
struct Node {
    recent: Recent,
    distances: Trails<u32>,
    /// A bit for each position of the window where a piece begins.
    boundaries: u64,
}

/// The start of a phrase that is still growing.
#[derive(Clone, Copy, Debug)]
struct Opened {
    start: usize,
    cursor: Cursor,
    /// The length of the longest phrase that was known there.
    known_len: usize,
    pieces: usize,
}

pub(in crate::stream) struct Optimal<'a, T> {
    dictionary: &'a mut Dictionary<T, Marked>,
    coder: Encoder<'a>,
    text: &'a [u8],
    effort: Effort,
    /// Everything before this is coded. Offsets in the window count from here.
    base: usize,
    distances: Trails<u32>,
    /// The rings hold the positions up to this one.
    searched: usize,
    prefixes: Vec<Prefixes>,
    /// What a literal costs besides its kind, up to `surveyed`.
    literal_price: Price,
    /// The length of a landmark's phrase, if the stretch is noise.
    landmark_len: Option<usize>,
    surveyed: usize,
    /// Pieces for each 2^16 bytes so far.
    density: u64,
    prices: Vec<Price>,
    arrivals: Vec<Arrival>,
    nodes: Vec<Node>,
    /// The steps of the best path, last first, each with the offset that it reaches.
    path: Vec<(Arrival, usize)>,
    tokens: Vec<Token>,
    last_piece: Option<Opened>,
    run: Option<Opened>,
}

impl<'a, T: Trie> Optimal<'a, T> {
    /// Codes all of `text`.
    pub(in crate::stream) fn run(
        dictionary: &'a mut Dictionary<T, Marked>,
        coder: Encoder<'a>,
        text: &'a [u8],
        effort: Effort,
        progress: &Progress,
    ) -> Encoder<'a> {
        assert!(effort.window <= MAX_WINDOW);
        let reach = effort.window + effort.long_enough + 1;
        let mut parser = Self {
            dictionary,
            coder,
            text,
            effort,
            base: 0,
            distances: Trails::default(),
            searched: 0,
            prefixes: vec![Prefixes::default(); RING],
            literal_price: 0,
            landmark_len: None,
            surveyed: 0,
            density: 0,
            prices: vec![0; reach],
            arrivals: vec![Arrival::default(); reach],
            nodes: vec![Node::default(); effort.window],
            path: Vec::new(),
            tokens: Vec::new(),
            last_piece: None,
            run: None,
        };
        let mut reported = 0;
        while parser.base < text.len() {
            if parser.base >= parser.surveyed {
                progress.add(parser.base - std::mem::replace(&mut reported, parser.base));
                parser.begin_stretch();
            }
            with_bit_instructions(
                #[inline(always)]
                || parser.find_path(),
            );
            with_bit_instructions(
                #[inline(always)]
                || parser.commit_path(),
            );
        }
        progress.add(text.len() - reported);
        parser.coder
    }

    fn begin_stretch(&mut self) {
        let survey = survey(&self.text[self.base..]);
        self.landmark_len = survey.is_noise.then(|| survey.landmark_len() * 5 / 8);
        self.literal_price = survey.literal_price as Price * BIT / noise::BIT as Price;
        if !survey.is_noise {
            self.literal_price += STARVATION;
        }
        self.surveyed = self.base + STRETCH;
        self.dictionary.forget_if_full();
    }
}
