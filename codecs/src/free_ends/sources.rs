//! What a decoder remembers in order to find the sources of copies.

use std::hint::select_unpredictable as select;

use super::{CopyKind, LITERAL_PIECES, Recents};
use crate::error::Fault;
use crate::error::{ENDS_EARLY, NO_SUCH_PIECE, PAST_THE_END, TOO_MANY_PIECES};
use crate::prefetch::prefetch_item;

/// Literals write the starts of as many pieces as they could begin, so there are this many to spare.
pub(crate) const SPARE_STARTS: usize = LITERAL_PIECES;

/// The pieces and the recent distances of a block so far. It never reads the bytes.
///
/// The kind of the next copy is hard to predict, so this selects where it could branch.
#[derive(Debug)]
pub(super) struct SourceResolver<'a> {
    /// Where each piece begins.
    starts: &'a mut [u32],
    pieces: usize,
    position: usize,
    block_len: usize,
    recents: Recents,
}

impl<'a> SourceResolver<'a> {
    /// `starts` has `SPARE_STARTS` more items than the block has pieces.
    pub(super) fn new(starts: &'a mut [u32], block_len: usize) -> Self {
        Self {
            starts,
            pieces: 0,
            position: 0,
            block_len,
            recents: Recents::default(),
        }
    }

    /// Runs `work` on a copy of the counts, which the compiler can then keep in registers.
    #[inline(always)]
    pub(super) fn in_registers<R>(&mut self, work: impl FnOnce(&mut SourceResolver) -> R) -> R {
        let mut local = SourceResolver {
            starts: &mut *self.starts,
            ..*self
        };
        let result = work(&mut local);
        (self.pieces, self.position, self.recents) = (local.pieces, local.position, local.recents);
        result
    }

    #[inline(always)]
    pub(super) fn position(&self) -> usize {
        self.position
    }

    #[inline(always)]
    pub(super) fn latest_distance(&self) -> u32 {
        self.recents.0[0]
    }

    #[inline(always)]
    pub(super) fn pieces(&self) -> usize {
        self.pieces
    }

    /// Starts loading the start of the piece that `number` names, once there are `pieces`.
    #[inline(always)]
    pub(super) fn prefetch(&self, pieces: usize, number: u32) {
        prefetch_item(self.starts, pieces.saturating_sub(number as usize + 1));
    }

    /// Adds `count` literals that follow `before` others in a row.
    #[inline(always)]
    pub(super) fn add_literals(&mut self, count: usize, before: usize) -> Result<(), Fault> {
        let starts = self
            .starts
            .get_mut(self.pieces..self.pieces + LITERAL_PIECES);
        let first = self.position as u32;
        let each: [u32; LITERAL_PIECES] = std::array::from_fn(|at| first + at as u32);
        starts.ok_or(TOO_MANY_PIECES)?.copy_from_slice(&each);
        self.pieces += count.min(LITERAL_PIECES.saturating_sub(before));
        self.position += count;
        Ok(())
    }

    /// Adds a copy and returns its distance, which lies within the block.
    #[inline(always)]
    pub(super) fn add_copy(&mut self, kind: CopyKind, number: u32, len: u32) -> Result<u32, Fault> {
        let position = self.position as u32;
        let known = self.starts.get_mut(..=self.pieces).ok_or(TOO_MANY_PIECES)?;
        known[self.pieces] = position;
        let is_by_pieces = kind == CopyKind::Pieces;
        let back = select(is_by_pieces, number as usize + 1, 0);
        let start = known.get(self.pieces.wrapping_sub(back));
        let by_pieces = position - start.ok_or(NO_SUCH_PIECE)?;

        let [first, second, third] = self.recents.0;
        let distance = select(kind == CopyKind::Recent2, third, number + 1);
        let distance = select(kind == CopyKind::Recent1, second, distance);
        let distance = select(kind == CopyKind::Recent0, first, distance);
        let distance = select(is_by_pieces, by_pieces, distance);
        self.recents.record(kind, distance);
        self.pieces += 1;
        self.position += len as usize;
        if distance > position {
            return Err("a copy begins before its block");
        }
        self.check_room().map(|()| distance)
    }

    /// Fails if what was added does not fit the block.
    #[inline(always)]
    pub(super) fn check_room(&self) -> Result<(), Fault> {
        if self.position > self.block_len {
            return Err(PAST_THE_END);
        }
        Ok(())
    }

    /// Checks that the block is whole.
    pub(super) fn finish(self) -> Result<(), Fault> {
        let is_whole =
            self.position == self.block_len && self.pieces + SPARE_STARTS == self.starts.len();
        is_whole.then_some(()).ok_or(ENDS_EARLY)
    }
}
