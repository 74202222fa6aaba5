//! The map: single keys.

mod batch;
mod entry;
mod iterators;
mod queries;
mod sorted;
mod traits;
mod traversal;
mod unsorted;

use std::borrow::Cow;
use std::marker::PhantomData;

pub use entry::{Entry, OccupiedEntry, VacantEntry};
pub use iterators::{IntoIter, IntoIterSorted, Iter, IterMut, Range, RangeMut};
pub(super) use traits::DebugKey;

use super::options::Settings;
use super::tree::{self, Tree, find, search};
use super::{HeightBounds, Labels, Options, Stats};
use crate::trie::Trie;

/// The tree takes its kind of label map as a setting, so that it is compiled once for both.
type Marker<L> = PhantomData<fn() -> L>;

/// A map from byte strings to `V`, over the trie `T` and the label map `L`.
///
/// Use it as [`Map`](super::Map) or another [alias](super#representations). A key is anything that
/// is `AsRef<[u8]>`, and may hold any bytes. A method calls `as_ref` once for each key. Methods that add a key
/// panic if the key is longer than [`MAX_KEY_LEN`](super::MAX_KEY_LEN).
///
/// ```
/// let mut ports = lzpdt::Map::new();
/// ports.insert("http", 80);
/// assert_eq!(ports.get("http"), Some(&80));
/// assert_eq!(ports.remove("http"), Some(80));
/// ```
pub struct TrieMap<V, T: Trie, L: Labels<T>> {
    pub(super) tree: Tree<V, T>,
    labels: Marker<L>,
}

impl<V, T: Trie, L: Labels<T>> TrieMap<V, T, L> {
    /// An empty map. It allocates nothing.
    pub fn new() -> Self {
        Self::with_options(Options::new())
    }

    /// An empty map that expects `keys` keys; see [`reserve`](Self::reserve).
    pub fn with_capacity(keys: usize) -> Self {
        let mut map = Self::new();
        map.reserve(keys);
        map
    }

    /// An empty map with chosen [`Options`].
    pub fn with_options(options: Options) -> Self {
        Self::of(Tree::new(Settings::new::<T>(options, L::KIND)))
    }

    pub(super) fn of(tree: Tree<V, T>) -> Self {
        let labels = PhantomData;
        Self { tree, labels }
    }

    /// The number of keys.
    pub fn len(&self) -> usize {
        self.tree.len()
    }

    /// Whether there are no keys.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// The value of `key`.
    pub fn get(&self, key: impl AsRef<[u8]>) -> Option<&V> {
        self.tree.value(find(&self.tree, key.as_ref())?)
    }

    /// The value of `key`, to change.
    pub fn get_mut(&mut self, key: impl AsRef<[u8]>) -> Option<&mut V> {
        let node = find(&self.tree, key.as_ref())?;
        self.tree.value_mut(node)
    }

    /// Whether `key` is in the map.
    pub fn contains_key(&self, key: impl AsRef<[u8]>) -> bool {
        self.get(key).is_some()
    }

    /// Sets the value of `key`, and returns the one it had.
    pub fn insert(&mut self, key: impl AsRef<[u8]>, value: V) -> Option<V> {
        self.borrowed_entry(key.as_ref()).set(value)
    }

    /// The place of `key`, to inspect and change with one search.
    pub fn entry<K: AsRef<[u8]>>(&mut self, key: K) -> Entry<'_, K, V, T, L> {
        Entry::of_owned(&mut self.tree, key)
    }

    /// As `entry`, without its copy of an absent key.
    pub(super) fn borrowed_entry<'a>(&'a mut self, key: &'a [u8]) -> Entry<'a, &'a [u8], V, T, L> {
        let place = search(&self.tree, key);
        Entry::new(&mut self.tree, key, Cow::Borrowed(key), place)
    }

    /// Removes `key`, and returns its value.
    ///
    /// Memory is given back as keys go, in small steps. The first removal builds lists of children, which without
    /// [bundles](Options::bundles) take about two thirds as much as the map.
    pub fn remove(&mut self, key: impl AsRef<[u8]>) -> Option<V> {
        let node = find(&self.tree, key.as_ref())?;
        tree::remove(&mut self.tree, node)
    }

    /// Removes `key`, and returns it with its value.
    pub fn remove_entry(&mut self, key: impl AsRef<[u8]>) -> Option<(Vec<u8>, V)> {
        let key = key.as_ref();
        self.remove(key).map(|value| (key.to_vec(), value))
    }

    /// Keeps only the keys for which `keep` is true.
    pub fn retain(&mut self, keep: impl FnMut(&[u8], &mut V) -> bool) {
        tree::retain(&mut self.tree, keep);
    }

    /// Moves all keys of `other` here. Where both have a key, the value of `other` stays.
    pub fn append(&mut self, other: &mut Self) {
        self.insert_many(other.drain());
    }

    /// Removes all keys, and frees all memory.
    pub fn clear(&mut self) {
        self.tree.reset();
    }

    /// Makes room in the trie for `additional` keys, but for at most 48,000 more nodes. Labels and
    /// values grow in small steps, and nothing would be gained by reserving them.
    pub fn reserve(&mut self, additional: usize) {
        self.tree.reserve(additional);
    }

    /// Rebuilds the map along centroid paths.
    ///
    /// That frees indexes and spare room, and makes searches as short as they can be. The gain is
    /// small, as the map keeps itself in shape. While it runs it takes about twice the map's memory.
    pub fn shrink_to_fit(&mut self) {
        tree::shrink_to_fit(&mut self.tree);
    }

    /// The longest key that `query` begins with, as a part of `query`, and its value.
    pub fn longest_prefix_of<'q>(
        &self,
        query: &'q (impl AsRef<[u8]> + ?Sized),
    ) -> Option<(&'q [u8], &V)> {
        self.prefixes_of(query).next_back()
    }

    /// All keys that `query` begins with, the shortest first, as parts of `query`.
    pub fn prefixes_of<'q>(
        &self,
        query: &'q (impl AsRef<[u8]> + ?Sized),
    ) -> impl DoubleEndedIterator<Item = (&'q [u8], &V)> {
        let query = query.as_ref();
        (tree::prefixes_of(&self.tree, query).into_iter())
            .map(|(len, value)| (&query[..len], value))
    }

    /// The bytes that the map has allocated, without what its values point to.
    pub fn heap_bytes(&self) -> usize {
        self.tree.heap_bytes()
    }

    /// The shape of the tree. It visits every node.
    pub fn stats(&self) -> Stats {
        Stats::of(&self.tree)
    }

    /// The least and the greatest average height that these keys can have. It visits every node.
    pub fn height_bounds(&self) -> HeightBounds {
        HeightBounds::of(&self.tree)
    }
}
