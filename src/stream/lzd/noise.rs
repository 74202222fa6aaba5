//! The parse of noise: literals, but for long repeats.
//!
//! A landmark finds a repeat. That often goes on after a changed, a lost or an added byte, as in two
//! related genomes, so the parse then tries the same distance and its neighbours for a while.

use lzpdt_codecs::free_ends::{MIN_NEW_LEN, MIN_RECENT_LEN};
use lzpdt_codecs::repeats::Repeat;
use lzpdt_codecs::{BIT, Price};

use super::audit::copy_price;
use super::finder::Finder;
use super::key::KeyKind;
use super::landmarks::{self, Landmark};
use super::partial_parse::PartialParse;
use super::path::Match;
use crate::bits::{common_prefix_within, common_suffix, with_bit_instructions};

/// Four literals that cost this much each make a key that is seldom equal by accident. The other
/// parsers use such keys too, so they can then find repeats of the noise.
const RICH_LITERAL: Price = 5 * BIT;
/// About what a copy costs from a recent distance, from one beside the latest, and from any other.
const RECENT_PRICE: Price = 10 * BIT;
const NEIGHBOUR_PRICE: Price = 22 * BIT;
const NEW_PRICE: Price = 36 * BIT;
/// What a new source must save beyond a recent one. The recent one is likely to go on being cheap.
const SWITCH_PRICE: Price = 30 * BIT;
/// For this many bytes after a copy, its repeat may yet go on.
const PATIENCE: usize = 24;
/// A match this long is no accident, however cheap its bytes are.
const SHORTEST_REPEAT: u32 = 16;
/// The most repeats that are compared at one position.
const MAX_COMPARED_REPEATS: usize = 16;

#[derive(Clone, Copy, Default)]
struct RatedRepeat {
    copy: Match,
    /// What it saves, in the unit of prices. None is worth taking unless that is positive.
    gain: i64,
}

#[derive(Debug)]
pub(super) struct NoiseParser {
    /// One position in two to this power is a landmark.
    rarity_bits: u32,
    /// The kind of key that the block's other parser has.
    key_for_rich_noise: KeyKind,
    literal_price: Price,
    landmarks: Vec<Landmark>,
    /// By their starts.
    repeats: Vec<Repeat>,
    /// Whether the repeats are nearly all that the stretch has.
    is_dense: bool,
}

/// How many bytes from `position` on equal those `distance` before.
#[inline(always)]
fn len_at(text: &[u8], position: usize, distance: usize) -> usize {
    if !(1..=position).contains(&distance) {
        return 0;
    }
    common_prefix_within(text, position - distance, position, text.len() - position)
}

impl NoiseParser {
    pub(super) fn new(rarity_bits: u32, key_for_rich_noise: KeyKind) -> Self {
        Self {
            rarity_bits,
            key_for_rich_noise,
            literal_price: 0,
            landmarks: Vec::new(),
            repeats: Vec::new(),
            is_dense: false,
        }
    }

    /// Finds the repeats of the stretch from the end of `parse` up to `end`.
    pub(super) fn search(
        &mut self,
        finder: &mut dyn Finder,
        parse: &PartialParse,
        end: usize,
        literal_price: Price,
    ) {
        self.literal_price = literal_price;
        let key_kind = if literal_price >= RICH_LITERAL {
            self.key_for_rich_noise
        } else {
            KeyKind::Long
        };
        let (text, range) = (parse.text, parse.position..end);
        with_bit_instructions(
            #[inline(always)]
            || landmarks::choose(text, range, self.rarity_bits, key_kind, &mut self.landmarks),
        );
        finder.insert_landmarks(text, &mut self.landmarks);
        self.gather_repeats(text, parse.position);
        self.is_dense = false;
    }

    /// The repeats of the stretch, by their starts.
    pub(super) fn repeats(&self) -> &[Repeat] {
        &self.repeats
    }

    /// Adds the repeats that a dense index has found in the stretch.
    pub(super) fn add_repeats(&mut self, repeats: &[Repeat]) {
        self.repeats.extend(repeats);
        self.repeats.sort_by_key(|repeat| repeat.start);
        self.is_dense = true;
    }

