//! Tokens to a range-coded payload.

use super::Prices;
use super::model::{Kind, Model, Recent};
use super::range::RangeEncoder;
use crate::error::Fault;
use crate::pieces::Pieces;
use crate::{Scheme, Token};

/// Prices are refreshed after this many tokens, or sooner at the start of a block.
const PRICE_LIFE: usize = 4096;
/// The palette is quick but knows less context, so it is used only above this score.
const PALETTE_SCORE: u32 = 256;

/// Codes the tokens of one block, and quotes prices for the next.
#[derive(Debug)]
pub struct Encoder<'t> {
    text: &'t [u8],
    coder: RangeEncoder,
    model: Box<Model>,
    pieces: Pieces,
    prices: Box<Prices>,
    /// Rises with each literal that is in the palette, and falls fast with each that is not.
    palette_score: u32,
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
            palette_score: 0,
            tokens: 0,
            next_refresh: 32,
        }
    }

    /// Adds the next tokens.
    ///
    /// # Panics
    /// If they break the rules of the format.
    pub fn extend(&mut self, tokens: &[Token]) {
        code_all(self, tokens).expect("a valid parse");
        self.tokens += tokens.len();
    }

    /// The prices of kinds and numbers, as of the last `refresh_prices`.
    #[inline(always)]
    pub fn prices(&self) -> &Prices {
        &self.prices
    }

    /// Brings the prices up to date, if enough has changed.
    #[inline]
    pub fn refresh_prices(&mut self) {
        if self.tokens >= self.next_refresh {
            *self.prices = Prices::of(&self.model);
            self.next_refresh = self.tokens + (self.tokens / 2).min(PRICE_LIFE);
        }
    }

    /// The kinds of the last tokens.
    #[inline(always)]
    pub fn recent(&self) -> Recent {
        self.model.recent
    }

    /// The payload, and the number of pieces.
    pub fn finish(self) -> (Vec<u8>, usize) {
        (self.coder.finish(), self.pieces.closed())
    }
}

#[multiversion::multiversion(targets("x86_64+avx2+bmi1+bmi2+lzcnt"))]
fn code_all(encoder: &mut Encoder, tokens: &[Token]) -> Result<(), Fault> {
    let Encoder {
        text,
        coder,
        model,
        pieces,
        palette_score,
        ..
    } = encoder;
    for &token in tokens {
        match token {
            Token::Byte(byte) => {
                let place = model.place_of(byte);
                *palette_score = match place {
                    Some(_) => (*palette_score + 1).min(2 * PALETTE_SCORE),
                    None => palette_score.saturating_sub(PALETTE_SCORE / 8),
                };
                if let Some(place) = place.filter(|_| *palette_score > PALETTE_SCORE) {
                    model.kind(coder, Kind::Palette(place));
                    model.palette_literal(place);
                } else {
                    model.kind(coder, Kind::Byte);
                    model.literal(
                        coder,
                        &text[..pieces.position()],
                        pieces.latest_distance(),
                        byte,
                    );
                }
                pieces.byte()?;
            }
            Token::Phrase { piece, span } => {
                model.kind(coder, Kind::Phrase(span));
                model.age(coder, span, pieces.closed() as u32 - piece);
                pieces.phrase(piece as usize, span)?;
            }
            Token::Follow { trail, count } => {
                model.kind(coder, Kind::Follow(trail));
                model.count(coder, trail, count);
                pieces.follow(trail.into(), count as usize)?;
            }
        }
    }
    Ok(())
}
