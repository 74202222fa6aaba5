//! One place in each window of a text, chosen by its content.
//!
//! A window's anchor is where its four bytes with the highest hash begin. The windows of a repeat and of its
//! source overlap, so about two anchors in three are the same in both. Unlike a threshold on the hash, this
//! gives no text too many anchors or too few, and takes no branch.

use super::short_key;
use crate::bits::{GOLDEN, u32_at, u64_at};

pub(super) const WINDOW: usize = 64;
/// The bytes that a long hash is made of.
pub(super) const LONG_KEY_LEN: usize = 32;

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Anchor {
    pub(super) position: usize,
    pub(super) long_hash: u64,
    /// See [`short_key`].
    pub(super) short_hash: u64,
}

/// The windows of a text that have a whole key after each position.
pub(super) fn windows_in(text_len: usize) -> usize {
    text_len.saturating_sub(LONG_KEY_LEN) / WINDOW
}

#[inline(always)]
pub(super) fn anchor_of(text: &[u8], window: usize) -> Anchor {
    const LANES: usize = WINDOW / 4;
    let bytes: &[u8; WINDOW + LONG_KEY_LEN] =
        (text[window * WINDOW..].first_chunk()).expect("a whole window");
    // The low bits carry the place. Zeros, which tell least, have the lowest hash.
    let mut highest = [0u32; LANES];
    for offset in 0..4 {
        for (lane, highest) in highest.iter_mut().enumerate() {
            let at = 4 * lane + offset;
            let hash = u32_at(bytes, at).wrapping_mul((GOLDEN >> 32) as u32);
            *highest = (*highest).max(hash & !(WINDOW as u32 - 1) | at as u32);
        }
    }
    let at = highest.into_iter().fold(0, u32::max) as usize % WINDOW;
    let long_hash = (0..LONG_KEY_LEN / 8).fold(0, |hash: u64, word| {
        (hash.rotate_left(29) ^ u64_at(bytes, at + 8 * word)).wrapping_mul(GOLDEN)
    });
    Anchor {
        position: window * WINDOW + at,
        long_hash,
        short_hash: short_key(bytes[at..].first_chunk().expect("a whole key")).0,
    }
}
