//! Adaptive distributions over 16 symbols.
//!
//! ```text
//! lane  0              1                    14                    15
//!       | mass up to 0 | mass up to 1 | ... | mass up to 14 | check: 8 bits, count: 8 |
//! ```
//!
//! The mass up to symbol 15 is always `MASS`, so its lane is free for the count of updates. In a hashed
//! table it also has a check byte, which tells the contexts apart that share the slot. All zeros is a
//! distribution that has seen nothing. The numbers here are part of the format.

use std::hint::select_unpredictable as select;

pub(crate) use super::bounds::SYMBOLS;
use super::bounds::{Bounds, TOTAL_BITS};
use super::lanes::Lanes;
use super::range::Coder;
use crate::price::{Price, price_of};

/// The mass that the symbols share. Each gets one more unit when it is coded, so none is impossible.
const MASS: u16 = u16::MAX - 15;

#[inline(always)]
const fn scaled(value: u16, fraction: u16) -> u16 {
    ((value as u32 * fraction as u32) >> 16) as u16
}

/// The count at which a distribution stops gaining confidence, and forgets at a fixed rate.
pub(crate) const MAX_COUNT: usize = 255;
/// In place of `MAX_COUNT`, this lets a distribution follow data that drifts.
pub(crate) const SHORT_MEMORY: usize = 100;

/// The count at which a distribution weighs as much as the more general one that it refines.
const EVEN_WEIGHT_COUNT: usize = 6;

/// By its count, how far an update moves a distribution, and how far the distribution overrides a
/// more general one.
const RATES_AND_WEIGHTS: [(u16, u16); MAX_COUNT + 1] = {
    let mut table = [(0, 0); MAX_COUNT + 1];
    let mut count = 0;
    while count <= MAX_COUNT {
        table[count] = (
            (u16::MAX as usize / (count + 1)) as u16,
            (u16::MAX as usize * count / (count + EVEN_WEIGHT_COUNT)) as u16,
        );
        count += 1;
    }
    table
};

/// For each symbol, all ones in the lanes that include it.
const STEPS: [[u16; SYMBOLS]; SYMBOLS] = {
    let mut steps = [[0; SYMBOLS]; SYMBOLS];
    let mut cell = 0;
    while cell < SYMBOLS * SYMBOLS {
        if cell % SYMBOLS >= cell / SYMBOLS {
            steps[cell / SYMBOLS][cell % SYMBOLS] = u16::MAX;
        }
        cell += 1;
    }
    steps
};

/// A distribution, which fills one vector.
pub(crate) type Cdf = [u16; SYMBOLS];

const STATE: usize = SYMBOLS - 1;

/// A uniform distribution that counts as two observations.
pub(crate) const UNIFORM: Cdf = {
    let mut lanes = [2; SYMBOLS];
    let mut lane = 0;
    while lane < STATE {
        lanes[lane] = (lane as u16 + 1) * (MASS / SYMBOLS as u16);
        lane += 1;
    }
    lanes
};

/// A uniform distribution that counts as 24 observations, for symbols that are about
/// equally likely in most data.
pub(crate) const FIRM_UNIFORM: Cdf = {
    let mut lanes = UNIFORM;
    lanes[STATE] = 24;
    lanes
};

#[inline(always)]
pub(super) fn count(cdf: &Cdf) -> usize {
    usize::from(cdf[STATE] as u8)
}

#[inline(always)]
fn has_check(cdf: &Cdf, check: u8) -> bool {
    (cdf[STATE] >> 8) as u8 == check
}

/// Takes over a hashed slot that another context has used.
#[inline(always)]
pub(crate) fn claim(cdf: &mut Cdf, check: u8) {
    if !has_check(cdf, check) {
        cdf[STATE] = u16::from(check) << 8;
    }
}

/// What `claim` would leave, for a reader that changes nothing.
#[inline(always)]
pub(crate) fn if_claimed(cdf: &Cdf, check: u8) -> &Cdf {
    select(has_check(cdf, check), cdf, &[0; SYMBOLS])
}

