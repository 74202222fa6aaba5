//! A stretch of the text that still knows the whole text.

use std::ops::Range;

use crate::bits::word_in_long_text;

/// Labels refer to the text by position, and words are read across the end of a string, so a slice would not do.
#[derive(Clone, Copy)]
pub(super) struct Substring<'t> {
    pub(super) text: &'t [u8],
    pub(super) start: usize,
    pub(super) end: usize,
}

impl<'t> Substring<'t> {
    #[inline(always)]
    pub(super) fn new(text: &'t [u8], Range { start, end }: Range<usize>) -> Self {
        Self { text, start, end }
    }

    /// What is left from the position `start` of the text on.
    #[inline(always)]
    pub(super) fn from(self, start: usize) -> Self {
        Self { start, ..self }
    }

    #[inline(always)]
    pub(super) fn len(self) -> usize {
        self.end - self.start
    }

    #[inline(always)]
    pub(super) fn bytes(self) -> &'t [u8] {
        &self.text[self.start..self.end]
    }

    /// The first eight bytes, the first lowest. Those beyond the end may be anything.
    #[inline(always)]
    pub(super) fn first_word(self) -> u64 {
        word_in_long_text(self.text, self.start)
    }
}
