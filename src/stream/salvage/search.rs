//! Finding the next frame or block in damaged data.
//!
//! A block has no magic bytes, and about one place in twenty looks like a header. Few of those lead on to further
//! headers, and only those few are decoded.

use lzpdt_codecs::frame::{Block, END, Fields, FrameHeader, MAGIC, Parse, SliceFields};

use super::attempt::{Attempts, Decoded};
use super::{extent_of, is_near};
use crate::stream::DecodeError;

/// So many headers in a row are no chance.
pub(super) const CONVINCING_HEADERS: usize = 4;
/// So many make a place worth decoding.
const PROMISING_HEADERS: usize = 2;
const END_MARK_LEN: usize = 5;

pub(super) enum Found {
    Frame(usize),
    Block(usize),
    Nothing,
}

/// Whether nothing but padding or another frame follows `position`.
fn is_between_frames(data: &[u8], position: usize) -> bool {
    /// Longer padding is not looked through, as a damaged stretch may be all zeros.
    const LONGEST_PADDING: usize = 16 << 10;
    let rest = data.get(position..).unwrap_or_default();
    let zeros = rest
        .iter()
        .take(LONGEST_PADDING)
        .take_while(|&&byte| byte == 0)
        .count();
    zeros == rest.len() || rest[zeros..].starts_with(&MAGIC)
}

/// Whether an end mark at `position` would be the last bytes of its frame.
pub(super) fn is_last_of_frame(data: &[u8], position: usize) -> bool {
    data.get(position) == Some(&END) && is_between_frames(data, position + END_MARK_LEN)
}

/// Whether so many `headers` follow `block`, or fewer and then the end of a frame or of the data.
pub(super) fn leads_on(attempts: &Attempts, block: &Block, headers: usize) -> bool {
    let (data, mut position) = (attempts.data, extent_of(block).end as usize);
    for count in 1..=headers {
        if is_between_frames(data, position) || is_last_of_frame(data, position) {
            return true;
        }
        match attempts.block_at(position, block.frame) {
            Ok(next) => position = extent_of(&next).end as usize,
            // The data may be cut short. But many a false header claims a payload beyond its end.
            Err(DecodeError::Truncated { .. }) => return count > 1 || headers == PROMISING_HEADERS,
            Err(_) => return false,
        }
    }
    true
}

/// Whether `block` is one, if that with the index `expected` was the first to be lost.
fn is_real(attempts: &mut Attempts, block: &Block, expected: u32) -> bool {
    if !attempts.has_room_for_guess(block) {
        return false;
    }
    let mut past = attempts.fresh_past();
    let index = match attempts.decode(block, &mut past) {
        Decoded::Nothing(_) => return false,
        Decoded::Rest(_) => return true,
        Decoded::Text(index) => index,
    };
    // Any bytes are a stored block, and many are a direct one. No chance gets through the other codings.
    if is_near(index, expected) || !matches!(block.header.parse(), None | Some(Parse::Direct)) {
        return true;
    }
    past.pass(block, attempts.text());
    attempts.block_at(extent_of(block).end as usize, block.frame).is_ok_and(|next| {
        attempts.has_room_for_guess(&next) && matches!(attempts.decode(&next, &mut past), Decoded::Text(next) if next == index.wrapping_add(1))
    })
}

/// The first frame or block from `start` on. The block with the index `expected` was due, after `last`.
pub(super) fn next(
    attempts: &mut Attempts,
    start: usize,
    frame: FrameHeader,
    (expected, last): (u32, Option<Block>),
) -> Found {
    let data = attempts.data;
    for position in start..data.len() {
        if data[position..].starts_with(&MAGIC)
            && SliceFields::new(data, position + MAGIC.len())
                .frame_header()
                .is_ok()
        {
            return Found::Frame(position);
        }
        let Ok(block) = attempts.block_at(position, frame) else {
            continue;
        };
        // The length finds a block whose neighbours have both lost their headers.
        let is_like_last = last.is_some_and(|last| last.header.len == block.header.len);
        if (is_like_last || leads_on(attempts, &block, PROMISING_HEADERS))
            && is_real(attempts, &block, expected)
        {
            return Found::Block(position);
        }
    }
    Found::Nothing
}
