//! Finding the repeats of a block in a history of any length, by their anchors.
//!
//! These repeats are cut out before the block is parsed. That pays for bytes which the block's own parser would
//! have to spell out, and not for those that it can copy from nearby. So the index has the block's own anchors too, and
//! a repeat with a source in the block is left alone.

use lzpdt_codecs::repeats::Repeat;

use super::anchor_index::{Anchor, AnchorIndex, Anchors, BATCH, Spacing};
use super::sources::Sources;
use crate::bits::{u32_at, with_bit_instructions};

/// After a changed byte, a repeat may go on from the same distance within so many bytes.
const LONGEST_EDIT: usize = 32;
/// A source in the reference must have this many bytes more than one in the block.
const NEAR_MARGIN: usize = 16;

/// One position in two to this power is an anchor, for an index of `len` bytes that has about `most_slots`.
fn rarity_bits(len: usize, most_slots: usize, least: u32) -> u32 {
    /// Sparser anchors would miss the repeats between the edits of a file.
    const MOST: u32 = 7;
    len.div_ceil(most_slots)
        .next_power_of_two()
        .ilog2()
        .clamp(least, MOST)
}

/// The anchors for `len` kept bytes. Other text has few short repeats that are worth cutting out.
pub(super) fn spacing_for_window(len: usize) -> Spacing {
    Spacing {
        key_len: 32,
        rarity_bits: rarity_bits(len, 16 << 20, 5),
    }
}

/// The anchors for a reference of `len` bytes. An old version has short repeats all over, above all that of a program.
pub(super) fn spacing_for_reference(len: usize) -> Spacing {
    let rarity_bits = rarity_bits(len, 2 << 20, 2);
    Spacing {
        key_len: if rarity_bits < 6 { 16 } else { 32 },
        rarity_bits,
    }
}

/// The index of the kept bytes and of the present block.
#[derive(Debug)]
pub(super) struct FarFinder {
    spacing: Spacing,
    index: AnchorIndex,
    anchors: Anchors,
    /// How many bytes of the frame the index has seen.
    indexed: u64,
    /// How far before the end of the reference the last block's last repeat has broken off, if only as the block ended.
    broken_off: Option<usize>,
}

impl FarFinder {
    /// `index` is empty.
    pub(super) fn new(index: AnchorIndex, spacing: Spacing) -> Self {
        Self {
            spacing,
            index,
            anchors: Anchors::new(),
            indexed: 0,
            broken_off: None,
        }
    }

    /// Indexes what it has not seen of the `kept` bytes, which end `end` bytes into the frame.
    pub(super) fn catch_up(&mut self, kept: [&[u8]; 2], end: u64) {
        let mut part_end = end - kept[1].len() as u64;
        for part in kept {
            let unseen = part_end.saturating_sub(self.indexed).min(part.len() as u64);
            let place = (part_end - unseen) as u32;
            (self.index).add(
                self.spacing,
                &part[part.len() - unseen as usize..],
                place,
                &mut self.anchors,
            );
            part_end = end;
        }
        self.indexed = end;
    }

    /// The repeats that are worth cutting out of the block, which follows all that is indexed. If it `is_kept`, all of it is indexed too.
    pub(super) fn find(
        &mut self,
        sources: Sources,
        reference: Option<&AnchorIndex>,
        is_kept: bool,
    ) -> Vec<Repeat> {
        let (text, first_place) = (sources.text, self.indexed as u32);
        let mut found = Found {
            sources,
            repeats: Vec::new(),
            searched: 0,
            near_len: 0,
            cut_len: 0,
            key_len: self.spacing.key_len,
        };
        // Where an old version has several copies of a passage, its index may lead only to the wrong ones.
        let distance = (self.broken_off).and_then(|back| sources.distance_to_reference(0, back));
        if let Some(repeat) = distance.map(|distance| found.measure(0, distance))
            && repeat.size() >= found.shortest(0)
        {
            found.add(repeat);
        }
        with_bit_instructions(
            #[inline(always)]
            || {
                for start in (0..text.len()).step_by(BATCH) {
                    let end = text.len().min(start + BATCH);
                    if !is_kept && end <= found.searched {
                        continue;
                    }
                    let anchors = self.anchors.of(self.spacing, text, start..end);
                    for &anchor in anchors {
                        self.index.prefetch(anchor);
                        reference.inspect(|index| index.prefetch(anchor));
                    }
                    for &anchor in anchors {
                        let place = first_place.wrapping_add(anchor.position as u32);
                        if anchor.position >= found.searched {
                            let own = self
                                .index
                                .get(anchor)
                                .map(|source| place.wrapping_sub(source) as usize);
                            found.visit(anchor, own, reference.and_then(|index| index.get(anchor)));
                        }
                        self.index.set(anchor, place);
                    }
                }
            },
        );
        self.indexed += text.len() as u64;
        self.broken_off = (found.repeats.last())
            .filter(|last| last.end == text.len())
            .and_then(|last| {
                (last.distance - 1).checked_sub(text.len() + sources.history.kept_len())
            })
            .map(|back| back + 1);
        found.repeats
    }
}

/// The repeats of a block so far.
struct Found<'a> {
    sources: Sources<'a>,
    repeats: Vec<Repeat>,
    /// The anchors before this position lie in a repeat, which is cut out or left to the parser.
    searched: usize,
    /// About how many bytes lie in repeats that are left to the parser, and in those that are cut out.
    near_len: usize,
    cut_len: usize,
    key_len: usize,
}

