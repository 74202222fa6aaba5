//! Going through the shards in order while other threads write.
//!
//! A walk locks one shard at a time, and remembers its place as a key. So it meets each key at most once, however the shards
//! are divided meanwhile.

use std::ops::Bound;

use super::shard::WriteGuard;
use super::shards::Shards;
use crate::dict::order::KeyInterval;

/// An iterator copies keys out of a shard until they and their items have so many bytes. It begins with one key, and then
/// doubles what it copies, so that a caller who wants few keys pays for few.
const MOST_FETCHED_BYTES: usize = if cfg!(test) { 60 } else { 16 << 10 };

impl<V, X: Default> Shards<V, X> {
    /// Where the shard for `key` ends. The caller holds its lock, so it is not divided or joined meanwhile.
    fn end_of_locked(&self, key: &[u8]) -> Option<Vec<u8>> {
        self.directory.load().start_after(key).map(<[u8]>::to_vec)
    }

    /// Calls `change` with each shard, and the least of its keys that no earlier call has covered.
    pub fn change_each(&self, mut change: impl FnMut(&mut WriteGuard<V, X>, &[u8])) {
        let mut next = Some(Vec::new());
        while let Some(from) = next {
            next = self.write(&from, |shard| {
                change(shard, &from);
                self.end_of_locked(&from)
            });
        }
    }

    /// What `item_of` makes of each key of `interval` and its value, in byte order. It runs under a lock.
    pub fn walk<I>(
        &self,
        interval: KeyInterval,
        mut item_of: impl FnMut(&[u8], &V) -> I,
    ) -> impl Iterator<Item = I> {
        let KeyInterval { from, before } = interval;
        let (mut next, mut room) = (Some(from), 1);
        let fetch = move || {
            let is_within = |from: &Vec<u8>| before.as_ref().is_none_or(|before| from < before);
            let from = next.take().filter(is_within)?;
            let end = before.as_deref().map_or(Bound::Unbounded, Bound::Excluded);
            let (mut items, mut bytes) = (Vec::new(), 0);
            next = self.read(&from, |contents| {
                let mut pairs = contents.map.range((Bound::Included(&from[..]), end));
                while let Some((key, value)) = pairs.next_ref() {
                    if bytes >= room {
                        return Some(key.to_vec());
                    }
                    bytes += key.len() + size_of::<(I, usize)>();
                    items.push(item_of(key, value));
                }
                self.end_of_locked(&from)
            });
            room = (2 * bytes).clamp(room, MOST_FETCHED_BYTES);
            Some(items)
        };
        std::iter::from_fn(fetch).flatten()
    }
}
