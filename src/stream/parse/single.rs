//! The greedy LZ78 and LZW parses, where each phrase is one byte longer than an earlier one.

use lzpdt_codecs::{Scheme, Span, Token};

use super::noise::{BIT, survey};
use super::{Dictionary, Greedy, STRETCH};
use crate::bits::with_bit_instructions;
use crate::factor::{EveryByte, Phrases};
use crate::trie::Trie;

/// A phrase's value is twice the piece that last spelled it, plus one if its span there is long.
pub(in crate::stream) struct Single<'a, T> {
    dictionary: &'a mut Dictionary<T, EveryByte>,
    scheme: Scheme,
    text: &'a [u8],
    position: usize,
    pieces: u32,
    /// For LZ78, the latest piece that is each byte alone.
    single_bytes: [Option<u32>; 256],
}

impl<'a, T: Trie> Single<'a, T> {
    pub(in crate::stream) fn new(
        dictionary: &'a mut Dictionary<T, EveryByte>,
        scheme: Scheme,
        text: &'a [u8],
    ) -> Self {
        Self {
            dictionary,
            scheme,
            text,
            position: 0,
            pieces: 0,
            single_bytes: [None; 256],
        }
    }

    #[inline(always)]
    fn lzw_factor(&mut self, tokens: &mut Vec<Token>) {
        let (phrases, start) = (&mut self.dictionary.phrases, self.position);
        let (phrase, cursor) = phrases.longest(self.text, start);
        tokens.push(if phrase.len == 0 {
            Token::Byte(self.text[start])
        } else {
            let value = std::mem::replace(phrases.value(phrase), 2 * self.pieces);
            let span = if value % 2 == 0 {
                Span::Short
            } else {
                Span::Long
            };
            Token::Phrase {
                piece: value / 2,
                span,
            }
        });
        self.position += phrase.len.max(1);
        if self.position < self.text.len() {
            phrases.insert(
                self.text,
                start,
                self.position + 1,
                cursor,
                2 * self.pieces + 1,
            );
        }
    }

    #[inline(always)]
    fn lz78_factor(&mut self, tokens: &mut Vec<Token>) {
        let (phrases, start) = (&mut self.dictionary.phrases, self.position);
        let (phrase, cursor) = phrases.longest(self.text, start);
        let single = &mut self.single_bytes[usize::from(self.text[start])];
        let piece = match (phrase.len, *single) {
            (0, None) => {
                *single = Some(self.pieces);
                self.position += 1;
                return tokens.push(Token::Byte(self.text[start]));
            }
            (0, Some(piece)) => piece,
            _ => *phrases.value(phrase) / 2,
        };
        let span = Span::Short;
        tokens.push(Token::Phrase { piece, span });
        self.position += phrase.len.max(1);
        if let Some(&byte) = self.text.get(self.position) {
            tokens.push(Token::Byte(byte));
            self.position += 1;
            phrases.insert(self.text, start, self.position, cursor, 2 * self.pieces);
        }
    }
}

impl<T: Trie> Greedy for Single<'_, T> {
    fn next_tokens(&mut self, tokens: &mut Vec<Token>) -> usize {
        let rest = &self.text[self.position..];
        let end = self.position + rest.len().min(STRETCH);
        let survey = survey(rest);
        self.dictionary.forget_if_full();
        if survey.is_noise && survey.literal_price > 7 * BIT {
            tokens.extend(rest[..STRETCH].iter().map(|&byte| Token::Byte(byte)));
            (self.position, self.pieces) = (end, self.pieces + STRETCH as u32);
        }
        with_bit_instructions(
            #[inline(always)]
            || {
                while self.position < end {
                    match self.scheme {
                        Scheme::Lzw => self.lzw_factor(tokens),
                        _ => self.lz78_factor(tokens),
                    }
                    self.pieces += 1;
                }
            },
        );
        rest.len() - (self.text.len() - self.position)
    }
}
