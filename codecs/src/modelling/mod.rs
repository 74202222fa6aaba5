//! What the adaptive codings share: a range coder, and distributions that learn as they go.

pub(crate) mod bounds;
pub(crate) mod cdf;
mod lanes;
pub(crate) mod mixing;
pub(crate) mod range;