    /// Extends what the landmarks have found backwards, but not beyond `first`.
    fn gather_repeats(&mut self, text: &[u8], first: usize) {
        let shortest = (NEW_PRICE / self.literal_price).min(SHORTEST_REPEAT) as usize;
        self.repeats.clear();
        for &Landmark {
            position, found, ..
        } in &self.landmarks
        {
            for found in [found.first, found.latest] {
                let distance = found.distance as usize;
                let is_known =
                    |repeat: &Repeat| repeat.distance == distance && repeat.end > position;
                if (found.len as usize) < shortest
                    || self
                        .repeats
                        .iter()
                        .rev()
                        .take(MAX_COMPARED_REPEATS)
                        .any(is_known)
                {
                    continue;
                }
                let behind = common_suffix(&text[..position - distance], &text[first..position]);
                self.repeats.push(Repeat {
                    start: position - behind,
                    end: position + len_at(text, position, distance),
                    distance,
                });
            }
        }
        self.repeats.sort_by_key(|repeat| repeat.start);
    }

    /// Where copies are many, their lengths and kinds are cheap, and the distance decides.
    #[inline(always)]
    fn new_price(&self, distance: usize) -> Price {
        if self.is_dense {
            copy_price(distance as u32)
        } else {
            NEW_PRICE
        }
    }

    #[inline(always)]
    fn choice(&self, len: usize, distance: usize, price: Price) -> RatedRepeat {
        RatedRepeat {
            copy: Match::new(len, distance),
            gain: len as i64 * i64::from(self.literal_price) - i64::from(price),
        }
    }

    /// The best copy at `position` from a recent distance.
    #[inline(always)]
    fn best_recent(&self, parse: &PartialParse, position: usize) -> RatedRepeat {
        let mut best = RatedRepeat::default();
        for distance in parse.recents.0.map(|distance| distance as usize) {
            let choice = self.choice(
                len_at(parse.text, position, distance),
                distance,
                RECENT_PRICE,
            );
            if choice.gain > best.gain && choice.copy.len as usize >= MIN_RECENT_LEN {
                best = choice;
            }
        }
        best
    }

    /// Parses the stretch up to `end`, or further if a copy runs past that.
    pub(super) fn parse(&self, parse: &mut PartialParse, end: usize) {
        let (text, mut position, mut repeats) = (parse.text, parse.position, &self.repeats[..]);
        while position < end {
            while let [first, rest @ ..] = repeats
                && first.end <= position
            {
                repeats = rest;
            }
            let follows_copy = position - parse.position < PATIENCE;
            let mut best = RatedRepeat::default();
            let consider = |best: &mut RatedRepeat, choice: RatedRepeat, margin: Price| {
                if choice.gain > best.gain + i64::from(margin)
                    && choice.copy.len as usize >= MIN_NEW_LEN
                {
                    *best = choice;
                }
            };
            if follows_copy {
                best = self.best_recent(parse, position);
                let latest = parse.recents.0[0] as usize;
                for distance in [latest + 1, latest - 1] {
                    consider(
                        &mut best,
                        self.choice(len_at(text, position, distance), distance, NEIGHBOUR_PRICE),
                        0,
                    );
                }
            }
            let margin = if best.gain > 0 { SWITCH_PRICE } else { 0 };
            let mut best_new = RatedRepeat::default();
            for repeat in repeats
                .iter()
                .take_while(|repeat| repeat.start <= position)
                .take(MAX_COMPARED_REPEATS)
            {
                consider(
                    &mut best_new,
                    self.choice(
                        repeat.end.saturating_sub(position),
                        repeat.distance,
                        self.new_price(repeat.distance),
                    ),
                    0,
                );
            }
            consider(&mut best, best_new, margin);
            if best.gain > 0
                && !(follows_copy && self.best_recent(parse, position + 1).gain > best.gain)
            {
                parse.copy(position, best.copy);
                position = parse.position;
            } else if follows_copy {
                position += 1;
            } else {
                let later = repeats.iter().find(|repeat| repeat.start > position);
                position = later.map_or(end, |repeat| repeat.start);
            }
        }
    }
}
