//! The fields of a repeat, and how they become symbols.

use crate::buckets::Buckets;
use crate::free_ends::{CopyKind, RECENTS, Recents};

/// The fewest bytes of a repeat.
pub const MIN_SIZE: usize = 2;
/// The farthest source.
pub const MAX_DISTANCE: usize = u32::MAX as usize;

/// Numbers are a bucket, which is a symbol, and raw bits.
pub(super) const BUCKETS: Buckets = Buckets(3);
pub(super) const LAST_BUCKET: usize = BUCKETS.of(u32::MAX).0;

/// What a symbol says. Each field has a code of its own.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Field(u8);

impl Field {
    /// How the source is named and how long the gap before the repeat is, or that no repeat follows.
    pub(super) const HEAD: Self = Self(0);
    /// What a gap has beyond `LONG_GAP`.
    pub(super) const GAP: Self = Self(1);
    /// The size of a repeat from a recent distance, and from any other.
    pub(super) const RECENT_SIZE: Self = Self(2);
    pub(super) const NEW_SIZE: Self = Self(3);
    pub(super) const DISTANCE: Self = Self(4);
    /// The difference from the latest distance.
    pub(super) const CHANGE: Self = Self(5);
    const FIRST_LITERAL: u8 = 6;
    pub(super) const COUNT: usize = Self::FIRST_LITERAL as usize + 6;

    pub(super) fn all() -> [Self; Self::COUNT] {
        std::array::from_fn(|index| Self(index as u8))
    }

    /// The field of the literal after the byte `previous`.
    #[inline(always)]
    pub(super) fn literal_after(previous: u8) -> Self {
        const BY_BYTE: [Field; 256] = {
            let (mut fields, mut byte) = ([Field(0); 256], 0);
            while byte < fields.len() {
                let class = match byte as u8 {
                    b'0'..=b'9' => 0,
                    b'a'..=b'z' => 1,
                    b'A'..=b'Z' => 2,
                    b' ' => 3,
                    b'!'..=b'~' => 4,
                    _ => 5,
                };
                fields[byte] = Field(Field::FIRST_LITERAL + class);
                byte += 1;
            }
            fields
        };
        BY_BYTE[usize::from(previous)]
    }

    #[inline(always)]
    pub(super) fn index(self) -> usize {
        self.0.into()
    }
}

/// How a repeat names its source. The first three kinds are the places among the recent distances.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct SourceKind(pub(super) u8);

impl SourceKind {
    pub(super) const DISTANCE: Self = Self(RECENTS as u8);
    pub(super) const CHANGE: Self = Self(RECENTS as u8 + 1);
    const COUNT: u8 = RECENTS as u8 + 2;

    /// The shortest way to name `distance`, and the field and the number that go with a new one.
    #[inline(always)]
    pub(super) fn name(distance: u32, recents: Recents) -> (Self, Option<(Field, u32)>) {
        /// A change must save this many raw bits, as it is the rarer kind.
        const LEAST_SAVING: u32 = 4;
        let latest = recents.0[0];
        match recents.kind_of(distance, CopyKind::Bytes) {
            CopyKind::Bytes if distance.abs_diff(latest) < distance >> (LEAST_SAVING + 1) => {
                let change = 2 * (distance.abs_diff(latest) - 1) + u32::from(distance < latest);
                (Self::CHANGE, Some((Field::CHANGE, change)))
            }
            CopyKind::Bytes => (Self::DISTANCE, Some((Field::DISTANCE, distance - 1))),
            recent => (Self(recent as u8), None),
        }
    }

    #[inline(always)]
    pub(super) fn size_field(self) -> Field {
        match usize::from(self.0) < RECENTS {
            true => Field::RECENT_SIZE,
            false => Field::NEW_SIZE,
        }
    }
}

/// The longest gap that a head tells. The rest of such a gap is a number.
pub(super) const LONG_GAP: usize = 50;
/// The head which says that all the rest of a direct block is literals.
pub(super) const LAST_HEAD: u8 = u8::MAX;
const _: () = assert!((LONG_GAP + 1) * SourceKind::COUNT as usize == LAST_HEAD as usize);

#[inline(always)]
pub(super) fn head_for(gap: usize, kind: SourceKind) -> u8 {
    gap.min(LONG_GAP) as u8 * SourceKind::COUNT + kind.0
}

/// The inverse of `head_for`.
#[inline(always)]
pub(super) fn split_head(head: u8) -> (usize, SourceKind) {
    (
        usize::from(head / SourceKind::COUNT),
        SourceKind(head % SourceKind::COUNT),
    )
}
