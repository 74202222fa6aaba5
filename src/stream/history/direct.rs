//! The parse of a direct block: all its repeats, down to a few bytes, at the prices of the present codes.

use lzpdt_codecs::free_ends::Recents;
use lzpdt_codecs::linked::{Codes, MIN_SIZE, Model};
use lzpdt_codecs::repeats::Repeat;

use super::chains::{self, Chains, KEY_LEN};
use super::sources::Sources;
use crate::bits::{common_prefix, u32_at, with_bit_instructions};
use crate::stream::Level;

/// How hard the parse looks.
#[derive(Clone, Copy, Debug)]
struct Effort {
    /// The most places of one chain that are compared.
    depth: usize,
    /// A shorter repeat than this is put off if the next position has a better one.
    lazy_below: usize,
}

impl Effort {
    fn of(level: Level) -> Self {
        let (depth, lazy_below) = match level.get() {
            1 => (2, 0),
            2..=3 => (4, 8),
            4 => (6, 16),
            5 => (10, 24),
            6 => (24, 64),
            7 => (64, LONG_ENOUGH),
            _ => (256, LONG_ENOUGH),
        };
        Self { depth, lazy_below }
    }
}

/// A repeat this long is taken without looking further.
const LONG_ENOUGH: usize = 128;
/// After each two to this power literals in a row, the parse takes steps of one byte more.
const HASTE_BITS: u32 = 6;

/// Where the sources of a block are looked up.
pub(super) struct Indexes<'a> {
    /// They have the kept bytes, and get the block's.
    pub(super) own: &'a mut Chains,
    /// The place of the block in `own`.
    pub(super) first_place: u32,
    /// Their places are positions in the reference.
    pub(super) reference: Option<&'a Chains>,
    /// Repeats whose sources the chains may not reach.
    pub(super) far: &'a [Repeat],
}

#[derive(Clone, Copy, Debug, Default)]
struct Choice {
    repeat: Repeat,
    /// The bits that it saves. None is worth taking unless that is positive.
    gain: i32,
}

struct Parser<'a> {
    sources: Sources<'a>,
    indexes: Indexes<'a>,
    codes: &'a Codes,
    effort: Effort,
    /// For each position, the bits of all bytes before it as literals.
    literal_bits: Vec<u32>,
    recents: Recents,
    /// The end of the last repeat.
    covered: usize,
    /// The positions before this one are in the chains.
    indexed: usize,
}

/// The repeats of a block, for `model` as it stands, and about the bits that the block then takes.
pub(super) fn parse(
    sources: Sources,
    indexes: Indexes,
    model: &mut impl Model,
    level: Level,
) -> (Vec<Repeat>, usize) {
    let recents = *model.recents();
    let (codes, mut literal_bits) = (model.codes(), Vec::with_capacity(sources.text.len() + 1));
    let (mut previous, mut bits) = (0, 0);
    literal_bits.push(bits);
    literal_bits.extend(sources.text.iter().map(|&byte| {
        bits += codes.literal_bits(std::mem::replace(&mut previous, byte), byte);
        bits
    }));
    let mut parser = Parser {
        sources,
        indexes,
        codes,
        effort: Effort::of(level),
        literal_bits,
        recents,
        covered: 0,
        indexed: 0,
    };
    with_bit_instructions(
        #[inline(always)]
        || parser.run(),
    )
}

