//! Sixteen 16-bit numbers at once. Left to itself, the compiler makes these several times slower.

use bytemuck::cast;
use wide::{i16x8, u16x8};

#[derive(Clone, Copy)]
pub(super) struct Lanes([u16x8; 2]);

impl Lanes {
    #[inline(always)]
    pub(super) fn new(numbers: &[u16; 16]) -> Self {
        Self(cast(*numbers))
    }

    #[inline(always)]
    pub(super) fn splat(number: u16) -> Self {
        Self([u16x8::splat(number); 2])
    }

    #[inline(always)]
    pub(super) fn to_array(self) -> [u16; 16] {
        cast(self.0)
    }

    /// Each number times `fraction` / 2^16, rounded down.
    #[inline(always)]
    pub(super) fn scaled(self, fraction: u16) -> Self {
        let ([low, high], fraction) = (self.0, u16x8::splat(fraction));
        Self([low.mul_keep_high(fraction), high.mul_keep_high(fraction)])
    }

    #[inline(always)]
    pub(super) fn wrapping_add(self, other: Self) -> Self {
        Self([self.0[0] + other.0[0], self.0[1] + other.0[1]])
    }

    #[inline(always)]
    pub(super) fn and(self, other: Self) -> Self {
        Self([self.0[0] & other.0[0], self.0[1] & other.0[1]])
    }

    /// The same, with `number` in the last lane.
    #[inline(always)]
    pub(super) fn with_last(self, number: u16) -> Self {
        let mut high = self.0[1].to_array();
        high[7] = number;
        Self([self.0[0], u16x8::from(high)])
    }

    /// The first lane whose number exceeds `limit`, or else the last lane.
    #[inline(always)]
    pub(super) fn first_above(self, limit: u16) -> usize {
        let limit = u16x8::splat(limit);
        let [low, high] = [
            self.0[0].saturating_sub(limit).cmp_eq(u16x8::ZERO),
            self.0[1].saturating_sub(limit).cmp_eq(u16x8::ZERO),
        ];
        let both =
            wide::i8x16::from_i16x16_saturate(cast::<[i16x8; 2], _>([cast(low), cast(high)]));
        (!both.move_mask() | 1 << 15).trailing_zeros() as usize
    }
}
