//! Predicting a literal, one half of the byte at a time.

use crate::filter::Stride;
use crate::free_ends::State;
use crate::modelling::cdf::{self, Cdf, CdfTable, UNIFORM};
use crate::modelling::mixing::Weights;
use crate::modelling::range::Coder;
use crate::modelling::{CONTEXT_HASH_FACTOR, LEAST_HASH_BITS, MOST_HASH_BITS};
use crate::price::{Price, price_of};

/// One distribution for the high half of a byte, and one for the low half after each high half.
const HALVES: usize = 17;
/// Columns that are this far apart share their order-1 distributions.
const ORDER1_COLUMNS: usize = 16;

/// The high half has its own weights, and the low half two sets: for whether the high one was as
/// predicted.
const WEIGHTS_PER_RUN: usize = 3;

/// The distributions that refine the one without context: order 1, order 2 and by prediction.
const REFINEMENTS: usize = 3;

/// What is known before a literal.
#[derive(Clone, Copy)]
pub(super) struct LiteralContext {
    /// Its place in a row; 0 where there are no rows.
    column: usize,
    previous: u8,
    /// The longest context, which is hashed.
    history: u32,
    /// The byte that the latest copy would have gone on with.
    predicted: u8,
    /// As `State::literals`.
    literals: usize,
}

impl LiteralContext {
    /// The context after the bytes `before`. `distance` is that of the latest copy.
    #[inline(always)]
    pub(super) fn new(
        before: &[u8],
        distance: usize,
        literals: usize,
        stride: Option<Stride>,
    ) -> Self {
        let back = |distance: usize| {
            *before
                .get(before.len().wrapping_sub(distance))
                .unwrap_or(&0)
        };
        let (column, second) = match stride {
            None => (0, back(2)),
            Some(stride) => (stride.column(before.len()), back(stride.get().max(2))),
        };
        Self {
            column,
            previous: back(1),
            history: u32::from_le_bytes([back(1), second, column as u8, 0]),
            predicted: back(distance),
            literals,
        }
    }
}

/// Where the distributions and the weights for one half of a literal are.
struct ContextIndexes {
    order0: usize,
    order1: usize,
    by_prediction: usize,
    order2: usize,
    order2_check: u8,
    weights: usize,
}

#[derive(Debug)]
pub(super) struct LiteralModel {
    order0: Vec<Cdf>,
    order1: CdfTable,
    order2: CdfTable,
    by_prediction: CdfTable,
    weights: [Weights<REFINEMENTS>; (State::MANY_LITERALS + 1) * WEIGHTS_PER_RUN],
    hash_shift: u32,
}

impl LiteralModel {
    /// The hashed table has a slot for about every 4 bytes of the block.
    fn hash_bits(block_len: usize) -> u32 {
        (block_len.ilog2().saturating_sub(2)).clamp(LEAST_HASH_BITS, MOST_HASH_BITS)
    }

    /// The bytes that the tables take for rows of `columns` bytes.
    pub(super) fn memory(block_len: usize, columns: usize) -> usize {
        let per_half = (columns - 1) + (columns.min(ORDER1_COLUMNS) + 2) * 256;
        (per_half * HALVES + (1 << Self::hash_bits(block_len))) * size_of::<Cdf>()
    }

    pub(super) fn new(block_len: usize, stride: Option<Stride>) -> Self {
        let (bits, columns) = (Self::hash_bits(block_len), stride.map_or(1, Stride::get));
        Self {
            order0: vec![UNIFORM; columns * HALVES],
            order1: CdfTable::new(columns.min(ORDER1_COLUMNS) * 256 * HALVES),
            order2: CdfTable::new(1 << bits),
            by_prediction: CdfTable::new(2 * 256 * HALVES),
            weights: [Weights::NEW; _],
            hash_shift: 32 - bits,
        }
    }

    #[inline(always)]
    fn indexes(&self, context: LiteralContext, half: usize) -> ContextIndexes {
        let hash = (context.history << 5 | half as u32).wrapping_mul(CONTEXT_HASH_FACTOR);
        let prediction = context.literals.min(1) << 8 | usize::from(context.predicted);
        let order1_row = context.column % ORDER1_COLUMNS * HALVES + half;
        ContextIndexes {
            order0: context.column * HALVES + half,
            order1: order1_row << 8 | usize::from(context.previous),
            by_prediction: half << 9 | prediction,
            order2: (hash >> self.hash_shift) as usize,
            weights: WEIGHTS_PER_RUN * context.literals
                + usize::from(half > 0)
                + usize::from(half == 1 + usize::from(context.predicted >> 4)),
            order2_check: (hash >> 8) as u8,
        }
    }

    #[inline(always)]
    fn code_half(&mut self, coder: &mut impl Coder, indexes: ContextIndexes, bits: u8) -> u8 {
        let order2 = self.order2.get_mut(indexes.order2);
        cdf::claim(order2, indexes.order2_check);
        let links = [
            self.order1.get_mut(indexes.order1),
            order2,
            self.by_prediction.get_mut(indexes.by_prediction),
        ];
        let general = &mut self.order0[indexes.order0];
        self.weights[indexes.weights].code(coder, general, links, bits.into()) as u8
    }

    #[inline(always)]
    pub(super) fn code(&mut self, coder: &mut impl Coder, context: LiteralContext, byte: u8) -> u8 {
        let high = self.code_half(coder, self.indexes(context, 0), byte >> 4);
        let indexes = self.indexes(context, 1 + usize::from(high));
        high << 4 | self.code_half(coder, indexes, byte & 15)
    }

    #[inline(always)]
    fn half_share(&self, indexes: ContextIndexes, bits: u8) -> u32 {
        let links = [
            self.order1.get(indexes.order1),
            cdf::if_claimed(self.order2.get(indexes.order2), indexes.order2_check),
            self.by_prediction.get(indexes.by_prediction),
        ];
        self.weights[indexes.weights].share(&self.order0[indexes.order0], links, bits.into())
    }

    /// What `code` would spend on `byte` now.
    #[inline(always)]
    pub(super) fn price(&self, context: LiteralContext, byte: u8) -> Price {
        let high = self.half_share(self.indexes(context, 0), byte >> 4);
        let low = self.half_share(self.indexes(context, 1 + usize::from(byte >> 4)), byte & 15);
        price_of(high.saturating_mul(low), u32::MAX)
    }
}
