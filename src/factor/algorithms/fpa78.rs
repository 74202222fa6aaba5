//! FPA78: a flexible parse whose phrases are the greedy LZ78 factors at the starts that it chooses.

use super::flexible::FlexibleParse;
use super::{Cut, Rule};
use crate::factor::phrase_set::{PhraseKind, PhraseSet};

pub(in crate::factor) struct Fpa78 {
    parse: FlexibleParse,
}

impl Fpa78 {
    pub(in crate::factor) fn new(text_len: usize) -> Self {
        Self {
            parse: FlexibleParse::new(text_len),
        }
    }
}

impl Rule for Fpa78 {
    const PHRASES: PhraseKind = PhraseKind::PrefixClosed;

    #[inline(always)]
    fn cut(&mut self, phrases: &mut PhraseSet, start: usize) -> Cut {
        self.parse
            .cut(phrases, start, |known, phrases, greedy, walk| {
                known.insert(phrases, greedy, walk)
            })
    }

    fn phrase_starts(&self) -> &[u32] {
        self.parse.phrase_starts()
    }

    fn heap_bytes(&self) -> usize {
        self.parse.heap_bytes()
    }
}
