//! LZ78: the longest phrase, if there is one, and the next byte. The factor is the new phrase.

use super::{Cut, PendingPart, Rule};
use crate::factor::phrase_set::{NextWalk, PhraseKind, PhraseSet};

pub(in crate::factor) struct Lz78;

impl Rule for Lz78 {
    const PHRASES: PhraseKind = PhraseKind::PrefixClosed;

    #[inline(always)]
    fn cut(&mut self, phrases: &mut PhraseSet, start: usize) -> Cut {
        let walk = phrases.walk(start, NextWalk::AfterWholeAndByte);
        let known = walk.whole.len();
        let end = phrases.text.len().min(start + known + 1);
        let mut cut = match known {
            0 => Cut::byte(phrases, start),
            _ => Cut::of(known, PendingPart::Factor(phrases.number_of_whole(&walk))),
        };
        if start + cut.len < end {
            cut = cut.then(Cut::byte(phrases, end - 1));
        }
        phrases.insert(start..end, &walk);
        cut
    }
}
