//! LZD: two halves, each the longest phrase or a byte. The factor is the new phrase.

use super::{Cut, Rule};
use crate::factor::phrase_set::{NextWalk, PhraseKind, PhraseSet};

pub(in crate::factor) struct Lzd;

impl Rule for Lzd {
    const PHRASES: PhraseKind = PhraseKind::Whole;

    #[inline(always)]
    fn cut(&mut self, phrases: &mut PhraseSet, start: usize) -> Cut {
        let walk = phrases.walk(start, NextWalk::AfterWhole);
        let first = Cut::whole(phrases, start, &walk);
        let middle = start + first.len;
        if middle == phrases.text.len() {
            return first;
        }
        let second_walk = phrases.walk(middle, NextWalk::AfterWhole);
        let cut = first.then(Cut::whole(phrases, middle, &second_walk));
        phrases.insert(start..start + cut.len, &walk);
        cut
    }
}
