//! One allocation for some values and the bytes that describe them, behind one word.
//!
//! ```text
//! | room | count | `room` bytes, all initialised | `count` values, aligned |
//! ```
//!
//! Every value of a dictionary is owned by a parcel, and this is the only code that moves or drops
//! a value by its address. Two `Vec`s in its place would take 48 bytes and a second cache miss for every
//! few dozen keys. The values lie at the end, so the bytes can grow towards them.

use std::alloc::{self, Layout};
use std::marker::PhantomData;
use std::ptr::{self, NonNull};

use super::{CACHE_LINE, prefetch};

#[derive(Clone, Copy, Default)]
struct ParcelHeader {
    room: u32,
    count: u32,
}

/// Unless a parcel `IS_LARGE`, it has at most 255 values, and with values of up to 64 bytes takes under 64 KiB in all.
pub(crate) struct Parcel<V, const IS_LARGE: bool = false> {
    start: Option<NonNull<u32>>,
    owns: PhantomData<V>,
}

// SAFETY: a parcel owns its values and bytes, as a `Vec` does.
unsafe impl<V: Send, const IS_LARGE: bool> Send for Parcel<V, IS_LARGE> {}
// SAFETY: as above.
unsafe impl<V: Sync, const IS_LARGE: bool> Sync for Parcel<V, IS_LARGE> {}

impl<V, const IS_LARGE: bool> Default for Parcel<V, IS_LARGE> {
    fn default() -> Self {
        let (start, owns) = (None, PhantomData);
        Self { start, owns }
    }
}

impl<V, const IS_LARGE: bool> Parcel<V, IS_LARGE> {
    /// The two fields of the header have 16 bits each where that is sure to be enough, and otherwise 32. A plain
    /// label map has a parcel for each key, so these bytes count.
    const HAS_SHORT_HEADER: bool = !IS_LARGE && size_of::<V>() <= 64 && align_of::<V>() <= 64;
    const HEADER_LEN: usize = if Self::HAS_SHORT_HEADER { 4 } else { 8 };

    fn layout(size: usize) -> Layout {
        let align = align_of::<V>().max(align_of::<u32>());
        Layout::from_size_align(size, align).expect("capacity overflow")
    }

    /// A parcel of `values`, and of at least `room` zeros.
    pub(crate) fn new(
        room: usize,
        values: impl DoubleEndedIterator<Item = V> + ExactSizeIterator,
    ) -> Self {
        let mut parcel = Self::default();
        parcel.set_room(room + values.len() * size_of::<V>());
        // A value that goes in at the front moves no other.
        values.rev().for_each(|value| parcel.insert_value(0, value));
        parcel
    }

    #[inline(always)]
    fn header(&self) -> ParcelHeader {
        // SAFETY: an allocation begins with its header.
        self.start.map_or(ParcelHeader::default(), |start| unsafe {
            let [room, count] = match Self::HAS_SHORT_HEADER {
                true => start.cast::<[u16; 2]>().read().map(u32::from),
                false => start.cast().read(),
            };
            ParcelHeader { room, count }
        })
    }

    /// # Safety
    /// `start` begins an allocation of this type, and `room` and `count` describe it.
    #[inline(always)]
    unsafe fn write_header(start: NonNull<u32>, room: u32, count: u32) {
        // SAFETY: the caller's promise. `set_room` has checked that the whole size fits a field.
        unsafe {
            match Self::HAS_SHORT_HEADER {
                true => start.cast().write([room as u16, count as u16]),
                false => start.cast().write([room, count]),
            }
        }
    }

    /// The size of the allocation.
    #[inline(always)]
    pub(crate) fn heap_bytes(&self) -> usize {
        let ParcelHeader { room, count } = self.header();
        (self.start).map_or(0, |_| {
            Self::HEADER_LEN + room as usize + count as usize * size_of::<V>()
        })
    }

    #[inline(always)]
    fn room(&self) -> NonNull<[u8]> {
        // SAFETY: the header lies within the allocation.
        let first = (self.start).map_or(NonNull::dangling(), |start| unsafe {
            start.byte_add(Self::HEADER_LEN).cast()
        });
        NonNull::slice_from_raw_parts(first, self.header().room as usize)
    }

