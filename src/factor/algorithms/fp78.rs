//! FP78: a flexible parse whose phrases are the greedy LZ78 factors of the text.

use super::flexible::FlexibleParse;
use super::{Cut, Rule};
use crate::factor::phrase_set::{NextWalk, PhraseKind, PhraseSet};

pub(in crate::factor) struct Fp78 {
    parse: FlexibleParse,
    /// Where the next greedy factor begins.
    greedy_start: usize,
}

impl Fp78 {
    pub(in crate::factor) fn new(text_len: usize) -> Self {
        Self {
            parse: FlexibleParse::new(text_len),
            greedy_start: 0,
        }
    }
}

impl Rule for Fp78 {
    const PHRASES: PhraseKind = PhraseKind::PrefixClosed;

    #[inline(always)]
    fn cut(&mut self, phrases: &mut PhraseSet, start: usize) -> Cut {
        self.parse.cut(phrases, start, |known, phrases, greedy, _| {
            while self.greedy_start < greedy.end {
                let walk = phrases.walk(self.greedy_start, NextWalk::Unknown);
                let end = phrases
                    .text
                    .len()
                    .min(self.greedy_start + walk.whole.len() + 1);
                phrases.expect(end);
                known.insert(phrases, self.greedy_start..end, &walk);
                self.greedy_start = end;
            }
        })
    }

    fn phrase_starts(&self) -> &[u32] {
        self.parse.phrase_starts()
    }

    fn heap_bytes(&self) -> usize {
        self.parse.heap_bytes()
    }
}
