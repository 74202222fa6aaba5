//! Compressing a block by the factors of LZ78, LZW or LZD, where a copy names a phrase and needs no length.

use lzpdt_codecs::frame::Coding;
use lzpdt_codecs::whole_pieces::{AdaptiveTokenEncoder, HuffmanEncoder, Scheme, Span, Token};
use lzpdt_codecs::{BIT, Coded, Price};

use super::Progress;
use super::compressor::{Compressed, Compressor};
use super::exact::BlockFactorizer;
use super::noise_detection::{Character, STRETCH};
use crate::factor::{Factor, Factors, Part};

/// Noise whose literals cost more than this is left as literals.
const DEAR_LITERAL: Price = 7 * BIT;

pub(super) struct WholePieceCompressor {
    pub(super) factorizer: BlockFactorizer,
    pub(super) scheme: Scheme,
    pub(super) coding: Coding,
    /// Whether stretches of noise are left as literals, and so make no phrases.
    pub(super) skips_noise: bool,
}

impl Compressor for WholePieceCompressor {
    fn compress(&mut self, text: &mut [u8], out: Vec<u8>, progress: &Progress) -> Compressed {
        let mut parser = TokenParser::new(self, text);
        let mut parse_into = |sink: &mut dyn FnMut(&[Token])| {
            let mut tokens = Vec::new();
            while !progress.is_abandoned()
                && let len @ 1.. = parser.next_tokens(&mut tokens)
            {
                progress.add(len);
                sink(&tokens);
                tokens.clear();
            }
        };
        match self.coding {
            Coding::Tables => {
                let mut encoder = HuffmanEncoder::new(self.scheme, out);
                parse_into(&mut |tokens| encoder.extend(tokens));
                encoder.finish().into()
            }
            Coding::Adaptive => {
                let mut encoder = AdaptiveTokenEncoder::new(self.scheme, text, out);
                parse_into(&mut |tokens| encoder.extend(tokens));
                encoder.finish().into()
            }
        }
    }

    fn code_as_literals(&self, text: &[u8]) -> Coded {
        let mut encoder = HuffmanEncoder::new(self.scheme, Vec::new());
        for stretch in text.chunks(STRETCH) {
            encoder.extend(&stretch.iter().copied().map(Token::Byte).collect::<Vec<_>>());
        }
        encoder.finish()
    }
}

struct TokenParser<'t> {
    text: &'t [u8],
    scheme: Scheme,
    skips_noise: bool,
    factors: Factors<'t>,
    batch: Vec<Factor>,
    position: usize,
    pieces: u32,
    /// For each factor, twice the piece that last spelled its phrase. One is added once that is not
    /// the factor's own piece. The phrase reaches beyond that piece: by a byte in LZW, and by a piece in LZD.
    spellings: Vec<u32>,
}

impl<'t> TokenParser<'t> {
    fn new(compressor: &WholePieceCompressor, text: &'t [u8]) -> Self {
        Self {
            text,
            scheme: compressor.scheme,
            skips_noise: compressor.skips_noise,
            factors: compressor.factorizer.factorize(text),
            batch: Vec::new(),
            position: 0,
            pieces: 0,
            spellings: Vec::new(),
        }
    }

    /// Appends the tokens of the factors in the batch.
    fn translate(&mut self, tokens: &mut Vec<Token>) {
        for factor in &self.batch {
            let own_piece = self.pieces;
            let mut add = |part| {
                let token = match part {
                    Part::Byte(byte) => Token::Byte(byte),
                    Part::Factor(number) if self.scheme == Scheme::Lz78 => {
                        let (piece, span) = (self.spellings[number] / 2, Span::Short);
                        // In LZ78 a copy does not end a piece.
                        return tokens.push(Token::Phrase { piece, span });
                    }
                    Part::Factor(number) | Part::Extended(number) => {
                        let spelling =
                            std::mem::replace(&mut self.spellings[number], 2 * self.pieces + 1);
                        let span = if spelling.is_multiple_of(2) {
                            Span::Long
                        } else {
                            Span::Short
                        };
                        Token::Phrase {
                            piece: spelling / 2,
                            span,
                        }
                    }
                    _ => unreachable!("LZ78, LZW and LZD have no other parts"),
                };
                tokens.push(token);
                self.pieces += 1;
            };
            let (first, second) = factor.parts();
            add(first);
            second.into_iter().for_each(add);
            self.spellings.push(2 * own_piece);
            self.position = factor.range().end;
        }
    }

    /// Appends the tokens of the next stretch of the block, and returns its length: 0 at the end.
    fn next_tokens(&mut self, tokens: &mut Vec<Token>) -> usize {
        let (start, rest) = (self.position, &self.text[self.position..]);
        let end = start + rest.len().min(STRETCH);
        if self.skips_noise && Character::of(rest).is_noise_dearer_than(DEAR_LITERAL) {
            tokens.extend(rest[..STRETCH].iter().map(|&byte| Token::Byte(byte)));
            (self.position, self.pieces) = (end, self.pieces + STRETCH as u32);
            self.factors.skip_to(end);
        }
        while self.position < end {
            self.factors.next_batch(&mut self.batch, end);
            self.translate(tokens);
        }
        self.position - start
    }
}
