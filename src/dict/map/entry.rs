//! A key's place in a map.

use std::borrow::Cow;
use std::fmt;
use std::marker::PhantomData;

use super::Marker;
use crate::dict::tree::{SearchEnd, Tree, TreeNode, insert_at, remove, search};
use crate::dict::{Labels, Sparse};
use crate::trie::{PlainBonsai, Trie};

const OCCUPIED: &str = "an occupied entry has a value";

/// A key's place in a map, from [`TrieMap::entry`](super::TrieMap::entry).
///
/// ```
/// let mut counts = lzpdt::Map::new();
/// *counts.entry("tea").or_insert(0) += 1;
/// if let lzpdt::dict::Entry::Occupied(entry) = counts.entry("tea") {
///     assert_eq!(entry.remove(), 1);
/// }
/// assert!(counts.is_empty());
/// ```
#[derive(Debug)]
pub enum Entry<'a, K, V, T: Trie = PlainBonsai, L: Labels<T> = Sparse> {
    /// The key is in the map.
    Occupied(OccupiedEntry<'a, K, V, T, L>),
    /// The key is not in the map.
    Vacant(VacantEntry<'a, K, V, T, L>),
}

/// The place of a key that is in the map.
pub struct OccupiedEntry<'a, K, V, T: Trie = PlainBonsai, L: Labels<T> = Sparse> {
    tree: &'a mut Tree<V, T>,
    key: K,
    node: TreeNode,
    labels: Marker<L>,
}

/// The place of a key that is not in the map.
pub struct VacantEntry<'a, K, V, T: Trie = PlainBonsai, L: Labels<T> = Sparse> {
    tree: &'a mut Tree<V, T>,
    key: K,
    /// The bytes that `place` was found for. `key` may give other bytes the next time, and with other bytes at this place
    /// the tree would be out of order, and a range could lend a value twice.
    searched: Cow<'a, [u8]>,
    place: SearchEnd,
    labels: Marker<L>,
}

impl<'a, K: AsRef<[u8]>, V, T: Trie, L: Labels<T>> Entry<'a, K, V, T, L> {
    /// The entry of a key that the caller gives away. If it is absent, its bytes are copied.
    #[inline]
    pub(super) fn of_owned(tree: &'a mut Tree<V, T>, key: K) -> Self {
        let bytes = key.as_ref();
        let place = search(tree, bytes);
        let searched = match place.node().filter(|&node| tree.has_value(node)) {
            Some(_) => Cow::Borrowed(&[][..]),
            None => Cow::Owned(bytes.to_vec()),
        };
        Self::new(tree, key, searched, place)
    }

    #[inline]
    pub(super) fn new(
        tree: &'a mut Tree<V, T>,
        key: K,
        searched: Cow<'a, [u8]>,
        place: SearchEnd,
    ) -> Self {
        let labels = PhantomData;
        match place.node().filter(|&node| tree.has_value(node)) {
            Some(node) => Self::Occupied(OccupiedEntry {
                tree,
                key,
                node,
                labels,
            }),
            None => Self::Vacant(VacantEntry {
                tree,
                key,
                searched,
                place,
                labels,
            }),
        }
    }

    /// Sets the value, and returns the old one.
    #[inline]
    pub(in crate::dict) fn set(self, value: V) -> Option<V> {
        match self {
            Self::Occupied(mut entry) => Some(entry.insert(value)),
            Self::Vacant(entry) => {
                entry.insert_node(value);
                None
            }
        }
    }

    /// The key.
    pub fn key(&self) -> &K {
        match self {
            Self::Occupied(entry) => entry.key(),
            Self::Vacant(entry) => entry.key(),
        }
    }

    /// The value, after inserting `default` if there was none.
    pub fn or_insert(self, default: V) -> &'a mut V {
        self.or_insert_with(|| default)
    }

    /// The value, after inserting what `default` makes if there was none.
    pub fn or_insert_with(self, default: impl FnOnce() -> V) -> &'a mut V {
        self.or_insert_with_key(|_| default())
    }

    /// The value, after inserting what `default` makes of the key if there was none.
    pub fn or_insert_with_key(self, default: impl FnOnce(&K) -> V) -> &'a mut V {
        match self {
            Self::Occupied(entry) => entry.into_mut(),
            Self::Vacant(entry) => {
                let value = default(entry.key());
                entry.insert(value)
            }
        }
    }

    /// The value, after inserting the default if there was none.
    pub fn or_default(self) -> &'a mut V
    where
        V: Default,
    {
        self.or_insert_with(V::default)
    }

    /// Changes the value if there is one.
    #[must_use]
    pub fn and_modify(mut self, modify: impl FnOnce(&mut V)) -> Self {
        if let Self::Occupied(entry) = &mut self {
            modify(entry.get_mut());
        }
        self
    }
}

impl<'a, K, V, T: Trie, L: Labels<T>> OccupiedEntry<'a, K, V, T, L> {
    /// The key.
    pub fn key(&self) -> &K {
        &self.key
    }

    /// The value.
    pub fn get(&self) -> &V {
        self.tree.value(self.node).expect(OCCUPIED)
    }

    /// The value, to change.
    pub fn get_mut(&mut self) -> &mut V {
        self.tree.value_mut(self.node).expect(OCCUPIED)
    }

    /// The value, for as long as the map is borrowed.
    pub fn into_mut(self) -> &'a mut V {
        self.tree.value_mut(self.node).expect(OCCUPIED)
    }

    /// Sets the value, and returns the old one.
    pub fn insert(&mut self, value: V) -> V {
        std::mem::replace(self.get_mut(), value)
    }

    /// Removes the key, and returns its value.
    pub fn remove(self) -> V {
        self.remove_entry().1
    }

    /// Removes the key, and returns it with its value.
    pub fn remove_entry(self) -> (K, V) {
        (self.key, remove(self.tree, self.node).expect(OCCUPIED))
    }
}

impl<'a, K: AsRef<[u8]>, V, T: Trie, L: Labels<T>> VacantEntry<'a, K, V, T, L> {
    /// The key.
    pub fn key(&self) -> &K {
        &self.key
    }

    /// Gives the key back.
    pub fn into_key(self) -> K {
        self.key
    }

    /// Adds the key with `value`.
    pub fn insert(self, value: V) -> &'a mut V {
        let (tree, node) = self.insert_node(value);
        tree.value_mut(node).expect(OCCUPIED)
    }

    #[inline]
    pub(in crate::dict) fn insert_node(self, value: V) -> (&'a mut Tree<V, T>, TreeNode) {
        let node = insert_at(self.tree, &self.searched, self.place, value);
        (self.tree, node)
    }
}

impl<K: fmt::Debug, V: fmt::Debug, T: Trie, L: Labels<T>> fmt::Debug
    for OccupiedEntry<'_, K, V, T, L>
{
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        (f.debug_struct("OccupiedEntry")
            .field("key", &self.key)
            .field("value", self.get()))
        .finish()
    }
}

impl<K: fmt::Debug, V, T: Trie, L: Labels<T>> fmt::Debug for VacantEntry<'_, K, V, T, L> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("VacantEntry").field(&self.key).finish()
    }
}
