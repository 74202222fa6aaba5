//! Adaptive distributions over 16 symbols, in a form that compiles to vector instructions.

use super::range::Coder;

pub(super) const SYMBOLS: usize = 16;
pub(super) const TOTAL_BITS: u32 = 16;
/// The mass that the symbols share. Each gets one more unit when it is coded, so none is impossible.
const MASS: u16 = u16::MAX - 15;

/// Lane `i` is the mass of the symbols up to `i`. The last lane is not part of the distribution.
type Lanes = [u16; SYMBOLS];

#[inline(always)]
const fn scaled(value: u16, fraction: u16) -> u16 {
    ((value as u32 * fraction as u32) >> 16) as u16
}

/// The count at which a distribution stops gaining confidence, and forgets at a fixed rate.
const MAX_COUNT: usize = 255;

/// By its count, how far an update moves a distribution, and how far the distribution overrides a
/// more general one.
const RATES_AND_WEIGHTS: [(u16, u16); MAX_COUNT + 1] = {
    let mut table = [(0, 0); MAX_COUNT + 1];
    let mut count = 0;
    while count <= MAX_COUNT {
        table[count] = (
            (65535 / (count + 1)) as u16,
            (65535 * count / (count + 6)) as u16,
        );
        count += 1;
    }
    table
};

/// For each symbol, all ones in the lanes that include it.
const STEPS: [Lanes; SYMBOLS] = {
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

/// A distribution. The last lane has a check byte above the count of updates. All zeros is a
/// distribution that has seen nothing.
pub(super) type Cdf = Lanes;

const STATE: usize = SYMBOLS - 1;

/// A uniform distribution that counts as two observations.
pub(super) const UNIFORM: Cdf = {
    let mut lanes = [2; SYMBOLS];
    let mut lane = 0;
    while lane < STATE {
        lanes[lane] = (lane as u16 + 1) * (MASS / SYMBOLS as u16);
        lane += 1;
    }
    lanes
};

#[inline(always)]
fn count(cdf: &Cdf) -> usize {
    usize::from(cdf[STATE] as u8)
}

#[inline(always)]
fn has_check(cdf: &Cdf, check: u8) -> bool {
    (cdf[STATE] >> 8) as u8 == check
}

/// Takes over a hashed slot that another context has used.
#[inline(always)]
pub(super) fn claim(cdf: &mut Cdf, check: u8) {
    if !has_check(cdf, check) {
        cdf[STATE] = u16::from(check) << 8;
    }
}

/// Moves `cdf` towards `symbol`.
#[inline(always)]
fn update(cdf: &mut Cdf, symbol: usize) {
    let state = cdf[STATE] + u16::from(count(cdf) < MAX_COUNT);
    let rate = RATES_AND_WEIGHTS[count(cdf)].0;
    let (gain, step) = (scaled(MASS, rate), &STEPS[symbol % SYMBOLS]);
    let last = &STEPS[STATE];
    *cdf = std::array::from_fn(|lane| {
        let moved = scaled(cdf[lane], !rate).wrapping_add(gain & step[lane]);
        moved & !last[lane] | state & last[lane]
    });
}

/// Where each symbol's share of the range ends.
pub(super) struct Bounds(Lanes);

impl Bounds {
    /// The start and the width of a symbol's share.
    #[inline(always)]
    pub(super) fn interval(&self, symbol: usize) -> (u16, u16) {
        let start = self.0[symbol.wrapping_sub(1) % SYMBOLS];
        (start, self.0[symbol % SYMBOLS].wrapping_sub(start))
    }

    /// The symbol whose share holds `value`.
    #[inline(always)]
    pub(super) fn find(&self, value: u16) -> usize {
        // The last bound is 2^16, which has wrapped to zero and is always counted.
        let passed = self.0.map(|bound| u16::from(bound <= value));
        usize::from(passed.into_iter().fold(0, u16::wrapping_add)) - 1
    }
}

/// Codes a symbol with a chain of distributions, each more specific than the one before, and
/// updates them all.
#[inline(always)]
pub(super) fn code<const N: usize>(
    coder: &mut impl Coder,
    chain: [&mut Cdf; N],
    symbol: usize,
) -> usize {
    let mut mixed = *chain[0];
    for cdf in &chain[1..] {
        let weight = RATES_AND_WEIGHTS[count(cdf)].1;
        mixed =
            std::array::from_fn(|lane| scaled(mixed[lane], !weight) + scaled(cdf[lane], weight));
    }
    let last = &STEPS[STATE];
    let bounds =
        std::array::from_fn(|lane| mixed[lane].wrapping_add(lane as u16 + 1) & !last[lane]);
    let symbol = coder.symbol(&Bounds(bounds), symbol);
    for cdf in chain {
        update(cdf, symbol);
    }
    symbol
}

/// The share of 2^16 that `cdf` gives `symbol`.
pub(super) fn share(cdf: &Cdf, symbol: usize) -> u32 {
    let end = if symbol == STATE { MASS } else { cdf[symbol] };
    u32::from(end - symbol.checked_sub(1).map_or(0, |before| cdf[before])) + 1
}

/// A run of distributions that have seen nothing. Fresh zeros cost no time until they are touched.
#[derive(Debug)]
pub(super) struct Table {
    lanes: Vec<u16>,
    /// Aligns each distribution within one cache line.
    skip: usize,
}

impl Table {
    pub(super) fn new(len: usize) -> Self {
        let lanes = vec![0; (len + 1) * SYMBOLS];
        let skip = lanes.as_ptr().addr().wrapping_neg() % size_of::<Cdf>() / 2;
        Self { lanes, skip }
    }

    #[inline(always)]
    pub(super) fn get_mut(&mut self, index: usize) -> &mut Cdf {
        let lanes = &mut self.lanes[self.skip + index * SYMBOLS..];
        lanes.first_chunk_mut().expect("an index within the table")
    }
}
