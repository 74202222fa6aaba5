//! The greedy LZD parse, in which a half may also be the halves that came next the last time.

use lzpdt_codecs::{Span, Token};

use super::noise::{Survey, is_landmark, survey};
use super::{Dictionary, Greedy, STRETCH};
use crate::bits::{common_prefix_within, with_bit_instructions};
use crate::factor::{Cursor, Marked, Phrases};
use crate::trie::Trie;

/// Few landmarks keep noise fast, and are enough for long repeats.
const RARITY_BITS: u32 = 7;

/// A phrase's value is the position where it was last made or used.
pub(in crate::stream) struct Doubling<'a, T> {
    dictionary: &'a mut Dictionary<T, Marked>,
    text: &'a [u8],
    /// Whether the second half of a factor and the first of the next make a phrase too.
    straddles: bool,
    position: usize,
    /// How far back the latest phrase was found; 0 before the first.
    distance: usize,
    /// The last half, if it waits for a partner.
    first_half: Option<(usize, Cursor)>,
}

impl<'a, T: Trie> Doubling<'a, T> {
    pub(in crate::stream) fn new(
        dictionary: &'a mut Dictionary<T, Marked>,
        text: &'a [u8],
        straddles: bool,
    ) -> Self {
        Self {
            dictionary,
            text,
            straddles,
            position: 0,
            distance: 0,
            first_half: None,
        }
    }

    /// Closes a half of `len` bytes and adds the phrase that it completes.
    #[inline(always)]
    fn close(&mut self, len: usize, cursor: Cursor) {
        let half = (self.position, cursor);
        self.position += len;
        self.dictionary.boundaries.push(self.position);
        let Some((start, cursor)) = self.first_half.replace(half) else {
            return;
        };
        (self.dictionary.phrases).insert(self.text, start, self.position, cursor, start as u32);
        if !self.straddles {
            self.first_half = None;
        }
    }

    /// The whole halves that the text shares with what followed the latest phrase.
    #[inline(always)]
    fn follow(&self, shortest: usize) -> Option<(Token, usize)> {
        let (text, boundaries) = (self.text, &self.dictionary.boundaries);
        let source = self.position - self.distance;
        let shared = common_prefix_within(text, source, self.position, self.distance);
        if shared < shortest {
            return None;
        }
        let end = boundaries.last_in(source, source + shared);
        (end - source >= shortest && boundaries.contains(source)).then(|| {
            let count = boundaries.rank(end) - boundaries.rank(source);
            (Token::Follow { trail: 0, count }, end - source)
        })
    }

    /// The token for the phrase of `len` bytes at `source`, and the bytes that it covers.
    #[inline(always)]
    fn phrase(&mut self, source: usize, mut len: usize) -> (Token, usize) {
        let boundaries = &self.dictionary.boundaries;
        let piece = boundaries.rank(source);
        let pieces = boundaries.rank(source + len) - piece;
        if pieces > 2 {
            len = boundaries.next_after(boundaries.next_after(source)) - source;
        }
        self.distance = self.position - source;
        let span = if pieces == 1 { Span::Short } else { Span::Long };
        (Token::Phrase { piece, span }, len)
    }

    /// Every phrase is taken, even one that costs more than its bytes: longer phrases grow only
    /// from those that are used.
    #[inline(always)]
    fn parse(&mut self, end: usize, tokens: &mut Vec<Token>) {
        let mut shortest_follow = 2;
        while self.position < end {
            let start = self.position;
            let follow = self.follow(shortest_follow);
            let mut step = follow.unwrap_or((Token::Byte(self.text[start]), 1));
            let mut cursor = Cursor::default();
            shortest_follow = 2;
            // A trail that has caught up with the text never gets longer, but phrases double.
            if follow.is_none() || step.1 == self.distance {
                let phrase;
                (phrase, cursor) = self.dictionary.phrases.longest(self.text, start);
                if phrase.len > step.1 {
                    let value = self.dictionary.phrases.value(phrase);
                    let source = std::mem::replace(value, start as u32) as usize;
                    step = self.phrase(source, phrase.len);
                    if step.1 < phrase.len {
                        // Only its start was used, so the whole is still best found where it was.
                        *self.dictionary.phrases.value(phrase) = source as u32;
                    }
                    shortest_follow = 1;
                }
            }
            tokens.push(step.0);
            self.close(step.1, cursor);
        }
    }

    /// Leaves noise as bytes, but marks enough of it to find a repeat.
    #[inline(always)]
    fn parse_noise(&mut self, end: usize, survey: Survey, tokens: &mut Vec<Token>) {
        let landmark_len = survey.landmark_len();
        self.first_half = None;
        while self.position < end {
            let rest = &self.text[self.position..end];
            let gap = rest
                .windows(8)
                .position(|window| is_landmark(window, RARITY_BITS));
            let gap = gap.unwrap_or(rest.len());
            self.push_bytes(gap, tokens);
            let start = self.position;
            if start + landmark_len > end {
                return self.push_bytes(end - start, tokens);
            }
            let (phrase, cursor) = self.dictionary.phrases.longest(self.text, start);
            if phrase.len + 2 < landmark_len {
                let end = start + landmark_len;
                (self.dictionary.phrases).insert(self.text, start, end, cursor, start as u32);
                self.push_bytes(landmark_len, tokens);
                continue;
            }
            let source = *self.dictionary.phrases.value(phrase) as usize;
            let (token, len) = self.phrase(source, phrase.len);
            self.push_unpaired(token, len, tokens);
            // A repeat in noise often goes on after a changed byte.
            let mut changes = 0;
            while changes < 8 && self.position < self.text.len() {
                if let Some((token, len)) = self.follow(landmark_len / 3) {
                    self.push_unpaired(token, len, tokens);
                    changes = 0;
                } else {
                    self.push_bytes(1, tokens);
                    changes += 1;
                }
            }
        }
    }

    #[inline(always)]
    fn push_bytes(&mut self, len: usize, tokens: &mut Vec<Token>) {
        let bytes = &self.text[self.position..self.position + len];
        tokens.extend(bytes.iter().map(|&byte| Token::Byte(byte)));
        self.dictionary
            .boundaries
            .push_each(self.position + 1..self.position + len + 1);
        self.position += len;
    }

    #[inline(always)]
    fn push_unpaired(&mut self, token: Token, len: usize, tokens: &mut Vec<Token>) {
        tokens.push(token);
        self.position += len;
        self.dictionary.boundaries.push(self.position);
    }
}

impl<T: Trie> Greedy for Doubling<'_, T> {
    fn next_tokens(&mut self, tokens: &mut Vec<Token>) -> usize {
        let rest = &self.text[self.position..];
        let end = self.position + rest.len().min(STRETCH);
        self.dictionary.forget_if_full();
        let survey = survey(rest);
        with_bit_instructions(
            #[inline(always)]
            || {
                if survey.is_noise {
                    self.parse_noise(end, survey, tokens);
                } else {
                    self.parse(end, tokens);
                }
            },
        );
        rest.len() - (self.text.len() - self.position)
    }
}
