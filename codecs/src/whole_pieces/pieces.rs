//! The rules that turn tokens into bytes, for the decoders of both codings. No encoder uses this module.
//!
//! In a repeat, the next copy mostly begins where the source of an earlier copy ended. That place is a *trail*,
//! and a token that *follows* a trail names no source. Only files of the first release have such tokens.

use std::hint::select_unpredictable as select;

use super::token::{Scheme, Span};
use crate::COPY_SLACK;
use crate::error::{
    ENDS_EARLY, Fault, INSIDE_A_PIECE, NO_SUCH_PIECE, PAST_THE_END, TOO_MANY_PIECES,
};

/// How much a token takes from its source. It is all numbers, so that a decoder which cannot predict
/// the kind of the next token needs no branch on it.
#[derive(Clone, Copy, Debug)]
pub(super) struct Extent {
    /// The whole pieces.
    pieces: u8,
    /// The bytes beyond those.
    extra: u8,
    /// 1 if the token ends the open piece, or else 0.
    closed_pieces: u8,
}

impl Extent {
    pub(super) const BYTE: Self = Self {
        pieces: 0,
        extra: 1,
        closed_pieces: 1,
    };

    /// `None` if the scheme has no such phrases.
    #[inline(always)]
    pub(super) fn of_phrase(scheme: Scheme, span: Span) -> Option<Self> {
        let one_piece = Self::of_one_piece(scheme);
        match (scheme, span) {
            (_, Span::Short) => Some(one_piece),
            (Scheme::Lzd, Span::Long) => Some(Self {
                pieces: 2,
                ..one_piece
            }),
            (Scheme::Lzw, Span::Long) => Some(Self {
                extra: 1,
                ..one_piece
            }),
            (Scheme::Lz78, Span::Long) => None,
        }
    }

    /// That of a short phrase, and of the shortest token that follows a trail.
    #[inline(always)]
    pub(super) fn of_one_piece(scheme: Scheme) -> Self {
        Self {
            pieces: 1,
            extra: 0,
            closed_pieces: scheme.copy_ends_piece().into(),
        }
    }
}

/// A token of any kind. One that is neither a phrase nor follows a trail is a byte.
#[derive(Clone, Copy, Debug)]
pub(super) struct DecodedToken {
    pub(super) extent: Extent,
    pub(super) is_phrase: bool,
    /// The piece that a phrase begins with.
    pub(super) piece: u64,
    pub(super) follows_trail: bool,
    /// The pieces that a token on a trail takes beyond its extent.
    pub(super) more_pieces: u64,
}

/// The text after an earlier phrase's source, which later tokens can go on copying.
#[derive(Clone, Copy, Debug, Default)]
struct Trail {
    /// How far back the phrase was found.
    distance: usize,
    /// A piece at or before the one that the trail has reached.
    piece: usize,
}

/// Bytes to append from earlier in the block.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct CopySource {
    pub(super) start: u32,
    pub(super) len: u32,
}

/// For a coding that knows only the latest trail.
pub(super) const ONE_TRAIL: usize = 1;

/// The pieces of a block so far, and its latest `TRAILS` trails. It never reads the bytes.
#[derive(Debug)]
pub(super) struct Pieces<'s, const TRAILS: usize> {
    /// Where each piece begins, the open one included.
    starts: &'s mut [u32],
    closed: usize,
    position: usize,
    block_len: usize,
    /// The most recently used comes first.
    trails: [Trail; TRAILS],
}

/// The piece that begins at `start`, from `piece` on.
#[inline(never)]
fn advance_trail(starts: &[u32], piece: usize, start: usize) -> Result<usize, Fault> {
    let passed = starts[piece..]
        .iter()
        .take_while(|&&other| (other as usize) < start);
    let piece = piece + passed.count();
    (starts.get(piece) == Some(&(start as u32)))
        .then_some(piece)
        .ok_or(INSIDE_A_PIECE)
}

impl<'s, const TRAILS: usize> Pieces<'s, TRAILS> {
    /// `starts` has one item more than the block has pieces.
    pub(super) fn new(starts: &'s mut [u32], block_len: usize) -> Self {
        starts[0] = 0;
        Self {
            starts,
            closed: 0,
            position: 0,
            block_len,
            trails: [Trail::default(); TRAILS],
        }
    }

