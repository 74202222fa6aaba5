//! What an encoder would remember after a route through a window, and so how it would name a source.

use lzpdt_codecs::free_ends::{CopyKind, LITERAL_PIECES, Recents, SourceNamer, State};

use super::arrival::Arrival;
use crate::stream::lzd::path::Match;

/// Looking up a source farther than this would miss the cache, so its number is estimated.
const FARTHEST_LOOKUP: u32 = 1 << 18;
/// The unit of `CodedPrefix::density`.
const DENSITY_BITS: u32 = 16;

/// The part of the block before the window, which is coded.
#[derive(Clone, Copy)]
pub(super) struct CodedPrefix<'a> {
    namer: &'a SourceNamer,
    /// The pieces in 2^16 bytes, on average.
    density: u64,
}

impl<'a> CodedPrefix<'a> {
    pub(super) fn new(namer: &'a SourceNamer) -> Self {
        let density = (u64::from(namer.pieces()) << DENSITY_BITS) / (namer.position() as u64 + 1);
        Self { namer, density }
    }
}

/// The state at the end of a route.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct RouteState {
    pub(super) state: State,
    pub(super) recents: Recents,
    literals_in_a_row: u32,
    /// The pieces that begin within the window.
    pieces: u32,
    /// Bit `d - 1` says whether a piece begins `d` bytes back.
    starts: u64,
}

impl RouteState {
    /// The same state, at the start of a window.
    pub(super) fn restarted(self, recents: Recents) -> Self {
        Self {
            recents,
            pieces: 0,
            ..self
        }
    }

    /// The kind and the number that would name a new source, `distance` before `position`.
    #[inline(always)]
    pub(super) fn name(
        &self,
        coded: CodedPrefix,
        position: usize,
        distance: u32,
    ) -> (CopyKind, u32) {
        let source = position - distance as usize;
        let later_pieces = if distance > FARTHEST_LOOKUP {
            Some(((u64::from(distance) * coded.density) >> DENSITY_BITS) as u32)
        } else if distance <= u64::BITS {
            let from_source = self.starts << (u64::BITS - distance);
            (from_source.leading_ones() > 0).then_some((from_source << 1).count_ones())
        } else if source < coded.namer.position() {
            (coded.namer.pieces_after(source)).map(|later| later + self.pieces)
        } else {
            None
        };
        later_pieces.map_or((CopyKind::Bytes, distance - 1), |later| {
            (CopyKind::Pieces, later)
        })
    }

    #[inline(always)]
    fn after_literal(self) -> Self {
        let begins_piece = (self.literals_in_a_row as usize) < LITERAL_PIECES;
        Self {
            state: self.state.after_literal(),
            recents: self.recents,
            literals_in_a_row: self.literals_in_a_row + 1,
            pieces: self.pieces + u32::from(begins_piece),
            starts: self.starts << 1 | u64::from(begins_piece),
        }
    }

    /// The state after a copy whose source, if it is no recent one, is named as `new`.
    #[inline(always)]
    pub(super) fn after_copy(mut self, new: CopyKind, copy: Match) -> Self {
        let kind = self.recents.kind_of(copy.distance, new);
        self.recents.record(kind, copy.distance);
        Self {
            state: State::after_copy(kind),
            recents: self.recents,
            literals_in_a_row: 0,
            pieces: self.pieces + 1,
            starts: (self.starts << 1 | 1).unbounded_shl(copy.len - 1),
        }
    }

    /// The state after a step that begins at `position`.
    #[inline(always)]
    pub(super) fn after(self, coded: CodedPrefix, position: usize, step: Arrival) -> Self {
        let Some(copy) = step.first_copy() else {
            return self.after_literal();
        };
        let route = self.after_copy(self.name(coded, position, copy.distance).0, copy);
        match step.resumed_len() as u32 {
            0 => route,
            len => (route.after_literal()).after_copy(CopyKind::Recent0, Match { len, ..copy }),
        }
    }
}
