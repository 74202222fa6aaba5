//! Handing out keys as text.

use std::iter::FusedIterator;

use super::{owned_text, text};
use crate::dict::order::Direction;
use crate::dict::{IntoIterSorted, Iter, IterMut, Range, RangeMut, SetIter, SetRange};

/// The iterator `I` of a [`StringMap`](super::StringMap) or a [`StringSet`](super::StringSet), with
/// each key as a `String`.
///
/// The trait `Keyed` in the bounds below is internal, and may change in any release. It turns an item `Vec<u8>` into
/// `String`, and an item `(Vec<u8>, V)` into `(String, V)`.
#[derive(Clone, Debug)]
pub struct Strings<I>(pub(super) I);

/// An iterator's item that has a key.
///
/// This trait shows in the bounds of [`Strings`], but code outside this crate cannot name it and must not rely on it.
pub trait Keyed {
    type WithText;

    fn with_text(self) -> Self::WithText;
}

impl Keyed for Vec<u8> {
    type WithText = String;

    fn with_text(self) -> String {
        owned_text(self)
    }
}

impl<X> Keyed for (Vec<u8>, X) {
    type WithText = (String, X);

    fn with_text(self) -> (String, X) {
        (owned_text(self.0), self.1)
    }
}

impl<I: Iterator<Item: Keyed>> Iterator for Strings<I> {
    type Item = <I::Item as Keyed>::WithText;

    fn next(&mut self) -> Option<Self::Item> {
        self.0.next().map(Keyed::with_text)
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        self.0.size_hint()
    }
}

impl<I: DoubleEndedIterator<Item: Keyed>> DoubleEndedIterator for Strings<I> {
    fn next_back(&mut self) -> Option<Self::Item> {
        self.0.next_back().map(Keyed::with_text)
    }
}

impl<I: ExactSizeIterator<Item: Keyed>> ExactSizeIterator for Strings<I> {}

impl<I: FusedIterator<Item: Keyed>> FusedIterator for Strings<I> {}

macro_rules! lending_pairs {
    ($($name:ident $(<$life:lifetime>)? => $value:ty),*) => {$(
        impl<$($life,)? V> Strings<$name<$($life,)? V>> {
            /// As [`next`](Iterator::next), but it lends the key and so allocates nothing for it.
            pub fn next_ref(&mut self) -> Option<(&str, $value)> {
                self.0.next_ref().map(|(key, value)| (text(key), value))
            }
        }
    )*};
}

lending_pairs!(
    Iter<'a> => &'a V,
    IterMut<'a> => &'a mut V,
    Range<'a> => &'a V,
    RangeMut<'a> => &'a mut V,
    IntoIterSorted => V
);

macro_rules! lending_keys {
    ($($name:ident),*) => {$(
        impl Strings<$name<'_>> {
            /// As [`next`](Iterator::next), but it lends the key and so allocates nothing for it.
            pub fn next_ref(&mut self) -> Option<&str> {
                self.0.next_ref().map(text)
            }
        }
    )*};
}

lending_keys!(SetIter, SetRange);

/// The values of the iterator `I`, whose keys are then not allocated.
pub(super) struct Values<I, X> {
    pub(super) pairs: I,
    pub(super) step: fn(&mut I, Direction) -> Option<X>,
}

impl<I: Iterator, X> Iterator for Values<I, X> {
    type Item = X;

    fn next(&mut self) -> Option<X> {
        (self.step)(&mut self.pairs, Direction::Ascending)
    }

    fn size_hint(&self) -> (usize, Option<usize>) {
        self.pairs.size_hint()
    }
}

impl<I: Iterator, X> DoubleEndedIterator for Values<I, X> {
    fn next_back(&mut self) -> Option<X> {
        (self.step)(&mut self.pairs, Direction::Descending)
    }
}

impl<I: ExactSizeIterator, X> ExactSizeIterator for Values<I, X> {}
