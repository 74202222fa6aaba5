//! The set whose keys are text.
//!
//! It has no type parameter, so every method is `inline`. A program that has no use for it would
//! otherwise compile a whole tree for it.

use std::cmp::Ordering;
use std::fmt;
use std::hash::{Hash, Hasher};
use std::io::{self, Read, Write};

use super::{Strings, TextKey, check_keys, owned_text, text};
use crate::dict::common_impls::{constructors, forwarding_methods};
use crate::dict::order::{KeyInterval, KeySpan};
use crate::dict::{
    Automaton, IntoIterSorted, KeyRange, LoadError, Options, Set, SetIter, SetRange, TrieSet,
};

/// A set of texts, to take the place of `BTreeSet<String>`.
///
/// It is to [`Set`] what [`StringMap`](super::StringMap) is to a map: keys come out as `String`, and
/// every iterator goes in their order.
///
/// ```
/// use lzpdt::StringSet;
///
/// let (seen, wanted) = (StringSet::from(["a", "b"]), StringSet::from(["d", "c", "b"]));
/// assert_eq!(wanted.difference(&seen).collect::<Vec<_>>(), ["c", "d"]);
/// ```
#[derive(Clone, PartialEq, Eq)]
pub struct StringSet(pub(in crate::dict) Set);

impl StringSet {
    forwarding_methods!(Set, "set");

    /// The same set with its keys as bytes: for statistics, batched lookups, and iterating in no
    /// particular order, which is quicker.
    #[inline]
    pub fn as_set(&self) -> &Set {
        &self.0
    }

    /// Whether `key` is in the set.
    #[inline]
    pub fn contains(&self, key: impl AsRef<str>) -> bool {
        self.0.contains(key.as_ref())
    }

    /// Adds `key`; false if it was there.
    #[inline]
    pub fn insert(&mut self, key: impl AsRef<str>) -> bool {
        self.0.insert(key.as_ref())
    }

    /// Adds all `keys`, faster than one by one, and returns how many were new.
    #[inline]
    pub fn insert_many<K: AsRef<str>>(&mut self, keys: impl IntoIterator<Item = K>) -> usize {
        self.0.insert_many(keys.into_iter().map(TextKey))
    }

    /// Empties the set, and yields what it held.
    #[inline]
    pub fn drain(&mut self) -> <Self as IntoIterator>::IntoIter {
        Self(TrieSet(self.0.0.take())).into_iter()
    }

    /// Removes `key`; false if it was not there.
    #[inline]
    pub fn remove(&mut self, key: impl AsRef<str>) -> bool {
        self.0.remove(key.as_ref())
    }

    /// Removes the keys that begin with `prefix`, and returns how many there were.
    #[inline]
    pub fn remove_prefix(&mut self, prefix: impl AsRef<str>) -> usize {
        self.0.remove_prefix(prefix.as_ref())
    }

    /// Keeps only the keys for which `keep` is true. It asks in the order of the keys.
    #[inline]
    pub fn retain(&mut self, mut keep: impl FnMut(&str) -> bool) {
        (self.0.0).retain_within(KeySpan::all(), |key, ()| keep(text(key)));
    }

    /// The least key.
    #[inline]
    pub fn first(&self) -> Option<String> {
        self.iter().next()
    }

    /// The greatest key.
    #[inline]
    pub fn last(&self) -> Option<String> {
        self.iter().next_back()
    }

    /// Removes the least key, and returns it.
    #[inline]
    pub fn pop_first(&mut self) -> Option<String> {
        self.0.pop_first().map(owned_text)
    }

    /// Removes the greatest key, and returns it.
    #[inline]
    pub fn pop_last(&mut self) -> Option<String> {
        self.0.pop_last().map(owned_text)
    }

