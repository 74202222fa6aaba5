//! Tokens to a range-coded payload.

use super::model::{TokenKind, TokenModel};
use crate::Coded;
use crate::frame::Coding;
use crate::modelling::range::RangeEncoder;
use crate::whole_pieces::{Scheme, Span, Token};

/// The palette is quick but knows less context, so it is used only above this score.
const PALETTE_SCORE: u32 = 256;

/// Codes the tokens of one block.
#[derive(Debug)]
pub struct AdaptiveTokenEncoder<'t> {
    text: &'t [u8],
    coder: RangeEncoder,
    model: Box<TokenModel>,
    scheme: Scheme,
    /// Where each piece begins, the open piece included.
    starts: Vec<u32>,
    position: u32,
    /// How far back the latest phrase was found; 0 before the first.
    distance: u32,
    /// Rises with each literal that is in the palette, and falls fast with each that is not.
    palette_score: u32,
}

impl<'t> AdaptiveTokenEncoder<'t> {
    /// An encoder for a parse of `text`, which is not empty. `out` is an empty buffer to reuse.
    pub fn new(scheme: Scheme, text: &'t [u8], out: Vec<u8>) -> Self {
        Self {
            text,
            coder: RangeEncoder::new(out),
            model: TokenModel::new(text.len()),
            scheme,
            starts: vec![0],
            position: 0,
            distance: 0,
            palette_score: 0,
        }
    }

    /// Adds the next tokens, which must keep to the rules of the scheme.
    pub fn extend(&mut self, tokens: &[Token]) {
        code_all(self, tokens);
    }

    /// Ends the block.
    pub fn finish(self) -> Coded {
        Coded {
            coding: Coding::Adaptive,
            payload: self.coder.finish(),
            pieces: self.starts.len() - 1,
        }
    }
}

#[multiversion::multiversion(targets("x86_64+avx2+bmi1+bmi2+lzcnt+popcnt"))]
fn code_all(encoder: &mut AdaptiveTokenEncoder, tokens: &[Token]) {
    let AdaptiveTokenEncoder {
        text,
        coder,
        model,
        scheme,
        starts,
        position,
        distance,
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
                    model.literal(coder, &text[..*position as usize], *distance as usize, byte);
                }
                *position += 1;
                starts.push(*position);
            }
            Token::Phrase { piece, span } => {
                model.kind(coder, TokenKind::Phrase(span));
                model.age(coder, span, starts.len() as u32 - 1 - piece);
                let piece = piece as usize;
                let end = match (*scheme, span) {
                    (_, Span::Short) => starts[piece + 1],
                    (Scheme::Lzd, Span::Long) => starts[piece + 2],
                    (_, Span::Long) => starts[piece + 1] + 1,
                };
                *distance = *position - starts[piece];
                *position += end - starts[piece];
                starts.extend(scheme.copy_ends_piece().then_some(*position));
            }
        }
    }
}
