//! The map: iteration.

use std::fmt;
use std::iter::FusedIterator;

use super::TrieMap;
use crate::dict::Labels;
use crate::dict::tree::{Node, Order, Tree, Walker};
use crate::trie::Trie;

impl<V, T: Trie, L: Labels<T>> TrieMap<V, T, L> {
    /// All keys and values, in no particular order.
    pub fn iter(&self) -> Iter<'_, V, T, L> {
        Iter(&self.tree, Keys::new(&self.tree, Order::Any))
    }

    /// All keys and values, in no particular order, with the values to change.
    pub fn iter_mut(&mut self) -> IterMut<'_, V, T, L> {
        let keys = Keys::new(&self.tree, Order::Any);
        IterMut(&mut self.tree, keys)
    }

    /// All keys and values, in the byte order of the keys.
    ///
    /// This and [`with_prefix`](Self::with_prefix) index each part of the map when they first reach
    /// it, at about 7 bytes a key. Later queries, between insertions too, cost only what they
    /// return. [`shrink_to_fit`](Self::shrink_to_fit) frees the indexes.
    pub fn iter_sorted(&self) -> Iter<'_, V, T, L> {
        Iter(&self.tree, Keys::new(&self.tree, Order::Bytes))
    }

    /// The keys that begin with `prefix` and their values, in byte order.
    pub fn with_prefix<P: AsRef<[u8]>>(
        &self,
        prefix: P,
    ) -> impl Iterator<Item = (Vec<u8>, &V)> + use<'_, P, V, T, L> {
        let (tree, mut walker) = (&self.tree, Walker::with_prefix(&self.tree, prefix.as_ref()));
        std::iter::from_fn(move || {
            let value = tree.value(walker.next_key(tree)?)?;
            Some((walker.key(tree).to_vec(), value))
        })
    }

    /// All keys, in the order of [`iter`](Self::iter).
    pub fn keys(&self) -> impl ExactSizeIterator<Item = Vec<u8>> {
        self.iter().map(|(key, _)| key)
    }

    /// All values, in the order of [`iter`](Self::iter).
    pub fn values(&self) -> impl ExactSizeIterator<Item = &V> {
        let mut iter = self.iter();
        (0..self.len()).map(move |_| iter.next_value())
    }

    /// All values, to change, in the order of [`iter`](Self::iter).
    pub fn values_mut(&mut self) -> impl ExactSizeIterator<Item = &mut V> {
        let mut iter = self.iter_mut();
        (0..iter.len()).map(move |_| iter.next_value())
    }

    /// All keys, in no particular order.
    pub fn into_keys(self) -> impl ExactSizeIterator<Item = Vec<u8>> {
        self.into_iter().map(|(key, _)| key)
    }

    /// All values, in no particular order.
    pub fn into_values(self) -> impl ExactSizeIterator<Item = V> {
        let mut iter = self.into_iter();
        (0..iter.len()).map(move |_| iter.next_value())
    }

    /// Empties the map, and yields what it held.
    pub fn drain(&mut self) -> IntoIter<V, T, L> {
        let tree = self.tree.reset();
        Self { tree }.into_iter()
    }
}

const COUNTED: &str = "the tree has as many values as it counts";

/// A walk over all keys, which knows how many are left.
#[derive(Clone)]
struct Keys {
    walker: Walker,
    left: usize,
}

impl Keys {
    fn new<V, T: Trie, L: Labels<T>>(tree: &Tree<V, T, L>, order: Order) -> Self {
        Self {
            walker: Walker::new(tree, order),
            left: tree.len(),
        }
    }

    /// There must be one left.
    fn node<V, T: Trie, L: Labels<T>>(&mut self, tree: &Tree<V, T, L>) -> Node {
        self.left -= 1;
        self.walker.next_key(tree).expect(COUNTED)
    }
}

/// The keys and values of a map.
pub struct Iter<'a, V, T: Trie, L: Labels<T>>(&'a Tree<V, T, L>, Keys);

/// The keys and values of a map, with the values to change.
pub struct IterMut<'a, V, T: Trie, L: Labels<T>>(&'a mut Tree<V, T, L>, Keys);

/// The keys and values of a map that has been consumed.
pub struct IntoIter<V, T: Trie, L: Labels<T>>(Tree<V, T, L>, Keys);

impl<'a, V, T: Trie, L: Labels<T>> Iter<'a, V, T, L> {
    fn next_value(&mut self) -> &'a V {
        self.0.value(self.1.node(self.0)).expect(COUNTED)
    }
}

impl<'a, V, T: Trie, L: Labels<T>> IterMut<'a, V, T, L> {
    fn next_value(&mut self) -> &'a mut V {
        let mut value = self.0.value_pointer(self.1.node(self.0)).expect(COUNTED);
        // SAFETY: the tree is borrowed exclusively for `'a` and does not change. The walk reaches
        // each node once, and reads labels but never values.
        unsafe { value.as_mut() }
    }
}

impl<V, T: Trie, L: Labels<T>> IntoIter<V, T, L> {
    fn next_value(&mut self) -> V {
        let node = self.1.node(&self.0);
        self.0.take(node).expect(COUNTED)
    }
}

macro_rules! pair_iterator {
    ($name:ident $(<$life:lifetime>)?, $value:ty) => {
        impl<$($life,)? V, T: Trie, L: Labels<T>> Iterator for $name<$($life,)? V, T, L> {
            type Item = (Vec<u8>, $value);

            fn next(&mut self) -> Option<Self::Item> {
                let value = (self.1.left > 0).then(|| self.next_value())?;
                Some((self.1.walker.key(&self.0).to_vec(), value))
            }

            fn size_hint(&self) -> (usize, Option<usize>) {
                (self.1.left, Some(self.1.left))
            }
        }

        impl<$($life,)? V, T: Trie, L: Labels<T>> ExactSizeIterator for $name<$($life,)? V, T, L> {}

        impl<$($life,)? V, T: Trie, L: Labels<T>> FusedIterator for $name<$($life,)? V, T, L> {}

        impl<$($life,)? V, T: Trie, L: Labels<T>> fmt::Debug for $name<$($life,)? V, T, L> {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.debug_struct(stringify!($name)).field("left", &self.1.left).finish()
            }
        }
    };
}

pair_iterator!(Iter<'a>, &'a V);
pair_iterator!(IterMut<'a>, &'a mut V);
pair_iterator!(IntoIter, V);

impl<V, T: Trie, L: Labels<T>> Clone for Iter<'_, V, T, L> {
    fn clone(&self) -> Self {
        Self(self.0, self.1.clone())
    }
}

impl<V, T: Trie, L: Labels<T>> IntoIterator for TrieMap<V, T, L> {
    type Item = (Vec<u8>, V);
    type IntoIter = IntoIter<V, T, L>;

    fn into_iter(self) -> Self::IntoIter {
        let keys = Keys::new(&self.tree, Order::Any);
        IntoIter(self.tree, keys)
    }
}

impl<'a, V, T: Trie, L: Labels<T>> IntoIterator for &'a TrieMap<V, T, L> {
    type Item = (Vec<u8>, &'a V);
    type IntoIter = Iter<'a, V, T, L>;

    fn into_iter(self) -> Self::IntoIter {
        self.iter()
    }
}

impl<'a, V, T: Trie, L: Labels<T>> IntoIterator for &'a mut TrieMap<V, T, L> {
    type Item = (Vec<u8>, &'a mut V);
    type IntoIter = IterMut<'a, V, T, L>;

    fn into_iter(self) -> Self::IntoIter {
        self.iter_mut()
    }
}
