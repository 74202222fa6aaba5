//! What tokens would cost, for a parser that chooses among them.

use super::{CopyKind, RECENTS};
use crate::Price;
use crate::buckets::Buckets;

/// Copies that are shorter than this have a price for each length.
pub const PRICED_LENS: usize = 128;
/// Three bits after the first tell numbers apart finely, and any number's bucket fits a byte.
pub(super) const NUMBER_BUCKETS: Buckets = Buckets(3);
/// The sources of short copies are nearer, so they are modelled apart: lengths up to 3, 4, up to 7,
/// and the rest.
pub(super) const LEN_CLASSES: usize = 4;

#[inline(always)]
pub(super) fn len_class(len: usize) -> usize {
    usize::from(len > 3) + usize::from(len > 4) + usize::from(len > 7)
}

/// The kind of the last copy, and the literals since then: 0, 1, 2, or 3 and more.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct State(u8);

impl Default for State {
    fn default() -> Self {
        Self::after_copy(CopyKind::default())
    }
}

impl State {
    /// The last value of `literals`, which stands for any more too.
    pub(super) const MANY_LITERALS: usize = 3;
    const PER_KIND: usize = Self::MANY_LITERALS + 1;
    pub(super) const COUNT: usize = CopyKind::COUNT * Self::PER_KIND;

    pub(super) fn all() -> impl Iterator<Item = Self> {
        (0..Self::COUNT as u8).map(Self)
    }

    /// The state after a copy.
    #[inline(always)]
    pub fn after_copy(kind: CopyKind) -> Self {
        Self(kind as u8 * Self::PER_KIND as u8)
    }

    /// The state after one more literal.
    #[inline(always)]
    pub fn after_literal(self) -> Self {
        Self(self.0 + u8::from(self.literals() < Self::MANY_LITERALS))
    }

    /// The state after a run of noise, which counts as many literals.
    pub(super) fn after_noise(self) -> Self {
        Self(self.0 + (Self::MANY_LITERALS - self.literals()) as u8)
    }

    #[inline(always)]
    pub(super) fn literals(self) -> usize {
        self.index() % Self::PER_KIND
    }

    #[inline(always)]
    pub(super) fn index(self) -> usize {
        self.0.into()
    }
}

/// A snapshot of an encoder's statistics.
#[derive(Clone, Debug)]
pub struct Prices {
    /// Of choosing a literal.
    pub(super) literal_choice: [Price; State::COUNT],
    /// Of each literal, if that does not depend on its context.
    pub(super) bytes: [Price; 256],
    pub(super) lens: [[[u16; PRICED_LENS]; CopyKind::COUNT]; State::COUNT],
    /// By the kind of a new source, the class of the length and the bucket, with the raw bits.
    pub(super) numbers: [[[u16; 256]; LEN_CLASSES]; CopyKind::COUNT - RECENTS],
}

impl Default for Prices {
    fn default() -> Self {
        Self {
            literal_choice: [0; _],
            bytes: [0; _],
            lens: [[[0; _]; _]; _],
            numbers: [[[0; _]; _]; _],
        }
    }
}

impl Prices {
    /// The price of `byte` as a literal, but for the encoder's surcharge.
    #[inline(always)]
    pub fn literal(&self, state: State, byte: u8) -> Price {
        self.literal_choice[state.index()] + self.bytes[usize::from(byte)]
    }

    /// The price of a copy by its length, but for the number of a new source.
    #[inline(always)]
    pub fn lens(&self, state: State, kind: CopyKind) -> &[u16; PRICED_LENS] {
        &self.lens[state.index()][kind as usize]
    }

    /// The price of the number of a new source, for a copy of about `len` bytes.
    #[inline(always)]
    pub fn source(&self, kind: CopyKind, number: u32, len: usize) -> Price {
        let by_class = &self.numbers[usize::from(kind == CopyKind::Pieces)];
        by_class[len_class(len)][NUMBER_BUCKETS.of(number).0 % 256].into()
    }
}
