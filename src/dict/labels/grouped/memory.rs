//! Memory in which values of `V` and plain bytes lie side by side.
//!
//! Keeping a value beside its label saves an array with a hole for every free slot, about a byte a
//! key for `u32`. Every method checks its bounds; the caller answers only for what is stored where.

use std::mem::MaybeUninit;
use std::ops::Range;
use std::ptr::{self, NonNull};

use crate::bits::{Buffer, prefetch};

/// At least four bytes, aligned for `V`.
#[repr(C)]
#[derive(Debug)]
struct Unit<V>([V; 0], [u8; 4]);

#[derive(Debug)]
pub(super) struct Memory<V>(Buffer<MaybeUninit<Unit<V>>>);

impl<V> Memory<V> {
    /// Records begin at multiples of this.
    pub(super) const UNIT: usize = size_of::<Unit<V>>();

    pub(super) fn new(units: usize) -> Self {
        Self(Buffer::zeroed(units))
    }

    pub(super) fn grow(&mut self, units: usize) {
        self.0.grow(units);
    }

    pub(super) fn shrink(&mut self, units: usize) {
        self.0.resize(units);
    }

    pub(super) fn ensure(&mut self, units: usize) {
        self.0.ensure(units);
    }

    /// In bytes, as all positions are.
    #[inline(always)]
    pub(super) fn len(&self) -> usize {
        self.0.heap_bytes()
    }

    #[inline(always)]
    fn span(&self, at: usize, len: usize) -> NonNull<u8> {
        assert!(at.checked_add(len).is_some_and(|end| end <= self.len()));
        // SAFETY: just checked to be within the buffer.
        unsafe { self.0.start().cast::<u8>().add(at) }
    }

    /// # Safety
    /// The range holds bytes from `write_bytes`, and no part of a value.
    #[inline(always)]
    pub(super) unsafe fn bytes(&self, at: usize, len: usize) -> &[u8] {
        // SAFETY: in bounds, and initialised and unaliased by the caller's promise.
        unsafe { std::slice::from_raw_parts(self.span(at, len).as_ptr(), len) }
    }

    /// The place for a value, which may or may not hold one.
    #[inline(always)]
    pub(super) fn value(&self, at: usize) -> NonNull<V> {
        assert!(at.is_multiple_of(align_of::<V>()));
        self.span(at, size_of::<V>()).cast()
    }

    #[inline(always)]
    pub(super) fn write_value(&mut self, at: usize, value: V) {
        // SAFETY: `value` checks bounds and alignment.
        unsafe { self.value(at).write(value) };
    }

    #[inline(always)]
    pub(super) fn write_bytes(&mut self, at: usize, bytes: &[u8]) {
        // SAFETY: in bounds, and `&mut self` keeps `bytes` from being part of it.
        unsafe {
            ptr::copy_nonoverlapping(
                bytes.as_ptr(),
                self.span(at, bytes.len()).as_ptr(),
                bytes.len(),
            )
        };
    }

    /// Moves whatever `from` holds to `to`.
    #[inline(always)]
    pub(super) fn shift(&mut self, from: Range<usize>, to: usize) {
        let len = from.len();
        // SAFETY: both are in bounds, and the copy is untyped.
        unsafe { self.span(from.start, len).copy_to(self.span(to, len), len) };
    }

    /// Copies whatever `from` holds in `other` to `to`. No value there may be lent.
    #[inline(always)]
    pub(super) fn copy_from(&mut self, other: &Self, from: usize, len: usize, to: usize) {
        // SAFETY: both are in bounds of different buffers, and the copy is untyped.
        unsafe {
            other
                .span(from, len)
                .copy_to_nonoverlapping(self.span(to, len), len)
        };
    }

    /// As `copy_from`, but quick for a short run because it may also copy the bytes after it.
    /// So no value of `other` may be lent.
    #[inline(always)]
    pub(super) fn append_from(&mut self, other: &Self, from: usize, len: usize, to: usize) {
        const SHORT: usize = 32;
        if len <= SHORT && from + SHORT <= other.len() && to + SHORT <= self.len() {
            self.copy_from(other, from, SHORT, to);
        } else {
            self.copy_from(other, from, len, to);
        }
    }

    #[inline(always)]
    pub(super) fn prefetch(&self, at: usize) {
        prefetch(self.0.start().as_ptr().cast::<u8>().wrapping_add(at));
    }
}