/// The mass of one symbol.
#[inline(always)]
pub(super) fn mass(cdf: &Cdf, symbol: usize) -> i32 {
    let end = select(symbol == STATE, MASS, cdf[symbol % SYMBOLS]);
    i32::from(end)
        - i32::from(select(
            symbol == 0,
            0,
            cdf[symbol.wrapping_sub(1) % SYMBOLS],
        ))
}

/// Moves `cdf` towards `symbol`. Once it has seen `max_count` symbols, it forgets at a fixed rate.
#[inline(always)]
pub(super) fn update(cdf: &mut Cdf, symbol: usize, max_count: usize) {
    let state = cdf[STATE] + u16::from(count(cdf) < max_count);
    let rate = RATES_AND_WEIGHTS[count(cdf)].0;
    let gain = Lanes::splat(scaled(MASS, rate)).and(Lanes::new(&STEPS[symbol % SYMBOLS]));
    let moved = Lanes::new(cdf).scaled(!rate).wrapping_add(gain);
    *cdf = moved.with_last(state).to_array();
}

/// `masses`, moved towards `cdf` by `weight` / 2^16.
#[inline(always)]
pub(super) fn blend(masses: Lanes, cdf: &Cdf, weight: u16) -> Lanes {
    (masses.scaled(!weight)).wrapping_add(Lanes::new(cdf).scaled(weight))
}

/// Codes a symbol with a chain of distributions, and updates them all. Each is more specific than
/// the one before, and overrides it by a weight that depends only on its count.
#[inline(always)]
pub(crate) fn code<const N: usize>(
    coder: &mut impl Coder,
    chain: [&mut Cdf; N],
    symbol: usize,
) -> usize {
    let mut mixed = Lanes::new(chain[0]);
    for cdf in &chain[1..] {
        mixed = blend(mixed, cdf, RATES_AND_WEIGHTS[count(cdf)].1);
    }
    let symbol = coder.symbol(&Bounds::of(mixed), symbol);
    for cdf in chain {
        update(cdf, symbol, MAX_COUNT);
    }
    symbol
}

/// Codes a symbol with one distribution, and updates it.
#[inline(always)]
pub(crate) fn code_alone(
    coder: &mut impl Coder,
    cdf: &mut Cdf,
    max_count: usize,
    symbol: usize,
) -> usize {
    let symbol = coder.symbol(&Bounds::of(Lanes::new(cdf)), symbol);
    update(cdf, symbol, max_count);
    symbol
}

/// The price of each symbol under `cdf` alone.
#[inline(always)]
pub(crate) fn prices(cdf: &Cdf) -> [Price; SYMBOLS] {
    std::array::from_fn(|symbol| price_of(mass(cdf, symbol) as u32 + 1, 1 << TOTAL_BITS))
}

/// A run of distributions that have seen nothing. Fresh zeros cost no time until they are touched.
#[derive(Debug)]
pub(crate) struct CdfTable {
    lanes: Vec<u16>,
    /// Aligns each distribution within one cache line.
    skip: usize,
}

impl CdfTable {
    pub(crate) fn new(len: usize) -> Self {
        let lanes = vec![0; (len + 1) * SYMBOLS];
        let skip = lanes.as_ptr().addr().wrapping_neg() % size_of::<Cdf>() / 2;
        Self { lanes, skip }
    }

    #[inline(always)]
    pub(crate) fn get(&self, index: usize) -> &Cdf {
        let lanes = &self.lanes[self.skip + index * SYMBOLS..];
        lanes.first_chunk().expect("an index within the table")
    }

    #[inline(always)]
    pub(crate) fn get_mut(&mut self, index: usize) -> &mut Cdf {
        let lanes = &mut self.lanes[self.skip + index * SYMBOLS..];
        lanes.first_chunk_mut().expect("an index within the table")
    }
}
