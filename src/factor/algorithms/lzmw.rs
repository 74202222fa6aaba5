//! LZMW: the longest phrase, or a byte. The factor before it and this one, joined, are the new phrase.

use super::{Cut, PendingPart, Rule};
use crate::factor::phrase_set::{NextWalk, PhraseKind, PhraseSet, Walk};

#[derive(Default)]
pub(in crate::factor) struct Lzmw {
    /// The start of the factor before, and the walk from there.
    previous: Option<(usize, Walk)>,
}

impl Rule for Lzmw {
    const PHRASES: PhraseKind = PhraseKind::Whole;

    #[inline(always)]
    fn cut(&mut self, phrases: &mut PhraseSet, start: usize) -> Cut {
        let walk = phrases.walk(start, NextWalk::AfterWhole);
        let cut = match walk.whole.len() {
            0 => Cut::byte(phrases, start),
            len => {
                // A phrase has the number of the first of its two factors.
                let phrase = phrases.number_of_whole(&walk);
                Cut {
                    len,
                    first: PendingPart::Factor(phrase),
                    second: Some(PendingPart::FactorAfter(phrase)),
                }
            }
        };
        if let Some((previous_start, previous_walk)) = self.previous.replace((start, walk)) {
            phrases.insert(previous_start..start + cut.len, &previous_walk);
        }
        cut
    }
}
