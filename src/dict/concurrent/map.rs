//! The concurrent map.

use std::fmt;
use std::io::{self, Read, Write};

use super::shards::{self, Shards};
use crate::dict::common_impls::constructors;
use crate::dict::map::DebugKey;
use crate::dict::order::{KeyInterval, KeySpan};
use crate::dict::{Entry, KeyRange, LoadError, Map, Options, Storable};

/// A [`Map`] that many threads read and change at once, in little more memory.
///
/// ```
/// use lzpdt::ConcurrentMap;
///
/// let counts = ConcurrentMap::<u32>::new();
/// std::thread::scope(|threads| {
///     for line in ["to be or not", "to be"] {
///         threads.spawn(|| counts.for_each_entry(line.split(' '), |entry| *entry.or_default() += 1));
///     }
/// });
/// assert_eq!(counts.get("be"), Some(2));
/// assert_eq!(counts.iter().next(), Some((b"be".to_vec(), 2)));
/// ```
///
/// The keys lie in ranges, each with a lock. The map divides them as it fills, whatever order the keys come in.
///
/// - **Each call on one key is atomic.** A batch is atomic for each of its keys, and not as a whole.
/// - **A closure runs under a lock**, and so does a value's `clone` or `drop`. It must not use the same map, or it may wait for
///   ever. If it panics, the map stays usable, and keeps the changes that the closure has made.
/// - **An iterator holds no lock between its items**, so its loop may change the map. It yields keys in ascending order, each at
///   most once. It yields every key that is there all along, and may or may not yield one that is added or removed meanwhile.
///   It reads ahead, so a value may have changed by the time it is yielded.
/// - **[`save`](Self::save) and `clone` see one moment.** Writers wait until they are done, and so may readers that come after a writer.
///
/// For other queries, convert the map with `Map::from`. A conversion in either direction moves each key, and needs
/// little extra memory.
pub struct ConcurrentMap<V>(pub(super) Shards<V, ()>);

impl<V> ConcurrentMap<V> {
    /// An empty map.
    pub fn new() -> Self {
        Self::with_options(Options::new())
    }

    /// An empty map with chosen [`Options`].
    pub fn with_options(options: Options) -> Self {
        Map::with_options(options).into()
    }

    /// The number of keys. It takes no lock, and adds up about a hundred counts, so it is exact only while no thread writes.
    pub fn len(&self) -> usize {
        self.0.len()
    }

    /// Whether [`len`](Self::len) is zero.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// Whether `key` is in the map.
    pub fn contains_key(&self, key: impl AsRef<[u8]>) -> bool {
        self.get_with(key, |_| ()).is_some()
    }

    /// What `read` makes of the value of `key`; `None` if the key is absent.
    pub fn get_with<R>(&self, key: impl AsRef<[u8]>, read: impl FnOnce(&V) -> R) -> Option<R> {
        let key = key.as_ref();
        self.0.read(key, |shard| shard.map.get(key).map(read))
    }

    /// Sets the value of `key`, and returns the one it had.
    pub fn insert(&self, key: impl AsRef<[u8]>, value: V) -> Option<V> {
        let key = key.as_ref();
        self.0.write(key, |shard| shard.map.insert(key, value))
    }

    /// Changes the value of `key` in place, and returns the result of `change`; `None` if the key is absent.
    pub fn update<R>(&self, key: impl AsRef<[u8]>, change: impl FnOnce(&mut V) -> R) -> Option<R> {
        let key = key.as_ref();
        self.0
            .write(key, |shard| shard.map.get_mut(key).map(change))
    }

