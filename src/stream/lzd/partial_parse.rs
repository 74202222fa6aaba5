//! How far a parse has come.

use lzpdt_codecs::free_ends::{Recents, Sequence, SequenceEncoder, Texture};

use super::path::Match;

/// Gathers the sequences of a block, for any of its parsers.
#[derive(Debug)]
pub(super) struct PartialParse<'t> {
    pub(super) text: &'t [u8],
    /// Everything before this is parsed.
    pub(super) position: usize,
    pub(super) recents: Recents,
    /// Those that the encoder has not yet seen.
    sequences: Vec<Sequence>,
}

impl<'t> PartialParse<'t> {
    pub(super) fn new(text: &'t [u8]) -> Self {
        Self {
            text,
            position: 0,
            recents: Recents::default(),
            sequences: Vec::new(),
        }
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
        encoder.extend(&self.sequences, texture);
        self.sequences.clear();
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
