//! All shards of one dictionary: locking the right one, and dividing it when it has grown.

use std::collections::HashMap;
use std::io::{self, Write};
use std::sync::Arc;

use super::directory::Directory;
use super::division::{self, KeyRangeMap};
use super::phrases::{SharedPhrases, WRITES_PER_TURN};
use super::shard::{Patience, ReadGuard, Shard, ShardState, WriteGuard};
use super::sync::{ArcSwap, Mutex};
use crate::dict::file::{self, SavedIds};
use crate::dict::learning::SharedTable;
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
    pub fn read<R>(&self, key: &[u8], work: impl FnOnce(&ShardState<V, X>) -> R) -> R {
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
            let ranges = division::divide((shard.start.clone(), map), latest, limit);
            self.replace(shard, 1, ranges);
        });
        // The count only steers when tables are trained, so it is not worth waiting for.
        if let Some(mut phrases) = self.phrases.try_lock() {
            phrases.count(uncounted);
        }
        // A division adds a shard or two. Joining a few more than that keeps their number bounded, and no insertion stalls.
        const MOST_JOINS: usize = 4;
        for _ in 0..MOST_JOINS {
            let directory = self.directory.load();
            let mut pairs = directory.shards.windows(2);
            if !pairs.any(|pair| self.try_join(&pair[0], &pair[1], limit).is_some()) {
                break;
            }
        }
    }

    /// Joins two neighbours if they have few keys. Keys that drift, and are removed when they are old, would otherwise
    /// leave ever more shards behind.
    fn try_join(&self, lower: &Shard<V, X>, upper: &Shard<V, X>, limit: usize) -> Option<()> {
        let is_worth_joining = || division::is_worth_joining([lower.keys(), upper.keys()], limit);
        is_worth_joining().then_some(())?;
        let (lower_guard, upper_guard) = (
            lower.write(Patience::GiveUp)?,
            upper.write(Patience::GiveUp)?,
        );
        is_worth_joining().then(|| {
            lower_guard.retire(|lower_map| {
                upper_guard.retire(|upper_map| {
                    let joined = (lower.start.clone(), division::join(lower_map, upper_map));
                    self.replace(lower, 2, vec![joined]);
                })
            })
        })
    }

    /// Puts shards for `ranges` in the place of `count` shards from `first` on.
    fn replace(&self, first: &Shard<V, X>, count: usize, mut ranges: Vec<KeyRangeMap<V>>) {
        // The labels that have moved are not new.
        for (_, map) in &mut ranges {
            map.tree.take_label_count();
        }
        let successors = shards_of(ranges);
        (self.directory).rcu(|directory| directory.replacing(first, count, &successors));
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
        let phrases = self.phrases.lock();
        let (own, newest) = (phrases.heap_bytes(), phrases.table().cloned());
        drop(phrases);
        self.read_all(|snapshot| {
            let mut bytes = own + self.directory.load().heap_bytes();
            let entry_of = |table: &SharedTable| (Arc::as_ptr(table), table.heap_bytes());
            let mut tables: HashMap<_, _> = newest.iter().map(entry_of).collect();
            for ShardState { map, index, .. } in snapshot.iter().map(|(_, guard)| &**guard) {
                bytes += map.tree.heap_bytes_without_tables() + index_bytes(index);
                tables.extend(map.tree.coder().tables().map(entry_of));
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
