//! The map whose keys are text.

use std::cmp::Ordering;
use std::fmt;
use std::hash::{Hash, Hasher};
use std::io::{self, Read, Write};
use std::ops::Index;

use super::iterators::{Keyed, Values};
use super::{Strings, TextKey, check_keys, text};
use crate::dict::common_impls::{constructors, forwarding_methods};
use crate::dict::order::{KeyInterval, KeySpan};
use crate::dict::{
    Automaton, Entry, IntoIterSorted, Iter, IterMut, KeyRange, LoadError, Map, Options, Range,
    RangeMut, Storable,
};

/// A map from text to `V`, to take the place of `BTreeMap<String, V>`.
///
/// Keys go in as anything that is `AsRef<str>`, and come out as `String`. As in `BTreeMap`, every
/// iterator goes in the order of the keys. Each method works as its namesake of
/// [`TrieMap`](crate::dict::TrieMap) does.
///
/// ```
/// let mut counts = lzpdt::StringMap::<u32>::new();
/// for word in "the cat and the hat".split(' ') {
///     *counts.entry(word).or_default() += 1;
/// }
/// assert_eq!(counts.keys().collect::<Vec<_>>(), ["and", "cat", "hat", "the"]);
/// assert_eq!(counts.pop_last(), Some(("the".to_string(), 2)));
/// ```
#[derive(Clone, PartialEq, Eq)]
pub struct StringMap<V>(pub(in crate::dict) Map<V>);

impl<V> StringMap<V> {
    forwarding_methods!(Map<V>, "map");

    /// The same map with its keys as bytes: for statistics, batched lookups, and iterating in no
    /// particular order, which is quicker.
    pub fn as_map(&self) -> &Map<V> {
        &self.0
    }

    /// The value of `key`.
    pub fn get(&self, key: impl AsRef<str>) -> Option<&V> {
        self.0.get(key.as_ref())
    }

    /// The value of `key`, to change.
    pub fn get_mut(&mut self, key: impl AsRef<str>) -> Option<&mut V> {
        self.0.get_mut(key.as_ref())
    }

    /// Whether `key` is in the map.
    pub fn contains_key(&self, key: impl AsRef<str>) -> bool {
        self.0.contains_key(key.as_ref())
    }

    /// Sets the value of `key`, and returns the one it had.
    pub fn insert(&mut self, key: impl AsRef<str>, value: V) -> Option<V> {
        self.0.insert(key.as_ref(), value)
    }

    /// Inserts each pair in order, faster than one by one, and returns how many keys were new.
    pub fn insert_many<K: AsRef<str>>(&mut self, pairs: impl IntoIterator<Item = (K, V)>) -> usize {
        self.0
            .insert_many(pairs.into_iter().map(|(key, value)| (TextKey(key), value)))
    }

    /// Calls `visit` with the [`entry`](Self::entry) of each of `keys` in order, faster than one by one.
    pub fn for_each_entry<K: AsRef<str>>(
        &mut self,
        keys: impl IntoIterator<Item = K>,
        visit: impl FnMut(Entry<'_, TextKey<K>, V>),
    ) {
        self.0.for_each_entry(keys.into_iter().map(TextKey), visit);
    }

    /// Empties the map, and yields what it held.
    pub fn drain(&mut self) -> Strings<IntoIterSorted<V>> {
        Strings(self.0.take().into_iter_sorted())
    }

    /// The place of `key`, to inspect and change with one search.
    pub fn entry<K: AsRef<str>>(&mut self, key: K) -> Entry<'_, TextKey<K>, V> {
        self.0.entry(TextKey(key))
    }

    /// Removes `key`, and returns its value.
    pub fn remove(&mut self, key: impl AsRef<str>) -> Option<V> {
        self.0.remove(key.as_ref())
    }

    /// Removes `key`, and returns it with its value.
    pub fn remove_entry(&mut self, key: impl AsRef<str>) -> Option<(String, V)> {
        self.0.remove_entry(key.as_ref()).map(Keyed::with_text)
    }

    /// Removes the keys that begin with `prefix`, and returns how many there were.
    pub fn remove_prefix(&mut self, prefix: impl AsRef<str>) -> usize {
        self.0.remove_prefix(prefix.as_ref())
    }

