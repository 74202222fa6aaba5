//! LZW: the longest phrase, or a byte. The factor and the byte after it are the new phrase.

use super::{Cut, PendingPart, Rule};
use crate::factor::phrase_set::{NextWalk, PhraseKind, PhraseSet};

pub(in crate::factor) struct Lzw;

impl Rule for Lzw {
    const PHRASES: PhraseKind = PhraseKind::PrefixClosed;

    #[inline(always)]
    fn cut(&mut self, phrases: &mut PhraseSet, start: usize) -> Cut {
        let walk = phrases.walk(start, NextWalk::AfterWhole);
        let cut = match walk.whole.len() {
            0 | 1 => Cut::byte(phrases, start),
            len => Cut::of(len, PendingPart::Extended(phrases.number_of_whole(&walk))),
        };
        let end = start + cut.len;
        if end < phrases.text.len() {
            phrases.insert(start..end + 1, &walk);
        }
        cut
    }
}
