//! A fair sample of a block's short repeats.

use std::ops::Range;

use lzpdt_codecs::repeats::Repeat;

use super::anchors::{Anchor, WINDOW};
use super::{WIDE_KEY_LEN, replace_latest, short_key};
use crate::bits::{common_prefix_within, common_suffix, prefetch, scale};

/// Every anchor is recorded, but only one in this many is followed to its source.
const WINDOWS_PER_SAMPLE: usize = 2;
/// A sample is measured this far in each direction.
const LONGEST_SIDE: usize = 32;
const SHORTEST: usize = 4;

/// A repeat, or a part of a longer one.
#[derive(Clone, Copy, Debug)]
pub(in crate::stream) struct Sample {
    start: u32,
    distance: u32,
    len: u8,
}

impl Sample {
    #[inline(always)]
    pub(in crate::stream) fn range(self) -> Range<usize> {
        self.start as usize..self.start as usize + usize::from(self.len)
    }

    #[inline(always)]
    pub(in crate::stream) fn distance(self) -> u32 {
        self.distance
    }

    #[inline(always)]
    pub(in crate::stream) fn source(self) -> usize {
        (self.start - self.distance) as usize
    }

    /// Whether it is a repeat in `text` too, which may be filtered.
    pub(in crate::stream) fn holds_in(self, text: &[u8]) -> bool {
        text[self.source()..].starts_with(&text[self.range()])
    }

    /// Whether it begins with bases of DNA in `text`.
    pub(in crate::stream) fn is_dna_in(self, text: &[u8]) -> bool {
        (text[self.range()].first_chunk()).is_some_and(|key| short_key(key).1 == WIDE_KEY_LEN)
    }

    /// An `amount` for this repeat, multiplied by the number of repeats that it stands for.
    pub(in crate::stream) fn for_all_like_it(self, amount: u64) -> u64 {
        // A longer repeat has more places for an anchor. About half of all anchors have none at their source.
        let places = u64::from(self.len) + 1 - SHORTEST as u64;
        amount * 2 * (WINDOWS_PER_SAMPLE * WINDOW) as u64 / places
    }

    /// The `samples` that lie outside `repeats`, at their places in what is left when the repeats are cut out.
    pub(in crate::stream) fn outside(samples: &[Self], repeats: &[Repeat]) -> Vec<Self> {
        /// A source is followed through this many earlier versions of a text.
        const MOST_VERSIONS: usize = 64;
        let mut removed_before = vec![0];
        for repeat in repeats {
            removed_before.push(removed_before[removed_before.len() - 1] + repeat.size());
        }
        // Where `len` bytes from `start` on are in the rest, or else the repeat that they touch.
        let locate = |start: usize, len: usize| {
            let next = repeats.partition_point(|repeat| repeat.end <= start);
            match repeats.get(next) {
                Some(repeat) if repeat.start < start + len => Err(repeat),
                _ => Ok(start - removed_before[next]),
            }
        };
        let moved = |sample: &Self| {
            let (len, mut source) = (usize::from(sample.len), sample.source());
            let start = locate(sample.start as usize, len).ok()?;
            for _ in 0..MOST_VERSIONS {
                match locate(source, len) {
                    Ok(source) => {
                        let (start, distance) = (start as u32, (start - source) as u32);
                        return Some(Self {
                            start,
                            distance,
                            ..*sample
                        });
                    }
                    // The source is cut out, but what it repeats may be left.
                    Err(repeat) if repeat.start <= source && source + len <= repeat.end => {
                        source = source.checked_sub(repeat.distance)?;
                    }
                    Err(_) => break,
                }
            }
            None
        };
        samples.iter().filter_map(moved).collect()
    }
}

/// The latest anchor with each short key; see [`replace_latest`].
#[derive(Debug, Default)]
pub(super) struct Sampler(Vec<u32>);

impl Sampler {
    pub(super) fn start_block(&mut self, anchors: usize) {
        self.0.clear();
        self.0.resize(anchors, 0);
    }

    #[inline(always)]
    pub(super) fn prefetch(&self, anchor: Anchor) {
        prefetch(&self.0[scale(anchor.short_hash, self.0.len())]);
    }

    /// Records `anchor`, and may add to `samples`. `long_source` is where its long key was, if anywhere.
    #[inline(always)]
    pub(super) fn visit(
        &mut self,
        text: &[u8],
        anchor: Anchor,
        long_source: Option<usize>,
        samples: &mut Vec<Sample>,
    ) {
        let position = anchor.position;
        let (latest, may_be_same) = replace_latest(&mut self.0, anchor.short_hash, position);
        if !(position / WINDOW + 1).is_multiple_of(WINDOWS_PER_SAMPLE)
            || !may_be_same && long_source.is_none()
        {
            return;
        }
        let source = long_source.unwrap_or(latest);
        let ahead = common_prefix_within(text, source, position, LONGEST_SIDE);
        if ahead >= SHORTEST {
            let behind = common_suffix(&text[..source], &text[position - LONGEST_SIDE..position]);
            samples.push(Sample {
                start: (position - behind) as u32,
                distance: (position - source) as u32,
                len: (behind + ahead) as u8,
            });
        }
    }
}
