//! Comparing a block with what lies some distance before it, in the block itself or in its history.

use lzpdt_codecs::History;
use lzpdt_codecs::linked::MAX_DISTANCE;

use crate::bits::{common_prefix, common_suffix};

/// A block and its history.
#[derive(Clone, Copy, Debug)]
pub(super) struct Sources<'a> {
    pub(super) history: History<'a>,
    pub(super) text: &'a [u8],
}

impl<'a> Sources<'a> {
    /// The bytes around the one that lies `distance` before `position`, and the index of that one.
    #[inline(always)]
    pub(super) fn locate(&self, position: usize, distance: usize) -> Option<(&'a [u8], usize)> {
        match position.checked_sub(distance) {
            Some(index) => Some((self.text, index)),
            None => self.history.locate(distance - position),
        }
    }

    /// The distance from `position` to the byte that lies `back` before the end of the reference, if a repeat can have that.
    #[inline(always)]
    pub(super) fn distance_to_reference(&self, position: usize, back: usize) -> Option<usize> {
        let distance = (position + self.history.kept_len()).checked_add(back)?;
        (distance <= MAX_DISTANCE).then_some(distance)
    }

    /// How many bytes from `position` on equal those `distance` before.
    #[inline(always)]
    pub(super) fn ahead(&self, position: usize, distance: usize) -> usize {
        let mut end = position;
        while let Some((part, index)) = self.locate(end, distance) {
            let len = common_prefix(&part[index..], &self.text[end..]);
            end += len;
            if index + len < part.len() {
                break;
            }
        }
        end - position
    }

    /// How many bytes before `position`, back to `floor`, equal those `distance` before. It may count too few.
    #[inline(always)]
    pub(super) fn behind(&self, floor: usize, position: usize, distance: usize) -> usize {
        self.locate(position, distance).map_or(0, |(part, index)| {
            common_suffix(&part[..index], &self.text[floor..position])
        })
    }
}
