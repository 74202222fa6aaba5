//! Tokens to sections.

use super::{AFTER_BYTE, AFTER_FOLLOW, AFTER_PHRASE, BUCKETS, CONTEXTS, FIRST_FOLLOW};
use super::{BASES, FIRST_PHRASE, SYMBOLS, bucket, code, lengths, raw_bits_after};
use crate::{Scheme, Token, varint};

/// Tables take about 300 bytes, and data drifts: this many tokens balance the two.
const SECTION_TOKENS: usize = 24_000;
/// A code and its raw bits fit in this many bytes.
const MAX_TOKEN_BYTES: usize = 6;

#[derive(Clone, Copy, Debug, Default)]
struct Pending {
    /// The context times `SYMBOLS`, plus the symbol.
    slot: u32,
    raw: u32,
}

/// Codes the tokens of one block.
#[derive(Debug)]
pub struct Encoder {
    scheme: Scheme,
    pieces: u32,
    context: usize,
    pending: Vec<Pending>,
    /// How far the pending tokens count towards a section.
    weight: usize,
    bits: Vec<u8>,
    out: Vec<u8>,
}

impl Encoder {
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

    /// Adds the next tokens. They follow only the latest trail.
    pub fn extend(&mut self, tokens: &[Token]) {
        let (mut pieces, mut context) = (self.pieces, self.context);
        let copy_ends_piece = self.scheme.copy_ends_piece();
        let first = self.pending.len();
        self.pending
            .resize(first + tokens.len(), Pending::default());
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
                Token::Follow { trail, count } => {
                    debug_assert_eq!(trail, 0);
                    (FIRST_FOLLOW, count - 1, AFTER_FOLLOW)
                }
            };
            let bucket = bucket(number);
            *pending = Pending {
                slot: (context * SYMBOLS + row + bucket) as u32,
                raw: number - BASES[bucket % BUCKETS],
            };
            pieces += u32::from(copy_ends_piece || next == AFTER_BYTE);
            context = next;
        }
        (self.pieces, self.context) = (pieces, context);
        let bytes = tokens
            .iter()
            .filter(|token| matches!(token, Token::Byte(_)))
            .count();
        // A stretch of only literals has small tables that seldom change.
        self.weight += if bytes * 16 > tokens.len() * 15 {
            tokens.len() / 4
        } else {
            tokens.len()
        };
        if self.weight >= SECTION_TOKENS {
            self.write_section();
        }
    }

    fn write_section(&mut self) {
        let mut counts = [[0; SYMBOLS]; CONTEXTS];
        for token in &self.pending {
            counts.as_flattened_mut()[token.slot as usize] += 1;
        }
        let lens = counts.each_ref().map(code::lengths_for);
        let table: [[(u16, u8, u8); SYMBOLS]; CONTEXTS] = lens.each_ref().map(|lens| {
            let codes = code::codes_for(lens).expect("the lengths were made to fit");
            std::array::from_fn(|at| (codes[at], lens[at], lens[at] + raw_bits_after(at) as u8))
        });

        let most_bytes = self.pending.len() * MAX_TOKEN_BYTES + 8;
        self.bits.resize(most_bytes.max(self.bits.len()), 0);
        let (mut word, mut filled, mut at) = (0u64, 0, 0);
        for token in &self.pending {
            let (code, code_len, total_len) = table.as_flattened()[token.slot as usize];
            word |= (u64::from(token.raw) << code_len | u64::from(code)) << filled;
            filled += usize::from(total_len);
            self.bits[at..at + 8].copy_from_slice(&word.to_le_bytes());
            (at, word, filled) = (at + filled / 8, word >> (filled & !7), filled % 8);
        }
        let bits = &self.bits[..at + usize::from(filled > 0)];

        varint::write(&mut self.out, self.pending.len());
        varint::write(&mut self.out, bits.len());
        lengths::write(&mut self.out, &lens);
        self.out.extend_from_slice(bits);
        self.pending.clear();
        self.weight = 0;
    }

    /// The payload, and the number of pieces.
    pub fn finish(mut self) -> (Vec<u8>, usize) {
        if !self.pending.is_empty() {
            self.write_section();
        }
        (self.out, self.pieces as usize)
    }
}
