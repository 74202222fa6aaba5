//! The few places in noise that begin phrases.
//!
//! They are chosen by their content, so a repeat has them in the same places as its source.

use std::ops::Range;

use bytemuck::cast;
use wide::{i8x16, u8x16};

use super::key::{KeyKind, PhraseKey};
use super::path::OpenPath;
use super::walk::{MARGIN, WalkMatches, WalkMode, Walker};
use crate::bits::prefetch;
use crate::trie::hinted::HintedEdges;

#[derive(Clone, Copy, Debug)]
pub(super) struct Landmark {
    pub(super) position: usize,
    pub(super) key: PhraseKey,
    /// `insert_each` sets these two.
    pub(super) found: WalkMatches,
    pub(super) has_walked: bool,
}

/// The positions that are examined at once.
const CHUNK: usize = 64;
/// Whether a position is a landmark depends on this many bytes from it on.
const DECIDING_BYTES: usize = 7;

/// A bit for each of the first `CHUNK` positions that is a landmark.
#[inline(always)]
fn landmark_bits(bytes: &[u8; CHUNK + MARGIN], rarity_bits: u32) -> u64 {
    // A hash of one byte is all it takes, and fits many to a vector.
    let mut hashes = [0u8; CHUNK];
    for offset in 0..DECIDING_BYTES {
        for (hash, &byte) in hashes.iter_mut().zip(&bytes[offset..]) {
            *hash = (*hash ^ byte).wrapping_mul(5);
        }
    }
    let mut bits = 0;
    for (index, &group) in hashes.as_chunks::<16>().0.iter().enumerate() {
        let is_low = u8x16::from(group)
            .saturating_sub(u8x16::splat(u8::MAX >> rarity_bits))
            .cmp_eq(u8x16::ZERO);
        bits |= u64::from(cast::<_, i8x16>(is_low).move_mask() as u16) << (16 * index);
    }
    bits
}

/// Replaces `out` with the landmarks in `range`, which are one position in 2^`rarity_bits`.
#[inline(always)]
pub(super) fn choose(
    text: &[u8],
    range: Range<usize>,
    rarity_bits: u32,
    key_kind: KeyKind,
    out: &mut Vec<Landmark>,
) {
    out.clear();
    for first in range.clone().step_by(CHUNK) {
        let Some(bytes) = text[first..].first_chunk::<{ CHUNK + MARGIN }>() else {
            return;
        };
        let mut bits = landmark_bits(bytes, rarity_bits);
        while bits != 0 {
            let position = first + bits.trailing_zeros() as usize;
            if position >= range.end {
                return;
            }
            out.push(Landmark {
                position,
                key: PhraseKey::new(key_kind, text, position),
                found: WalkMatches::default(),
                has_walked: false,
            });
            bits &= bits - 1;
        }
    }
}

/// Adds the phrases of `landmarks`, and notes what each has found.
#[inline(always)]
pub(super) fn insert_each(
    walker: &mut Walker<impl HintedEdges>,
    text: &[u8],
    landmarks: &mut [Landmark],
) {
    /// A path starts loading twice this many landmarks ahead, and its label this many.
    const AHEAD: usize = 8;
    /// A landmark with this much of a known repeat ahead of it is left out. Each would compare the
    /// rest of the repeat again, which can be megabytes.
    const LONG_REPEAT: usize = 512;
    let mut repeat_end = 0;
    for index in 0..landmarks.len() {
        if landmarks[index].position + LONG_REPEAT < repeat_end {
            continue;
        }
        if let Some(later) = landmarks.get(index + 2 * AHEAD) {
            walker.prefetch(text, later.position, later.key, 1);
        }
        if let Some(later) = landmarks.get(index + AHEAD)
            && let Some(probe) = walker.locate_key(later.key)
            && let Ok(slot) = walker.edges.find_slot(probe)
        {
            prefetch(&text[OpenPath::read(walker.edges.payload(slot)).first()]);
        }
        let landmark = &mut landmarks[index];
        landmark.found = walker.walk(text, landmark.position, landmark.key, WalkMode::Insert);
        landmark.has_walked = true;
        let len = landmark.found.first.len.max(landmark.found.latest.len);
        repeat_end = repeat_end.max(landmark.position + len as usize);
    }
}
