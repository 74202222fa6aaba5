//! The iterators of a map.

use std::fmt;
use std::iter::FusedIterator;
use std::marker::PhantomData;

use super::Marker;
use super::traversal::Traversal;
use crate::dict::order::{Direction, KeySpan};
use crate::dict::tree::{Drain, Tree, TreeCursor, ValueRemover};
use crate::dict::{Labels, Sparse};
use crate::trie::{PlainBonsai, Trie};

/// The keys of a map that lie in a range, and their values, in byte order.
pub struct Range<'a, V, T: Trie = PlainBonsai, L: Labels<T> = Sparse> {
    tree: &'a Tree<V, T>,
    traversal: Traversal,
    labels: Marker<L>,
}

/// As [`Range`], with the values to change.
pub struct RangeMut<'a, V, T: Trie = PlainBonsai, L: Labels<T> = Sparse> {
    tree: &'a mut Tree<V, T>,
    traversal: Traversal,
    labels: Marker<L>,
}

/// The keys and values of a map.
///
/// Only an iterator in byte order is quick to [reverse](Iterator::rev). An unsorted one first lists all that it
/// has left, in eight bytes a key.
pub struct Iter<'a, V, T: Trie = PlainBonsai, L: Labels<T> = Sparse> {
    all: Range<'a, V, T, L>,
    left: usize,
}

/// As [`Iter`], with the values to change.
pub struct IterMut<'a, V, T: Trie = PlainBonsai, L: Labels<T> = Sparse> {
    all: RangeMut<'a, V, T, L>,
    left: usize,
}

/// The keys and values of a map that has been consumed.
pub struct IntoIter<V, T: Trie = PlainBonsai, L: Labels<T> = Sparse>(Drain<V, T>, Marker<L>);

/// The keys and values of a map that has been consumed, in byte order.
pub struct IntoIterSorted<V, T: Trie = PlainBonsai, L: Labels<T> = Sparse> {
    tree: Tree<V, T>,
    span: KeySpan<TreeCursor>,
    values: ValueRemover<V>,
    left: usize,
    labels: Marker<L>,
}

impl<'a, V, T: Trie, L: Labels<T>> Range<'a, V, T, L> {
    #[inline]
    pub(in crate::dict) fn step(&mut self, direction: Direction) -> Option<(&[u8], &'a V)> {
        let (key, node) = self.traversal.next(self.tree, direction)?;
        Some((key, self.tree.value(node)?))
    }
}

impl<'a, V, T: Trie, L: Labels<T>> RangeMut<'a, V, T, L> {
    #[inline]
    pub(in crate::dict) fn step(&mut self, direction: Direction) -> Option<(&[u8], &'a mut V)> {
        let (key, node) = self.traversal.next(self.tree, direction)?;
        // SAFETY: the tree is borrowed exclusively for `'a` and does not change. The traversal reaches
        // each node once, and reads labels but never values.
        Some((key, unsafe { self.tree.value_pointer(node)?.as_mut() }))
    }
}

/// A range, and the iterator over all keys that wraps it and counts them.
macro_rules! borrowing {
    ($name:ident of $range:ident, $tree:ty, $value:ty) => {
        impl<'a, V, T: Trie, L: Labels<T>> $range<'a, V, T, L> {
            pub(super) fn new(tree: $tree, traversal: Traversal) -> Self {
                Self {
                    tree,
                    traversal,
                    labels: PhantomData,
                }
            }

            fn left(&self) -> Option<usize> {
                None
            }
        }

        impl<'a, V, T: Trie, L: Labels<T>> $name<'a, V, T, L> {
            /// `traversal` reaches all keys.
            pub(super) fn new(tree: $tree, traversal: Traversal) -> Self {
                let (left, all) = (tree.len(), $range::new(tree, traversal));
                Self { all, left }
            }

            fn left(&self) -> Option<usize> {
                Some(self.left)
            }

            #[inline]
            pub(in crate::dict) fn step(
                &mut self,
                direction: Direction,
            ) -> Option<(&[u8], $value)> {
                self.left = self.left.checked_sub(1)?;
                self.all.step(direction)
            }
        }
    };
}

borrowing!(Iter of Range, &'a Tree<V, T>, &'a V);
borrowing!(IterMut of RangeMut, &'a mut Tree<V, T>, &'a mut V);

