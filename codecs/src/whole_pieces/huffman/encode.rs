//! Tokens to sections.

use super::{AFTER_BYTE, AFTER_PHRASE, BUCKETS, CODE_LENS, CONTEXTS, FIRST_PHRASE};
use super::{AGE_BUCKETS, TOKEN_SYMBOLS, code, raw_bits_after};
use crate::frame::Coding;
use crate::whole_pieces::{Scheme, Token};
use crate::{Coded, raw_bits, varint};

/// Tables take about 300 bytes, and data drifts: this many tokens balance the two.
const SECTION_TOKENS: usize = 24_000;
/// A code and its raw bits fit in this many bits.
const MAX_TOKEN_BITS: usize = 48;

#[derive(Clone, Copy, Debug, Default)]
struct PendingToken {
    /// The context times `TOKEN_SYMBOLS`, plus the symbol.
    slot: u32,
    raw: u32,
}

/// Codes the tokens of one block.
#[derive(Debug)]
pub struct HuffmanEncoder {
    scheme: Scheme,
    pieces: u32,
    context: usize,
    pending: Vec<PendingToken>,
    /// How far the pending tokens count towards a section.
    weight: usize,
    bits: Vec<u8>,
    out: Vec<u8>,
}

impl HuffmanEncoder {
    /// An encoder that appends the payload to `out`.
    pub fn new(scheme: Scheme, out: Vec<u8>) -> Self {
        Self {
            scheme,
            pieces: 0,
            context: AFTER_BYTE,
            pending: Vec::new(),
            weight: 0,
            bits: Vec::new(),
            out,
        }
    }

    /// Adds the next tokens.
    pub fn extend(&mut self, tokens: &[Token]) {
        let (mut pieces, mut context) = (self.pieces, self.context);
        let copy_ends_piece = self.scheme.copy_ends_piece();
        let first = self.pending.len();
        self.pending
            .resize(first + tokens.len(), PendingToken::default());
        for (pending, &token) in self.pending[first..].iter_mut().zip(tokens) {
            let (row, number, next) = match token {
                Token::Byte(byte) => (byte.into(), 0, AFTER_BYTE),
                Token::Phrase { piece, span } => {
                    let form = (piece as usize % 2) * 2 + span as usize;
                    (
                        FIRST_PHRASE + form * BUCKETS,
                        pieces / 2 - piece / 2,
                        AFTER_PHRASE,
                    )
                }
            };
            let (bucket, _) = AGE_BUCKETS.of(number);
            *pending = PendingToken {
                slot: (context * TOKEN_SYMBOLS + row + bucket) as u32,
                raw: number - AGE_BUCKETS.base(bucket),
            };
            pieces += u32::from(copy_ends_piece || next == AFTER_BYTE);
            context = next;
        }
        (self.pieces, self.context) = (pieces, context);
        let bytes = tokens
            .iter()
            .filter(|token| matches!(token, Token::Byte(_)))
            .count();
        /// With fewer copies than one token in this many, the tables seldom need to change.
        const RARE_COPIES: usize = 16;
        /// A section of such tokens is this many times as long.
        const LITERAL_SECTION_FACTOR: usize = 4;
        self.weight += if (tokens.len() - bytes) * RARE_COPIES < tokens.len() {
            tokens.len() / LITERAL_SECTION_FACTOR
        } else {
            tokens.len()
        };
        if self.weight >= SECTION_TOKENS {
            self.write_section();
        }
    }

    fn write_section(&mut self) {
        let mut counts = [[0; TOKEN_SYMBOLS]; CONTEXTS];
        for token in &self.pending {
            counts.as_flattened_mut()[token.slot as usize] += 1;
        }
        let lens = counts.each_ref().map(code::lengths_for);
        let table: [[(u16, u8, u8); TOKEN_SYMBOLS]; CONTEXTS] = lens.each_ref().map(|lens| {
            let codes = code::codes_for(lens).expect("the lengths were made to fit");
            std::array::from_fn(|at| (codes[at], lens[at], lens[at] + raw_bits_after(at) as u8))
        });

        let field = |token: &PendingToken| {
            let (code, code_len, total_len) = table.as_flattened()[token.slot as usize];
            (
                u64::from(token.raw) << code_len | u64::from(code),
                total_len.into(),
            )
        };
        let bits = &mut self.bits;
        bits.clear();
        raw_bits::append(bits, self.pending.len(), MAX_TOKEN_BITS, |index| {
            field(&self.pending[index])
        });

        varint::write(&mut self.out, self.pending.len());
        varint::write(&mut self.out, bits.len());
        CODE_LENS.write(&mut self.out, &lens);
        self.out.extend_from_slice(bits);
        self.pending.clear();
        self.weight = 0;
    }

    /// Ends the block.
    pub fn finish(mut self) -> Coded {
        if !self.pending.is_empty() {
            self.write_section();
        }
        Coded {
            coding: Coding::Tables,
            payload: self.out,
            pieces: self.pieces as usize,
        }
    }
}
