//! Reversible changes to a block that make more of it repeat. A block is filtered before it is
//! parsed, and restored after it is decoded.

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
    /// Each byte becomes its difference from the one a record before.
    Delta(Stride),
}

/// The length of a record, from 1 to 254.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Stride(NonZero<u8>);

impl Stride {
    /// The longest record.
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

    /// The place of `position` in its record.
    #[inline(always)]
    pub(crate) fn column(self, position: usize) -> usize {
        (position as u32 % NonZero::<u32>::from(self.0)) as usize
    }
}

impl Filter {
    fn to_byte(self) -> u8 {
        match self {
            Self::None => 0,
            Self::Delta(stride) => stride.0.get(),
            Self::Branches => u8::MAX,
        }
    }

    fn from_byte(byte: u8) -> Self {
        match byte {
            u8::MAX => Self::Branches,
            _ => Stride::new(byte.into()).map_or(Self::None, Self::Delta),
        }
    }

    /// Filters `bytes`, which begin `start` bytes into their block.
    pub fn apply(self, bytes: &mut [u8], start: usize) {
        match self {
            Self::None => {}
            Self::Branches => branches::make_absolute(bytes, start as u32),
            Self::Delta(stride) => delta::subtract(bytes, stride.get()),
        }
    }

    /// The inverse of `apply`.
    fn undo(self, bytes: &mut [u8], start: usize) {
        match self {
            Self::None => {}
            Self::Branches => branches::make_relative(bytes, start as u32),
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
                prop::sample::select(&[0x00, 0xFF, 0xE8, 0xE9, 0x8B, 0x8D, 0x05, 0x3D, 0x48][..]),
                0..700,
            ),
            stride in 1..=254u8,
        ) {
            for byte in [0, stride, stride % 8, u8::MAX] {
                let (filter, mut changed) = (Filter::from_byte(byte), bytes.clone());
                prop_assert_eq!(filter.to_byte(), byte);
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
    fn a_counter_becomes_its_step() {
        let mut counter = [10, 1, 13, 1, 16, 1, 19];
        Filter::from_byte(2).apply(&mut counter, 0);
        assert_eq!(counter, [10, 1, 3, 0, 3, 0, 3]);
    }
}
