//! The iterators of the views.

use std::fmt;
use std::iter::FusedIterator;
use std::marker::PhantomData;

use crate::dict::file::{FileCursor, FileReader};
use crate::dict::order::{Direction, KeySpan};
use crate::dict::{LoadError, Storable};

/// Keys and values of a [`MapView`](super::MapView), in byte order. It ends after an error.
pub struct ViewRange<'a, V> {
    reader: FileReader<'a>,
    span: KeySpan<FileCursor<'a>>,
    has_failed: bool,
    values: PhantomData<fn() -> V>,
}

/// Keys of a [`SetView`](super::SetView), in byte order. It ends after an error.
#[derive(Clone, Debug)]
pub struct SetViewRange<'a>(pub(super) ViewRange<'a, ()>);

type LentPair<'k, V> = Option<Result<(&'k [u8], V), LoadError>>;

impl<'a, V: Storable> ViewRange<'a, V> {
    pub(super) fn new(reader: FileReader<'a>, span: KeySpan<FileCursor<'a>>) -> Self {
        Self {
            reader,
            span,
            has_failed: false,
            values: PhantomData,
        }
    }

    fn step(&mut self, direction: Direction) -> LentPair<'_, V> {
        if self.has_failed {
            return None;
        }
        let next = self.span.next(&self.reader, direction).transpose()?;
        let pair = next.and_then(|(key, stored)| Ok((key, stored.restore()?)));
        self.has_failed = pair.is_err();
        Some(pair.map_err(LoadError::from))
    }

    /// As [`next`](Iterator::next), but it lends the key and so allocates nothing for it.
    ///
    /// # Errors
    /// Yields [`LoadError::Corrupt`] if the iterator reads a damaged part of the file. The iterator then ends.
    pub fn next_ref(&mut self) -> Option<Result<(&[u8], V), LoadError>> {
        self.step(Direction::Ascending)
    }
}

impl SetViewRange<'_> {
    /// As [`next`](Iterator::next), but it lends the key and so allocates nothing for it.
    ///
    /// # Errors
    /// Yields [`LoadError::Corrupt`] if the iterator reads a damaged part of the file. The iterator then ends.
    pub fn next_ref(&mut self) -> Option<Result<&[u8], LoadError>> {
        Some(self.0.next_ref()?.map(|(key, ())| key))
    }
}

fn owned<V>(pair: LentPair<V>) -> Option<Result<(Vec<u8>, V), LoadError>> {
    Some(pair?.map(|(key, value)| (key.to_vec(), value)))
}

impl<V: Storable> Iterator for ViewRange<'_, V> {
    type Item = Result<(Vec<u8>, V), LoadError>;

    fn next(&mut self) -> Option<Self::Item> {
        owned(self.step(Direction::Ascending))
    }
}

impl<V: Storable> DoubleEndedIterator for ViewRange<'_, V> {
    fn next_back(&mut self) -> Option<Self::Item> {
        owned(self.step(Direction::Descending))
    }
}

impl<V: Storable> FusedIterator for ViewRange<'_, V> {}

impl Iterator for SetViewRange<'_> {
    type Item = Result<Vec<u8>, LoadError>;

    fn next(&mut self) -> Option<Self::Item> {
        Some(self.0.next()?.map(|(key, ())| key))
    }
}

impl DoubleEndedIterator for SetViewRange<'_> {
    fn next_back(&mut self) -> Option<Self::Item> {
        Some(self.0.next_back()?.map(|(key, ())| key))
    }
}

impl FusedIterator for SetViewRange<'_> {}

impl<V> Clone for ViewRange<'_, V> {
    fn clone(&self) -> Self {
        let span = self.span.clone();
        Self { span, ..*self }
    }
}

impl<V> fmt::Debug for ViewRange<'_, V> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("ViewRange").finish_non_exhaustive()
    }
}
