//! Turning tokens into bytes.

use std::ops::DerefMut;

use crate::error::Fault;
use crate::{Scheme, Span, Trails};

/// Short copies move this many bytes whatever their length, so the output needs as many to spare.
pub(crate) const COPY_SLACK: usize = 32;

pub(crate) const PAST_THE_END: Fault = "a token runs past the end of its block";
pub(crate) const TOO_MANY_PIECES: Fault = "a block has more pieces than its header says";
pub(crate) const ENDS_EARLY: Fault = "a block ends before its header says";
pub(crate) const INSIDE_A_PIECE: Fault = "a trail has stopped inside a piece";
pub(crate) const NO_SUCH_PIECE: Fault = "a token names a piece that does not exist";

#[derive(Clone, Copy, Debug, Default)]
struct Trail {
    /// How far back the phrase was found.
    distance: u32,
    /// A piece at or before the one that the trail has reached.
    piece: u32,
}

/// Bytes to append from earlier in the block.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Source {
    pub(crate) start: u32,
    pub(crate) len: u32,
}

/// The pieces of a block so far. It tracks positions and never reads the bytes.
#[derive(Debug)]
pub(crate) struct Pieces<S> {
    scheme: Scheme,
    /// Where each piece begins, the open one included.
    starts: S,
    closed: usize,
    position: usize,
    block_len: usize,
    trails: Trails<Trail>,
}

impl<S: DerefMut<Target = [u32]>> Pieces<S> {
    /// `starts` has one item more than the block has pieces.
    pub(crate) fn new(scheme: Scheme, mut starts: S, block_len: usize) -> Self {
        starts[0] = 0;
        Self {
            scheme,
            starts,
            closed: 0,
            position: 0,
            block_len,
            trails: Trails::default(),
        }
    }

    #[inline(always)]
    pub(crate) fn closed(&self) -> usize {
        self.closed
    }

    #[inline(always)]
    pub(crate) fn position(&self) -> usize {
        self.position
    }

    #[inline(always)]
    pub(crate) fn is_full(&self) -> bool {
        self.position == self.block_len
    }

    /// Whether `tokens` more tokens could be the last of the block, going by its pieces.
    #[inline(always)]
    pub(crate) fn may_fill_within(&self, tokens: usize) -> bool {
        self.closed + tokens + 1 >= self.starts.len()
    }

    /// How far back the latest phrase was found; 0 before the first.
    #[inline(always)]
    pub(crate) fn latest_distance(&self) -> usize {
        self.trails.0[0].distance as usize
    }

    /// Where a closed piece, or the open one, begins.
    #[inline(always)]
    pub(crate) fn start(&self, piece: usize) -> Result<u32, Fault> {
        let known = &self.starts[..=self.closed];
        known.get(piece).copied().ok_or(NO_SUCH_PIECE)
    }

    #[inline(always)]
    fn advance(&mut self, len: u32, ends_piece: bool) -> Result<(), Fault> {
        self.position += len as usize;
        if self.position > self.block_len {
            return Err(PAST_THE_END);
        }
        if ends_piece {
            let next = self.starts.get_mut(self.closed + 1);
            *next.ok_or(TOO_MANY_PIECES)? = self.position as u32;
            self.closed += 1;
        }
        Ok(())
    }

    #[inline(always)]
    pub(crate) fn byte(&mut self) -> Result<(), Fault> {
        self.advance(1, true)
    }

    #[inline(always)]
    pub(crate) fn phrase(&mut self, piece: usize, span: Span) -> Result<Source, Fault> {
        let start = self.start(piece)?;
        let (pieces, extra) = match self.scheme {
            Scheme::Lzd => (1 + span as usize, 0),
            Scheme::Lzw => (1, span as u32),
            Scheme::Lz78 if span == Span::Short => (1, 0),
            Scheme::Lz78 => return Err("LZ78 has no long phrases"),
        };
        let len = self.start(piece + pieces)? + extra - start;
        self.trails.push(Trail {
            distance: self.position as u32 - start,
            piece: (piece + pieces) as u32,
        });
        self.advance(len, self.scheme.copy_ends_piece())?;
        Ok(Source { start, len })
    }

    #[inline(always)]
    pub(crate) fn follow(&mut self, trail: usize, count: usize) -> Result<Source, Fault> {
        self.trails.promote(trail);
        let trail = self.trails.0[0];
        let start = self.position as u32 - trail.distance;
        let mut piece = trail.piece as usize;
        while self.start(piece)? < start {
            piece += 1;
        }
        if self.start(piece)? != start {
            return Err(INSIDE_A_PIECE);
        }
        let end = piece.saturating_add(count);
        let len = self.start(end)? - start;
        self.trails.0[0].piece = end as u32;
        self.advance(len, self.scheme.copy_ends_piece())?;
        Ok(Source { start, len })
    }

    /// Checks that the block is whole.
    pub(crate) fn finish(self) -> Result<(), Fault> {
        let is_whole = self.is_full() && self.closed + 1 == self.starts.len();
        is_whole.then_some(()).ok_or(ENDS_EARLY)
    }
}

/// Copies `source` to `at`. The source ends by `at`, except that LZW may take one byte more.
#[inline(always)]
pub(crate) fn copy(out: &mut [u8], source: Source, at: usize) {
    let (start, len) = (source.start as usize, source.len as usize);
    if len <= COPY_SLACK {
        out.copy_within(start..start + COPY_SLACK, at);
    } else {
        out.copy_within(start..start + len, at);
    }
    if start + len == at + 1 {
        out[at + len - 1] = out[at];
    }
}
