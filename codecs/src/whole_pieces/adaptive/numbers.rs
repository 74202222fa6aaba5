//! Coding a positive number: its length, then its next bits by a model, then the rest raw.

use crate::modelling::cdf::{self, Cdf, UNIFORM};
use crate::modelling::range::Coder;

/// The lengths, as base-2 logarithms, that can be coded.
const EXPONENTS: usize = 31;
/// The first symbol of all exponents from this one on.
const ESCAPE: usize = 15;
/// The leading bits of a mantissa, which make one symbol. The rest are raw.
const MODELLED_BITS: u32 = 4;
/// Those bits are nearly uniform, so their distribution starts as if it had seen so many.
const FIRST_MANTISSA_COUNT: u16 = 48;

/// The statistics of one kind of number.
#[derive(Clone, Debug)]
pub(super) struct TokenNumberModel {
    exponent: [Cdf; 2],
    mantissa: [Cdf; EXPONENTS],
}

/// A uniform distribution over the first `symbols` symbols.
const fn uniform_below(symbols: usize) -> Cdf {
    let mut lanes = UNIFORM;
    let mut lane = 0;
    while lane + 1 < cdf::SYMBOLS {
        let covered = if lane < symbols { lane + 1 } else { symbols };
        lanes[lane] = (UNIFORM[0] as usize * cdf::SYMBOLS * covered / symbols) as u16;
        lane += 1;
    }
    lanes
}

impl TokenNumberModel {
    pub(super) const NEW: Self = {
        let mut mantissa = [UNIFORM; EXPONENTS];
        let mut exponent = 0;
        while exponent < EXPONENTS {
            if exponent < MODELLED_BITS as usize {
                mantissa[exponent] = uniform_below(1 << exponent);
            }
            mantissa[exponent][cdf::SYMBOLS - 1] = FIRST_MANTISSA_COUNT;
            exponent += 1;
        }
        let exponent = [UNIFORM; 2];
        Self { exponent, mantissa }
    };

    #[inline(always)]
    pub(super) fn code(&mut self, coder: &mut impl Coder, number: u32) -> u32 {
        let known = (number | 1).ilog2() as usize;
        let [short, long] = &mut self.exponent;
        let mut exponent = cdf::code(coder, [short], known.min(ESCAPE));
        if exponent == ESCAPE {
            exponent += cdf::code(coder, [long], known.wrapping_sub(ESCAPE));
        }
        if exponent == 0 {
            return 1;
        }
        let modelled = MODELLED_BITS.min(exponent as u32);
        let raw = exponent as u32 - modelled;
        let high = (number >> raw) as usize % (1 << modelled);
        let high = cdf::code(coder, [&mut self.mantissa[exponent]], high) as u32;
        let low = coder.raw(raw, number % (1 << raw));
        (1 << modelled | high) << raw | low
    }
}
