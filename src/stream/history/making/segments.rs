//! Choosing the bytes of a dictionary: the segments of the samples that have most of what recurs across them.
//!
//! Each string of a few bytes, a *gram*, is worth the number of other samples that have it. A segment is worth its
//! different grams. Once a segment is chosen its grams are worth nothing, so the next one brings something new.
//!
//! The phrases of a [`PhraseTable`](crate::PhraseTable) would make records 4 to 12% larger. A segment also keeps the order of its
//! phrases, so a record can go on copying from it after a field of its own.

use std::ops::Range;

use crate::bits::{GOLDEN, u64_at};

/// The bytes that are read for a gram.
const WORD_LEN: usize = 8;
const SLOT_BITS: u32 = 20;
/// The segments are chosen in about this many passes over the samples.
const PASSES: usize = 2;

/// The worth of all grams of some samples.
#[derive(Clone, Debug)]
pub(super) struct Grams<'a> {
    text: &'a [u8],
    gram_len: usize,
    /// By the hash of the gram.
    worths: Vec<u32>,
}

impl<'a> Grams<'a> {
    /// `samples` are ranges of `text`.
    pub(super) fn count(text: &'a [u8], samples: &[Range<usize>], gram_len: usize) -> Self {
        let mut this = Self {
            text,
            gram_len,
            worths: vec![0; 1 << SLOT_BITS],
        };
        // For each gram, the number of the last sample that had it, counted from 1.
        let mut last_samples = vec![0; 1 << SLOT_BITS];
        for (number, sample) in (1u32..).zip(samples) {
            for position in sample.start
                ..sample
                    .end
                    .saturating_sub(gram_len - 1)
                    .min(this.positions())
            {
                let slot = this.slot(position);
                let last = std::mem::replace(&mut last_samples[slot], number);
                this.worths[slot] += u32::from(last != number && last != 0);
            }
        }
        this
    }

    /// The positions of the text that have a gram.
    fn positions(&self) -> usize {
        self.text.len().saturating_sub(WORD_LEN - 1)
    }

    #[inline(always)]
    fn slot(&self, position: usize) -> usize {
        let gram = u64_at(self.text, position) << (8 * (WORD_LEN - self.gram_len));
        (gram.wrapping_mul(GOLDEN) >> (64 - SLOT_BITS)) as usize
    }

    /// The positions of the best segment of `len` grams within `range`, and its worth. `occurrences` is all zeros, and is left so.
    fn best_in(
        &self,
        range: Range<usize>,
        len: usize,
        occurrences: &mut [u16],
    ) -> (Range<usize>, u64) {
        let (mut worth, mut best) = (0, (range.start..range.start, 0));
        for end in range.start..range.end + len {
            if end < range.end {
                let slot = self.slot(end);
                worth += u64::from(self.worths[slot]) * u64::from(occurrences[slot] == 0);
                occurrences[slot] += 1;
            }
            if end >= range.start + len {
                let slot = self.slot(end - len);
                occurrences[slot] -= 1;
                worth -= u64::from(self.worths[slot]) * u64::from(occurrences[slot] == 0);
            }
            if worth > best.1 {
                best = (
                    (end + 1).saturating_sub(len).max(range.start)..end + 1,
                    worth,
                );
            }
        }
        best
    }

    /// Up to `size` bytes in segments of about `segment_len`. The best come last, where they are nearest to a record.
    pub(super) fn choose(mut self, size: usize, segment_len: usize) -> Vec<u8> {
        // The best segment of each region is taken in turn. Searching all the samples each time would take too long.
        let region_len =
            (self.positions() / (size / segment_len / PASSES).max(1)).max(4 * segment_len);
        let (mut occurrences, mut chosen) = (vec![0; 1 << SLOT_BITS], Vec::new());
        let mut starts: Vec<_> = (0..self.positions()).step_by(region_len).collect();
        let mut len = 0;
        while len < size && !starts.is_empty() {
            starts.retain(|&start| {
                if len >= size {
                    return false;
                }
                let region = start..self.positions().min(start + region_len);
                let (mut grams, worth) = self.best_in(region, segment_len, &mut occurrences);
                while !grams.is_empty() && self.worths[self.slot(grams.start)] == 0 {
                    grams.start += 1;
                }
                for position in grams.clone() {
                    let slot = self.slot(position);
                    self.worths[slot] = 0;
                }
                if worth > 0 {
                    len += grams.len() + self.gram_len - 1;
                    chosen.push((worth, grams.start..grams.end + self.gram_len - 1));
                }
                worth > 0
            });
        }
        chosen.sort_by_key(|&(worth, _)| worth);
        let bytes = chosen
            .into_iter()
            .flat_map(|(_, segment)| &self.text[segment]);
        bytes.skip(len.saturating_sub(size)).copied().collect()
    }
}
