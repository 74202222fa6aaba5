//! A dense index of a short history: for each four bytes, all the places that have them, the latest first.

use crate::bits::{GOLDEN, u32_at};

/// The bytes of a key.
pub(super) const KEY_LEN: usize = 4;
/// Places count from here, so that the zeros of an empty slot lie out of reach.
const ORIGIN: u32 = 1 << 31;

#[inline(always)]
pub(super) fn hash_at(text: &[u8], position: usize) -> u32 {
    u32_at(text, position).wrapping_mul((GOLDEN >> 32) as u32)
}

/// A place is a count of bytes, which may wrap around. Only the latest `reach` places are known.
#[derive(Debug)]
pub(super) struct Chains {
    /// The latest place by the hash of its key, and then for each place the one before it with that hash.
    slots: Vec<u32>,
    reach_bits: u32,
}

impl Chains {
    /// Chains that reach at least `reach` bytes back.
    pub(super) fn new(reach: usize) -> Self {
        let reach = reach.next_power_of_two().max(2);
        Self {
            slots: vec![0; 2 * reach],
            reach_bits: reach.ilog2(),
        }
    }

    #[inline(always)]
    pub(super) fn reach(&self) -> usize {
        1 << self.reach_bits
    }

    #[inline(always)]
    fn head(&self, hash: u32) -> usize {
        (hash >> (u32::BITS - self.reach_bits)) as usize
    }

    #[inline(always)]
    fn link(&self, place: u32) -> usize {
        self.reach() | place as usize & (self.reach() - 1)
    }

    /// Records the `positions` of `text`, which begins at `first_place`. Places are recorded in order.
    #[inline(always)]
    pub(super) fn add(&mut self, text: &[u8], positions: std::ops::Range<usize>, first_place: u32) {
        for position in positions.start..positions.end.min(text.len().saturating_sub(KEY_LEN - 1)) {
            let place = first_place.wrapping_add(position as u32) ^ ORIGIN;
            let (head, link) = (self.head(hash_at(text, position)), self.link(place));
            self.slots[link] = std::mem::replace(&mut self.slots[head], place);
        }
    }

    /// How far before `place` the keys with `hash` are, the nearest first, up to `farthest`.
    #[inline(always)]
    pub(super) fn distances(
        &self,
        hash: u32,
        place: u32,
        farthest: usize,
    ) -> impl Iterator<Item = usize> {
        let (farthest, mut last) = (farthest.min(self.reach()), 0);
        let mut source = self.slots[self.head(hash)];
        std::iter::from_fn(
            #[inline(always)]
            move || {
                let distance = (place ^ ORIGIN).wrapping_sub(source) as usize;
                source = self.slots[self.link(source)];
                (std::mem::replace(&mut last, distance) < distance && distance <= farthest)
                    .then_some(distance)
            },
        )
    }
}