    /// Runs `work` on a copy of the counts, which the compiler can then keep in registers.
    #[inline(always)]
    pub(super) fn in_registers<R>(&mut self, work: impl FnOnce(&mut Pieces<TRAILS>) -> R) -> R {
        let mut local = Pieces {
            starts: &mut *self.starts,
            ..*self
        };
        let result = work(&mut local);
        (self.closed, self.position, self.trails) = (local.closed, local.position, local.trails);
        result
    }

    #[inline(always)]
    pub(super) fn closed(&self) -> usize {
        self.closed
    }

    #[inline(always)]
    pub(super) fn position(&self) -> usize {
        self.position
    }

    #[inline(always)]
    pub(super) fn is_full(&self) -> bool {
        self.position == self.block_len
    }

    /// How many more pieces the block has, by its header.
    #[inline(always)]
    pub(super) fn pieces_left(&self) -> usize {
        self.starts.len() - 1 - self.closed
    }

    /// How far back the latest phrase was found; 0 before the first.
    #[inline(always)]
    pub(super) fn latest_distance(&self) -> usize {
        self.trails[0].distance
    }

    /// Adds `count` bytes, each a piece.
    #[inline(always)]
    pub(super) fn add_bytes(&mut self, count: usize) -> Result<(), Fault> {
        if self.position + count > self.block_len {
            return Err(PAST_THE_END);
        }
        let starts = self
            .starts
            .get_mut(self.closed + 1..self.closed + 1 + count)
            .ok_or(TOO_MANY_PIECES)?;
        for (start, position) in starts.iter_mut().zip(self.position as u32 + 1..) {
            *start = position;
        }
        (self.position, self.closed) = (self.position + count, self.closed + count);
        Ok(())
    }

    /// Moves a trail to the front, where the next token can follow it.
    #[inline(always)]
    pub(super) fn choose_trail(&mut self, index: usize) {
        self.trails[..=index].rotate_right(1);
    }

    /// Adds a token, and says where its bytes come from. For a byte, only the length means anything.
    #[inline(always)]
    pub(super) fn add(&mut self, token: DecodedToken) -> Result<CopySource, Fault> {
        let (known, trail) = (&self.starts[..=self.closed], self.trails[0]);
        let start_of = |piece: u64| {
            let start = known.get(usize::try_from(piece).unwrap_or(usize::MAX));
            start.map(|&start| start as usize).ok_or(NO_SUCH_PIECE)
        };
        let mut piece = select(token.is_phrase, token.piece, trail.piece as u64);
        let mut start = start_of(piece)?;
        // Bytes since the phrase have moved the trail on, perhaps by some pieces.
        let trail_start = select(token.follows_trail, self.position - trail.distance, start);
        if trail_start != start {
            (piece, start) = (
                advance_trail(known, trail.piece, trail_start)? as u64,
                trail_start,
            );
        }
        let end = piece
            + u64::from(token.extent.pieces)
            + select(token.follows_trail, token.more_pieces, 0);
        let len = start_of(end)? - start + usize::from(token.extent.extra);

        if token.is_phrase {
            self.trails.copy_within(..TRAILS - 1, 1);
        }
        self.trails[0] = Trail {
            distance: select(token.is_phrase, self.position - start, trail.distance),
            piece: end as usize,
        };
        self.position += len;
        if self.position > self.block_len {
            return Err(PAST_THE_END);
        }
        self.closed += usize::from(token.extent.closed_pieces);
        let open = self.starts.get_mut(self.closed).ok_or(TOO_MANY_PIECES)?;
        *open = select(token.extent.closed_pieces == 1, self.position as u32, *open);
        Ok(CopySource {
            start: start as u32,
            len: len as u32,
        })
    }

    /// As `add`, for a caller that knows that the token is a phrase.
    #[inline(always)]
    pub(super) fn add_phrase(
        &mut self,
        scheme: Scheme,
        piece: usize,
        span: Span,
    ) -> Result<CopySource, Fault> {
        self.add(DecodedToken {
            extent: Extent::of_phrase(scheme, span).ok_or("LZ78 has no long phrases")?,
            is_phrase: true,
            piece: piece as u64,
            follows_trail: false,
            more_pieces: 0,
        })
    }

    /// Checks that the block is whole.
    pub(super) fn finish(self) -> Result<(), Fault> {
        (self.is_full() && self.pieces_left() == 0)
            .then_some(())
            .ok_or(ENDS_EARLY)
    }
}

/// Copies `source` to `at`. The source ends by `at`, except that LZW may take one byte more.
#[inline(always)]
pub(super) fn copy(out: &mut [u8], source: CopySource, at: usize) {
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
