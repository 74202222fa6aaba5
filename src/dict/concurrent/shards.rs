//! All shards of one dictionary: locking the right one, and dividing it when it has grown.

use std::collections::HashMap;
use std::io::{self, Write};
use std::sync::Arc;

use super::directory::Directory;
use super::division::{self, KeyRangeMap};
use super::phrases::{SharedPhrases, WRITES_PER_TURN};
use super::shard::{Contents, Patience, ReadGuard, Shard, WriteGuard};
use super::sync::{ArcSwap, Mutex};
use crate::dict::file::{self, SavedIds};
use crate::dict::options::Settings;
use crate::dict::{LabelKind, Map, Storable};

/// Every shard with its contents, at one moment.
pub type Snapshot<'a, V, X> = [(&'a Arc<Shard<V, X>>, ReadGuard<'a, V, X>)];

pub struct Shards<V, X> {
    pub directory: ArcSwap<Directory<V, X>>,
    phrases: Mutex<SharedPhrases>,
    /// Those of a plain map with the same options.
    settings: Settings,
}

impl<V, X: Default> Shards<V, X> {
    pub fn of(map: Map<V>) -> Self {
        let (settings, totals) = (map.tree.settings(), map.tree.totals());
        let table = map.tree.coder().newest_table().cloned();
        let mut ranges =
            division::divide_evenly((Arc::default(), map), division::key_limit(totals.keys));
        let labels = (ranges.iter_mut()).map(|range| range.1.tree.take_label_count());
        let phrases = SharedPhrases::new(settings.first_training_bytes, table, labels, totals);
        Self {
            directory: ArcSwap::from_pointee(Directory::of(shards_of(ranges))),
            phrases: Mutex::new(phrases),
            settings,
        }
    }

    pub fn into_map(self) -> Map<V> {
        let mut joined = division::empty_map(self.settings, self.phrases.lock().table());
        for shard in &self.directory.load().shards {
            let contents = shard
                .write(Patience::Wait)
                .expect("no other thread is left");
            contents.retire(|map| {
                division::empty_out(map, |key, value| drop(joined.insert(key, value)))
            });
        }
        joined.tree.resume_learning(self.settings);
        joined
    }

    pub fn len(&self) -> usize {
        self.directory.load().keys()
    }

    /// Runs `work` on the shard for `key`.
    #[inline]
    pub fn read<R>(&self, key: &[u8], work: impl FnOnce(&Contents<V, X>) -> R) -> R {
        loop {
            if let Some(contents) = self.directory.load().shard_of(key).read(Patience::Wait) {
                return work(&contents);
            }
        }
    }

    /// As `read`, to change the shard.
    #[inline]
    pub fn write<R>(&self, key: &[u8], work: impl FnOnce(&mut WriteGuard<V, X>) -> R) -> R {
        loop {
            let directory = self.directory.load();
            if let Some(mut shard) = directory.shard_of(key).write(Patience::Wait) {
                let result = work(&mut shard);
                self.unlock(shard, 1, key);
                return result;
            }
        }
    }

    /// Ends so many `writes`, of which the last was for the key `latest`, and does the upkeep that is due.
    #[inline]
    pub fn unlock(&self, mut shard: WriteGuard<V, X>, writes: usize, latest: &[u8]) {
        shard.writes += writes;
        if shard.map.len() > shard.next_check {
            self.consider_division(shard, latest);
        } else if shard.writes >= WRITES_PER_TURN
            && let Some(mut phrases) = self.phrases.try_lock()
        {
            phrases.take_turn(shard, &self.directory.load());
        }
    }

    #[inline(never)]
    fn consider_division(&self, mut guard: WriteGuard<V, X>, latest: &[u8]) {
        let (shard, keys) = (guard.shard, guard.map.len());
        let limit = division::key_limit(self.len().saturating_sub(shard.keys()) + keys);
        if keys <= limit {
            guard.next_check = limit.max(keys + keys / 16);
            return;
        }
        let uncounted = guard.map.tree.take_label_count();
        guard.retire(|map| {
            let mut ranges = division::divide((shard.start.clone(), map), latest, limit);
            // The labels that have moved are not new.
            for (_, map) in &mut ranges {
                map.tree.take_label_count();
            }
            self.replace(shard, &shards_of(ranges));
        });
        // The count only steers when tables are trained, so it is not worth waiting for.
        if let Some(mut phrases) = self.phrases.try_lock() {
            phrases.count(uncounted);
        }
        self.drop_empty_shards();
    }

    /// Keys that drift, and are removed when they are old, would leave ever more empty shards behind.
    fn drop_empty_shards(&self) {
        let directory = self.directory.load();
        for shard in (directory.shards[1..].iter()).filter(|shard| shard.keys() == 0) {
            if let Some(empty) =
                (shard.write(Patience::GiveUp)).filter(|guard| guard.map.is_empty())
            {
                empty.retire(|_| self.replace(shard, &[]));
            }
        }
    }

    fn replace(&self, shard: &Shard<V, X>, successors: &[Arc<Shard<V, X>>]) {
        (self.directory).rcu(|directory| directory.replacing(shard, successors));
    }

    /// Runs `work` with all shards locked for reading.
    pub fn read_all<R>(&self, work: impl FnOnce(&Snapshot<V, X>) -> R) -> R {
        loop {
            let directory = self.directory.load();
            let lock = |shard| Some((shard, Shard::read(Arc::as_ref(shard), Patience::Wait)?));
            let snapshot: Option<Vec<_>> = directory.shards.iter().map(lock).collect();
            if let Some(snapshot) = snapshot {
                return work(&snapshot);
            }
        }
    }

    /// A copy of the keys and values at one moment, and what `read` returns at that moment.
    pub fn copy_beside<R>(&self, read: impl FnOnce() -> R) -> (Self, R)
    where
        V: Clone,
    {
        let phrases = Mutex::new(self.phrases.lock().clone());
        let (ranges, beside) = self.read_all(|snapshot| {
            let copies = snapshot
                .iter()
                .map(|(shard, contents)| (shard.start.clone(), contents.map.clone()));
            (copies.collect(), read())
        });
        let copy = Self {
            directory: ArcSwap::from_pointee(Directory::of(shards_of(ranges))),
            phrases,
            settings: self.settings,
        };
        (copy, beside)
    }

    /// `index_bytes` gives those of one index.
    pub fn heap_bytes(&self, index_bytes: impl Fn(&X) -> usize) -> usize {
        let own = self.phrases.lock().heap_bytes() + self.directory.load().heap_bytes();
        self.read_all(|snapshot| {
            let (mut bytes, mut tables) = (own, HashMap::new());
            for Contents { map, index, .. } in snapshot.iter().map(|(_, guard)| &**guard) {
                bytes += map.tree.heap_bytes_without_tables() + index_bytes(index);
                let shared = map.tree.coder().tables();
                tables.extend(shared.map(|table| (Arc::as_ptr(table), table.heap_bytes())));
            }
            bytes + tables.values().sum::<usize>()
        })
    }
}

fn shards_of<V, X: Default>(ranges: Vec<KeyRangeMap<V>>) -> Vec<Arc<Shard<V, X>>> {
    let shard_of = |(start, map)| Arc::new(Shard::new(start, map));
    ranges.into_iter().map(shard_of).collect()
}

pub fn save<V: Storable, X>(
    snapshot: &Snapshot<V, X>,
    ids: Option<SavedIds>,
    output: &mut dyn Write,
) -> io::Result<()> {
    let trees = Vec::from_iter(snapshot.iter().map(|(_, contents)| &contents.map.tree));
    file::save(&trees, LabelKind::Sparse, ids, output)
}
