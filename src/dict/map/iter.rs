//! The map: iteration.

use std::fmt;
use std::iter::FusedIterator;
use std::marker::PhantomData;

use super::{Marker, TrieMap};
use crate::dict::Labels;
use crate::dict::tree::{Drain, Order, Scan, Tree, Walker};
use crate::trie::Trie;

impl<V, T: Trie, L: Labels<T>> TrieMap<V, T, L> {
    /// All keys and values, in no particular order.
    pub fn iter(&self) -> Iter<'_, V, T, L> {
        Iter::new(&self.tree, Route::Stored(Scan::of_keys(&self.tree)))
    }

    /// All keys and values, in no particular order, with the values to change.
    pub fn iter_mut(&mut self) -> IterMut<'_, V, T, L> {
        IterMut::new(Scan::of_keys(&self.tree), &mut self.tree)
    }

    /// All keys and values, in the byte order of the keys.
    pub fn iter_sorted(&self) -> Iter<'_, V, T, L> {
        Iter::new(
            &self.tree,
            Route::Sorted(Walker::new(&self.tree, Order::Bytes)),
        )
    }

    /// The keys that begin with `prefix` and their values, in byte order.
    pub fn with_prefix<P: AsRef<[u8]>>(
        &self,
        prefix: P,
    ) -> impl Iterator<Item = (Vec<u8>, &V)> + use<'_, P, V, T, L> {
        let (tree, mut walker) = (&self.tree, Walker::with_prefix(&self.tree, prefix.as_ref()));
        std::iter::from_fn(move || {
            let value = tree.value(walker.next_key(tree)?)?;
            Some((walker.key().to_vec(), value))
        })
    }

    /// All keys, in the order of [`iter`](Self::iter).
    pub fn keys(&self) -> impl ExactSizeIterator<Item = Vec<u8>> {
        self.iter().map(|(key, _)| key)
    }

    /// All values, in the order of [`iter`](Self::iter).
    pub fn values(&self) -> impl ExactSizeIterator<Item = &V> {
        let mut iter = Iter::<V, T, L>::new(&self.tree, Route::Stored(Scan::of_values(&self.tree)));
        (0..self.len()).map(move |_| iter.next_value())
    }

    /// All values, to change, in the order of [`iter`](Self::iter).
    pub fn values_mut(&mut self) -> impl ExactSizeIterator<Item = &mut V> {
        let mut iter = IterMut::<V, T, L>::new(Scan::of_values(&self.tree), &mut self.tree);
        (0..iter.len()).map(move |_| iter.next_value())
    }

    /// All keys, in no particular order.
    pub fn into_keys(self) -> impl ExactSizeIterator<Item = Vec<u8>> {
        self.into_iter().map(|(key, _)| key)
    }

    /// All values, in no particular order.
    pub fn into_values(self) -> impl ExactSizeIterator<Item = V> {
        let mut drain = Drain::new(Scan::of_values(&self.tree), self.tree);
        (0..drain.len()).map(move |_| drain.next_value().expect(COUNTED))
    }

    /// Empties the map, and yields what it held.
    pub fn drain(&mut self) -> IntoIter<V, T, L> {
        Self::of(self.tree.reset()).into_iter()
    }
}

const COUNTED: &str = "the tree has as many values as it counts";

/// The order in which an `Iter` goes.
#[derive(Clone)]
enum Route {
    Stored(Scan),
    Sorted(Walker),
}

/// The keys and values of a map.
pub struct Iter<'a, V, T: Trie, L: Labels<T>> {
    tree: &'a Tree<V, T>,
    route: Route,
    left: usize,
    labels: Marker<L>,
}

/// The keys and values of a map, with the values to change.
pub struct IterMut<'a, V, T: Trie, L: Labels<T>> {
    tree: &'a mut Tree<V, T>,
    scan: Scan,
    left: usize,
    labels: Marker<L>,
}

/// The keys and values of a map that has been consumed.
pub struct IntoIter<V, T: Trie, L: Labels<T>>(Drain<V, T>, Marker<L>);

