//! What the adaptive codings share: a range coder, and distributions that learn as they go.

pub(crate) mod bounds;
pub(crate) mod cdf;
mod lanes;
pub(crate) mod mixing;
pub(crate) mod range;

/// The sizes of a table of hashed contexts, as powers of two. The largest takes 2 MiB, and a larger one
/// would miss the cache for most literals. These three numbers are part of the format.
pub(crate) const LEAST_HASH_BITS: u32 = 10;
pub(crate) const MOST_HASH_BITS: u32 = 16;
/// The prime nearest to 2^32 over the golden ratio.
pub(crate) const CONTEXT_HASH_FACTOR: u32 = 0x9E37_79B1;
