//! How far a parse has come.

use lzpdt_codecs::free_ends::{Recents, Sequence, SequenceEncoder, Texture};
use lzpdt_codecs::repeats::Repeat;

use super::path::Match;

/// Gathers the sequences of a block, for any of its parsers.
#[derive(Debug)]
pub(super) struct PartialParse<'t> {
    pub(super) text: &'t [u8],
    /// Everything before this is parsed.
    pub(super) position: usize,
    pub(super) recents: Recents,
    /// The sequences of the present stretch.
    sequences: Vec<Sequence>,
    /// How many of them the encoder has seen.
    handed_over: usize,
    /// Where the stretch begins, and the recent distances there.
    stretch_start: (usize, Recents),
    /// For each position of the stretch, the repeat that goes on farthest from there. Mostly empty.
    hints: Vec<Match>,
}

impl<'t> PartialParse<'t> {
    pub(super) fn new(text: &'t [u8]) -> Self {
        Self {
            text,
            position: 0,
            recents: Recents::default(),
            sequences: Vec::new(),
            handed_over: 0,
            stretch_start: Default::default(),
            hints: Vec::new(),
        }
    }

    /// Begins a stretch. The encoder has seen all before it.
    pub(super) fn start_stretch(&mut self) {
        self.sequences.clear();
        self.hints.clear();
        (self.handed_over, self.stretch_start) = (0, (self.position, self.recents));
    }

    /// Drops the parse of the present stretch, of which the encoder has seen nothing.
    pub(super) fn restart_stretch(&mut self) {
        (self.position, self.recents) = self.stretch_start;
        self.sequences.clear();
    }

    pub(super) fn stretch(&self) -> &[Sequence] {
        &self.sequences
    }

    /// Offers `repeats`, in the order of their starts, to the parser of the stretch that ends at `end`.
    pub(super) fn set_hints(&mut self, mut repeats: &[Repeat], end: usize) {
        let mut best = Repeat::default();
        self.hints
            .extend((self.stretch_start.0..end).map(|position| {
                while let [next, later @ ..] = repeats
                    && next.start <= position
                {
                    if next.end > best.end {
                        best = *next;
                    }
                    repeats = later;
                }
                Match::new(best.end.saturating_sub(position), best.distance)
            }));
    }

    /// A match at `position`, perhaps of no length; `None` if there are no hints for it.
    #[inline(always)]
    pub(super) fn hint_at(&self, position: usize) -> Option<Match> {
        self.hints.get(position - self.stretch_start.0).copied()
    }

    /// Takes literals up to `start`, and then a copy.
    #[inline(always)]
    pub(super) fn copy(&mut self, start: usize, Match { len, distance }: Match) {
        self.sequences.push(Sequence {
            literals: (start - self.position) as u32,
            len,
            distance,
        });
        self.recents.push(distance);
        self.position = start + len as usize;
    }

    /// Gives `encoder` the sequences that it has not seen.
    pub(super) fn hand_over(&mut self, encoder: &mut impl SequenceEncoder, texture: Texture) {
        encoder.extend(&self.sequences[self.handed_over..], texture);
        self.handed_over = self.sequences.len();
    }

    /// Takes literals up to `end`, if that is ahead.
    #[inline(always)]
    pub(super) fn literals_to(&mut self, end: usize) {
        if end > self.position {
            let literals = (end - std::mem::replace(&mut self.position, end)) as u32;
            self.sequences.push(Sequence {
                literals,
                ..Sequence::default()
            });
        }
    }
}
