//! Zero-filled arrays whose memory goes back to the system the moment they are dropped.
//!
//! Tables that grow in small steps leave holes in a `malloc` heap, and the holes stay resident.
//! On Linux a large buffer is therefore a mapping of its own, which also resizes without a copy
//! and can ask for huge pages.

use std::alloc::{self, Layout};
use std::fmt;
use std::ops::{Deref, DerefMut};
use std::ptr::NonNull;

use bytemuck::Zeroable;

/// An array of `T` that starts as zeros. It never drops its items.
pub(crate) struct Buffer<T> {
    start: NonNull<T>,
    len: usize,
    mapped: bool,
}

// SAFETY: a buffer owns its items, as a `Box<[T]>` does.
unsafe impl<T: Send> Send for Buffer<T> {}
// SAFETY: as above.
unsafe impl<T: Sync> Sync for Buffer<T> {}

impl<T: Zeroable> Buffer<T> {
    pub(crate) fn zeroed(len: usize) -> Self {
        let layout = Self::layout(len);
        let (start, mapped) = if layout.size() == 0 {
            (NonNull::dangling(), false)
        } else if let Some(start) = system::map(layout) {
            (start.cast(), true)
        } else {
            // SAFETY: the size is not zero.
            let start = NonNull::new(unsafe { alloc::alloc_zeroed(layout) });
            let start = start.unwrap_or_else(|| alloc::handle_alloc_error(layout));
            (start.cast(), false)
        };
        Self { start, len, mapped }
    }

    /// Lengthens the buffer to `len` items; the new ones are zero.
    pub(crate) fn grow(&mut self, len: usize) {
        if len > self.len {
            self.resize(len);
        }
    }

    /// Keeps the first `len` items. After shrinking, items that are added need not be zero.
    pub(crate) fn resize(&mut self, len: usize) {
        if self.mapped && len > 0 {
            let (old, new) = (self.heap_bytes(), Self::layout(len).size());
            // SAFETY: this is a whole mapping of ours, and `&mut self` excludes borrows of it.
            if let Some(start) = unsafe { system::remap(self.start.cast(), old, new) } {
                (self.start, self.len) = (start.cast(), len);
                return;
            }
        }
        let resized = Self::zeroed(len);
        // SAFETY: both hold at least this many items, in separate allocations.
        unsafe {
            self.start
                .copy_to_nonoverlapping(resized.start, len.min(self.len))
        };
        *self = resized;
    }

    /// Makes the buffer at least `len` items long, of any content. The old memory goes first, so
    /// the two are never held together.
    pub(crate) fn discard_and_fit(&mut self, len: usize) {
        if len > self.len {
            *self = Self::default();
            *self = Self::zeroed(len);
        }
    }

    /// Makes room for `len` items, with an eighth to spare so that repeated calls stay cheap.
    #[inline]
    pub(crate) fn ensure(&mut self, len: usize) {
        if len > self.len {
            self.grow(len + len / 8 + 4);
        }
    }
}

impl<T> Buffer<T> {
    fn layout(len: usize) -> Layout {
        Layout::array::<T>(len).expect("capacity overflow")
    }

    pub(crate) fn heap_bytes(&self) -> usize {
        self.len * size_of::<T>()
    }

    /// Starts loading item `index`, which need not exist.
    #[inline(always)]
    pub(crate) fn prefetch(&self, index: usize) {
        super::prefetch(self.start.as_ptr().wrapping_add(index));
    }
}

impl<T> Default for Buffer<T> {
    fn default() -> Self {
        Self {
            start: NonNull::dangling(),
            len: 0,
            mapped: false,
        }
    }
}

impl<T> Drop for Buffer<T> {
    fn drop(&mut self) {
        let layout = Self::layout(self.len);
        if self.mapped {
            // SAFETY: this is a whole mapping of ours, not used again.
            unsafe { system::unmap(self.start.cast(), layout.size()) };
        } else if layout.size() > 0 {
            // SAFETY: `zeroed` allocated it with this layout.
            unsafe { alloc::dealloc(self.start.as_ptr().cast(), layout) };
        }
    }
}

impl<T> Deref for Buffer<T> {
    type Target = [T];

