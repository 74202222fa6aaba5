//! Tokens to a range-coded payload.

use super::bytes::{Context, Role, history};
use super::model::{Kind, Model, Recent, opening_contexts};
use super::range::RangeEncoder;
use super::{Filing, OPENINGS, Price, Prices, opening};
use crate::error::Fault;
use crate::pieces::Pieces;
use crate::{Scheme, Span, Token};

/// Prices are refreshed after this many tokens, or sooner at the start of a block.
const PRICE_LIFE: usize = 1024;

/// Codes the tokens of one block, and quotes prices for the next.
#[derive(Debug)]
pub struct Encoder<'t> {
    text: &'t [u8],
    coder: RangeEncoder,
    model: Box<Model>,
    pieces: Pieces,
    filing: Filing,
    /// How many pieces are filed under each opening.
    filed: Vec<u32>,
    /// For each filed piece, how many were filed under its opening before it.
    ranks: Vec<u32>,
    prices: Box<Prices>,
    tokens: usize,
    next_refresh: usize,
}

impl<'t> Encoder<'t> {
    /// An encoder for a parse of `text`, which is not empty. `out` is an empty buffer to reuse.
    pub fn new(scheme: Scheme, text: &'t [u8], out: Vec<u8>) -> Self {
        let model = Model::new(text.len());
        Self {
            text,
            coder: RangeEncoder::new(out),
            prices: Box::new(Prices::of(&model)),
            model,
            pieces: Pieces::new(scheme, vec![0; text.len() + 1], text.len()),
            filing: Filing::default(),
            filed: vec![0; OPENINGS],
            ranks: Vec::new(),
            tokens: 0,
            next_refresh: 32,
        }
    }

    /// Adds the next tokens.
    ///
    /// # Panics
    /// If they break the rules of the format.
    pub fn extend(&mut self, tokens: &[Token]) {
        for &token in tokens {
            self.code(token).expect("a valid parse");
        }
    }

    #[inline(always)]
    fn code(&mut self, token: Token) -> Result<(), Fault> {
        let before = &self.text[..self.pieces.position()];
        let kind = match token {
            Token::Byte(byte) => {
                self.model.kind(&mut self.coder, before, Kind::Byte);
                self.model
                    .literal(&mut self.coder, before, &self.pieces, byte);
                self.pieces.byte()?;
                Kind::Byte
            }
            Token::Phrase { piece, span } => self.code_phrase(before, piece as usize, span)?,
            Token::Follow { trail, count } => {
                self.model
                    .kind(&mut self.coder, before, Kind::Follow(trail));
                self.model.count(&mut self.coder, trail, count);
                self.pieces.follow(trail.into(), count as usize)?;
                Kind::Follow(trail)
            }
        };
        self.model.end_token(kind);
        self.filing.catch_up(&self.pieces, |_, start| {
            let filed = &mut self.filed[opening(self.text, start as usize)];
            self.ranks.push(*filed);
            *filed += 1;
        });
        self.tokens += 1;
        if self.tokens == self.next_refresh {
            *self.prices = Prices::of(&self.model);
            self.next_refresh += (self.tokens / 2).min(PRICE_LIFE);
        }
        Ok(())
    }

    /// Codes a phrase near or far, whichever is cheaper.
    #[inline(always)]
    fn code_phrase(&mut self, before: &[u8], piece: usize, span: Span) -> Result<Kind, Fault> {
        let (at, recent) = (before.len(), self.model.recent);
        let age = (self.pieces.closed() - piece) as u32;
        let len = self.pieces.phrase(piece, span)?.len;
        if let Some(&rank) = self.ranks.get(piece).filter(|_| len >= 2) {
            let filed = self.filed_at(at);
            let near = self.prices.kind(recent, Kind::Near(span)) + self.prices.near_age(span, age);
            let far = self.prices.kind(recent, Kind::Far(span))
                + self.opening_price(at)
                + self.prices.far_age(filed, filed - rank);
            if far < near {
                self.model.kind(&mut self.coder, before, Kind::Far(span));
                self.model
                    .opening(&mut self.coder, before, opening(self.text, at));
                self.model
                    .far_age(&mut self.coder, filed as usize, filed - rank);
                return Ok(Kind::Far(span));
            }
        }
        self.model.kind(&mut self.coder, before, Kind::Near(span));
        self.model.near_age(&mut self.coder, span, age);
        Ok(Kind::Near(span))
    }

    /// The prices of kinds and numbers.
    #[inline(always)]
    pub fn prices(&self) -> &Prices {
        &self.prices
    }

    /// The kinds of the last tokens.
    #[inline(always)]
    pub fn recent(&self) -> Recent {
        self.model.recent
    }

    /// The price of the byte at `at` as a literal, besides its kind.
    #[inline(always)]
    pub fn literal_price(&self, at: usize) -> Price {
        let context = Context {
            role: Role::Literal,
            history: history(self.text, at),
            predicted: 0,
        };
        self.model.bytes.price(context, self.text[at])
    }

    /// The price of the two bytes at `at` as the opening of a far phrase.
    #[inline(always)]
    pub fn opening_price(&self, at: usize) -> Price {
        let [first, second] = opening_contexts(history(self.text, at), self.text[at]);
        self.model.bytes.price(first, self.text[at])
            + self.model.bytes.price(second, self.text[at + 1])
    }

    /// How many pieces are filed under the two bytes at `at`.
    #[inline(always)]
    pub fn filed_at(&self, at: usize) -> u32 {
        self.filed[opening(self.text, at)]
    }

    /// The payload, and the number of pieces.
    pub fn finish(self) -> (Vec<u8>, usize) {
        (self.coder.finish(), self.pieces.closed())
    }
}
