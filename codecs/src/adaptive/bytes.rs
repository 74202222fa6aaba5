//! Predicting a byte from the bytes before it, one half of the byte at a time.

use super::cdf::{self, Cdf, Table, UNIFORM};
use super::prices::{Price, price_of_share};
use super::range::Coder;

/// What a byte is to the parse. Each has its own statistics.
#[derive(Clone, Copy, Debug)]
pub(super) enum Role {
    Literal = 0,
    First = 1,
    Second = 2,
}

const ROLES: usize = 3;
/// One distribution for the high half of a byte, and one for the low half after each high half.
const HALVES: usize = 17;
const LIMITS: [u8; 4] = [255, 255, 160, 60];

/// The bytes before a position, latest lowest, with zeros before the block.
#[inline(always)]
pub(super) fn history(text: &[u8], at: usize) -> u32 {
    match text[..at].last_chunk() {
        Some(bytes) => u32::from_be_bytes(*bytes),
        None => (text[..at].iter()).fold(0, |history, &byte| history << 8 | u32::from(byte)),
    }
}

#[derive(Debug)]
pub(super) struct ByteModel {
    order0: [Cdf; ROLES * HALVES],
    order1: Table,
    order2: Table,
    /// For the bytes of an opening, order 3; for a literal, what the latest trail predicts.
    extra: Table,
    hash_shift: u32,
}

/// The slots of one half of a byte in each table.
struct Slots {
    order0: usize,
    order1: usize,
    order2: (usize, u8),
    extra: (usize, u8),
}

/// What is known before a byte.
#[derive(Clone, Copy)]
pub(super) struct Context {
    pub(super) role: Role,
    pub(super) history: u32,
    /// For a literal: the byte on the latest trail, plus 256 if the last token was no literal.
    pub(super) predicted: u32,
}

impl ByteModel {
    fn hash_bits(block_len: usize) -> u32 {
        (block_len.ilog2().saturating_sub(3)).clamp(10, 19)
    }

    pub(super) fn bytes(block_len: usize) -> usize {
        (ROLES * 256 * HALVES + (2 << Self::hash_bits(block_len))) * size_of::<Cdf>()
    }

    pub(super) fn new(block_len: usize) -> Self {
        let bits = Self::hash_bits(block_len);
        Self {
            order0: [UNIFORM; ROLES * HALVES],
            order1: Table::new(ROLES * 256 * HALVES),
            order2: Table::new(1 << bits),
            extra: Table::new(1 << bits),
            hash_shift: 64 - bits,
        }
    }

    #[inline(always)]
    fn slots(&self, context: Context, half: usize) -> Slots {
        let order0 = context.role as usize * HALVES + half;
        let hashed = |bytes: u32| {
            let hash = (u64::from(bytes) << 6 | order0 as u64).wrapping_mul(0x9E37_79B9_7F4A_7C15);
            ((hash >> self.hash_shift) as usize, (hash >> 32) as u8)
        };
        Slots {
            order0,
            order1: order0 * 256 + (context.history & 0xFF) as usize,
            order2: hashed(context.history & 0xFFFF),
            extra: hashed(match context.role {
                Role::Literal => context.predicted,
                Role::First | Role::Second => context.history & 0xFF_FFFF,
            }),
        }
    }

    #[inline(always)]
    fn code_half(&mut self, coder: &mut impl Coder, slots: Slots, half: u8) -> u8 {
        let order2 = self.order2.get_mut(slots.order2.0);
        let extra = self.extra.get_mut(slots.extra.0);
        cdf::claim(order2, slots.order2.1);
        cdf::claim(extra, slots.extra.1);
        let order1 = self.order1.get_mut(slots.order1);
        let chain = [&mut self.order0[slots.order0], order1, order2, extra];
        cdf::code(coder, chain, LIMITS, half.into()) as u8
    }

    #[inline(always)]
    pub(super) fn code(&mut self, coder: &mut impl Coder, context: Context, byte: u8) -> u8 {
        let high = self.code_half(coder, self.slots(context, 0), byte >> 4);
        let slots = self.slots(context, 1 + usize::from(high));
        high << 4 | self.code_half(coder, slots, byte & 15)
    }

    #[inline(always)]
    fn half_share(&self, slots: Slots, half: u8) -> u32 {
        const UNSEEN: Cdf = [0; cdf::SYMBOLS];
        let order2 = self.order2.get(slots.order2.0);
        let order2 = if cdf::has_check(order2, slots.order2.1) {
            order2
        } else {
            &UNSEEN
        };
        let chain = [
            &self.order0[slots.order0],
            self.order1.get(slots.order1),
            order2,
        ];
        cdf::share(chain, half.into()).into()
    }

    /// An estimate that leaves the extra table out, for speed.
    #[inline(always)]
    pub(super) fn price(&self, context: Context, byte: u8) -> Price {
        let high = self.half_share(self.slots(context, 0), byte >> 4);
        let low = self.half_share(self.slots(context, 1 + usize::from(byte >> 4)), byte & 15);
        price_of_share(high) + price_of_share(low)
    }
}
