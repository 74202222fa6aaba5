//! LZD+: the longest phrase and then the longest beginning of one, or else that alone if it is
//! longer. A byte counts as either. The factor is the new phrase.

use super::{Cut, PendingPart, Rule};
use crate::factor::phrase_set::{NextWalk, PhraseKind, PhraseSet, Walk};

pub(in crate::factor) struct LzdPlus;

/// The longest beginning of a phrase in a walk from `start`, or else the byte there.
#[inline(always)]
fn beginning(phrases: &mut PhraseSet, start: usize, walk: &Walk) -> Cut {
    match walk.beginning.len() {
        len if len <= walk.whole.len().max(1) => Cut::whole(phrases, start, walk),
        len => Cut::of(
            len,
            PendingPart::Prefix(phrases.number_of_beginning(walk), len as u32),
        ),
    }
}

/// The LZD+ factor at `start`, given the walk from there.
#[inline(always)]
pub(super) fn longest_cut(phrases: &mut PhraseSet, start: usize, walk: &Walk) -> Cut {
    let mut cut = Cut::whole(phrases, start, walk);
    let middle = start + cut.len;
    if middle < phrases.text.len() {
        let second_walk = phrases.walk(middle, NextWalk::Unknown);
        cut = cut.then(beginning(phrases, middle, &second_walk));
    }
    if walk.beginning.len() > cut.len {
        cut = beginning(phrases, start, walk);
    }
    cut
}

impl Rule for LzdPlus {
    const PHRASES: PhraseKind = PhraseKind::Truncated;

    #[inline(always)]
    fn cut(&mut self, phrases: &mut PhraseSet, start: usize) -> Cut {
        let walk = phrases.walk(start, NextWalk::AfterWhole);
        let cut = longest_cut(phrases, start, &walk);
        phrases.expect(start + cut.len);
        phrases.insert(start..start + cut.len, &walk);
        cut
    }
}
