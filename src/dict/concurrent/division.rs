//! Dividing the keys of a map into ranges, and joining them again.

use std::sync::Arc;

use crate::dict::Map;
use crate::dict::learning::SharedTable;
use crate::dict::options::Settings;
use crate::dict::tree::{Drain, Tree};

/// A shard may have this fraction of all keys. Shuffled keys then make about a hundred shards, so that two threads seldom
/// meet. More would leave a batch too few keys for each shard to overlap their cache misses.
const GREATEST_SHARE: usize = if cfg!(test) { 4 } else { 64 };
/// A shard with fewer keys is not divided. Where shuffled keys are divided early, few keys have to move.
const LEAST_LIMIT: usize = if cfg!(test) { 3 } else { 512 };
/// If the latest key has at most this fraction of a shard on one side, the keys probably come in order.
const END_SHARE: usize = if cfg!(test) { 3 } else { 8 };
/// Two neighbours are joined if they have this fraction of the limit together. That leaves at most about 500 shards.
const JOINED_SHARE: usize = if cfg!(test) { 1 } else { 4 };

/// A map, and the least key that belongs in it.
pub type KeyRangeMap<V> = (Arc<[u8]>, Map<V>);

/// The most keys that a shard should have when there are `total`.
pub fn key_limit(total: usize) -> usize {
    (total / GREATEST_SHARE).max(LEAST_LIMIT)
}

/// An empty map that keeps to `table` until it is told of another.
pub fn empty_map<V>(settings: Settings, table: Option<&SharedTable>) -> Map<V> {
    let mut tree = Tree::new(settings.without_learning());
    table.inspect(|&table| tree.start_with_table(table.clone()));
    Map::of(tree)
}

fn empty_like<V>(map: &Map<V>) -> Map<V> {
    empty_map(map.tree.settings(), map.tree.coder().newest_table())
}

/// Gives each key and value to `take`, and frees the map as it goes.
pub fn empty_out<V>(map: Map<V>, mut take: impl FnMut(&[u8], V)) {
    let mut drain = Drain::new(map.tree);
    while let Some(value) = drain.next_value() {
        take(drain.key(), value);
    }
}

/// Divides `map`, which has more than `limit` keys. A writer has just come with the key `latest`.
///
/// Keys that come in order would fill only one half of a shard that is cut in the middle, and each would be moved twice. So
/// the shard is cut at the latest key if that is near an end. Few keys move then, and often only that one.
pub fn divide<V>(
    (start, mut map): KeyRangeMap<V>,
    latest: &[u8],
    limit: usize,
) -> Vec<KeyRangeMap<V>> {
    let (few, successor) = (1..=map.len() / END_SHARE, [latest, &[0]].concat());
    if few.contains(&map.count_range(latest..)) {
        let keys = map.range(latest..).map(|pair| pair.0).collect();
        let later = move_out(&mut map, keys);
        vec![(start, map), (latest.into(), later)]
    } else if few.contains(&map.count_range(..=latest)) {
        let keys = map.range(..=latest).map(|pair| pair.0).collect();
        vec![(start, move_out(&mut map, keys)), (successor.into(), map)]
    } else {
        divide_evenly((start, map), limit)
    }
}

fn move_out<V>(map: &mut Map<V>, keys: Vec<Vec<u8>>) -> Map<V> {
    let mut moved = empty_like(map);
    moved.extend(keys.into_iter().filter_map(|key| map.remove_entry(key)));
    moved
}

/// Moves all keys to new maps, of about half the `limit` each.
pub fn divide_evenly<V>((start, map): KeyRangeMap<V>, limit: usize) -> Vec<KeyRangeMap<V>> {
    let each = map.len().div_ceil((2 * map.len() / limit).max(1));
    let (mut ranges, mut keys) = (vec![(start, empty_like(&map))], map.iter_sorted());
    for passed in 0..map.len() {
        let key = keys.next_ref().filter(|_| passed > 0 && passed % each == 0);
        ranges.extend(key.map(|(key, _)| (key.into(), empty_like(&map))));
    }
    empty_out(map, |key, value| {
        let place = ranges[1..].partition_point(|range| *range.0 <= *key);
        ranges[place].1.insert(key, value);
    });
    ranges
}

/// Whether two neighbours with so many `keys` should be one shard.
pub fn is_worth_joining(keys: [usize; 2], limit: usize) -> bool {
    keys.contains(&0) || keys[0] + keys[1] <= limit / JOINED_SHARE
}

/// Moves the keys of the smaller map into the larger.
pub fn join<V>(first: Map<V>, second: Map<V>) -> Map<V> {
    let (smaller, mut larger) = match first.len() < second.len() {
        true => (first, second),
        false => (second, first),
    };
    empty_out(smaller, |key, value| drop(larger.insert(key, value)));
    larger
}
