//! The greedy LZD parse, in which a half may also be the halves that came next the last time.

use lzpdt_codecs::{Span, Token};

use super::noise::{LANDMARK_PHRASE, is_landmark, is_noise};
use super::{Dictionary, Greedy, STRETCH};
use crate::bits::{common_prefix, with_bit_instructions};
use crate::factor::{Cursor, Marked, Phrases};
use crate::trie::Trie;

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
        let start = self.position;
        self.position += len;
        self.dictionary.boundaries.push(self.position);
        let first_half = self.first_half.replace((start, cursor));
        if let Some((start, cursor)) = first_half {
            (self.dictionary.phrases).insert(self.text, start, self.position, cursor, start as u32);
            if !self.straddles {
                self.first_half = None;
            }
        }
    }

    /// The whole halves that the text shares with what followed the latest phrase.
    #[inline(always)]
    fn follow(&self, shortest: usize) -> Option<(Token, usize)> {
        let (text, boundaries) = (self.text, &self.dictionary.boundaries);
        let source = self.position - self.distance;
        let shared = common_prefix(&text[source..self.position], &text[self.position..]);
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

    #[inline(always)]
    fn parse(&mut self, end: usize, tokens: &mut Vec<Token>) {
        let mut shortest_follow = 3;
        while self.position < end {
            let start = self.position;
            let ((token, len), cursor) = if let Some(follow) = self.follow(shortest_follow) {
                shortest_follow = 3;
                (follow, Cursor::default())
            } else {
                let (phrase, cursor) = self.dictionary.phrases.longest(self.text, start);
                if phrase.len == 0 {
                    shortest_follow = 3;
                    ((Token::Byte(self.text[start]), 1), cursor)
                } else {
                    let value = self.dictionary.phrases.value(phrase);
                    let source = *value as usize;
                    *value = start as u32;
                    let (token, len) = self.phrase(source, phrase.len);
                    if len < phrase.len {
                        *self.dictionary.phrases.value(phrase) = source as u32;
                    }
                    shortest_follow = 1;
                    ((token, len), cursor)
                }
            };
            tokens.push(token);
            self.close(len, cursor);
        }
    }

    /// Leaves noise as bytes, but marks enough of it to find a repeat.
    fn parse_noise(&mut self, end: usize, tokens: &mut Vec<Token>) {
        self.first_half = None;
        while self.position < end {
            let start = self.position;
            if is_landmark(self.text[start]) && start + LANDMARK_PHRASE <= end {
                let (phrase, cursor) = self.dictionary.phrases.longest(self.text, start);
                if phrase.len >= LANDMARK_PHRASE {
                    let source = *self.dictionary.phrases.value(phrase) as usize;
                    let mut next = Some(self.phrase(source, phrase.len));
                    while let Some((token, len)) = next {
                        self.push_unpaired(token, len, tokens);
                        next = self.follow(1);
                    }
                    continue;
                }
                let end = start + LANDMARK_PHRASE;
                (self.dictionary.phrases).insert(self.text, start, end, cursor, start as u32);
                for &byte in &self.text[start..end] {
                    self.push_unpaired(Token::Byte(byte), 1, tokens);
                }
            } else {
                self.push_unpaired(Token::Byte(self.text[start]), 1, tokens);
            }
        }
    }

    #[inline(always)]
    fn push_unpaired(&mut self, token: Token, len: usize, tokens: &mut Vec<Token>) {
        tokens.push(token);
        self.position += len;
        self.dictionary.boundaries.push(self.position);
    }
}

impl<T: Trie> Greedy for Doubling<'_, T> {
    fn next_tokens(&mut self, tokens: &mut Vec<Token>) -> bool {
        let rest = &self.text[self.position..];
        let end = self.position + rest.len().min(STRETCH);
        self.dictionary.forget_if_full();
        if is_noise(rest) {
            self.parse_noise(end, tokens);
        } else {
            with_bit_instructions(
                #[inline(always)]
                || self.parse(end, tokens),
            );
        }
        !rest.is_empty()
    }
}
