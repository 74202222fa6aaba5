//! Finding repeats by hash, where the phrase trie does not reach.
//!
//! The trie knows only where pieces begin, forgets all when it is full, and sees a block only after its
//! filters. So one quick pass over the [`anchors`] of the unfiltered block comes first. It finds the [`long`]
//! repeats, which are cut out, and [`samples`] of the short ones, by which a parse is judged. A parse that
//! misses too many of those gets the help of a [`DenseIndex`].

mod anchors;
mod dense;
mod long;
mod samples;

use std::hint::select_unpredictable as select;

use lzpdt_codecs::repeats::Repeat;

use self::anchors::{Anchor, BATCH, Chooser};
pub(super) use self::dense::DenseIndex;
use self::long::LongRepeats;
pub(super) use self::samples::Sample;
use self::samples::Sampler;
use crate::bits::{GOLDEN, scale, u64_at, with_bit_instructions};

/// What a pass over a block has found. Both lists are in order.
#[derive(Debug, Default)]
pub(super) struct Findings {
    /// No two overlap.
    pub(super) long: Vec<Repeat>,
    pub(super) samples: Vec<Sample>,
}

impl Findings {
    /// The `links` of the block to its history, and between them what is left of the long repeats.
    pub(super) fn long_among(&self, links: &[Repeat]) -> Vec<Repeat> {
        let (mut all, mut long) = (Vec::with_capacity(links.len()), &self.long[..]);
        let gap_starts = [0].into_iter().chain(links.iter().map(|link| link.end));
        for (gap_start, link) in gap_starts.zip(links.iter().map(Some).chain([None])) {
            let gap_end = link.map_or(usize::MAX, |link| link.start);
            while long.first().is_some_and(|repeat| repeat.end <= gap_start) {
                long = &long[1..];
            }
            let within = long
                .iter()
                .take_while(|repeat| repeat.start < gap_end)
                .map(|&repeat| Repeat {
                    start: repeat.start.max(gap_start),
                    end: repeat.end.min(gap_end),
                    ..repeat
                });
            all.extend(within.filter(|repeat| repeat.size() >= long::LONG_IF_FAR));
            all.extend(link);
        }
        all
    }
}

/// Keeps its tables from one block to the next.
#[derive(Debug, Default)]
pub(super) struct RepeatFinder {
    long: LongRepeats,
    sampler: Sampler,
}

impl RepeatFinder {
    /// About the most bytes that the tables and the findings take for a block of `len` bytes.
    pub(super) fn memory(len: usize) -> u64 {
        len as u64 / 4
    }

    /// The parser can be trusted with all but long repeats up to `reach` bytes back.
    pub(super) fn find(&mut self, text: &[u8], reach: usize) -> Findings {
        let windows = anchors::windows_in(text.len());
        self.long.start_block(windows, reach);
        self.sampler.start_block(windows);
        let mut findings = Findings::default();
        with_bit_instructions(
            #[inline(always)]
            || {
                let (mut chooser, mut batch) = (Chooser::new(), [Anchor::default(); BATCH]);
                for first in (0..windows).step_by(BATCH) {
                    let batch = &mut batch[..BATCH.min(windows - first)];
                    let chosen = chooser.anchors(text, first..first + batch.len());
                    // The slots of a whole batch load at once.
                    for (anchor, chosen) in batch.iter_mut().zip(chosen) {
                        *anchor = chosen;
                        self.long.prefetch(*anchor);
                        self.sampler.prefetch(*anchor);
                    }
                    for &anchor in &*batch {
                        let source = self.long.visit(text, anchor, &mut findings.long);
                        (self.sampler).visit(text, anchor, source, &mut findings.samples);
                    }
                }
            },
        );
        findings
    }
}

/// Makes `position` the latest place of the short key with `hash`. A slot holds a position, above four bits of its hash.
///
/// Returns the position that the slot had, and whether its four bits are the same.
#[inline(always)]
fn replace_latest(slots: &mut [u32], hash: u64, position: usize) -> (usize, bool) {
    let entry = (position as u32) << 4 | (hash >> 28) as u32 & 15;
    let old = std::mem::replace(&mut slots[scale(hash, slots.len())], entry);
    ((old >> 4) as usize, (old ^ entry) & 15 == 0)
}

/// The most bytes of a short key.
const WIDE_KEY_LEN: usize = 12;

/// The hash and the length of as many of `bytes` as it takes to tell one id from another: four of binary data,
/// seven of text, and twelve of DNA. That depends on the bytes alone, so a repeat has the same key as its source.
#[inline(always)]
fn short_key(bytes: &[u8; WIDE_KEY_LEN]) -> (u64, usize) {
    const EACH_BYTE: u64 = u64::MAX / 255;
    /// The bits in which A, C, G and T agree, in both cases.
    const BASE_BITS: u64 = 0xC8 * EACH_BYTE;
    let word = u64_at(bytes, 0);
    let is_text = word as u32 & 0x8080_8080 == 0;
    let is_dna = word & BASE_BITS == 0x40 * EACH_BYTE;
    let narrow = select(
        is_text,
        (word & u64::MAX >> 8, 7),
        (word & u64::from(u32::MAX), 4),
    );
    let wide = (
        word ^ (u64_at(bytes, 4) >> 32)
            .wrapping_mul(GOLDEN)
            .rotate_left(32),
        WIDE_KEY_LEN,
    );
    let (key, len) = select(is_dna, wide, narrow);
    (key.wrapping_mul(GOLDEN), len)
}