    /// All keys.
    #[inline]
    pub fn iter(&self) -> Strings<SetIter<'_>> {
        Strings(self.0.iter_sorted())
    }

    /// The keys that `automaton` matches.
    #[inline]
    pub fn search<A: Automaton>(&self, automaton: A) -> impl Iterator<Item = String> {
        Strings(self.0.search(automaton))
    }

    /// The number of keys in `range`.
    #[inline]
    pub fn count_range(&self, range: impl KeyRange<str>) -> usize {
        self.0.0.count_within(&KeyInterval::of(&range))
    }

    /// The number of keys that begin with `prefix`.
    #[inline]
    pub fn count_with_prefix(&self, prefix: impl AsRef<str>) -> usize {
        self.0.count_with_prefix(prefix.as_ref())
    }

    /// The keys in `range`.
    #[inline]
    pub fn range(&self, range: impl KeyRange<str>) -> Strings<SetRange<'_>> {
        Strings(SetRange(self.0.0.within(KeySpan::of(&range))))
    }

    /// The keys that begin with `prefix`.
    #[inline]
    pub fn with_prefix(&self, prefix: impl AsRef<str>) -> Strings<SetRange<'_>> {
        Strings(self.0.with_prefix(prefix.as_ref()))
    }

    /// The longest key that `query` begins with, as a part of `query`.
    #[inline]
    pub fn longest_prefix_of<'q>(&self, query: &'q (impl AsRef<str> + ?Sized)) -> Option<&'q str> {
        self.prefixes_of(query).next_back()
    }

    /// All keys that `query` begins with, the shortest first, as parts of `query`.
    #[inline]
    pub fn prefixes_of<'q>(
        &self,
        query: &'q (impl AsRef<str> + ?Sized),
    ) -> impl DoubleEndedIterator<Item = &'q str> {
        let query = query.as_ref();
        self.0.prefixes_of(query).map(|key| &query[..key.len()])
    }

    /// The keys that are in either set.
    #[inline]
    pub fn union<'a>(&'a self, other: &'a Self) -> impl Iterator<Item = String> {
        Strings(self.0.union(&other.0))
    }

    /// The keys that are in both sets.
    #[inline]
    pub fn intersection<'a>(&'a self, other: &'a Self) -> impl Iterator<Item = String> {
        Strings(self.0.intersection(&other.0))
    }

    /// The keys that are in this set and not in `other`.
    #[inline]
    pub fn difference<'a>(&'a self, other: &'a Self) -> impl Iterator<Item = String> {
        Strings(self.0.difference(&other.0))
    }

    /// The keys that are in just one of the sets.
    #[inline]
    pub fn symmetric_difference<'a>(&'a self, other: &'a Self) -> impl Iterator<Item = String> {
        Strings(self.0.symmetric_difference(&other.0))
    }

    /// Whether `other` has every key of this set.
    #[inline]
    pub fn is_subset(&self, other: &Self) -> bool {
        self.0.is_subset(&other.0)
    }

    /// Whether this set has every key of `other`.
    #[inline]
    pub fn is_superset(&self, other: &Self) -> bool {
        self.0.is_superset(&other.0)
    }

    /// Whether no key is in both sets.
    #[inline]
    pub fn is_disjoint(&self, other: &Self) -> bool {
        self.0.is_disjoint(&other.0)
    }

    /// Writes the set as a dictionary file, the same as that of a [`Set`].
    ///
    /// # Errors
    /// Returns any error of `output`, which may then hold a part of the file.
    #[inline]
    pub fn save(&self, output: impl Write) -> io::Result<()> {
        self.0.save(output)
    }

    /// Reads a set that has been saved, and checks that its keys are UTF-8.
    ///
    /// # Errors
    /// Returns [`LoadError::NotText`] if a key is not UTF-8. The other errors are the same as for
    /// [`Set::load`](TrieSet::load).
    #[inline]
    pub fn load(input: impl Read) -> Result<Self, LoadError> {
        Self::load_with(input, Options::new())
    }

    /// As [`load`](Self::load), with chosen [`Options`].
    ///
    /// # Errors
    /// Returns a [`LoadError`] in the same cases as [`load`](Self::load).
    #[inline]
    pub fn load_with(input: impl Read, options: Options) -> Result<Self, LoadError> {
        let set = Set::load_with(input, options)?;
        check_keys(&set.0).map(|()| Self(set))
    }
}

impl fmt::Debug for StringSet {
    #[inline]
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

impl PartialOrd for StringSet {
    #[inline]
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl Ord for StringSet {
    #[inline]
    fn cmp(&self, other: &Self) -> Ordering {
        self.iter().cmp(other)
    }
}

impl Hash for StringSet {
    #[inline]
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.len().hash(state);
        self.iter().for_each(|key| key.hash(state));
    }
}

impl<K: AsRef<str>> Extend<K> for StringSet {
    #[inline]
    fn extend<I: IntoIterator<Item = K>>(&mut self, keys: I) {
        self.0.extend(keys.into_iter().map(TextKey));
    }
}

impl From<StringSet> for Set {
    #[inline]
    fn from(set: StringSet) -> Self {
        set.0
    }
}

impl IntoIterator for StringSet {
    type Item = String;
    type IntoIter = std::iter::Map<Strings<IntoIterSorted<()>>, fn((String, ())) -> String>;

    #[inline]
    fn into_iter(self) -> Self::IntoIter {
        Strings(self.0.0.into_iter_sorted()).map(|(key, ())| key)
    }
}

impl<'a> IntoIterator for &'a StringSet {
    type Item = String;
    type IntoIter = Strings<SetIter<'a>>;

    #[inline]
    fn into_iter(self) -> Self::IntoIter {
        self.iter()
    }
}

constructors!([] StringSet, str, K);
