//! The view of a map: searches by an automaton, counts, places, and the greatest values.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::MapView;
use crate::dict::file::StoredValue;
use crate::dict::matching::Search;
use crate::dict::order::KeyInterval;
use crate::dict::{Automaton, KeyRange, LoadError, Storable};

fn as_size(count: u64) -> usize {
    usize::try_from(count).unwrap_or(usize::MAX)
}

/// These queries are slower in a file of format version 2. There, counting, `rank` and `select` read a byte from each
/// of many buckets of keys, and `top_with_prefix` reads all values under the prefix.
impl<V: Storable, B: AsRef<[u8]>> MapView<V, B> {
    /// The keys that `automaton` matches and their values, in byte order. It ends after an error.
    ///
    /// # Errors
    /// An item is [`LoadError::Corrupt`] if the query reads a damaged part of the file.
    pub fn search<A: Automaton>(
        &self,
        automaton: A,
    ) -> impl Iterator<Item = Result<(Vec<u8>, V), LoadError>> {
        let mut search = Some(Search::new(self.reader(), automaton));
        std::iter::from_fn(move || {
            let next = search.as_mut()?.next().transpose()?;
            let pair = next.and_then(|(key, stored)| Ok((key, stored.restore()?)));
            Some(pair.inspect_err(|_| search = None).map_err(LoadError::from))
        })
    }

    /// The number of keys in `range`, in the time of one or two lookups.
    ///
    /// # Errors
    /// Returns [`LoadError::Corrupt`] if the query reads a damaged part of the file.
    pub fn count_range(&self, range: impl KeyRange) -> Result<usize, LoadError> {
        Ok(as_size(self.reader().count(&KeyInterval::of(&range))?))
    }

    /// The number of keys that begin with `prefix`, in the time of one or two lookups.
    ///
    /// # Errors
    /// Returns [`LoadError::Corrupt`] if the query reads a damaged part of the file.
    pub fn count_with_prefix(&self, prefix: impl AsRef<[u8]>) -> Result<usize, LoadError> {
        Ok(as_size(
            self.reader()
                .count(&KeyInterval::with_prefix(prefix.as_ref()))?,
        ))
    }

    /// The number of keys before `key` in byte order, if `key` is in the map. That gives the keys dense ids, which take
    /// no room in the file. For any other string, use `count_range(..key)`.
    ///
    /// ```
    /// let mut file = Vec::new();
    /// lzpdt::Set::from(["pear", "apple", "fig"]).save(&mut file)?;
    ///
    /// let fruit = lzpdt::dict::SetView::new(file)?;
    /// assert_eq!(fruit.rank("fig")?, Some(1));
    /// // The page that begins with the second key:
    /// let first = fruit.select(1)?.unwrap();
    /// assert_eq!(fruit.range(first..).take(20).count(), 2);
    /// # Ok::<(), std::io::Error>(())
    /// ```
    ///
    /// # Errors
    /// Returns [`LoadError::Corrupt`] if the query reads a damaged part of the file.
    pub fn rank(&self, key: impl AsRef<[u8]>) -> Result<Option<usize>, LoadError> {
        let place = self.reader().place_of(key.as_ref())?;
        Ok(place.is_present.then_some(as_size(place.keys_before)))
    }

    /// The key whose [`rank`](Self::rank) is `rank`, and its value.
    ///
    /// # Errors
    /// Returns [`LoadError::Corrupt`] if the query reads a damaged part of the file.
    pub fn select(&self, rank: usize) -> Result<Option<(Vec<u8>, V)>, LoadError> {
        let found = self.reader().select(rank as u64)?;
        (found.map(|(key, stored)| Ok((key, stored.restore()?)))).transpose()
    }

    /// The `count` keys with the greatest values among those that begin with `prefix`. The greatest comes first, and
    /// keys with equal values come in byte order.
    ///
    /// If the values are integers of up to 64 bits, each result takes a few lookups, whatever the prefix. For other
    /// types the method reads all values under the prefix.
    ///
    /// # Errors
    /// Returns [`LoadError::Corrupt`] if the query reads a damaged part of the file.
    pub fn top_with_prefix(
        &self,
        prefix: impl AsRef<[u8]>,
        count: usize,
    ) -> Result<Vec<(Vec<u8>, V)>, LoadError>
    where
        V: Ord,
    {
        let prefix = prefix.as_ref();
        if let Some(weight_of) = V::STORED_WEIGHT {
            let weigh = |stored: &StoredValue| Ok(weight_of(&stored.restore()?));
            if let Some(found) = self.reader().heaviest(prefix, count, &weigh)? {
                return (found
                    .into_iter()
                    .map(|(key, stored)| Ok((key, stored.restore()?))))
                .collect();
            }
        }
        // The heap has the worst on top. Keys come in order, so a later one must have a greater value to get in.
        let (mut best, mut pairs) = (
            BinaryHeap::<(Reverse<V>, Vec<u8>)>::new(),
            self.with_prefix(prefix),
        );
        while let Some((key, value)) = pairs.next_ref().transpose()? {
            if best.len() < count {
                best.push((Reverse(value), key.to_vec()));
            } else if let Some(mut worst) = best.peek_mut().filter(|worst| value > worst.0.0) {
                *worst = (Reverse(value), key.to_vec());
            }
        }
        let sorted = best.into_sorted_vec().into_iter();
        Ok(sorted.map(|(Reverse(value), key)| (key, value)).collect())
    }
}
