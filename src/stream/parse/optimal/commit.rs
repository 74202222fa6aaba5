//! Coding a path, and learning its phrases.

use lzpdt_codecs::Token;

use super::{Opened, Optimal, Origin, RING, Step};
use crate::factor::{Cursor, Phrases};
use crate::stream::parse::noise::is_landmark;
use crate::trie::Trie;

impl<T: Trie> Optimal<'_, T> {
    #[inline(always)]
    pub(super) fn commit_path(&mut self) {
        let window = self.base;
        while let Some((arrival, end)) = self.path.pop() {
            let (start, end) = (self.base, window + end);
            let trail = match arrival.step {
                Step::Byte => {
                    self.close(Token::Byte(self.text[start]), end);
                    continue;
                }
                Step::Follow { trail } => trail,
                Step::Phrase {
                    distance,
                    len,
                    span,
                    ..
                } => {
                    let piece = self.dictionary.boundaries.rank(start - distance as usize);
                    self.distances.push(distance);
                    self.close(Token::Phrase { piece, span }, start + len as usize);
                    0
                }
            };
            if self.base < end {
                self.distances.promote(trail.into());
                let (distance, boundaries) =
                    (self.distances.0[0] as usize, &self.dictionary.boundaries);
                let count = boundaries.rank(end - distance) - boundaries.rank(self.base - distance);
                self.close(Token::Follow { trail, count }, end);
            }
        }
        self.coder.extend(&self.tokens);
        self.tokens.clear();
    }

    #[inline(never)]
    fn learn(&mut self, phrase: Opened) {
        let value = Origin::new(phrase.start, phrase.pieces).0;
        crate::bits::with_bit_instructions(
            #[inline(always)]
            || {
                (self.dictionary.phrases).insert(
                    self.text,
                    phrase.start,
                    self.base,
                    phrase.cursor,
                    value,
                )
            },
        );
    }

    /// Codes a token that ends at `end`, and adds the phrases that end with its piece.
    #[inline(always)]
    fn close(&mut self, token: Token, end: usize) {
        let start = std::mem::replace(&mut self.base, end);
        self.tokens.push(token);
        self.dictionary.boundaries.push(end);

        let found = (start < self.searched).then(|| &self.prefixes[start % RING]);
        let piece = Opened {
            start,
            cursor: found.map_or(Cursor::default(), |found| found.cursor),
            known_len: found
                .and_then(|found| found.iter().next())
                .map_or(0, |longest| longest.0),
            pieces: 1,
        };
        if let Some(run) = self.run.as_mut() {
            run.pieces += 1;
        }
        if let Some(run) = self.run.take_if(|run| end - run.start > run.known_len) {
            self.learn(run);
        }
        if let Some(landmark_len) = self.landmark_len {
            self.last_piece = None;
            if self.run.is_none() && is_landmark(&self.text[start..], self.effort.rarity_bits) {
                let known_len = piece.known_len.max(landmark_len);
                self.run = Some(Opened { known_len, ..piece });
            }
            return;
        }
        if end - start >= 2 {
            self.learn(piece);
        }
        if let Some(last) = self.last_piece.replace(piece) {
            let pair = Opened { pieces: 2, ..last };
            self.learn(pair);
            // Pairs of short halves are soon all known. Longer phrases come from runs of them.
            if self.run.is_none() && end - pair.start <= pair.known_len {
                self.run = Some(pair);
            }
        }
    }
}