impl<V, T: Trie, L: Labels<T>> IntoIter<V, T, L> {
    pub(super) fn new(tree: Tree<V, T>) -> Self {
        Self(Drain::new(tree), PhantomData)
    }

    fn left(&self) -> Option<usize> {
        Some(self.0.len())
    }

    /// It cannot be reversed.
    fn step(&mut self, _: Direction) -> Option<(&[u8], V)> {
        self.0.len().checked_sub(1)?;
        self.0.next_value().map(|value| (self.0.key(), value))
    }
}

impl<V, T: Trie, L: Labels<T>> IntoIterSorted<V, T, L> {
    pub(super) fn new(tree: Tree<V, T>) -> Self {
        Self {
            left: tree.len(),
            tree,
            span: KeySpan::all(),
            values: ValueRemover::new(),
            labels: PhantomData,
        }
    }

    fn left(&self) -> Option<usize> {
        Some(self.left)
    }

    pub(in crate::dict) fn step(&mut self, direction: Direction) -> Option<(&[u8], V)> {
        self.left = self.left.checked_sub(1)?;
        let Ok(next) = self.span.next(&self.tree, direction);
        next.map(|(key, node)| (key, self.values.take(&mut self.tree, node)))
    }
}

macro_rules! pair_iterator {
    ($name:ident $(<$life:lifetime>)?, $value:ty) => {
        impl<$($life,)? V, T: Trie, L: Labels<T>> $name<$($life,)? V, T, L> {
            /// As [`next`](Iterator::next), but it lends the key and so allocates nothing for it.
            #[inline]
            pub fn next_ref(&mut self) -> Option<(&[u8], $value)> {
                self.step(Direction::Ascending)
            }
        }

        impl<$($life,)? V, T: Trie, L: Labels<T>> Iterator for $name<$($life,)? V, T, L> {
            type Item = (Vec<u8>, $value);

            fn next(&mut self) -> Option<Self::Item> {
                self.next_ref().map(|(key, value)| (key.to_vec(), value))
            }

            fn size_hint(&self) -> (usize, Option<usize>) {
                (self.left().unwrap_or(0), self.left())
            }
        }

        impl<$($life,)? V, T: Trie, L: Labels<T>> FusedIterator for $name<$($life,)? V, T, L> {}

        impl<$($life,)? V, T: Trie, L: Labels<T>> fmt::Debug for $name<$($life,)? V, T, L> {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                let mut fields = f.debug_struct(stringify!($name));
                match self.left() {
                    Some(left) => fields.field("left", &left).finish(),
                    None => fields.finish_non_exhaustive(),
                }
            }
        }
    };
    ($name:ident $(<$life:lifetime>)?, $value:ty, reversible) => {
        pair_iterator!($name $(<$life>)?, $value);

        impl<$($life,)? V, T: Trie, L: Labels<T>> DoubleEndedIterator for $name<$($life,)? V, T, L> {
            fn next_back(&mut self) -> Option<Self::Item> {
                self.step(Direction::Descending).map(|(key, value)| (key.to_vec(), value))
            }
        }
    };
}

pair_iterator!(Range<'a>, &'a V, reversible);
pair_iterator!(RangeMut<'a>, &'a mut V, reversible);
pair_iterator!(Iter<'a>, &'a V, reversible);
pair_iterator!(IterMut<'a>, &'a mut V, reversible);
pair_iterator!(IntoIter, V);
pair_iterator!(IntoIterSorted, V, reversible);

impl<V, T: Trie, L: Labels<T>> ExactSizeIterator for Iter<'_, V, T, L> {}
impl<V, T: Trie, L: Labels<T>> ExactSizeIterator for IterMut<'_, V, T, L> {}
impl<V, T: Trie, L: Labels<T>> ExactSizeIterator for IntoIter<V, T, L> {}
impl<V, T: Trie, L: Labels<T>> ExactSizeIterator for IntoIterSorted<V, T, L> {}

impl<V, T: Trie, L: Labels<T>> Clone for Range<'_, V, T, L> {
    fn clone(&self) -> Self {
        Self::new(self.tree, self.traversal.clone())
    }
}

impl<V, T: Trie, L: Labels<T>> Clone for Iter<'_, V, T, L> {
    fn clone(&self) -> Self {
        let (all, left) = (self.all.clone(), self.left);
        Self { all, left }
    }
}