    /// The values, without borrowing any of them.
    #[inline(always)]
    pub(crate) fn raw_values(&self) -> NonNull<[V]> {
        let ParcelHeader { room, count } = self.header();
        // SAFETY: the header and the room lie within the allocation.
        let after_room =
            |start: NonNull<u32>| unsafe { start.byte_add(Self::HEADER_LEN + room as usize) };
        let first = (self.start).map_or(NonNull::dangling(), |start| after_room(start).cast());
        NonNull::slice_from_raw_parts(first, count as usize)
    }

    /// All the room. The caller knows how much of it is in use.
    #[inline(always)]
    pub(crate) fn bytes(&self) -> &[u8] {
        // SAFETY: the room is initialised, and holds no part of a value.
        unsafe { self.room().as_ref() }
    }

    #[inline(always)]
    pub(crate) fn bytes_mut(&mut self) -> &mut [u8] {
        // SAFETY: as in `bytes`, and the borrow is exclusive.
        unsafe { self.room().as_mut() }
    }

    #[inline(always)]
    pub(crate) fn values(&self) -> &[V] {
        // SAFETY: all `count` values are initialised and aligned.
        unsafe { self.raw_values().as_ref() }
    }

    #[inline(always)]
    pub(crate) fn values_mut(&mut self) -> &mut [V] {
        // SAFETY: as in `values`, and the borrow is exclusive.
        unsafe { self.raw_values().as_mut() }
    }

    /// The address of a value, which borrows none of the others. It holds until the parcel next
    /// changes, and the parcel's exclusive borrower may write through it.
    #[inline(always)]
    pub(crate) fn value_pointer(&self, index: usize) -> Option<NonNull<V>> {
        let values = self.raw_values();
        // SAFETY: the index was just checked.
        (index < values.len()).then(|| unsafe { values.cast::<V>().add(index) })
    }

    /// Makes the room at least `room` bytes and not much more. The bytes that fit stay, and new ones
    /// are zero.
    pub(crate) fn set_room(&mut self, room: usize) {
        let (old, old_size) = (self.header(), self.heap_bytes());
        let value_bytes = old.count as usize * size_of::<V>();
        let size = Self::HEADER_LEN + room + value_bytes;
        let size = match align_of::<V>() {
            // Common allocators hand out multiples of 16 bytes, and keep 8 of them for themselves.
            ..=8 => (size + 8).next_multiple_of(16) - 8,
            align => size.next_multiple_of(align),
        };
        let room = size - Self::HEADER_LEN - value_bytes;
        assert!(u32::try_from(size).is_ok(), "a few values take over 4 GiB");
        assert!(
            !Self::HAS_SHORT_HEADER || size <= u16::MAX.into(),
            "a small parcel takes 64 KiB"
        );
        let layout = Self::layout(size);
        // SAFETY: the size is not zero. The new allocation gets a header, a whole room and the values,
        // which end with it and so are aligned. The old one is freed with its own layout.
        unsafe {
            let start = NonNull::new(alloc::alloc(layout));
            let start = start.unwrap_or_else(|| alloc::handle_alloc_error(layout));
            let (bytes, kept) = (start.add(Self::HEADER_LEN), room.min(old.room as usize));
            bytes.copy_from_nonoverlapping(self.room().cast(), kept);
            bytes.add(kept).write_bytes(0, room - kept);
            (bytes.add(room)).copy_from_nonoverlapping(self.raw_values().cast(), value_bytes);
            Self::write_header(start.cast(), room as u32, old.count);
            if let Some(old) = self.start.replace(start.cast()) {
                alloc::dealloc(old.as_ptr().cast(), Self::layout(old_size));
            }
        }
    }

    /// Gives back the room beyond `needed` bytes, if that is much. Waiting for more spare room than
    /// growing leaves keeps a key that comes and goes cheap.
    pub(crate) fn trim(&mut self, needed: usize) {
        /// About twice what rounding to the allocator's sizes can leave.
        const KEPT_BYTES: usize = 32;
        /// About twice the share that a growing bundle takes beyond its need.
        const KEPT_SHARE: usize = 6;
        let kept = KEPT_BYTES + 2 * size_of::<V>() + self.heap_bytes() / KEPT_SHARE;
        if self.bytes().len() - needed > kept {
            self.set_room(needed);
        }
    }

