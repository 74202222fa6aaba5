//! LZDR: as LZD+, or else a phrase or a byte repeated for as long as the text does, if that is
//! longer. The factor is the new phrase.

use super::{Cut, PendingPart, Rule, lzd_plus};
use crate::bits::common_prefix_within;
use crate::factor::phrase_set::{NextWalk, PhraseKind, PhraseSet};

#[derive(Default)]
pub(in crate::factor) struct Lzdr {
    /// Room for the lengths of the strings that could repeat.
    periods: Vec<usize>,
}

impl Rule for Lzdr {
    const PHRASES: PhraseKind = PhraseKind::Truncated;

    #[inline(always)]
    fn cut(&mut self, phrases: &mut PhraseSet, start: usize) -> Cut {
        let walk = phrases.walk(start, NextWalk::AfterWhole);
        let mut cut = lzd_plus::longest_cut(phrases, start, &walk);
        phrases.expect(start + cut.len);
        let text = phrases.text;
        self.periods.clear();
        self.periods.push(1);
        phrases.list_wholes(start..start + walk.whole.len(), &mut self.periods);

        let mut passed = 0;
        for &period in &self.periods {
            if period <= passed {
                continue;
            }
            let again = start + period;
            let repeated = common_prefix_within(text, start, again, text.len() - again);
            if period + repeated > cut.len {
                let unit = phrases.walk_within(start..again);
                let unit = Cut::whole(phrases, start, &unit);
                cut = unit.then(Cut::of(repeated, PendingPart::Repeat(repeated as u32)));
            }
            // By Fine and Wilf's theorem no period up to this reaches further. Trying them all would
            // take quadratic time in a long run.
            passed = repeated;
        }
        phrases.insert(start..start + cut.len, &walk);
        cut
    }
}
