//! A range-coded payload to bytes.

use super::model::{Kind, Model};
use super::range::RangeDecoder;
use super::{Filing, OPENINGS, opening};
use crate::error::Fault;
use crate::pieces::{self, Pieces, Source};

/// A filed piece. Its start is here too, so that its length and its bytes load side by side.
#[derive(Clone, Copy, Debug)]
struct Filed {
    piece: u32,
    start: u32,
}

/// The pieces under each opening, oldest first.
struct Openings {
    /// An index into `lists`, whose first stays empty.
    index: Vec<u32>,
    lists: Vec<Vec<Filed>>,
}

/// A list grows by a quarter, and by this many at least.
const LIST_STEP: usize = 8;

pub(crate) fn decoder_bytes(block_len: usize, pieces: u64) -> u64 {
    let per_list = (2 * size_of::<Vec<Filed>>() + LIST_STEP * size_of::<Filed>()) as u64;
    let lists = pieces.min(OPENINGS as u64) * per_list + pieces * size_of::<Filed>() as u64 * 5 / 4;
    (Model::memory(block_len) + OPENINGS * size_of::<u32>()) as u64 + lists
}

impl Openings {
    #[inline(always)]
    fn list(&self, opening: usize) -> &[Filed] {
        &self.lists[self.index[opening] as usize]
    }

    #[inline(always)]
    fn file(&mut self, opening: usize, filed: Filed) {
        if self.index[opening] == 0 {
            self.index[opening] = self.lists.len() as u32;
            self.lists.push(Vec::new());
        }
        let list = &mut self.lists[self.index[opening] as usize];
        if list.len() == list.capacity() {
            list.reserve_exact(LIST_STEP.max(list.len() / 4));
        }
        list.push(filed);
    }
}

pub(crate) fn decode(
    payload: &[u8],
    len: usize,
    pieces: &mut Pieces,
    out: &mut [u8],
) -> Result<(), Fault> {
    const TOO_OLD: Fault = "a phrase is older than its block";
    let coder = &mut RangeDecoder::new(payload);
    let mut model = Model::new(len);
    let mut filing = Filing::default();
    let mut openings = Openings {
        index: vec![0; OPENINGS],
        lists: vec![Vec::new()],
    };
    while !pieces.is_full() && coder.progress().is_le() {
        let at = pieces.position();
        let before = &out[..at];
        let kind = model
            .kind(coder, before, Kind::Byte)
            .ok_or("a token is of no known kind")?;
        match kind {
            Kind::Byte => {
                out[at] = model.literal(coder, before, pieces, 0);
                pieces.byte()?;
            }
            Kind::Near(span) => {
                let age = model.near_age(coder, span, 0) as usize;
                let piece = pieces.closed().checked_sub(age).ok_or(TOO_OLD)?;
                pieces::copy(out, pieces.phrase(piece, span)?, at);
            }
            Kind::Far(span) => {
                let list = openings.list(model.opening(coder, before, 0));
                if list.is_empty() {
                    return Err("no piece has a phrase's opening");
                }
                let age = model.far_age(coder, list.len(), 0) as usize;
                let Filed { piece, start } = list[list.len().checked_sub(age).ok_or(TOO_OLD)?];
                let len = pieces.phrase(piece as usize, span)?.len;
                pieces::copy(out, Source { start, len }, at);
            }
            Kind::Follow(trail) => {
                let count = model.count(coder, trail, 0) as usize;
                pieces::copy(out, pieces.follow(trail.into(), count)?, at);
            }
        }
        model.end_token(kind);
        filing.catch_up(pieces, |piece, start| {
            let piece = piece as u32;
            openings.file(opening(out, start as usize), Filed { piece, start });
        });
    }
    if coder.progress().is_eq() {
        Ok(())
    } else {
        Err("a block's tokens do not fill its payload")
    }
}