    /// Keeps only the keys for which `keep` is true. It asks in the order of the keys.
    pub fn retain(&mut self, mut keep: impl FnMut(&str, &mut V) -> bool) {
        self.0
            .retain_within(KeySpan::all(), |key, value| keep(text(key), value));
    }

    /// The least key, and its value.
    pub fn first_key_value(&self) -> Option<(String, &V)> {
        self.iter().next()
    }

    /// The greatest key, and its value.
    pub fn last_key_value(&self) -> Option<(String, &V)> {
        self.iter().next_back()
    }

    /// Removes the least key, and returns it with its value.
    pub fn pop_first(&mut self) -> Option<(String, V)> {
        self.0.pop_first().map(Keyed::with_text)
    }

    /// Removes the greatest key, and returns it with its value.
    pub fn pop_last(&mut self) -> Option<(String, V)> {
        self.0.pop_last().map(Keyed::with_text)
    }

    /// All keys and values.
    pub fn iter(&self) -> Strings<Iter<'_, V>> {
        Strings(self.0.iter_sorted())
    }

    /// All keys and values, with the values to change.
    pub fn iter_mut(&mut self) -> Strings<IterMut<'_, V>> {
        Strings(self.0.iter_sorted_mut())
    }

    /// All keys.
    pub fn keys(&self) -> impl DoubleEndedIterator<Item = String> + ExactSizeIterator + Clone {
        self.iter().map(|(key, _)| key)
    }

    /// All values. Where their order does not matter, those of [`as_map`](Self::as_map) are over ten
    /// times as quick.
    pub fn values(&self) -> impl DoubleEndedIterator<Item = &V> + ExactSizeIterator {
        Values {
            pairs: self.0.iter_sorted(),
            step: |pairs, direction| Some(pairs.step(direction)?.1),
        }
    }

    /// All values, to change.
    pub fn values_mut(&mut self) -> impl DoubleEndedIterator<Item = &mut V> + ExactSizeIterator {
        Values {
            pairs: self.0.iter_sorted_mut(),
            step: |pairs, direction| Some(pairs.step(direction)?.1),
        }
    }

    /// Consumes the map, and yields its keys.
    pub fn into_keys(self) -> impl DoubleEndedIterator<Item = String> + ExactSizeIterator {
        self.into_iter().map(|(key, _)| key)
    }

    /// Consumes the map, and yields its values.
    pub fn into_values(self) -> impl DoubleEndedIterator<Item = V> + ExactSizeIterator {
        Values {
            pairs: self.0.into_iter_sorted(),
            step: |pairs, direction| Some(pairs.step(direction)?.1),
        }
    }

    /// The keys that `automaton` matches, and their values.
    pub fn search<A: Automaton>(&self, automaton: A) -> impl Iterator<Item = (String, &V)> {
        Strings(self.0.search(automaton))
    }

    /// The number of keys in `range`.
    pub fn count_range(&self, range: impl KeyRange<str>) -> usize {
        self.0.count_within(&KeyInterval::of(&range))
    }

    /// The number of keys that begin with `prefix`.
    pub fn count_with_prefix(&self, prefix: impl AsRef<str>) -> usize {
        self.0.count_with_prefix(prefix.as_ref())
    }

    /// The `count` keys with the greatest values among those that begin with `prefix`, the greatest first.
    pub fn top_with_prefix(&self, prefix: impl AsRef<str>, count: usize) -> Vec<(String, &V)>
    where
        V: Ord,
    {
        Strings(self.0.top_with_prefix(prefix.as_ref(), count).into_iter()).collect()
    }

    /// The keys in `range`, and their values.
    pub fn range(&self, range: impl KeyRange<str>) -> Strings<Range<'_, V>> {
        Strings(self.0.within(KeySpan::of(&range)))
    }

    /// As [`range`](Self::range), with the values to change.
    pub fn range_mut(&mut self, range: impl KeyRange<str>) -> Strings<RangeMut<'_, V>> {
        Strings(self.0.within_mut(KeySpan::of(&range)))
    }

    /// The keys that begin with `prefix`, and their values.
    pub fn with_prefix(&self, prefix: impl AsRef<str>) -> Strings<Range<'_, V>> {
        Strings(self.0.with_prefix(prefix.as_ref()))
    }

    /// As [`with_prefix`](Self::with_prefix), with the values to change.
    pub fn with_prefix_mut(&mut self, prefix: impl AsRef<str>) -> Strings<RangeMut<'_, V>> {
        Strings(self.0.with_prefix_mut(prefix.as_ref()))
    }

    /// The longest key that `query` begins with, as a part of `query`, and its value.
    pub fn longest_prefix_of<'q>(
        &self,
        query: &'q (impl AsRef<str> + ?Sized),
    ) -> Option<(&'q str, &V)> {
        self.prefixes_of(query).next_back()
    }

    /// All keys that `query` begins with, the shortest first, as parts of `query`.
    pub fn prefixes_of<'q>(
        &self,
        query: &'q (impl AsRef<str> + ?Sized),
    ) -> impl DoubleEndedIterator<Item = (&'q str, &V)> {
        let query = query.as_ref();
        (self.0.prefixes_of(query)).map(|(key, value)| (&query[..key.len()], value))
    }
}

