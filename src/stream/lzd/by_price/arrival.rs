//! The last step of a route through a window.

use lzpdt_codecs::Price;
use lzpdt_codecs::free_ends::PRICED_LENS;

use crate::stream::lzd::path::Match;

const DISTANCE_BITS: u32 = crate::MAX_BLOCK_SIZE.ilog2();
const LEN_BITS: u32 = PRICED_LENS.ilog2();
const RESUMED_SHIFT: u32 = DISTANCE_BITS + LEN_BITS;
const PRICE_SHIFT: u32 = RESUMED_SHIFT + LEN_BITS;

/// A step, and the price of the whole route that it ends.
///
/// A step is a literal, or a copy, or a copy that is *resumed* from the same distance after one
/// literal. Only the cheapest route to each position is kept, so without that third kind a dear copy
/// would be dropped before its cheap continuation came into view.
///
/// ```text
/// price: 22 bits │ resumed length: 7 │ length: 7 │ distance: 28, or 0 for a literal
/// ```
///
/// The price comes first, so choosing the cheaper of two is one `min` and no branch.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Arrival(u64);

impl Arrival {
    /// No route has been found.
    pub(super) const NONE: Self = Self(u64::MAX);
    /// The route of no steps.
    pub(super) const START: Self = Self(0);
    pub(super) const MAX_PRICE: Price = Self::NONE.price();

    #[inline(always)]
    pub(super) fn literal(price: Price) -> Self {
        Self::copy(price, 1, 0)
    }

    #[inline(always)]
    pub(super) fn copy(price: Price, len: usize, distance: u32) -> Self {
        Self(u64::from(price) << PRICE_SHIFT | (len as u64) << DISTANCE_BITS | u64::from(distance))
    }

    #[inline(always)]
    pub(super) fn resumed_for(self, len: usize) -> Self {
        Self(self.0 | (len as u64) << RESUMED_SHIFT)
    }

    #[inline(always)]
    pub(super) const fn price(self) -> Price {
        (self.0 >> PRICE_SHIFT) as Price
    }

    /// The first copy of the step; `None` for a literal.
    #[inline(always)]
    pub(super) fn first_copy(self) -> Option<Match> {
        let distance = self.0 as usize % (1 << DISTANCE_BITS);
        (distance > 0).then_some(Match::new(self.first_len(), distance))
    }

    #[inline(always)]
    fn first_len(self) -> usize {
        (self.0 >> DISTANCE_BITS) as usize % PRICED_LENS
    }

    /// The length of the second copy; 0 if there is none.
    #[inline(always)]
    pub(super) fn resumed_len(self) -> usize {
        (self.0 >> RESUMED_SHIFT) as usize % PRICED_LENS
    }

    /// The bytes that the step covers.
    #[inline(always)]
    pub(super) fn len(self) -> usize {
        self.first_len() + usize::from(self.resumed_len() > 0) + self.resumed_len()
    }
}