impl Parser<'_> {
    #[inline(always)]
    fn run(&mut self) -> (Vec<Repeat>, usize) {
        let len = self.sources.text.len();
        let (mut repeats, mut bits) =
            (Vec::with_capacity(len / 8), self.literal_bits[len] as usize);
        let (mut position, mut best) = (0, Choice::default());
        while position + KEY_LEN <= len {
            let choice = self.best_at(position, best.repeat.end);
            if choice.gain > best.gain {
                best = choice;
                if best.repeat.size() < self.effort.lazy_below && position + KEY_LEN < len {
                    position += 1;
                    continue;
                }
            } else if best.gain <= 0 {
                position += 1 + ((position - self.covered) >> HASTE_BITS);
                continue;
            }
            let Choice { repeat, gain } = std::mem::take(&mut best);
            repeats.push(repeat);
            self.recents.push(repeat.distance as u32);
            (self.covered, position, bits) = (repeat.end, repeat.end, bits - gain as usize);
        }
        self.index_to(len);
        (repeats, bits)
    }

    #[inline(always)]
    fn index_to(&mut self, end: usize) {
        (self.indexes.own).add(
            self.sources.text,
            self.indexed..end,
            self.indexes.first_place,
        );
        self.indexed = self.indexed.max(end);
    }

    /// Keeps `found` in `best` if it gains more. It also gets the literals before it that its source has too.
    #[inline(always)]
    fn consider(&self, best: &mut Choice, mut found: Repeat, before_source: &[u8]) {
        let literals = &self.sources.text[self.covered..found.start];
        let pairs = before_source.iter().rev().zip(literals.iter().rev());
        found.start -= pairs.take_while(|(a, b)| a == b).count();
        let gap = found.start - self.covered;
        let bits = (self.codes).repeat_bits(gap, found.size(), found.distance as u32, self.recents);
        let gain =
            (self.literal_bits[found.end] - self.literal_bits[found.start]) as i32 - bits as i32;
        if gain > best.gain {
            *best = Choice {
                repeat: found,
                gain,
            };
        }
    }

    /// Considers the longest of the `candidates` at `position`, if that goes on beyond `known_end`. Each is a
    /// distance, and the bytes around its source with the index of that.
    #[inline(always)]
    fn consider_longest<'s>(
        &self,
        best: &mut Choice,
        (position, known_end): (usize, usize),
        candidates: impl Iterator<Item = (usize, (&'s [u8], usize))>,
    ) {
        let text = &self.sources.text[position..];
        let (mut len, mut longest) = (known_end.saturating_sub(position).max(KEY_LEN - 1), None);
        for (distance, (part, index)) in candidates.take(self.effort.depth) {
            // A look at the word that ends one byte further dismisses most.
            let last_word = |bytes: &[u8]| {
                bytes
                    .get(len + 1 - KEY_LEN..len + 1)
                    .map(|word| u32_at(word, 0))
            };
            let Some(wanted) = last_word(text).filter(|_| len < LONG_ENOUGH) else {
                break;
            };
            if last_word(&part[index..]) == Some(wanted) {
                let shared = common_prefix(&part[index..], text);
                if shared > len {
                    (len, longest) = (shared, Some((distance, &part[..index])));
                }
            }
        }
        if let Some((distance, before_source)) = longest {
            let (start, end) = (position, position + len);
            self.consider(
                best,
                Repeat {
                    start,
                    end,
                    distance,
                },
                before_source,
            );
        }
    }

    /// The best repeat that has `position`. One from a new source must go on beyond `known_end`.
    #[inline(always)]
    fn best_at(&mut self, position: usize, known_end: usize) -> Choice {
        self.index_to(position);
        let (sources, mut best) = (self.sources, Choice::default());
        let text = &sources.text[position..];
        while self
            .indexes
            .far
            .first()
            .is_some_and(|repeat| repeat.end <= position)
        {
            self.indexes.far = &self.indexes.far[1..];
        }
        let far = self
            .indexes
            .far
            .first()
            .filter(|repeat| repeat.start <= position);
        let [first, second, third] = self.recents.0.map(|distance| distance as usize);
        for distance in [
            first,
            second,
            third,
            far.map_or(usize::MAX, |repeat| repeat.distance),
        ] {
            if let Some((part, index)) = sources.locate(position, distance)
                && part[index..].first_chunk::<MIN_SIZE>() == text.first_chunk()
            {
                let (start, end) = (position, position + common_prefix(&part[index..], text));
                self.consider(
                    &mut best,
                    Repeat {
                        start,
                        end,
                        distance,
                    },
                    &part[..index],
                );
            }
        }

        let hash = chains::hash_at(text, 0);
        let place = self.indexes.first_place.wrapping_add(position as u32);
        let own = (self.indexes.own).distances(hash, place, position + sources.history.kept_len());
        let own = own.map_while(|distance| Some((distance, sources.locate(position, distance)?)));
        let end = known_end.max(best.repeat.end);
        self.consider_longest(&mut best, (position, end), own);

        if let Some(chains) = self.indexes.reference {
            let reference = sources.history.reference();
            let backs = chains.distances(hash, reference.len() as u32, reference.len());
            let candidates = backs.map_while(|back| {
                Some((
                    sources.distance_to_reference(position, back)?,
                    (reference, reference.len() - back),
                ))
            });
            let end = known_end.max(best.repeat.end);
            self.consider_longest(&mut best, (position, end), candidates);
        }
        best
    }
}
