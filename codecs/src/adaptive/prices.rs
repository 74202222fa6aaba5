//! What tokens would cost, for a parser that chooses among them. Nothing here is part of the format.

use super::cdf;
use super::model::{KINDS, Kind, Model, Recent};
use super::numbers::EXPONENTS;
use crate::{Span, TRAILS};

/// A number of bits, in units of 1/64.
pub type Price = u32;

/// One bit.
pub const BIT: Price = 64;

/// The price of an event with `share` / 2^16 of the probability.
#[inline(always)]
pub(super) fn price_of_share(share: u32) -> Price {
    let zeros = (share | 1).leading_zeros();
    let fraction = (share << zeros) >> 23 & 0xFF;
    // log2(1 + x) is close to x + 0.35 x (1 - x).
    let logarithm = (fraction + ((fraction * (256 - fraction) * 90) >> 16)) / 4;
    (zeros - 15) * BIT - logarithm
}

type ByExponent = [Price; EXPONENTS];

/// A snapshot of the prices of kinds and numbers.
#[derive(Debug)]
pub struct Prices {
    kinds: [[Price; KINDS]; Recent::PAIRS],
    ages: [[ByExponent; 2]; 2],
    counts: [[ByExponent; 2]; TRAILS],
}

impl Prices {
    pub(super) fn of(model: &Model) -> Self {
        Self {
            kinds: model
                .kinds
                .each_ref()
                .map(|kinds| std::array::from_fn(|kind| price_of_share(cdf::share(kinds, kind)))),
            ages: (model.ages.each_ref()).map(|pair| pair.each_ref().map(|ages| ages.prices())),
            counts: (model.counts.each_ref())
                .map(|pair| pair.each_ref().map(|counts| counts.prices())),
        }
    }

    /// The price of choosing `kind`.
    #[inline(always)]
    pub fn kind(&self, recent: Recent, kind: Kind) -> Price {
        self.kinds[recent.pair()][kind.symbol()]
    }

    /// The price of a phrase's age, which is at least 1.
    #[inline(always)]
    pub fn age(&self, recent: Recent, span: Span, age: u32) -> Price {
        self.ages[span as usize][usize::from(recent.was_byte())][(age | 1).ilog2() as usize]
    }

    /// The price of following `trail` for `count` pieces.
    #[inline(always)]
    pub fn count(&self, recent: Recent, trail: usize, count: u32) -> Price {
        self.counts[trail][usize::from(recent.was_byte())][(count | 1).ilog2() as usize]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn prices_are_logarithms() {
        for share in 1..=1 << 16 {
            let exact = -(f64::from(share) / 65536.0).log2() * f64::from(BIT);
            assert!(
                (f64::from(price_of_share(share)) - exact).abs() < 2.0,
                "{share}"
            );
        }
    }
}
