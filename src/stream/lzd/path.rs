//! What a node of the phrase trie knows, packed into the payload of its slot.
//!
//! ```text
//! bytes 0 to 2    head
//! bytes 3 to 6    first
//! bytes 7 to 10   shared in the low 4 bits, and latest in the other 28
//! ```

use crate::bits::{common_prefix, common_prefix_within, u32_at, u64_at};
use crate::trie::raw::Payload;

/// A node keeps this many bytes of its label, which spares most visits a cache miss in the text.
pub(super) const HEAD_BYTES: usize = 3;
const FIRST_AT: usize = HEAD_BYTES;
const LATEST_AT: usize = FIRST_AT + size_of::<u32>();
const SHARED_BITS: u32 = 4;
/// As `shared`, this stands for any more too.
const MAX_SHARED: usize = (1 << SHARED_BITS) - 1;
const _: () = assert!(crate::MAX_BLOCK_SIZE <= 1 << (u32::BITS - SHARED_BITS));

/// Earlier text that the text goes on like.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Match {
    /// Zero if there is none.
    pub(super) len: u32,
    pub(super) distance: u32,
}

impl Match {
    #[inline(always)]
    pub(super) fn new(len: usize, distance: usize) -> Self {
        Self {
            len: len as u32,
            distance: distance as u32,
        }
    }

    /// The same match at `position`, made as long as the text allows, or `enough` bytes longer.
    #[inline(always)]
    pub(super) fn lengthened(self, text: &[u8], position: usize, enough: usize) -> Self {
        let (end, distance) = (position + self.len as usize, self.distance as usize);
        let more = common_prefix_within(text, end - distance, end, enough.min(text.len() - end));
        Self::new(self.len as usize + more, distance)
    }
}

/// A path of the trie. Its label is the phrase that made it, from the path's depth on.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct OpenPath {
    /// The label's first bytes, and a byte of something else.
    head: u32,
    /// Where the phrase that made the path begins.
    first: u32,
    /// Where the latest phrase that came here begins, above how much of the label it shared.
    latest: u32,
}

impl OpenPath {
    #[inline(always)]
    pub(super) fn read(payload: &Payload) -> Self {
        Self {
            head: u32_at(payload, 0),
            first: u32_at(payload, FIRST_AT),
            latest: u32_at(payload, LATEST_AT),
        }
    }

    /// Makes `payload` a path at `depth` for the phrase at `position`.
    #[inline(always)]
    pub(super) fn write_new(payload: &mut Payload, text: &[u8], position: usize, depth: usize) {
        payload[..4].copy_from_slice(&text[position + depth..position + depth + 4]);
        payload[FIRST_AT..LATEST_AT].copy_from_slice(&(position as u32).to_le_bytes());
        Self::write_latest(payload, position, MAX_SHARED);
    }

    /// Notes that the phrase at `position` has come by, and shares `shared` bytes of the label.
    #[inline(always)]
    pub(super) fn write_latest(payload: &mut Payload, position: usize, shared: usize) {
        let latest = (position << SHARED_BITS | shared.min(MAX_SHARED)) as u32;
        payload[LATEST_AT..].copy_from_slice(&latest.to_le_bytes());
    }

    #[inline(always)]
    pub(super) fn first(self) -> usize {
        self.first as usize
    }

    #[inline(always)]
    fn latest(self) -> usize {
        (self.latest >> SHARED_BITS) as usize
    }

    /// How many bytes of the head the text has at `at`.
    #[inline(always)]
    pub(super) fn head_matched(self, text: &[u8], at: usize) -> usize {
        let difference = self.head ^ u32_at(text, at) | 1 << (8 * HEAD_BYTES);
        difference.trailing_zeros() as usize / 8
    }

    /// How many bytes of the label, which begins at `depth`, the phrase at `position` shares.
    /// The count may stop once it passes `enough`.
    #[inline(always)]
    pub(super) fn matched(
        self,
        text: &[u8],
        position: usize,
        depth: usize,
        enough: usize,
    ) -> usize {
        let in_head = self.head_matched(text, position + depth);
        if in_head < HEAD_BYTES {
            return in_head;
        }
        let (label, at) = (
            self.first() + depth + HEAD_BYTES,
            position + depth + HEAD_BYTES,
        );
        let difference = u64_at(text, label) ^ u64_at(text, at);
        if difference != 0 {
            return HEAD_BYTES + difference.trailing_zeros() as usize / 8;
        }
        let end = text.len().min(at.saturating_add(enough));
        HEAD_BYTES + common_prefix(&text[label..], &text[at..end])
    }

    /// The match with the phrase that made the path, for a phrase that has `matched` of the label.
    #[inline(always)]
    pub(super) fn first_match(self, position: usize, depth: usize, matched: usize) -> Match {
        Match::new(depth + matched, position - self.first())
    }

    /// The match with the latest phrase that came here. Both share a part of the label, so they
    /// share the shorter part with each other, and that needs no look at the text.
    #[inline(always)]
    pub(super) fn latest_match(self, position: usize, depth: usize, matched: usize) -> Match {
        let shared = matched.min(self.latest as usize & MAX_SHARED);
        Match::new(depth + shared, position - self.latest())
    }

    /// Whether the latest phrase may share more than `latest_match` can tell.
    #[inline(always)]
    pub(super) fn understates_latest(self, matched: usize) -> bool {
        matched.min(self.latest as usize & MAX_SHARED) == MAX_SHARED
            && self.latest() != self.first()
    }
}
