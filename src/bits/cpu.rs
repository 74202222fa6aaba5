//! Choosing instructions at run time, with a portable fallback.

/// Runs `work`, compiled with AVX2 and the bit-counting instructions where the processor has them.
/// Only code that is inlined into `work` gains.
#[inline(always)]
pub(crate) fn with_bit_instructions<R>(work: impl FnOnce() -> R) -> R {
    #[cfg(target_arch = "x86_64")]
    {
        #[target_feature(enable = "avx2,popcnt,lzcnt,bmi1,bmi2")]
        unsafe fn accelerated<R>(work: impl FnOnce() -> R) -> R {
            work()
        }
        if is_x86_feature_detected!("avx2")
            && is_x86_feature_detected!("bmi2")
            && is_x86_feature_detected!("bmi1")
            && is_x86_feature_detected!("lzcnt")
            && is_x86_feature_detected!("popcnt")
        {
            // SAFETY: the features were just detected.
            return unsafe { accelerated(work) };
        }
    }
    work()
}
