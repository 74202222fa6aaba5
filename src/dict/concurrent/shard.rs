//! One range of keys behind its lock.

use std::ops::{Deref, DerefMut};
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use super::sync::{AtomicUsize, RwLock, RwLockReadGuard, RwLockWriteGuard};
use crate::bits::prefetch_all;
use crate::dict::Map;

const IS_LIVE: &str = "a retired shard gives no guard";

/// Whether to wait for a lock that another thread holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Patience {
    Wait,
    GiveUp,
}

/// Tries a lock for some tens of microseconds. Most holders are done by then, and a thread that has gone to sleep takes longer to wake.
#[inline]
fn retry<G>(try_lock: impl Fn() -> Option<G>) -> Option<G> {
    const TRIES: usize = if cfg!(test) { 0 } else { 200 };
    (0..TRIES).find_map(|tries| {
        if tries > 0 {
            std::thread::yield_now();
        }
        try_lock()
    })
}

/// What the lock of a shard guards. `X` is an index of the map, which is dropped when keys move to other shards.
pub struct ShardState<V, X> {
    pub map: Map<V>,
    pub index: X,
    /// At so many keys it is next considered for division.
    pub next_check: usize,
    /// The keys that writers have come with since one of them last worked on the phrase table.
    pub writes: usize,
}

/// No two shards share a cache line, nor the pair of lines that a processor loads together.
#[repr(align(128))]
pub struct Shard<V, X> {
    /// `None` once it is retired.
    contents: RwLock<Option<ShardState<V, X>>>,
    /// The totals of the map when it was last unlocked.
    keys: AtomicUsize,
    label_bytes: AtomicUsize,
    /// The least key that belongs here.
    pub start: Arc<[u8]>,
}

pub struct ReadGuard<'a, V, X>(RwLockReadGuard<'a, Option<ShardState<V, X>>>);

pub struct WriteGuard<'a, V, X> {
    pub shard: &'a Shard<V, X>,
    contents: RwLockWriteGuard<'a, Option<ShardState<V, X>>>,
}

impl<V, X: Default> Shard<V, X> {
    pub fn new(start: Arc<[u8]>, map: Map<V>) -> Self {
        let totals = map.tree.totals();
        let contents = ShardState {
            map,
            index: X::default(),
            // A division takes time for each key. Waiting for half as many new keys bounds the cost for each insertion.
            next_check: totals.keys + totals.keys / 2,
            writes: 0,
        };
        Self {
            contents: RwLock::new(Some(contents)),
            keys: AtomicUsize::new(totals.keys),
            label_bytes: AtomicUsize::new(totals.label_bytes),
            start,
        }
    }
}

impl<V, X> Shard<V, X> {
    #[inline]
    pub fn keys(&self) -> usize {
        self.keys.load(Relaxed)
    }

    #[inline]
    pub fn label_bytes(&self) -> usize {
        self.label_bytes.load(Relaxed)
    }

    /// `None` if it is retired, or if the caller has given up.
    #[inline]
    pub fn read(&self, patience: Patience) -> Option<ReadGuard<'_, V, X>> {
        let contents = match patience {
            Patience::Wait => {
                retry(|| self.contents.try_read()).unwrap_or_else(|| self.contents.read())
            }
            Patience::GiveUp => self.contents.try_read()?,
        };
        contents.is_some().then(|| ReadGuard(contents))
    }

    /// As `read`.
    #[inline]
    pub fn write(&self, patience: Patience) -> Option<WriteGuard<'_, V, X>> {
        // The last writer may have been another thread. Its cache lines then come together, and not one after the other.
        prefetch_all(self);
        let contents = match patience {
            Patience::Wait => {
                retry(|| self.contents.try_write()).unwrap_or_else(|| self.contents.write())
            }
            Patience::GiveUp => self.contents.try_write()?,
        };
        contents.as_ref()?.map.tree.prefetch_learner();
        let shard = self;
        Some(WriteGuard { shard, contents })
    }
}

impl<V, X> WriteGuard<'_, V, X> {
    /// Retires the shard, and hands its map to `succeed`. That must put a directory without this shard in place. Only
    /// then is the lock given up, so a thread that finds the shard retired also finds the new directory.
    pub fn retire<R>(mut self, succeed: impl FnOnce(Map<V>) -> R) -> R {
        succeed(self.contents.take().expect(IS_LIVE).map)
    }
}

impl<V, X> Drop for WriteGuard<'_, V, X> {
    /// A retired shard keeps its last totals, for a thread that adds up those of an old directory.
    #[inline]
    fn drop(&mut self) {
        if let Some(contents) = &*self.contents {
            let totals = contents.map.tree.totals();
            self.shard.keys.store(totals.keys, Relaxed);
            self.shard.label_bytes.store(totals.label_bytes, Relaxed);
        }
    }
}

impl<V, X> Deref for ReadGuard<'_, V, X> {
    type Target = ShardState<V, X>;

    #[inline]
    fn deref(&self) -> &ShardState<V, X> {
        self.0.as_ref().expect(IS_LIVE)
    }
}

impl<V, X> Deref for WriteGuard<'_, V, X> {
    type Target = ShardState<V, X>;

    #[inline]
    fn deref(&self) -> &ShardState<V, X> {
        self.contents.as_ref().expect(IS_LIVE)
    }
}

impl<V, X> DerefMut for WriteGuard<'_, V, X> {
    #[inline]
    fn deref_mut(&mut self) -> &mut ShardState<V, X> {
        self.contents.as_mut().expect(IS_LIVE)
    }
}
