//! The concurrent interner.

use std::fmt;
use std::io::{self, Read, Write};
use std::sync::atomic::Ordering::Relaxed;

use super::id_finder::IdFinder;
use super::map::cloned_pair;
use super::shard::{Patience, ShardState};
use super::shards::{self, Shards};
use super::sync::{AtomicU64, RwLock};
use crate::bits::BitSet;
use crate::dict::file::SavedIds;
use crate::dict::interner::{LazyLocator, assign};
use crate::dict::map::DebugKey;
use crate::dict::order::KeyInterval;
use crate::dict::{IdsExhausted, Interner, LoadError, Options};

/// Every insertion writes to it, so it has its cache lines to itself.
#[repr(align(128))]
struct IdCounter(AtomicU64);

impl IdCounter {
    #[inline]
    fn from(first: u64) -> Self {
        Self(AtomicU64::new(first))
    }

    /// The counter goes on when the ids have run out.
    #[inline]
    fn next(&self) -> u64 {
        self.0.load(Relaxed).min(1 << u32::BITS)
    }

    /// The caller holds the lock of the shard that gets the id. So a shard gets its ids in ascending order, and a thread that
    /// has locked all shards finds every id below `next` in place.
    #[inline]
    fn take(&self) -> Result<u32, IdsExhausted> {
        u32::try_from(self.0.fetch_add(1, Relaxed)).map_err(|_| IdsExhausted)
    }
}

/// Whether `numbers` has each number below its length once.
fn is_permutation(numbers: &[u32]) -> bool {
    let mut seen = BitSet::new(numbers.len());
    for number in numbers.iter().map(|&number| number as usize) {
        if number >= numbers.len() || seen.contains(number) {
            return false;
        }
        seen.insert(number);
    }
    true
}

/// An [`Interner`] that many threads use at once.
///
/// Each key gets exactly one id, and ids are given out from 0 with none skipped. Which key gets which id depends on how the threads
/// take turns. [`ConcurrentMap`](super::ConcurrentMap) says what threads see of each other.
///
/// ```
/// let names = lzpdt::ConcurrentInterner::new();
/// std::thread::scope(|threads| {
///     threads.spawn(|| names.intern("alpha"));
///     threads.spawn(|| names.intern_many(["alpha", "beta"]));
/// });
/// assert_eq!(names.next_id(), 2);
/// assert_eq!(names.key(names.intern("beta")).unwrap(), b"beta");
/// ```
pub struct ConcurrentInterner {
    pub(super) shards: Shards<u32, LazyLocator>,
    ids: IdCounter,
    /// It is locked before any shard.
    finder: RwLock<IdFinder>,
}

impl ConcurrentInterner {
    /// An empty interner.
    #[inline]
    pub fn new() -> Self {
        Self::with_options(Options::new())
    }

    /// An empty interner with chosen [`Options`].
    #[inline]
    pub fn with_options(options: Options) -> Self {
        Interner::with_options(options).into()
    }

    #[inline]
    fn of(shards: Shards<u32, LazyLocator>, next_id: u64) -> Self {
        Self {
            shards,
            ids: IdCounter::from(next_id),
            finder: RwLock::default(),
        }
    }

    /// The number of keys. It is exact only while no thread writes.
    #[inline]
    pub fn len(&self) -> usize {
        self.shards.len()
    }

    /// Whether [`len`](Self::len) is zero.
    #[inline]
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// The id that the next new key will get.
    #[inline]
    pub fn next_id(&self) -> u64 {
        self.ids.next()
    }

    /// The id of `key`. A new key is added, and gets the next id.
    ///
    /// # Panics
    /// If all ids have been given out.
    pub fn intern(&self, key: impl AsRef<[u8]>) -> u32 {
        (self.try_intern(key)).unwrap_or_else(|error| panic!("{error}"))
    }

    /// As [`intern`](Self::intern), with an error in place of the panic.
    ///
    /// # Errors
    /// Returns [`IdsExhausted`] if `key` is new and all 2^32 ids have been given out.
    pub fn try_intern(&self, key: impl AsRef<[u8]>) -> Result<u32, IdsExhausted> {
        let key = key.as_ref();
        self.shards.write(key, |shard| {
            let ShardState { map, index, .. } = &mut **shard;
            assign(map.borrowed_entry(key), index, || self.ids.take())
        })
    }

    /// The ids of all `keys`, in batches. **New keys do not get their ids in the order of `keys`**, even on one thread.
    ///
    /// # Errors
    /// Returns [`IdsExhausted`] if a key is new and all 2^32 ids have been given out. The keys that already got an id
    /// stay in the interner.
    pub fn intern_many<K: AsRef<[u8]>>(
        &self,
        keys: impl IntoIterator<Item = K>,
    ) -> Result<Vec<u32>, IdsExhausted> {
        let (pairs, mut result) = (keys.into_iter().map(|key| (key, ())), Ok(()));
        let ids = self.shards.map_entries(pairs, |entry, locator, ()| {
            let id = assign(entry, locator, || self.ids.take());
            id.inspect_err(|&error| result = Err(error)).unwrap_or(0)
        });
        result.map(|()| ids)
    }

    /// The id of `key`, if it has one.
    pub fn get(&self, key: impl AsRef<[u8]>) -> Option<u32> {
        let key = key.as_ref();
        self.shards.read(key, |shard| shard.map.get(key).copied())
    }

    /// As [`get`](Self::get) for each of `keys`, in batches.
    pub fn get_many<K: AsRef<[u8]>>(&self, keys: impl IntoIterator<Item = K>) -> Vec<Option<u32>> {
        self.shards.map_values(keys, |id| id.copied())
    }

