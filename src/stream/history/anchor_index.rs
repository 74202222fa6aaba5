//! A sparse index of a history of any length.
//!
//! A rolling hash covers the last few bytes, which are the *key*. Where the hash is small, there is an anchor. That
//! depends on the key alone, so a repeat has its anchors where its source has.

use std::ops::Range;

use crate::bits::{Buffer, GOLDEN, mix, scale};

/// The most positions that are hashed at once. The slots of their anchors then load together.
pub(super) const BATCH: usize = 1024;

/// What each byte adds to the rolling hash.
const BYTE_HASHES: [u64; 256] = {
    let (mut hashes, mut byte) = ([0; 256], 0);
    while byte < hashes.len() {
        hashes[byte] = mix(mix((byte as u64 + 1).wrapping_mul(GOLDEN)));
        byte += 1;
    }
    hashes
};

/// How anchors are chosen. Only indexes of the same spacing can be searched for the same anchor.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Spacing {
    /// The bytes of a key: 16 or 32.
    pub(super) key_len: usize,
    /// One position in two to this power is an anchor.
    pub(super) rarity_bits: u32,
}

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Anchor {
    /// Where the last byte of its key is.
    pub(super) position: usize,
    hash: u64,
}

/// Room for the anchors of a batch.
#[derive(Debug)]
pub(super) struct Anchors(Box<[Anchor; BATCH]>);

impl Anchors {
    pub(super) fn new() -> Self {
        Self(Box::new([Anchor::default(); BATCH]))
    }

    /// The anchors at up to `BATCH` `positions` of `text`.
    #[inline(always)]
    pub(super) fn of(
        &mut self,
        spacing: Spacing,
        text: &[u8],
        positions: Range<usize>,
    ) -> &[Anchor] {
        // With a constant shift, each step of the hash takes one instruction.
        match spacing.key_len {
            16 => self.with_keys::<16>(spacing.rarity_bits, text, positions),
            32 => self.with_keys::<32>(spacing.rarity_bits, text, positions),
            len => unreachable!("a key of {len} bytes"),
        }
    }

    #[inline(always)]
    fn with_keys<const KEY_LEN: usize>(
        &mut self,
        rarity_bits: u32,
        text: &[u8],
        positions: Range<usize>,
    ) -> &[Anchor] {
        /// The positions that are hashed before their anchors are picked out, with a bit for each.
        const GROUP: usize = u64::BITS as usize;
        // Each byte moves the hash up so far that the byte before the key has just left it.
        let roll = |hash: u64, &byte: &u8| {
            (hash << (u64::BITS as usize / KEY_LEN)).wrapping_add(BYTE_HASHES[usize::from(byte)])
        };
        let before = &text[positions.start.saturating_sub(KEY_LEN)..positions.start];
        let (mut hash, mut count) = (before.iter().fold(0, roll), 0);
        let (largest, mut hashes) = (u64::MAX >> rarity_bits, [0; GROUP]);
        for (bytes, first) in text[positions.clone()]
            .chunks(GROUP)
            .zip(positions.step_by(GROUP))
        {
            // A bit for each position, with the last position lowest.
            let mut non_anchors = 0u64;
            for (byte, stored) in bytes.iter().zip(&mut hashes) {
                hash = roll(hash, byte);
                (*stored, non_anchors) = (hash, 2 * non_anchors + u64::from(largest < hash));
            }
            let mut anchors = (!non_anchors << (GROUP - bytes.len())).reverse_bits();
            while anchors != 0 {
                let index = anchors.trailing_zeros() as usize;
                self.0[count % BATCH] = Anchor {
                    position: first + index,
                    hash: hashes[index],
                };
                (count, anchors) = (count + 1, anchors & (anchors - 1));
            }
        }
        &self.0[..count]
    }
}

/// The latest place of each key. A place is any number that counts bytes, and may wrap around.
#[derive(Debug)]
pub(super) struct AnchorIndex {
    /// Each is a part of the key's hash, and the place.
    slots: Buffer<[u32; 2]>,
    /// An anchor with a larger hash is not recorded. An index can so be sparser than the anchors that it is given.
    largest_hash: u64,
}

impl AnchorIndex {
    fn slots_for(len: usize, rarity_bits: u32) -> usize {
        (len >> rarity_bits) + 1
    }

    /// The bytes that `new` takes.
    pub(super) fn memory(len: usize, rarity_bits: u32) -> u64 {
        Self::slots_for(len, rarity_bits) as u64 * size_of::<[u32; 2]>() as u64
    }

    /// An empty index for one position in two to the power of `rarity_bits`, of `len` bytes of text.
    pub(super) fn new(len: usize, rarity_bits: u32) -> Self {
        Self {
            slots: Buffer::zeroed(Self::slots_for(len, rarity_bits)),
            largest_hash: u64::MAX >> rarity_bits,
        }
    }

    #[inline(always)]
    fn slot_and_check(&self, anchor: Anchor) -> (usize, u32) {
        let hash = anchor.hash.wrapping_mul(GOLDEN);
        (scale(hash, self.slots.len()), (hash >> 8) as u32 | 1)
    }

    #[inline(always)]
    pub(super) fn prefetch(&self, anchor: Anchor) {
        self.slots.prefetch(self.slot_and_check(anchor).0);
    }

    /// The place that was last recorded for the key of `anchor`, or seldom for another.
    #[inline(always)]
    pub(super) fn get(&self, anchor: Anchor) -> Option<u32> {
        let (slot, check) = self.slot_and_check(anchor);
        let [stored_check, place] = self.slots[slot];
        (stored_check == check).then_some(place)
    }

    #[inline(always)]
    pub(super) fn set(&mut self, anchor: Anchor, place: u32) {
        let (slot, check) = self.slot_and_check(anchor);
        if anchor.hash <= self.largest_hash {
            self.slots[slot] = [check, place];
        }
    }

    /// Records all anchors of `text`, which begins at `first_place`.
    pub(super) fn add(
        &mut self,
        spacing: Spacing,
        text: &[u8],
        first_place: u32,
        room: &mut Anchors,
    ) {
        crate::bits::with_bit_instructions(
            #[inline(always)]
            || {
                for start in (0..text.len()).step_by(BATCH) {
                    let anchors = room.of(spacing, text, start..text.len().min(start + BATCH));
                    anchors.iter().for_each(|&anchor| self.prefetch(anchor));
                    for &anchor in anchors {
                        self.set(anchor, first_place.wrapping_add(anchor.position as u32));
                    }
                }
            },
        );
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn anchors_are_the_positions_whose_key_has_a_small_hash() {
        let text: Vec<u8> = (0..1500).map(|at| mix(at) as u8).collect();
        for (key_len, rarity_bits) in [(16, 0), (16, 2), (32, 5)] {
            let hash_at = |position: usize| {
                let key = &text[(position + 1).saturating_sub(key_len)..=position];
                key.iter().fold(0u64, |hash, &byte| {
                    (hash << (64 / key_len)).wrapping_add(BYTE_HASHES[usize::from(byte)])
                })
            };
            for positions in [0..0, 0..63, 5..69, 40..105, 300..300 + BATCH] {
                let expected: Vec<_> = (positions.clone())
                    .map(|position| (position, hash_at(position)))
                    .filter(|(_, hash)| hash.leading_zeros() >= rarity_bits)
                    .collect();
                let spacing = Spacing {
                    key_len,
                    rarity_bits,
                };
                let found: Vec<_> = (Anchors::new().of(spacing, &text, positions).iter())
                    .map(|anchor| (anchor.position, anchor.hash))
                    .collect();
                assert_eq!(found, expected);
            }
        }
    }
}
