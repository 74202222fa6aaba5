//! Flexible parsing: cut an LZ78 factor short if the next one then reaches further.
//!
//! A phrase is *usable* at a position if it ends at or before it. The *greedy* factor at a position
//! is the longest usable phrase and one more byte, and the position's *reach* is where that ends. Of
//! all ends within the greedy factor, the parse takes the one with the furthest reach, and of equals
//! the last.

use std::ops::Range;

use super::phrase_filter::PhraseFilter;
use super::{Cut, PendingPart};
use crate::bits::Buffer;
use crate::factor::phrase_set::{NextWalk, PhraseSet, Walk};

/// What a flexible parse knows of its phrases besides the trie.
pub(super) struct KnownPhrases {
    filter: PhraseFilter,
    /// The first `count` are the starts of the phrases.
    starts: Buffer<u32>,
    count: usize,
    longest: usize,
    /// Those that are not yet usable at every position to come.
    young: Vec<Range<usize>>,
}

impl KnownPhrases {
    #[inline(always)]
    pub(super) fn insert(&mut self, phrases: &mut PhraseSet, phrase: Range<usize>, walk: &Walk) {
        self.starts.ensure(self.count + 1);
        self.starts[self.count] = phrase.start as u32;
        self.count += 1;
        if phrases.insert(phrase.clone(), walk) {
            self.filter.insert(phrases.text, phrase.clone());
            self.longest = self.longest.max(phrase.len());
            self.young.push(phrase);
        }
    }

    /// The walk to the longest phrase that is usable at `start`, and the reach from there.
    #[inline(always)]
    fn greedy(&self, phrases: &mut PhraseSet, start: usize) -> (Walk, usize) {
        let (text, mut walk) = (phrases.text, phrases.walk(start, NextWalk::Unknown));
        // A phrase ends later than its prefixes do, so a walk is usable up to its first young phrase.
        for phrase in &self.young {
            let len = phrase.len();
            if phrase.end > start
                && len <= walk.whole.len()
                && text[phrase.clone()] == text[start..start + len]
            {
                walk = phrases.walk_within(start..start + len - 1);
            }
        }
        (walk, text.len().min(start + walk.whole.len() + 1))
    }
}

pub(super) struct FlexibleParse {
    known: KnownPhrases,
    /// The walk to the longest usable phrase at the start of the next factor.
    next_walk: Walk,
    /// No end up to here can win. Each lost to the start of the next factor, and the end of the
    /// greedy factor there reaches further still.
    beaten: usize,
}

impl FlexibleParse {
    pub(super) fn new(text_len: usize) -> Self {
        let known = KnownPhrases {
            filter: PhraseFilter::new(text_len),
            starts: Buffer::default(),
            count: 0,
            longest: 0,
            young: Vec::new(),
        };
        Self {
            known,
            next_walk: Walk::default(),
            beaten: 0,
        }
    }

    /// The factor at `start`. `learn` gets the greedy factor there with its walk, and must insert all
    /// phrases that are usable at its end.
    #[inline(always)]
    pub(super) fn cut(
        &mut self,
        phrases: &mut PhraseSet,
        start: usize,
        learn: impl FnOnce(&mut KnownPhrases, &mut PhraseSet, Range<usize>, &Walk),
    ) -> Cut {
        let (walk, phrase_len) = (self.next_walk, self.next_walk.whole.len());
        let greedy_end = phrases.text.len().min(start + phrase_len + 1);
        phrases.expect(greedy_end);
        let phrase = (phrase_len > 0).then(|| phrases.number_of_whole(&walk));
        learn(&mut self.known, phrases, start..greedy_end, &walk);

        let len = self.best_end(phrases, greedy_end) - start;
        let Some(phrase) = phrase else {
            return Cut::byte(phrases, start);
        };
        let copied = len.min(phrase_len);
        let cut = Cut::of(copied, PendingPart::Text(phrase, copied as u32));
        if len > copied {
            cut.then(Cut::byte(phrases, start + copied))
        } else {
            cut
        }
    }

    /// An earlier end beats the best so far only if the text from it to the best reach is a phrase.
    /// The filter rules that out for most ends, at a tenth of the cost of a walk.
    #[inline(always)]
    fn best_end(&mut self, phrases: &mut PhraseSet, greedy_end: usize) -> usize {
        let (known, text) = (&mut self.known, phrases.text);
        let (mut best_walk, mut best_reach) = known.greedy(phrases, greedy_end);
        let (mut best_end, mut tried) = (greedy_end, greedy_end);
        while best_reach < text.len() {
            let earliest = (self.beaten + 1).max(best_reach.saturating_sub(known.longest));
            let Some(end) = known.filter.last_start(text, earliest..tried, best_reach) else {
                break;
            };
            let (walk, reach) = known.greedy(phrases, end);
            if reach > best_reach {
                (best_end, best_walk, best_reach) = (end, walk, reach);
            }
            tried = end;
        }
        known.young.retain(|phrase| phrase.end > greedy_end + 1);
        (self.next_walk, self.beaten) = (best_walk, greedy_end);
        best_end
    }

    pub(super) fn phrase_starts(&self) -> &[u32] {
        &self.known.starts
    }

    pub(super) fn heap_bytes(&self) -> usize {
        self.known.filter.heap_bytes() + self.known.starts.heap_bytes()
    }
}
