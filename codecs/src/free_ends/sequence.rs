//! A parse with free ends, and the rules that its encoders and decoders share.

use std::hint::select_unpredictable as select;

/// Some literals and then a copy.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Sequence {
    /// How many bytes of the text come first as they are.
    pub literals: u32,
    /// The length of the copy; 0 if there is none.
    pub len: u32,
    /// How far back its source begins. That may be less than its length.
    pub distance: u32,
}

/// Each copy begins a piece, and so does each of the first few literals in a row. Counting them all
/// would cost a decoder four bytes of memory for each byte of noise.
pub const LITERAL_PIECES: usize = 8;
/// How many distances are remembered.
pub const RECENTS: usize = 3;
/// The shortest copy from a recent distance.
pub const MIN_RECENT_LEN: usize = 2;
/// The shortest copy from anywhere else.
pub const MIN_NEW_LEN: usize = 3;

/// How a copy names its source.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[repr(u8)]
pub enum CopyKind {
    /// By the distance of the last copy.
    Recent0,
    /// By the distance before that.
    Recent1,
    /// By the distance before that.
    Recent2,
    /// By how many bytes back it begins.
    Bytes,
    /// By how many pieces back it begins.
    #[default]
    Pieces,
}

impl CopyKind {
    /// Every kind, in the order of their numbers. The recent distances come first.
    pub const ALL: [Self; 5] = [
        Self::Recent0,
        Self::Recent1,
        Self::Recent2,
        Self::Bytes,
        Self::Pieces,
    ];
    pub(super) const COUNT: usize = Self::ALL.len();

    /// Whether a number follows to say where the source is.
    #[inline(always)]
    pub(super) const fn is_new(self) -> bool {
        self as usize >= RECENTS
    }

    #[inline(always)]
    pub(super) const fn min_len(self) -> usize {
        if self.is_new() {
            MIN_NEW_LEN
        } else {
            MIN_RECENT_LEN
        }
    }
}

/// The distances of the latest copies, the most recent first.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Recents(pub [u32; RECENTS]);

impl Default for Recents {
    fn default() -> Self {
        Self([1; RECENTS])
    }
}

impl Recents {
    /// The kind that names `distance` as a recent one, or else `new`.
    #[inline(always)]
    pub fn kind_of(&self, distance: u32, new: CopyKind) -> CopyKind {
        let [first, second, third] = self.0;
        let kind = select(distance == third, CopyKind::Recent2, new);
        let kind = select(distance == second, CopyKind::Recent1, kind);
        select(distance == first, CopyKind::Recent0, kind)
    }

    /// Puts the distance of a copy in front. It leaves its old place, or else the oldest goes.
    #[inline(always)]
    pub fn record(&mut self, kind: CopyKind, distance: u32) {
        let [first, second, third] = self.0;
        let place = kind as u8;
        self.0 = [
            distance,
            select(place == 0, second, first),
            select(place <= 1, third, second),
        ];
    }

    /// As `record`, for a parser, which leaves the choice of the kind to the encoder.
    #[inline(always)]
    pub fn push(&mut self, distance: u32) {
        self.record(self.kind_of(distance, CopyKind::Bytes), distance);
    }
}