    /// Adds a value, which takes its size from the end of the room.
    #[inline(always)]
    pub(crate) fn insert_value(&mut self, index: usize, value: V) {
        let (ParcelHeader { room, count }, values) = (self.header(), self.raw_values().cast::<V>());
        let start = self.start.expect("room is made before a value is added");
        assert!(index <= count as usize && size_of::<V>() <= room as usize);
        assert!(count < if IS_LARGE { u32::MAX } else { u8::MAX.into() });
        // SAFETY: the room ends with space for one value. Those before `index` move down into it.
        unsafe {
            values.sub(1).copy_from(values, index);
            values.sub(1).add(index).write(value);
            Self::write_header(start, room - size_of::<V>() as u32, count + 1);
        }
    }

    /// Gives the first `removed` values' space to the room.
    ///
    /// # Safety
    /// There are so many, and they have been moved out.
    unsafe fn forget_first(&mut self, removed: usize) {
        let (ParcelHeader { room, count }, values) = (self.header(), self.raw_values().cast::<V>());
        let Some(start) = self.start else { return };
        let room = room + (removed * size_of::<V>()) as u32;
        let count = count - removed as u32;
        // SAFETY: the caller's promise. A value may have padding, so its space must be initialised.
        unsafe {
            values.write_bytes(0, removed);
            Self::write_header(start, room, count);
        }
    }

    pub(crate) fn remove_value(&mut self, index: usize) -> V {
        self.values_mut()[..=index].rotate_right(1);
        // SAFETY: the line above has checked that there is a first value. It is read once.
        unsafe {
            let value = self.raw_values().cast::<V>().read();
            self.forget_first(1);
            value
        }
    }

    /// Moves all values out, and leaves the bytes.
    pub(crate) fn take_values(&mut self) -> Vec<V> {
        let values = self.raw_values();
        let mut taken = Vec::<V>::with_capacity(values.len());
        // SAFETY: each value is copied once into room that was just made, and then forgotten here.
        unsafe {
            ptr::copy_nonoverlapping(values.cast().as_ptr(), taken.as_mut_ptr(), values.len());
            taken.set_len(values.len());
            self.forget_first(values.len());
        }
        taken
    }

    /// Starts loading `lines` cache lines from the start, whether or not the parcel has so many.
    #[inline(always)]
    pub(crate) fn prefetch(&self, lines: usize) {
        let start = (self.start).map_or(ptr::null(), |start| start.as_ptr().cast_const());
        for line in 0..lines {
            prefetch(start.wrapping_byte_add(CACHE_LINE * line));
        }
    }
}

impl<V, const IS_LARGE: bool> Drop for Parcel<V, IS_LARGE> {
    fn drop(&mut self) {
        /// Frees the memory even if dropping a value panics.
        struct Allocation(NonNull<u32>, Layout);

        impl Drop for Allocation {
            fn drop(&mut self) {
                // SAFETY: `set_room` allocated it with this layout.
                unsafe { alloc::dealloc(self.0.as_ptr().cast(), self.1) };
            }
        }

        if let Some(start) = self.start {
            let _allocation = Allocation(start, Self::layout(self.heap_bytes()));
            // SAFETY: the values are initialised, and never used again.
            unsafe { self.raw_values().drop_in_place() };
        }
    }
}

/// Values are cloned and never copied: one with a `Mutex` in it may be changing on another thread.
impl<V: Clone, const IS_LARGE: bool> Clone for Parcel<V, IS_LARGE> {
    fn clone(&self) -> Self {
        if self.start.is_none() {
            return Self::default();
        }
        let bytes = self.bytes();
        let mut clone = Self::new(bytes.len(), self.values().iter().cloned());
        clone.bytes_mut()[..bytes.len()].copy_from_slice(bytes);
        clone
    }
}

#[test]
fn values_of_any_size_and_alignment_come_back() {
    #[derive(Clone, Copy, Debug, PartialEq)]
    #[repr(align(65536))]
    struct Aligned;

    fn check<V: Copy + PartialEq + std::fmt::Debug>(value: V) {
        let mut parcel = Parcel::<V>::new(40_000, [value; 255].into_iter());
        assert!(parcel.bytes().len() >= 40_000);
        assert_eq!(parcel.take_values(), [value; 255]);
    }
    check(Aligned);
    check([7u8; 64]);
    check([7u8; 300]);
}