    /// Calls `visit` with the [`Entry`] of `key`, to inspect, insert, change or remove it in one atomic step.
    ///
    /// ```
    /// let visits = lzpdt::ConcurrentMap::new();
    /// assert_eq!(visits.with_entry("/home", |entry| *entry.and_modify(|n| *n += 1).or_insert(1)), 1);
    /// ```
    pub fn with_entry<R>(
        &self,
        key: impl AsRef<[u8]>,
        visit: impl FnOnce(Entry<'_, &[u8], V>) -> R,
    ) -> R {
        let key = key.as_ref();
        self.0
            .write(key, |shard| visit(shard.map.borrowed_entry(key)))
    }

    /// Removes `key`, and returns its value.
    pub fn remove(&self, key: impl AsRef<[u8]>) -> Option<V> {
        let key = key.as_ref();
        self.0.write(key, |shard| shard.map.remove(key))
    }

    /// Inserts each pair, and returns how many keys were new. Of equal keys, the last value stays.
    ///
    /// The batch methods work on up to 16,384 keys at a time, and take each lock once for each such batch. They are
    /// faster than single calls from about a thousand keys on.
    pub fn insert_many<K: AsRef<[u8]>>(&self, pairs: impl IntoIterator<Item = (K, V)>) -> usize {
        let mut new_keys = 0;
        (self.0).map_entries(pairs, |entry, (), value| {
            new_keys += usize::from(entry.set(value).is_none())
        });
        new_keys
    }

    /// As [`with_entry`](Self::with_entry) for each of `keys`, in batches. Equal keys are visited in the order of
    /// `keys`. Different keys are visited in no particular order.
    pub fn for_each_entry<K: AsRef<[u8]>>(
        &self,
        keys: impl IntoIterator<Item = K>,
        mut visit: impl FnMut(Entry<'_, &[u8], V>),
    ) {
        let pairs = keys.into_iter().map(|key| (key, ()));
        self.0.map_entries(pairs, |entry, (), ()| visit(entry));
    }

    /// Calls `visit` with each key and its value, in byte order. It sees what an iterator would, and clones nothing.
    pub fn for_each(&self, visit: impl FnMut(&[u8], &V)) {
        self.0
            .walk(KeyInterval::with_prefix(&[]), visit)
            .for_each(drop);
    }

    /// Keeps only the keys for which `keep` is true. It meets the keys that an iterator would, in no particular order.
    pub fn retain(&self, mut keep: impl FnMut(&[u8], &mut V) -> bool) {
        self.0
            .change_each(|shard, from| match *shard.shard.start == *from {
                true => shard.map.retain(&mut keep),
                false => (shard.map).retain_within(KeySpan::of::<[u8]>(&(from..)), &mut keep),
            });
    }

    /// Removes all keys, a range at a time. A key that is added meanwhile may stay.
    pub fn clear(&self) {
        self.0.change_each(|shard, _| {
            shard.map.clear();
            shard.next_check = 0;
        });
    }

    /// The bytes that the map has allocated, without what its values point to.
    pub fn heap_bytes(&self) -> usize {
        self.0.heap_bytes(|()| 0)
    }
}

impl<V: Clone> ConcurrentMap<V> {
    /// A clone of the value of `key`.
    pub fn get(&self, key: impl AsRef<[u8]>) -> Option<V> {
        self.get_with(key, V::clone)
    }

    /// As [`get`](Self::get) for each of `keys`, in batches.
    pub fn get_many<K: AsRef<[u8]>>(&self, keys: impl IntoIterator<Item = K>) -> Vec<Option<V>> {
        self.0.map_values(keys, |value| value.cloned())
    }

    /// All keys and values, in byte order.
    pub fn iter(&self) -> impl Iterator<Item = (Vec<u8>, V)> {
        self.with_prefix([])
    }

    /// The keys in `range` and their values, in byte order.
    pub fn range(&self, range: impl KeyRange) -> impl Iterator<Item = (Vec<u8>, V)> {
        self.0.walk(KeyInterval::of(&range), cloned_pair)
    }

    /// The keys that begin with `prefix` and their values, in byte order.
    pub fn with_prefix<P: AsRef<[u8]>>(&self, prefix: P) -> impl Iterator<Item = (Vec<u8>, V)> {
        self.0
            .walk(KeyInterval::with_prefix(prefix.as_ref()), cloned_pair)
    }
}

pub(super) fn cloned_pair<V: Clone>(key: &[u8], value: &V) -> (Vec<u8>, V) {
    (key.to_vec(), value.clone())
}

impl<V: Storable> ConcurrentMap<V> {
    /// Writes the same kind of file as [`Map::save`](crate::dict::TrieMap::save), with the keys and values of one moment.
    ///
    /// # Errors
    /// Returns any error of `output`. Also fails if a [`Storable`] type breaks its contract, as
    /// [`Map::save`](crate::dict::TrieMap::save) describes.
    pub fn save(&self, mut output: impl Write) -> io::Result<()> {
        (self.0).read_all(|snapshot| shards::save(snapshot, None, &mut output))
    }

    /// Reads a map that any representation has saved.
    ///
    /// # Errors
    /// Returns a [`LoadError`] in the same cases as [`Map::load`](crate::dict::TrieMap::load).
    pub fn load(input: impl Read) -> Result<Self, LoadError> {
        Self::load_with(input, Options::new())
    }

    /// As [`load`](Self::load), with chosen [`Options`].
    ///
    /// # Errors
    /// Returns a [`LoadError`] in the same cases as [`load`](Self::load).
    pub fn load_with(input: impl Read, options: Options) -> Result<Self, LoadError> {
        Map::load_with(input, options).map(Self::from)
    }
}

impl<V> From<Map<V>> for ConcurrentMap<V> {
    fn from(map: Map<V>) -> Self {
        Self(Shards::of(map))
    }
}

impl<V> From<ConcurrentMap<V>> for Map<V> {
    fn from(map: ConcurrentMap<V>) -> Self {
        map.0.into_map()
    }
}

impl<V: Clone> Clone for ConcurrentMap<V> {
    fn clone(&self) -> Self {
        Self(self.0.copy_beside(|| ()).0)
    }
}

/// It compares what iterators of the two maps yield.
impl<V: Clone + PartialEq> PartialEq for ConcurrentMap<V> {
    fn eq(&self, other: &Self) -> bool {
        self.iter().eq(other.iter())
    }
}

impl<V: Clone + Eq> Eq for ConcurrentMap<V> {}

impl<V: fmt::Debug> fmt::Debug for ConcurrentMap<V> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut map = f.debug_map();
        self.for_each(|key, value| _ = map.entry(&DebugKey(key.to_vec()), value));
        map.finish()
    }
}

impl<K: AsRef<[u8]>, V> Extend<(K, V)> for ConcurrentMap<V> {
    fn extend<I: IntoIterator<Item = (K, V)>>(&mut self, pairs: I) {
        self.insert_many(pairs);
    }
}

constructors!([V] ConcurrentMap<V>, [u8], (K, V));
