//! Splitting a number into a bucket, which gets a code, and raw bits, which are about uniform.

/// Buckets that tell a number's length in bits and this many bits after its first. Numbers that
/// have no more bits than that are their own buckets.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Buckets(pub(crate) u32);

impl Buckets {
    /// The bucket of `number`, and how many of its low bits that leaves untold.
    #[inline(always)]
    pub(crate) const fn of(self, number: u32) -> (usize, u32) {
        let raw_bits = (number | 1 << self.0).ilog2() - self.0;
        (
            ((raw_bits << self.0) + (number >> raw_bits)) as usize,
            raw_bits,
        )
    }

    /// How many raw bits follow `bucket`.
    #[inline(always)]
    pub(crate) const fn raw_bits(self, bucket: usize) -> u32 {
        (bucket as u32 >> self.0).saturating_sub(1)
    }

    /// The smallest number in `bucket`, which must be the bucket of some number.
    #[inline(always)]
    pub(crate) const fn base(self, bucket: usize) -> u32 {
        (bucket as u32 - (self.raw_bits(bucket) << self.0)) << self.raw_bits(bucket)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn buckets_tile_the_numbers() {
        for buckets in (0..8).map(Buckets) {
            let mut next = 0u64;
            for bucket in 0..=buckets.of(u32::MAX).0 {
                let expected = (bucket, buckets.raw_bits(bucket));
                assert_eq!(u64::from(buckets.base(bucket)), next);
                assert_eq!(buckets.of(next as u32), expected);
                next += 1 << expected.1;
                assert_eq!(buckets.of((next - 1) as u32), expected);
            }
            assert_eq!(next, 1 << 32);
        }
    }
}
