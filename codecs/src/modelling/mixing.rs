//! Mixing a chain of distributions with weights that are learned.
//!
//! How far a specific context can be trusted depends on the data as much as on how often the
//! context has occurred. So each link has a weight for each order of magnitude of its count, and
//! after a symbol the weight moves towards the side that gave the symbol more mass.

use super::bounds::Bounds;
use super::cdf::{self, Cdf};
use super::lanes::Lanes;
use super::range::Coder;

/// Counts of 0, of 1 or 2, of 3 to 6, and so on up to `SHORT_MEMORY`.
const COUNT_CLASSES: usize = (cdf::SHORT_MEMORY + 1).ilog2() as usize + 1;
/// No weight comes nearer than this to nothing or to all, where it would stop learning.
const MARGIN: i32 = 512;

/// A weight moves by the gradient of the symbol's logarithm, times two to this power.
const LEARNING_BITS: u32 = 8;
/// A symbol with a smaller share counts as having this, so that one surprise cannot upset a weight.
const RAREST_SHARE: u16 = 256;

/// The weights for `LINKS` distributions that refine a general one.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Weights<const LINKS: usize>([[u16; COUNT_CLASSES]; LINKS]);

#[inline(always)]
fn count_class(cdf: &Cdf) -> usize {
    (cdf::count(cdf) + 1).ilog2() as usize
}

impl<const LINKS: usize> Weights<LINKS> {
    /// A distribution that has seen nothing has no weight, and never gains any.
    pub(crate) const NEW: Self = Self([[0, 10_000, 18_000, 26_000, 32_000, 36_000, 40_000]; LINKS]);

    /// The mass that the chain gives `symbol`, of 2^16, for a reader that changes nothing.
    #[inline(always)]
    pub(crate) fn share(&self, general: &Cdf, links: [&Cdf; LINKS], symbol: usize) -> u32 {
        let mut mass = cdf::mass(general, symbol);
        for (link, weights) in links.into_iter().zip(&self.0) {
            let advantage = cdf::mass(link, symbol) - mass;
            mass += (advantage * i32::from(weights[count_class(link)] / 2)) >> 15;
        }
        mass as u32 + 1
    }

    /// Codes a symbol, and updates the weights and the distributions.
    #[inline(always)]
    pub(crate) fn code(
        &mut self,
        coder: &mut impl Coder,
        general: &mut Cdf,
        links: [&mut Cdf; LINKS],
        symbol: usize,
    ) -> usize {
        let mut mixed = Lanes::new(general);
        for (link, weights) in links.iter().zip(&self.0) {
            mixed = cdf::blend(mixed, link, weights[count_class(link)]);
        }
        let bounds = Bounds::of(mixed);
        let symbol = coder.symbol(&bounds, symbol);
        let shift = u32::from(bounds.interval(symbol).1 | RAREST_SHARE).ilog2();
        let mut mass = cdf::mass(general, symbol);
        cdf::update(general, symbol, cdf::MAX_COUNT);
        for (link, weights) in links.into_iter().zip(&mut self.0) {
            let class = count_class(link);
            let (weight, advantage) = (i32::from(weights[class]), cdf::mass(link, symbol) - mass);
            let step = (advantage << LEARNING_BITS) >> shift;
            weights[class] = (weight + step).clamp(MARGIN, 0xFFFF - MARGIN) as u16;
            weights[0] = 0;
            mass += (advantage * (weight / 2)) >> 15;
            cdf::update(link, symbol, cdf::SHORT_MEMORY);
        }
        symbol
    }
}