impl<V: Storable> StringMap<V> {
    /// Writes the map as a dictionary file, the same as that of a [`Map`].
    ///
    /// # Errors
    /// Returns any error of `output`. Also fails if a [`Storable`] type breaks its contract, as
    /// [`Map::save`](crate::dict::TrieMap::save) describes.
    pub fn save(&self, output: impl Write) -> io::Result<()> {
        self.0.save(output)
    }

    /// Reads a map that has been saved, and checks that its keys are UTF-8.
    ///
    /// # Errors
    /// Returns [`LoadError::NotText`] if a key is not UTF-8. The other errors are the same as for
    /// [`Map::load`](crate::dict::TrieMap::load).
    pub fn load(input: impl Read) -> Result<Self, LoadError> {
        Self::load_with(input, Options::new())
    }

    /// As [`load`](Self::load), with chosen [`Options`].
    ///
    /// # Errors
    /// Returns a [`LoadError`] in the same cases as [`load`](Self::load).
    pub fn load_with(input: impl Read, options: Options) -> Result<Self, LoadError> {
        let map = Map::load_with(input, options)?;
        check_keys(&map).map(|()| Self(map))
    }
}

impl<V: fmt::Debug> fmt::Debug for StringMap<V> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

impl<V: PartialOrd> PartialOrd for StringMap<V> {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        self.iter().partial_cmp(other)
    }
}

impl<V: Ord> Ord for StringMap<V> {
    fn cmp(&self, other: &Self) -> Ordering {
        self.iter().cmp(other)
    }
}

impl<V: Hash> Hash for StringMap<V> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.len().hash(state);
        self.iter().for_each(|pair| pair.hash(state));
    }
}

impl<K: AsRef<str>, V> Extend<(K, V)> for StringMap<V> {
    fn extend<I: IntoIterator<Item = (K, V)>>(&mut self, pairs: I) {
        (self.0).extend(pairs.into_iter().map(|(key, value)| (TextKey(key), value)));
    }
}

impl<V> From<StringMap<V>> for Map<V> {
    fn from(map: StringMap<V>) -> Self {
        map.0
    }
}

impl<K: AsRef<str> + ?Sized, V> Index<&K> for StringMap<V> {
    type Output = V;

    /// # Panics
    /// If the key is not in the map.
    fn index(&self, key: &K) -> &V {
        &self.0[key.as_ref()]
    }
}

impl<V> IntoIterator for StringMap<V> {
    type Item = (String, V);
    type IntoIter = Strings<IntoIterSorted<V>>;

    fn into_iter(self) -> Self::IntoIter {
        Strings(self.0.into_iter_sorted())
    }
}

impl<'a, V> IntoIterator for &'a StringMap<V> {
    type Item = (String, &'a V);
    type IntoIter = Strings<Iter<'a, V>>;

    fn into_iter(self) -> Self::IntoIter {
        self.iter()
    }
}

impl<'a, V> IntoIterator for &'a mut StringMap<V> {
    type Item = (String, &'a mut V);
    type IntoIter = Strings<IterMut<'a, V>>;

    fn into_iter(self) -> Self::IntoIter {
        self.iter_mut()
    }
}

constructors!([V] StringMap<V>, str, (K, V));
