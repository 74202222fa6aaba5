//! Where a string leaves a label.

use super::{Branch, Fork};
use crate::bits::{common_prefix, word_from};

/// The outcome of comparing a label with the rest of a string.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Comparison {
    /// The bytes that both begin with.
    pub(crate) shared: usize,
    /// The label's byte after those, unless it ends there.
    pub(crate) label_byte: Option<u8>,
}

impl Comparison {
    #[inline(always)]
    pub(crate) fn new(shared: usize, label_byte: Option<u8>) -> Self {
        Self { shared, label_byte }
    }

    #[inline(always)]
    pub(crate) fn of(label: &[u8], rest: &[u8]) -> Self {
        let shared = common_prefix(label, rest);
        Self::new(shared, label.get(shared).copied())
    }

    /// As `of`, for the `len` bytes of `labels` from `label_at` on, which are fewer than eight, and
    /// `string` from `at` on. It has no branch on their contents.
    #[inline(always)]
    pub(crate) fn of_short(
        labels: &[u8],
        label_at: usize,
        len: usize,
        string: &[u8],
        at: usize,
    ) -> Self {
        let label = word_from(labels, label_at);
        let same = (label ^ word_from(string, at)).trailing_zeros() as usize / 8;
        let shared = same.min(len).min(string.len() - at);
        Self::new(
            shared,
            (shared < len).then_some((label >> (8 * shared)) as u8),
        )
    }

    /// Where `rest` leaves the label; `None` if the two are equal.
    #[inline(always)]
    pub(crate) fn fork(self, rest: &[u8]) -> Option<Fork> {
        let (offset, branch) = (self.shared, Branch::at(rest, self.shared));
        (branch != Branch::END || self.label_byte.is_some()).then_some(Fork { offset, branch })
    }
}
