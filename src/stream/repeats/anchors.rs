//! One place in each window of a text, chosen by its content.
//!
//! A window's anchor is where its four bytes with the highest hash begin. The windows of a repeat and of its
//! source overlap, so about two anchors in three are the same in both. Unlike a threshold on the hash, this
//! gives no text too many anchors or too few, and takes no branch.

use std::ops::Range;

use super::short_key;
use crate::bits::{GOLDEN, u64_at};

pub(super) const WINDOW: usize = 128;
/// The bytes that a long hash is made of.
const LONG_KEY_LEN: usize = 32;
/// The most windows that are hashed at once.
pub(super) const BATCH: usize = 32;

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

/// Room to choose anchors in: for each four positions, the highest hash, whose low bits say where in its window it is.
pub(super) struct Chooser([u32; BATCH * WINDOW / 4]);

impl Chooser {
    pub(super) fn new() -> Self {
        Self([0; _])
    }

    /// The anchors of at most `BATCH` windows.
    #[inline(always)]
    pub(super) fn anchors(
        &mut self,
        text: &[u8],
        windows: Range<usize>,
    ) -> impl Iterator<Item = Anchor> {
        let highest = &mut self.0[..windows.len() * WINDOW / 4];
        let words = |offset: usize| {
            &text[windows.start * WINDOW + offset..].as_chunks::<4>().0[..highest.len()]
        };
        let words = [words(0), words(1), words(2), words(3)];
        // Each offset is a plain row of words, so this loop is compiled to vectors.
        for (index, highest) in highest.iter_mut().enumerate() {
            // Zeros, which tell least, have the lowest hash.
            let hash = |offset: usize| {
                let hash =
                    u32::from_le_bytes(words[offset][index]).wrapping_mul((GOLDEN >> 32) as u32);
                hash & !(WINDOW as u32 - 1) | offset as u32
            };
            *highest = hash(0).max(hash(1)).max(hash(2).max(hash(3)))
                | ((4 * index as u32) % WINDOW as u32);
        }
        let by_window = highest.as_chunks::<{ WINDOW / 4 }>().0.iter().zip(windows);
        by_window.map(
            #[inline(always)]
            |(hashes, window)| {
                let highest = hashes.iter().copied().fold(0, u32::max);
                Anchor::at(text, window * WINDOW + highest as usize % WINDOW)
            },
        )
    }
}

#[inline(always)]
fn hash_on(hash: u64, word: u64) -> u64 {
    (hash.rotate_left(29) ^ word).wrapping_mul(GOLDEN)
}

impl Anchor {
    /// A hash of bytes from all over the next two kibibytes, if `text` has so many.
    pub(super) fn spanning_hash(self, text: &[u8]) -> Option<u64> {
        const SPAN: usize = 2048;
        const STEP: usize = 64;
        let span: &[u8; SPAN] = text[self.position..].first_chunk()?;
        let words = (0..SPAN / STEP).map(|index| u64_at(span, index * STEP));
        Some(words.fold(self.long_hash, hash_on))
    }

    #[inline(always)]
    fn at(text: &[u8], position: usize) -> Self {
        let key: &[u8; LONG_KEY_LEN] = text[position..].first_chunk().expect("a whole key");
        let words = (0..LONG_KEY_LEN / 8).map(|index| u64_at(key, 8 * index));
        let long_hash = words.fold(0, hash_on);
        Self {
            position,
            long_hash,
            short_hash: short_key(key.first_chunk().expect("a shorter key")).0,
        }
    }
}
