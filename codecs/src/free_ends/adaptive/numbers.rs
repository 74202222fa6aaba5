//! Coding a number: its bucket in two symbols, and then the bits that the bucket leaves untold.

use crate::free_ends::prices::NUMBER_BUCKETS;
use crate::modelling::cdf::{self, Cdf, SYMBOLS, UNIFORM};
use crate::modelling::range::Coder;
use crate::price::{BIT, Price};

/// The first bucket that no number of a block reaches. It stands for all later ones too.
const TOO_LARGE: usize = NUMBER_BUCKETS.of(crate::frame::MAX_BLOCK_LEN as u32).0;
/// So many of the lowest bits can be modelled as one symbol.
const ALIGNMENT_BITS: u32 = 4;

/// The statistics of one kind of number.
#[derive(Clone, Debug)]
pub(super) struct NumberModel {
    high: Cdf,
    low: [Cdf; SYMBOLS],
}

impl NumberModel {
    pub(super) const NEW: Self = Self {
        high: UNIFORM,
        low: [cdf::FIRM_UNIFORM; SYMBOLS],
    };

    /// Returns the smallest number of the bucket, and how many bits are still to come.
    #[inline(always)]
    fn code_bucket(&mut self, coder: &mut impl Coder, number: u32) -> (u32, u32) {
        let bucket = NUMBER_BUCKETS.of(number).0;
        let high =
            cdf::code_alone(coder, &mut self.high, cdf::SHORT_MEMORY, bucket / SYMBOLS) % SYMBOLS;
        let low = cdf::code_alone(coder, &mut self.low[high], cdf::MAX_COUNT, bucket % SYMBOLS);
        let bucket = (high * SYMBOLS + low).min(TOO_LARGE);
        (NUMBER_BUCKETS.base(bucket), NUMBER_BUCKETS.raw_bits(bucket))
    }

    #[inline(always)]
    pub(super) fn code(&mut self, coder: &mut impl Coder, number: u32) -> u32 {
        let (base, bits) = self.code_bucket(coder, number);
        base + coder.raw(bits, number.wrapping_sub(base))
    }

    /// As `code`, with a model also for the lowest bits, which are regular where rows are.
    #[inline(always)]
    pub(super) fn code_aligned(
        &mut self,
        coder: &mut impl Coder,
        lowest: &mut Cdf,
        number: u32,
    ) -> u32 {
        let (base, bits) = self.code_bucket(coder, number);
        let rest = number.wrapping_sub(base);
        let Some(raw_bits) = bits.checked_sub(ALIGNMENT_BITS) else {
            return base + coder.raw(bits, rest);
        };
        let high = coder.raw(raw_bits, rest >> ALIGNMENT_BITS);
        let low = cdf::code_alone(coder, lowest, cdf::MAX_COUNT, rest as usize % SYMBOLS);
        base + (high << ALIGNMENT_BITS) + low as u32
    }

    /// The price of a number by its bucket, taking the bits after that as raw.
    pub(super) fn prices(&self) -> [Price; 256] {
        let (high, low) = (
            cdf::prices(&self.high),
            self.low.each_ref().map(cdf::prices),
        );
        std::array::from_fn(|bucket| {
            let raw = NUMBER_BUCKETS.raw_bits(bucket) * BIT;
            high[bucket / SYMBOLS] + low[bucket / SYMBOLS][bucket % SYMBOLS] + raw
        })
    }
}
