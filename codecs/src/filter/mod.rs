//! Reversible changes to a block that make more of it repeat. A block is filtered before it is
//! parsed, and restored after it is decoded.

mod arm64;
mod branches;
mod delta;
mod spans;

use std::num::NonZero;

pub use spans::Filters;

/// A change of the bytes that keeps their number.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Filter {
    /// No change.
    #[default]
    None,
    /// Relative addresses in x86-64 code become absolute, so that calls of one function look alike.
    Branches,
    /// The same for ARM64 code.
    Arm64(PageOffset),
    /// Each byte becomes its difference from the one a row before.
    Delta(Stride),
}

/// How far into a page of code a block begins, from 0 to 4095.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct PageOffset(u16);

impl PageOffset {
    /// Whether `sample` seems to hold ARM64 code, and then an offset that fits the words of the sample as a block.
    pub fn of_words_in(sample: &[u8]) -> Option<Self> {
        arm64::guess_misalignment(sample).map(|offset| Self(offset as u16))
    }

    /// The offset that also fits the pages of `code`, which has its words where this offset says.
    pub fn with_pages_of(self, code: &[u8]) -> Self {
        Self(arm64::guess_page_offset(code, self.0.into()) as u16)
    }

    /// The offset for a block in which what this one fits begins at `position`.
    pub fn moved_to(self, position: usize) -> Self {
        Self((usize::from(self.0).wrapping_sub(position) % arm64::PAGE_LEN) as u16)
    }
}

/// The length of a row, from 1 to 254.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Stride(NonZero<u8>);

impl Stride {
    /// The longest row.
    pub const MAX: usize = 254;

    /// `None` if `len` is out of range.
    pub fn new(len: usize) -> Option<Self> {
        NonZero::new(len as u8)
            .filter(|_| len <= Self::MAX)
            .map(Self)
    }

    /// The length.
    #[inline(always)]
    pub fn get(self) -> usize {
        self.0.get().into()
    }

    /// The place of `position` in its row.
    #[inline(always)]
    pub(crate) fn column(self, position: usize) -> usize {
        (position as u32 % NonZero::<u32>::from(self.0)) as usize
    }
}

impl Filter {
    /// The number of the x86-64 filter. Those of ARM64 follow.
    const BRANCHES: usize = u8::MAX as usize;

    fn to_number(self) -> usize {
        match self {
            Self::None => 0,
            Self::Delta(stride) => stride.get(),
            Self::Branches => Self::BRANCHES,
            Self::Arm64(offset) => Self::BRANCHES + 1 + usize::from(offset.0),
        }
    }

    fn from_number(number: usize) -> Option<Self> {
        match number.checked_sub(Self::BRANCHES) {
            None => Some(Stride::new(number).map_or(Self::None, Self::Delta)),
            Some(0) => Some(Self::Branches),
            Some(beyond @ 1..=arm64::PAGE_LEN) => Some(Self::Arm64(PageOffset(beyond as u16 - 1))),
            Some(_) => None,
        }
    }

    /// Filters `bytes`, which begin `start` bytes into their block.
    pub fn apply(self, bytes: &mut [u8], start: usize) {
        match self {
            Self::None => {}
            Self::Branches => branches::make_absolute(bytes, start as u32),
            Self::Arm64(offset) => arm64::add_addresses(bytes, start + usize::from(offset.0), 1),
            Self::Delta(stride) => delta::subtract(bytes, stride.get()),
        }
    }

    /// The inverse of `apply`.
    fn undo(self, bytes: &mut [u8], start: usize) {
        match self {
            Self::None => {}
            Self::Branches => branches::make_relative(bytes, start as u32),
            Self::Arm64(offset) => arm64::add_addresses(bytes, start + usize::from(offset.0), -1),
            Self::Delta(stride) => delta::add(bytes, stride.get()),
        }
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #![proptest_config(crate::seeded())]

        #[test]
        fn every_filter_is_undone(
            bytes in prop::collection::vec(
                prop::sample::select(&[0x00, 0xFF, 0xE8, 0xE9, 0x8B, 0x8D, 0x05, 0x3D, 0x48, 0x94, 0x97, 0x90, 0xF0][..]),
                0..700,
            ),
            stride in 1..=254usize,
        ) {
            for number in [0, stride, stride % 8, 255, 256 + stride, 4351] {
                let (filter, mut changed) = (Filter::from_number(number).unwrap(), bytes.clone());
                prop_assert_eq!(filter.to_number(), number);
                filter.apply(&mut changed, 77);
                filter.undo(&mut changed, 77);
                prop_assert_eq!(&changed, &bytes);
            }
        }
    }

    #[test]
    fn calls_of_one_function_become_equal() {
        let mut code = *b"\xE8\x20\0\0\0\x90\xE8\x1A\0\0\0\x48\x8D\x05\x13\0\0\0";
        Filter::Branches.apply(&mut code, 0);
        assert_eq!(
            &code,
            b"\xE8\0\0\0\x25\x90\xE8\0\0\0\x25\x48\x8D\x05\0\0\0\x25"
        );
    }

    #[test]
    fn arm64_calls_of_one_function_and_loads_of_one_page_become_equal() {
        // Twice `bl` and `adrp x1`, with a page of code that ends between them.
        let words = [0x9400_0010u32, 0xD000_0001, 0x9400_000E, 0xB000_0001];
        let mut code = words.map(u32::to_le_bytes).concat();
        let offset = PageOffset::default().with_pages_of(&code);
        assert_eq!(offset, PageOffset(4088));
        Filter::Arm64(offset).apply(&mut code, 0);
        let absolute = [0x9400_040Eu32, 0xD000_0001].map(u32::to_le_bytes).concat();
        assert_eq!(code, absolute.repeat(2));
    }

    #[test]
    fn a_counter_becomes_its_step() {
        let mut counter = [10, 1, 13, 1, 16, 1, 19];
        Filter::from_number(2).unwrap().apply(&mut counter, 0);
        assert_eq!(counter, [10, 1, 3, 0, 3, 0, 3]);
    }
}