// Each `next_value` needs a key to be left, and each `key` is that of the value before.

impl<'a, V, T: Trie, L: Labels<T>> Iter<'a, V, T, L> {
    fn new(tree: &'a Tree<V, T>, route: Route) -> Self {
        let (left, labels) = (tree.len(), PhantomData);
        Self {
            tree,
            route,
            left,
            labels,
        }
    }

    fn left(&self) -> usize {
        self.left
    }

    #[inline]
    fn next_value(&mut self) -> &'a V {
        self.left -= 1;
        let node = match &mut self.route {
            Route::Stored(scan) => scan.next(self.tree),
            Route::Sorted(walker) => walker.next_key(self.tree),
        };
        node.and_then(|node| self.tree.value(node)).expect(COUNTED)
    }

    fn key(&mut self) -> &[u8] {
        match &mut self.route {
            Route::Stored(scan) => scan.key(),
            Route::Sorted(walker) => walker.key(),
        }
    }
}

impl<'a, V, T: Trie, L: Labels<T>> IterMut<'a, V, T, L> {
    fn new(scan: Scan, tree: &'a mut Tree<V, T>) -> Self {
        let (left, labels) = (tree.len(), PhantomData);
        Self {
            tree,
            scan,
            left,
            labels,
        }
    }

    fn left(&self) -> usize {
        self.left
    }

    #[inline]
    fn next_value(&mut self) -> &'a mut V {
        self.left -= 1;
        let node = self.scan.next(self.tree);
        let mut value = node
            .and_then(|node| self.tree.value_pointer(node))
            .expect(COUNTED);
        // SAFETY: the tree is borrowed exclusively for `'a` and does not change. The scan reaches
        // each node once, and reads labels but never values.
        unsafe { value.as_mut() }
    }

    fn key(&self) -> &[u8] {
        self.scan.key()
    }
}

impl<V, T: Trie, L: Labels<T>> IntoIter<V, T, L> {
    fn left(&self) -> usize {
        self.0.len()
    }

    fn next_value(&mut self) -> V {
        self.0.next_value().expect(COUNTED)
    }

    fn key(&self) -> &[u8] {
        self.0.key()
    }
}

macro_rules! pair_iterator {
    ($name:ident $(<$life:lifetime>)?, $value:ty) => {
        impl<$($life,)? V, T: Trie, L: Labels<T>> Iterator for $name<$($life,)? V, T, L> {
            type Item = (Vec<u8>, $value);

            fn next(&mut self) -> Option<Self::Item> {
                let value = (self.left() > 0).then(|| self.next_value())?;
                Some((self.key().to_vec(), value))
            }

            fn size_hint(&self) -> (usize, Option<usize>) {
                (self.left(), Some(self.left()))
            }
        }

        impl<$($life,)? V, T: Trie, L: Labels<T>> ExactSizeIterator for $name<$($life,)? V, T, L> {}

        impl<$($life,)? V, T: Trie, L: Labels<T>> FusedIterator for $name<$($life,)? V, T, L> {}

        impl<$($life,)? V, T: Trie, L: Labels<T>> fmt::Debug for $name<$($life,)? V, T, L> {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.debug_struct(stringify!($name)).field("left", &self.left()).finish()
            }
        }
    };
}

pair_iterator!(Iter<'a>, &'a V);
pair_iterator!(IterMut<'a>, &'a mut V);
pair_iterator!(IntoIter, V);

impl<V, T: Trie, L: Labels<T>> Clone for Iter<'_, V, T, L> {
    fn clone(&self) -> Self {
        let route = self.route.clone();
        Self { route, ..*self }
    }
}

impl<V, T: Trie, L: Labels<T>> IntoIterator for TrieMap<V, T, L> {
    type Item = (Vec<u8>, V);
    type IntoIter = IntoIter<V, T, L>;

    fn into_iter(self) -> Self::IntoIter {
        IntoIter(
            Drain::new(Scan::of_keys(&self.tree), self.tree),
            PhantomData,
        )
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
