//! Starting a cache miss early.

/// Starts loading `items[index]`, if there is such an item and the processor has a way to.
#[inline(always)]
pub(crate) fn prefetch<T>(items: &[T], index: usize) {
    #[cfg(target_arch = "x86_64")]
    if let Some(item) = items.get(index) {
        safe_arch::prefetch_t0(item);
    }
    let _ = (items, index);
}