impl Found<'_> {
    fn covered(&self) -> usize {
        self.repeats.last().map_or(0, |last| last.end)
    }

    /// The fewest bytes that are worth a repeat from a new source at `position`. The more that a text repeats itself,
    /// the less its bytes cost the parser.
    fn shortest(&self, position: usize) -> usize {
        /// The share of near repeats is taken as low until this many bytes are parsed.
        const SETTLING_LEN: u64 = 1024;
        let parsed = position.saturating_sub(self.cut_len) as u64 + SETTLING_LEN;
        let for_near = 3 * self.key_len as u64 * self.near_len as u64 / parsed;
        self.key_len * 5 / 4 + for_near as usize
    }

    /// Whether the parser can copy the byte that is `distance` before `position`: it lies in the block, and is not cut out.
    fn is_near(&self, position: usize, distance: usize) -> bool {
        position.checked_sub(distance).is_some_and(|source| {
            let next = self.repeats.partition_point(|repeat| repeat.end <= source);
            distance > 0
                && self
                    .repeats
                    .get(next)
                    .is_none_or(|repeat| repeat.start > source)
        })
    }

    /// The repeat from `distance` back that has `position`, as far as it is not covered yet.
    #[inline(always)]
    fn measure(&self, position: usize, distance: usize) -> Repeat {
        Repeat {
            start: position - self.sources.behind(self.covered(), position, distance),
            end: position + self.sources.ahead(position, distance),
            distance,
        }
    }

    /// `own` is the distance to the latest key like that of `anchor` in this frame, and `in_reference` its place there.
    #[inline(always)]
    fn visit(&mut self, anchor: Anchor, own: Option<usize>, in_reference: Option<u32>) {
        let (position, history) = (anchor.position, &self.sources.history);
        let own = own.filter(|distance| (1..=position + history.kept_len()).contains(distance));
        let in_reference = in_reference.and_then(|place| {
            (self.sources)
                .distance_to_reference(position, history.reference().len() - place as usize)
        });
        if own.is_none() && in_reference.is_none() {
            return;
        }
        let [own, in_reference] = [own, in_reference].map(|distance| {
            distance.map_or(Repeat::default(), |distance| {
                self.measure(position, distance)
            })
        });
        let is_near = self.is_near(position, own.distance);
        let best = match is_near {
            true if in_reference.size() < own.size() + NEAR_MARGIN => Repeat::default(),
            false if own.size() >= in_reference.size() => own,
            _ => in_reference,
        };
        if best.size() >= self.shortest(position) && best.end > position {
            self.add(best);
        } else {
            if is_near {
                self.near_len += own.end - own.start.max(self.searched).min(own.end);
            }
            self.searched = own.end.max(in_reference.end).max(self.searched);
        }
    }

    /// Adds `repeat`, and those from the same distance that lie a few changed bytes before and after it.
    fn add(&mut self, mut repeat: Repeat) {
        // A frequent key may have led to a wrong source, and this repeat covers the same bytes for nothing.
        const MOST_REPLACED: usize = 8;
        let floor = repeat.start.saturating_sub(MOST_REPLACED * repeat.size());
        let start = repeat.start - self.sources.behind(floor, repeat.start, repeat.distance);
        while self
            .repeats
            .pop_if(|last| last.start + 1 >= start)
            .is_some()
        {}
        repeat.start = start.max(self.covered());

        let (first, floor) = (self.repeats.len(), self.covered());
        let mut earliest = repeat;
        while let Some(earlier) = self.resumed_before(earliest, floor) {
            self.repeats.push(earlier);
            earliest = earlier;
        }
        self.repeats[first..].reverse();
        self.repeats.push(repeat);
        while let Some(later) = self.resumed_after(repeat) {
            self.repeats.push(later);
            repeat = later;
        }
        self.cut_len += repeat.end - earliest.start.max(self.searched).min(repeat.end);
        self.searched = repeat.end;
    }

    /// The fewest bytes that are worth a repeat from the same distance, `gap` bytes from the last.
    fn shortest_resumed(&self, gap: usize) -> usize {
        4 + self.key_len / 8 + gap / 4
    }

    fn resumed_after(&self, last: Repeat) -> Option<Repeat> {
        let (text, distance) = (&self.sources.text[last.end..], last.distance);
        let (part, index) = self.sources.locate(last.end, distance)?;
        let source = &part[index..];
        let gaps = 1..LONGEST_EDIT.min(text.len().min(source.len()).saturating_sub(3));
        gaps.filter(|&gap| u32_at(text, gap) == u32_at(source, gap))
            .find_map(|gap| {
                let start = last.end + gap;
                let end = start + self.sources.ahead(start, distance);
                (end - start >= self.shortest_resumed(gap)).then_some(Repeat {
                    start,
                    end,
                    distance,
                })
            })
    }

    fn resumed_before(&self, next: Repeat, floor: usize) -> Option<Repeat> {
        let (text, distance) = (&self.sources.text[floor..next.start], next.distance);
        let (part, index) = self.sources.locate(next.start, distance)?;
        let source = &part[..index];
        let word = |bytes: &[u8], gap: usize| u32_at(bytes, bytes.len() - gap - 4);
        let gaps = 1..LONGEST_EDIT.min(text.len().min(source.len()).saturating_sub(3));
        gaps.filter(|&gap| word(text, gap) == word(source, gap))
            .find_map(|gap| {
                let end = next.start - gap;
                let start = end - self.sources.behind(floor, end, distance);
                (end - start >= self.shortest_resumed(gap)).then_some(Repeat {
                    start,
                    end,
                    distance,
                })
            })
    }
}
