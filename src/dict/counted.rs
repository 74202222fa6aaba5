//! An iterator whose length is known from elsewhere.

use std::iter::FusedIterator;

#[derive(Clone, Debug)]
pub(super) struct Counted<I> {
    items: I,
    left: usize,
}

impl<I> Counted<I> {
    /// `items` has `len` items.
    pub(super) fn new(items: I, len: usize) -> Self {
        Self { items, left: len }
    }
}

impl<I: Iterator> Iterator for Counted<I> {
    type Item = I::Item;

    #[inline]
    fn next(&mut self) -> Option<I::Item> {
        self.left = self.left.checked_sub(1)?;
        self.items.next()
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        (self.left, Some(self.left))
    }

    /// Over runs of values, this is a tight loop for each run.
    #[inline]
    fn fold<B, F: FnMut(B, I::Item) -> B>(self, start: B, combine: F) -> B {
        self.items.fold(start, combine)
    }
}

impl<I: Iterator> ExactSizeIterator for Counted<I> {}

impl<I: Iterator> FusedIterator for Counted<I> {}