    #[inline(always)]
    fn deref(&self) -> &[T] {
        // SAFETY: all `len` items are initialised, as zero is a valid `T`.
        unsafe { std::slice::from_raw_parts(self.start.as_ptr(), self.len) }
    }
}

impl<T> DerefMut for Buffer<T> {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut [T] {
        // SAFETY: as in `deref`, and `&mut self` makes the borrow unique.
        unsafe { std::slice::from_raw_parts_mut(self.start.as_ptr(), self.len) }
    }
}

impl<T: Zeroable + Copy> Clone for Buffer<T> {
    fn clone(&self) -> Self {
        let mut copy = Self::zeroed(self.len);
        copy.copy_from_slice(self);
        copy
    }
}

impl<T> fmt::Debug for Buffer<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Buffer({} items)", self.len)
    }
}

#[cfg(all(target_os = "linux", not(miri)))]
mod system {
    use std::ptr;

    use super::{Layout, NonNull};

    /// Below this, the system calls and the rest of the last page cost more than a hole in the heap.
    const SMALLEST_MAPPING: usize = 32 << 10;
    const PAGE: usize = 4 << 10;
    const HUGE_PAGE: usize = 2 << 20;

    /// The kernel aligns a mapping for huge pages only if its length is a multiple of them.
    fn span(bytes: usize) -> usize {
        bytes.next_multiple_of(if bytes >= HUGE_PAGE { HUGE_PAGE } else { PAGE })
    }

    fn checked(start: *mut libc::c_void, bytes: usize) -> Option<NonNull<u8>> {
        if start == libc::MAP_FAILED {
            return None;
        }
        if bytes >= HUGE_PAGE {
            // SAFETY: advice changes no contents, and a refusal is harmless.
            unsafe { libc::madvise(start, span(bytes), libc::MADV_HUGEPAGE) };
        }
        NonNull::new(start.cast())
    }

    pub(super) fn map(layout: Layout) -> Option<NonNull<u8>> {
        if layout.size() < SMALLEST_MAPPING || layout.align() > PAGE {
            return None;
        }
        let access = libc::PROT_READ | libc::PROT_WRITE;
        let kind = libc::MAP_PRIVATE | libc::MAP_ANONYMOUS;
        // SAFETY: a new anonymous mapping overlaps nothing.
        let start =
            unsafe { libc::mmap(ptr::null_mut(), span(layout.size()), access, kind, -1, 0) };
        checked(start, layout.size())
    }

    /// # Safety
    /// `start` is an unborrowed mapping that was made for `old` bytes.
    pub(super) unsafe fn remap(start: NonNull<u8>, old: usize, new: usize) -> Option<NonNull<u8>> {
        let start = start.as_ptr().cast();
        // SAFETY: the caller's promise.
        let moved = unsafe { libc::mremap(start, span(old), span(new), libc::MREMAP_MAYMOVE) };
        checked(moved, new)
    }

    /// # Safety
    /// `start` is a mapping that was made for `bytes` bytes and is not used again.
    pub(super) unsafe fn unmap(start: NonNull<u8>, bytes: usize) {
        // SAFETY: the caller's promise.
        unsafe { libc::munmap(start.as_ptr().cast(), span(bytes)) };
    }
}

/// Elsewhere nothing is mapped, and every buffer comes from the global allocator.
#[cfg(not(all(target_os = "linux", not(miri))))]
mod system {
    use super::{Layout, NonNull};

    pub(super) fn map(_: Layout) -> Option<NonNull<u8>> {
        None
    }

    pub(super) unsafe fn remap(_: NonNull<u8>, _: usize, _: usize) -> Option<NonNull<u8>> {
        None
    }

    pub(super) unsafe fn unmap(_: NonNull<u8>, _: usize) {}
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn growing_keeps_items_and_adds_zeros() {
        let mut buffer = Buffer::<u32>::default();
        for len in [1, 100, 9_000, 9_001, 600_000, 2_000_000] {
            let old = buffer.len();
            buffer.grow(len);
            assert!(buffer[..old].iter().copied().eq(0..old as u32));
            assert!(buffer[old..].iter().all(|&item| item == 0));
            for (item, index) in buffer.iter_mut().zip(0..) {
                *item = index;
            }
        }
    }
}
