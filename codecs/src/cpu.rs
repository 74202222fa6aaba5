//! Choosing instructions at run time, with a portable fallback.
//!
//! Both crates do it with `multiversion`, and for the same features. A free function takes the attribute itself. A
//! method cannot, and calls [`with_bit_instructions`].

/// Runs `work`, compiled with AVX2 and the bit-counting instructions where the processor has them.
/// Only code that is inlined into `work` gains.
#[multiversion::multiversion(targets("x86_64+avx2+bmi1+bmi2+lzcnt+popcnt"))]
#[inline]
pub fn with_bit_instructions<R>(work: impl FnOnce() -> R) -> R {
    work()
}
