//! Many keys at once: they are grouped by shard, and each shard is locked once for its group.

use super::shard::{Patience, Shard, ShardState};
use super::shards::Shards;
use crate::dict::Entry;

/// The most keys of a batch. Each of a hundred shards then gets enough to overlap their cache misses.
const BATCH_KEYS: usize = if cfg!(test) { 8 } else { 16_384 };

/// The numbers of a batch's keys that belong in one shard, in ascending order.
type Group<'a> = &'a [usize];

/// Cuts `pairs` into batches, and returns the results of all. `work` takes the items and fills in the results.
fn in_batches<K: AsRef<[u8]>, I, R: Default>(
    pairs: impl IntoIterator<Item = (K, I)>,
    mut work: impl FnMut(&[&[u8]], &mut [Option<I>], &mut [R]),
) -> Vec<R> {
    let (mut pairs, mut results) = (pairs.into_iter(), Vec::new());
    loop {
        let batch = pairs.by_ref().take(BATCH_KEYS);
        let (keys, mut items): (Vec<K>, Vec<_>) =
            batch.map(|(key, item)| (key, Some(item))).unzip();
        // A key is read once. If it gave other bytes the second time, it could be put in a wrong shard.
        let (bytes, first) = (Vec::from_iter(keys.iter().map(K::as_ref)), results.len());
        results.resize_with(first + keys.len(), R::default);
        work(&bytes, &mut items, &mut results[first..]);
        if keys.len() < BATCH_KEYS {
            return results;
        }
    }
}

/// Sorts `numbers` by their `places`, of which there are `place_count`, and returns where the group of each place ends.
fn sort_by_place(numbers: &mut Vec<usize>, places: &[usize], place_count: usize) -> Vec<usize> {
    let (mut ends, mut total) = (vec![0; place_count], 0);
    places.iter().for_each(|&place| ends[place] += 1);
    for end in &mut ends {
        total += std::mem::replace(end, total);
    }
    let unsorted = std::mem::replace(numbers, vec![0; places.len()]);
    for (number, &place) in unsorted.into_iter().zip(places) {
        numbers[ends[place]] = number;
        ends[place] += 1;
    }
    ends
}

impl<V, X: Default> Shards<V, X> {
    /// Calls `attempt` for each group of `keys` until it has got the lock of the group's shard, which it tells by `Some`.
    fn for_each_group(
        &self,
        keys: &[&[u8]],
        mut attempt: impl FnMut(&Shard<V, X>, Patience, Group) -> Option<()>,
    ) {
        let mut numbers = Vec::from_iter(0..keys.len());
        while !numbers.is_empty() {
            let directory = self.directory.load();
            let places = Vec::from_iter(
                numbers
                    .iter()
                    .map(|&number| directory.place_of(keys[number])),
            );
            let (ends, mut start) = (
                sort_by_place(&mut numbers, &places, directory.shards.len()),
                0,
            );
            let groups = ends
                .into_iter()
                .map(|end| &numbers[std::mem::replace(&mut start, end)..end]);
            let groups = directory.shards.iter().zip(groups);
            let mut groups = Vec::from_iter(groups.filter(|(_, group)| !group.is_empty()));
            // Busy shards come last. Threads would otherwise queue up behind each other from shard to shard.
            for patience in [Patience::GiveUp, Patience::Wait] {
                groups.retain(|(shard, group)| attempt(shard, patience, group).is_none());
            }
            // These shards have been retired.
            numbers = groups
                .into_iter()
                .flat_map(|(_, group)| group)
                .copied()
                .collect();
        }
    }

    /// What `visit` makes of the value of each of `keys`.
    pub fn map_values<K: AsRef<[u8]>, R: Default>(
        &self,
        keys: impl IntoIterator<Item = K>,
        mut visit: impl FnMut(Option<&V>) -> R,
    ) -> Vec<R> {
        in_batches(keys.into_iter().map(|key| (key, ())), |keys, _, results| {
            self.for_each_group(keys, |shard, patience, group| {
                let contents = shard.read(patience)?;
                let values = (contents.map).get_many(group.iter().map(|&number| keys[number]));
                (group.iter().zip(values))
                    .for_each(|(&number, value)| results[number] = visit(value));
                Some(())
            })
        })
    }

    /// What `visit` makes of the entry and the item of each of `pairs`. Equal keys are visited in their order.
    pub fn map_entries<K: AsRef<[u8]>, I, R: Default>(
        &self,
        pairs: impl IntoIterator<Item = (K, I)>,
        mut visit: impl FnMut(Entry<&[u8], V>, &mut X, I) -> R,
    ) -> Vec<R> {
        in_batches(pairs, |keys, items, results| {
            self.for_each_group(keys, |shard, patience, group| {
                let mut guard = shard.write(patience)?;
                let ShardState { map, index, .. } = &mut *guard;
                let numbered = group.iter().map(|&number| (keys[number], number));
                map.for_each_borrowed_entry(numbered, |entry, number| {
                    let item = items[number].take().expect("a key is in one group");
                    results[number] = visit(entry, index, item);
                });
                self.unlock(guard, group.len(), keys[group[group.len() - 1]]);
                Some(())
            })
        })
    }
}
