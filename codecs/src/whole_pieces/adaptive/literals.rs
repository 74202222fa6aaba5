//! Predicting a literal, one half of the byte at a time.

use crate::modelling::cdf::{self, Cdf, CdfTable, UNIFORM};
use crate::modelling::range::Coder;
use crate::modelling::{CONTEXT_HASH_FACTOR, LEAST_HASH_BITS, MOST_HASH_BITS};

/// One distribution for the high half of a byte, and one for the low half after each high half.
const HALVES: usize = 17;

/// What is known before a literal.
#[derive(Clone, Copy)]
pub(super) struct TokenLiteralContext {
    /// The two bytes before it, the latest lowest, with zeros before the block.
    pub(super) history: u16,
    /// The byte on the latest trail.
    pub(super) predicted: u8,
    pub(super) follows_literal: bool,
}

#[derive(Debug)]
pub(super) struct TokenLiteralModel {
    order0: [Cdf; HALVES],
    order1: CdfTable,
    order2: CdfTable,
    by_trail: CdfTable,
    hash_shift: u32,
}

impl TokenLiteralModel {
    /// The hashed table has a slot for about every 16 bytes of the block.
    fn hash_bits(block_len: usize) -> u32 {
        (block_len.ilog2().saturating_sub(4)).clamp(LEAST_HASH_BITS, MOST_HASH_BITS)
    }

    pub(super) fn memory(block_len: usize) -> usize {
        (3 * 256 * HALVES + (1 << Self::hash_bits(block_len))) * size_of::<Cdf>()
    }

    pub(super) fn new(block_len: usize) -> Self {
        let bits = Self::hash_bits(block_len);
        Self {
            order0: [UNIFORM; HALVES],
            order1: CdfTable::new(256 * HALVES),
            order2: CdfTable::new(1 << bits),
            by_trail: CdfTable::new(2 * 256 * HALVES),
            hash_shift: 32 - bits,
        }
    }

    #[inline(always)]
    fn code_half(
        &mut self,
        coder: &mut impl Coder,
        context: TokenLiteralContext,
        which: usize,
        half: u8,
    ) -> u8 {
        let hash =
            (u32::from(context.history) << 5 | which as u32).wrapping_mul(CONTEXT_HASH_FACTOR);
        let order2 = self.order2.get_mut((hash >> self.hash_shift) as usize);
        cdf::claim(order2, (hash >> 8) as u8);
        let trail = usize::from(context.follows_literal) << 8 | usize::from(context.predicted);
        let chain = [
            &mut self.order0[which],
            self.order1
                .get_mut(which << 8 | usize::from(context.history as u8)),
            self.by_trail.get_mut(which << 9 | trail),
            order2,
        ];
        cdf::code(coder, chain, half.into()) as u8
    }

    #[inline(always)]
    pub(super) fn code(
        &mut self,
        coder: &mut impl Coder,
        context: TokenLiteralContext,
        byte: u8,
    ) -> u8 {
        let high = self.code_half(coder, context, 0, byte >> 4);
        high << 4 | self.code_half(coder, context, 1 + usize::from(high), byte & 15)
    }
}
