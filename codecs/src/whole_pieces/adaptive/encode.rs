//! Tokens to a range-coded payload.

use super::model::{TokenKind, TokenModel};
use crate::Coded;
use crate::error::Fault;
use crate::frame::Coding;
use crate::modelling::range::RangeEncoder;
use crate::whole_pieces::pieces::{ONE_TRAIL, Pieces};
use crate::whole_pieces::{Scheme, Token};

/// The palette is quick but knows less context, so it is used only above this score.
const PALETTE_SCORE: u32 = 256;

/// Codes the tokens of one block.
#[derive(Debug)]
pub struct AdaptiveTokenEncoder<'t> {
    text: &'t [u8],
    coder: RangeEncoder,
    model: Box<TokenModel>,
    scheme: Scheme,
    /// It follows no trail, and the model of literals knows only the latest.
    pieces: Pieces<'t, ONE_TRAIL>,
    /// Rises with each literal that is in the palette, and falls fast with each that is not.
    palette_score: u32,
}

impl<'t> AdaptiveTokenEncoder<'t> {
    /// An encoder for a parse of `text`, which is not empty. `starts` is room for one number more
    /// than it has bytes, and `out` is an empty buffer to reuse.
    pub fn new(scheme: Scheme, text: &'t [u8], starts: &'t mut [u32], out: Vec<u8>) -> Self {
        Self {
            text,
            coder: RangeEncoder::new(out),
            model: TokenModel::new(text.len()),
            scheme,
            pieces: Pieces::new(starts, text.len()),
            palette_score: 0,
        }
    }

    /// Adds the next tokens.
    ///
    /// # Panics
    /// If they break the rules of the format.
    pub fn extend(&mut self, tokens: &[Token]) {
        code_all(self, tokens).expect("a valid parse");
    }

    /// Ends the block.
    pub fn finish(self) -> Coded {
        Coded {
            coding: Coding::Adaptive,
            payload: self.coder.finish(),
            pieces: self.pieces.closed(),
        }
    }
}

#[multiversion::multiversion(targets("x86_64+avx2+bmi1+bmi2+lzcnt"))]
fn code_all(encoder: &mut AdaptiveTokenEncoder, tokens: &[Token]) -> Result<(), Fault> {
    let AdaptiveTokenEncoder {
        text,
        coder,
        model,
        scheme,
        pieces,
        palette_score,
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
                    model.kind(coder, TokenKind::Palette(place));
                    model.palette_literal(place);
                } else {
                    model.kind(coder, TokenKind::Byte);
                    model.literal(
                        coder,
                        &text[..pieces.position()],
                        pieces.latest_distance(),
                        byte,
                    );
                }
                pieces.add_bytes(1)?;
            }
            Token::Phrase { piece, span } => {
                model.kind(coder, TokenKind::Phrase(span));
                model.age(coder, span, pieces.closed() as u32 - piece);
                pieces.add_phrase(*scheme, piece as usize, span)?;
            }
        }
    }
    Ok(())
}
