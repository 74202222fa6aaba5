//! The iterators of a set.

use std::fmt;
use std::iter::FusedIterator;

use crate::dict::{IntoIter, Iter, Labels, Range, Sparse};
use crate::trie::{PlainBonsai, Trie};

/// The keys of a set. As with [`Iter`], only an iterator in byte order is quick to reverse.
pub struct SetIter<'a, T: Trie = PlainBonsai, L: Labels<T> = Sparse>(pub(super) Iter<'a, (), T, L>);

/// The keys of a set that lie in a range, in byte order.
pub struct SetRange<'a, T: Trie = PlainBonsai, L: Labels<T> = Sparse>(
    pub(in crate::dict) Range<'a, (), T, L>,
);

/// The keys of a set that has been consumed.
pub struct SetIntoIter<T: Trie = PlainBonsai, L: Labels<T> = Sparse>(pub(super) IntoIter<(), T, L>);

macro_rules! key_iterator {
    ($name:ident $(<$life:lifetime>)?) => {
        impl<$($life,)? T: Trie, L: Labels<T>> $name<$($life,)? T, L> {
            /// As [`next`](Iterator::next), but it lends the key and so allocates nothing for it.
            pub fn next_ref(&mut self) -> Option<&[u8]> {
                self.0.next_ref().map(|pair| pair.0)
            }
        }

        impl<$($life,)? T: Trie, L: Labels<T>> Iterator for $name<$($life,)? T, L> {
            type Item = Vec<u8>;

            fn next(&mut self) -> Option<Vec<u8>> {
                self.0.next().map(|pair| pair.0)
            }

            fn size_hint(&self) -> (usize, Option<usize>) {
                self.0.size_hint()
            }
        }

        impl<$($life,)? T: Trie, L: Labels<T>> FusedIterator for $name<$($life,)? T, L> {}

        impl<$($life,)? T: Trie, L: Labels<T>> fmt::Debug for $name<$($life,)? T, L> {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                self.0.fmt(f)
            }
        }
    };
    ($name:ident, borrowing) => {
        key_iterator!($name<'a>);

        impl<T: Trie, L: Labels<T>> DoubleEndedIterator for $name<'_, T, L> {
            fn next_back(&mut self) -> Option<Vec<u8>> {
                self.0.next_back().map(|pair| pair.0)
            }
        }

        impl<T: Trie, L: Labels<T>> Clone for $name<'_, T, L> {
            fn clone(&self) -> Self {
                Self(self.0.clone())
            }
        }
    };
}

key_iterator!(SetIter, borrowing);
key_iterator!(SetRange, borrowing);
key_iterator!(SetIntoIter);

impl<T: Trie, L: Labels<T>> ExactSizeIterator for SetIter<'_, T, L> {}
impl<T: Trie, L: Labels<T>> ExactSizeIterator for SetIntoIter<T, L> {}