    /// The key that has `id`.
    ///
    /// The first call builds an index of about nine bytes a key, while writers wait. A later call for an id that is newer than
    /// the index, or whose key has been removed, locks all ranges of keys for some microseconds.
    #[inline]
    pub fn key(&self, id: u32) -> Option<Vec<u8>> {
        if u64::from(id) >= self.next_id() {
            return None;
        }
        let by_hint = self.finder.read().key_by_hint(id, || self.next_id());
        by_hint.or_else(|| {
            let mut finder = self.finder.write();
            (self.shards).read_all(|snapshot| finder.key_in(snapshot, id, self.next_id()))
        })
    }

    /// Removes `key`, and returns the id that it had. The id is not used again.
    pub fn remove(&self, key: impl AsRef<[u8]>) -> Option<u32> {
        let key = key.as_ref();
        self.shards.write(key, |shard| {
            let ShardState { map, index, .. } = &mut **shard;
            map.remove(key).inspect(|_| index.follow(&map.tree))
        })
    }

    /// All keys with their ids, in the byte order of the keys.
    #[inline]
    pub fn iter_sorted(&self) -> impl Iterator<Item = (Vec<u8>, u32)> {
        self.shards.walk(KeyInterval::with_prefix(&[]), cloned_pair)
    }

    /// Gives the key that has the id `i` the id `new_ids[i]`. That can make the ids independent of how threads have taken turns.
    ///
    /// ```
    /// let mut names = lzpdt::ConcurrentInterner::from(["b", "a"]);
    /// names.renumber(&[1, 0]);
    /// assert_eq!(names.get("a"), Some(0));
    /// ```
    ///
    /// # Panics
    /// Unless `new_ids` has each number below [`next_id`](Self::next_id) once. Nothing is changed then.
    #[inline]
    pub fn renumber(&mut self, new_ids: &[u32]) {
        assert!(
            new_ids.len() as u64 == self.next_id() && is_permutation(new_ids),
            "the new ids are not the old ids in another order"
        );
        self.finder = RwLock::default();
        for shard in &self.shards.directory.load().shards {
            let mut shard = shard
                .write(Patience::Wait)
                .expect("no other thread is left");
            shard.index = LazyLocator::default();
            (shard.map.values_mut()).for_each(|id| *id = new_ids[*id as usize]);
        }
    }

    /// The bytes that the interner has allocated.
    #[inline]
    pub fn heap_bytes(&self) -> usize {
        let finder = self.finder.read().heap_bytes();
        finder + self.shards.heap_bytes(LazyLocator::heap_bytes)
    }

    /// Writes the same kind of file as [`Interner::save`](crate::dict::TrieInterner::save), with the keys of one moment.
    ///
    /// # Errors
    /// Returns any error of `output`, which may then hold a part of the file.
    pub fn save(&self, mut output: impl Write) -> io::Result<()> {
        self.shards.read_all(|snapshot| {
            let all = &mut snapshot
                .iter()
                .flat_map(|shard| shard.1.map.values().copied());
            let next = self.next_id();
            shards::save(snapshot, Some(SavedIds { next, all }), &mut output)
        })
    }

    /// Reads an interner that any representation has saved.
    ///
    /// # Errors
    /// Returns a [`LoadError`] if reading fails or the file is invalid, as [`Map::load`](crate::dict::TrieMap::load)
    /// describes. The error is [`LoadError::WrongType`] if the file does not hold an interner.
    pub fn load(input: impl Read) -> Result<Self, LoadError> {
        Self::load_with(input, Options::new())
    }

    /// As [`load`](Self::load), with chosen [`Options`].
    ///
    /// # Errors
    /// Returns a [`LoadError`] in the same cases as [`load`](Self::load).
    pub fn load_with(input: impl Read, options: Options) -> Result<Self, LoadError> {
        Interner::load_with(input, options).map(Self::from)
    }
}

impl From<Interner> for ConcurrentInterner {
    #[inline]
    fn from(interner: Interner) -> Self {
        let next_id = interner.next_id();
        Self::of(Shards::of(interner.into_map()), next_id)
    }
}

impl From<ConcurrentInterner> for Interner {
    #[inline]
    fn from(interner: ConcurrentInterner) -> Self {
        let next_id = interner.next_id();
        Self::from_parts(interner.shards.into_map(), next_id)
    }
}

impl Clone for ConcurrentInterner {
    #[inline]
    fn clone(&self) -> Self {
        let (shards, next_id) = self.shards.copy_beside(|| self.next_id());
        Self::of(shards, next_id)
    }
}

impl PartialEq for ConcurrentInterner {
    #[inline]
    fn eq(&self, other: &Self) -> bool {
        self.next_id() == other.next_id() && self.iter_sorted().eq(other.iter_sorted())
    }
}

impl Eq for ConcurrentInterner {}

impl fmt::Debug for ConcurrentInterner {
    #[inline]
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let pairs = self.iter_sorted().map(|(key, id)| (DebugKey(key), id));
        f.debug_map().entries(pairs).finish()
    }
}

impl<K: AsRef<[u8]>> Extend<K> for ConcurrentInterner {
    /// New keys get their ids in the order of `keys`.
    ///
    /// # Panics
    /// If all ids have been given out.
    fn extend<I: IntoIterator<Item = K>>(&mut self, keys: I) {
        keys.into_iter().for_each(|key| _ = self.intern(key));
    }
}

crate::dict::common_impls::constructors!([] ConcurrentInterner, [u8], K);
