//! Estimates of what symbols cost, for an encoder that chooses. Nothing here is part of a format.

use crate::present::for_each_present;

/// A number of bits, in units of 1/64.
pub type Price = u32;

/// One bit.
pub const BIT: Price = 64;
/// One bit, in the units of `fine_log2`.
const FINE_BIT: u32 = 1 << 16;

/// The base-2 logarithm of `number` in units of 2^-16, to within 1/1000; 0 for 0.
#[inline(always)]
fn fine_log2(number: u32) -> u32 {
    let whole = (number | 1).ilog2();
    let x = u64::from(number << (31 - whole)) >> 15 & 0xFFFF;
    // log2(1 + x) is close to x + x (1 - x) (0.4228 - 0.1592 x).
    let bend = (x * (0x1_0000 - x) * (27_709 - ((10_433 * x) >> 16))) >> 32;
    (whole << 16) + (x + bend) as u32
}

/// The price of an event that happens `count` times in `total`.
#[inline(always)]
pub(crate) fn price_of(count: u32, total: u32) -> Price {
    const FINE_PER_UNIT: u32 = FINE_BIT / BIT;
    (fine_log2(total).saturating_sub(fine_log2(count)) + FINE_PER_UNIT / 2) / FINE_PER_UNIT
}

/// The bytes that symbols with these counts take under the best order-0 code, without its table.
pub fn entropy_bytes(counts: &[u32]) -> usize {
    let total = fine_log2(counts.iter().sum());
    let mut bits = 0;
    for_each_present(counts, |_, count| {
        bits += u64::from(count) * u64::from(total.saturating_sub(fine_log2(count)));
    });
    (bits / u64::from(8 * FINE_BIT)) as usize
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn prices_are_logarithms() {
        for count in 1..=1 << 16 {
            let exact = -(f64::from(count) / 65536.0).log2() * f64::from(BIT);
            let error = f64::from(price_of(count, 1 << 16)) - exact;
            assert!(error.abs() < 0.6, "{count}");
        }
        assert_eq!(entropy_bytes(&[4000, 2000, 1000, 1000]), 1750);
    }
}
