//! The repeats that are worth cutting out of a block.

use lzpdt_codecs::repeats::Repeat;

use super::anchors::{Anchor, WINDOW};
use crate::bits::{common_prefix, common_suffix, prefetch, scale, u64_at};

/// A repeat that is cut out costs more than a copy, and is no longer a near source for what follows. So it
/// must be this long.
const LONG: usize = 1024;
/// Less will do if the parser has forgotten the source.
pub(super) const LONG_IF_FAR: usize = 128;
/// Less will also do for a repeat that goes on with the last, after an edit of up to `LONGEST_EDIT` bytes.
const LONG_IF_RESUMED: usize = 256;
const LONGEST_EDIT: usize = 1024;
/// A nearer source than this is probably an earlier row of a table, and not an earlier version.
const NEAREST_VERSION: usize = 4096;
/// A key that was last seen within this many bytes is too frequent to lead to a far source.
const FREQUENT: usize = 2048;
/// After so many anchors in a row with frequent keys, a wider key is looked up too.
const MONOTONOUS: usize = 24;

/// The places of the anchors with one key.
#[derive(Clone, Copy, Debug, Default)]
struct Slot {
    check: u32,
    /// In a text of few different lines, only this leads from the start of a second copy to that of the first.
    first: u32,
    latest: u32,
}

#[derive(Debug, Default)]
pub(super) struct LongRepeats {
    slots: Vec<Slot>,
    reach: usize,
    /// The last repeat that was too short. Its other anchors need not measure it again.
    rejected: Repeat,
    /// Where the latest anchor was whose key is not frequent.
    last_rare: usize,
}

impl LongRepeats {
    pub(super) fn start_block(&mut self, anchors: usize, reach: usize) {
        self.slots.clear();
        self.slots.resize(anchors, Slot::default());
        (self.reach, self.rejected, self.last_rare) = (reach, Repeat::default(), 0);
    }

    #[inline(always)]
    pub(super) fn prefetch(&self, anchor: Anchor) {
        prefetch(&self.slots[scale(anchor.long_hash, self.slots.len())]);
    }

    /// Records `anchor`, and adds to `found` if it leads to a repeat. Returns the latest place of its key.
    #[inline(always)]
    pub(super) fn visit(
        &mut self,
        text: &[u8],
        anchor: Anchor,
        found: &mut Vec<Repeat>,
    ) -> Option<usize> {
        let position = anchor.position;
        let places = self.record(anchor.long_hash, position);
        if places.is_none_or(|(_, latest)| position - latest >= FREQUENT) {
            self.last_rare = position;
        }
        let (first, latest) = places?;
        // The parser copies a run of one byte, or of a short word, more cheaply from just before it.
        if u64_at(text, position) == u64_at(text, position + 8) {
            return None;
        }
        let is_far = position - latest > self.reach;
        self.consider(text, position, position - latest, is_far, found);
        self.consider(text, position, position - first, false, found);
        // In a text of very few different lines, only a key that spans many of them tells places apart.
        if position - self.last_rare > MONOTONOUS * WINDOW
            && found.last().is_none_or(|last| last.end <= position)
            && let Some(hash) = anchor.spanning_hash(text)
            && let Some((_, source)) = self.record(hash, position)
        {
            self.consider(text, position, position - source, false, found);
        }
        Some(latest)
    }

    /// Records that the key with `hash` is at `position`. Returns its first and its latest place before that.
    #[inline(always)]
    fn record(&mut self, hash: u64, position: usize) -> Option<(usize, usize)> {
        let index = scale(hash, self.slots.len());
        let (slot, check, position) = (
            &mut self.slots[index],
            (hash >> 8) as u32 | 1,
            position as u32,
        );
        if slot.check != check {
            *slot = Slot {
                check,
                first: position,
                latest: position,
            };
            return None;
        }
        Some((
            slot.first as usize,
            std::mem::replace(&mut slot.latest, position) as usize,
        ))
    }

    #[inline(always)]
    fn consider(
        &mut self,
        text: &[u8],
        anchor: usize,
        distance: usize,
        is_far: bool,
        found: &mut Vec<Repeat>,
    ) {
        let last = found.last().copied().unwrap_or_default();
        // Within a repeat, another source matters only if it goes on beyond that.
        let position = anchor.max(last.end);
        let resumes = distance.abs_diff(last.distance).max(position - last.end) <= LONGEST_EDIT
            && distance >= NEAREST_VERSION;
        let shortest = if is_far && anchor >= last.end {
            LONG_IF_FAR
        } else if resumes {
            LONG_IF_RESUMED
        } else {
            // One look ahead dismisses most, and is passed by the anchors in the first half of a long repeat.
            let probe = position + LONG / 2;
            if probe + 8 > text.len() || u64_at(text, probe) != u64_at(text, probe - distance) {
                return;
            }
            LONG
        };
        if distance != self.rejected.distance || position > self.rejected.end {
            self.measure(text, position, distance, shortest, found);
        }
    }

    fn measure(
        &mut self,
        text: &[u8],
        position: usize,
        distance: usize,
        shortest: usize,
        found: &mut Vec<Repeat>,
    ) {
        /// A repeat replaces earlier ones over at most this many times its own gain, which keeps the time linear.
        const MOST_REPLACED: usize = 8;
        let ahead = common_prefix(&text[position - distance..], &text[position..]);
        let covered = found.last().map_or(0, |last| last.end);
        let earliest = covered.saturating_sub(MOST_REPLACED * ahead).max(distance);
        let behind = common_suffix(&text[..position - distance], &text[earliest..position]);
        let mut repeat = Repeat {
            start: position - behind,
            end: position + ahead,
            distance,
        };
        let kept = found.len()
            - found
                .iter()
                .rev()
                .take_while(|earlier| earlier.start >= repeat.start)
                .count();
        repeat.start = repeat
            .start
            .max(found[..kept].last().map_or(0, |last| last.end));
        if ahead == 0 || repeat.size() < shortest {
            self.rejected = repeat;
            return;
        }
        found.truncate(kept);
        found.push(repeat);
    }
}
