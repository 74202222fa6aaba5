//! From an id to the shard that has its key.
//!
//! Writers never touch this index, so an interner that is not asked for keys pays nothing for it. It holds hints. Where a hint is
//! missing or leads nowhere, the caller locks all shards, and the index catches up with them.

use std::collections::HashMap;
use std::sync::Arc;

use super::shard::{Patience, ReadGuard, Shard};
use super::shards::Snapshot;
use crate::dict::interner::LazyLocator;

type IdShard = Shard<u32, LazyLocator>;

/// Where fewer than one in so many ids still has a key, hints would take too much memory, and every shard is asked.
const MOST_IDS_PER_KEY: u64 = 16;

#[derive(Default)]
pub struct IdFinder {
    /// The shards by a number of their own, as their places in the directory shift. A retired shard's number is used again.
    shards: Vec<Option<Arc<IdShard>>>,
    /// The number of each id's shard.
    hints: Vec<u16>,
}

impl IdFinder {
    fn hinted(&self, id: u32) -> Option<&Arc<IdShard>> {
        (self.shards.get(usize::from(*self.hints.get(id as usize)?)))?.as_ref()
    }

    /// The key of `id`, if the hint for it is right. `next_id` is called under a shard's lock.
    pub fn key_by_hint(&self, id: u32, next_id: impl FnOnce() -> u64) -> Option<Vec<u8>> {
        let contents = self.hinted(id)?.read(Patience::Wait)?;
        contents.index.key(&contents.map.tree, id, next_id)
    }

    /// The key of `id`, after bringing all hints up to date.
    pub fn key_in(
        &mut self,
        snapshot: &Snapshot<u32, LazyLocator>,
        id: u32,
        next_id: u64,
    ) -> Option<Vec<u8>> {
        let keys: usize = snapshot.iter().map(|shard| shard.1.map.len()).sum();
        let has_hints =
            next_id / MOST_IDS_PER_KEY <= keys as u64 && snapshot.len() <= 1 << u16::BITS;
        match has_hints {
            true => self.catch_up(snapshot, next_id),
            false => *self = Self::default(),
        }
        let may_have = |shard| {
            !has_hints
                || self
                    .hinted(id)
                    .is_some_and(|hinted| Arc::ptr_eq(hinted, shard))
        };
        let mut candidates = snapshot.iter().filter(|(shard, _)| may_have(shard));
        candidates.find_map(|(_, contents)| contents.index.key(&contents.map.tree, id, || next_id))
    }

    fn catch_up(&mut self, snapshot: &Snapshot<u32, LazyLocator>, next_id: u64) {
        let first_new_id = self.hints.len() as u64;
        self.hints.resize(next_id as usize, 0);
        let live = snapshot.iter().map(|shard| (Arc::as_ptr(shard.0), shard));
        let mut unnumbered: HashMap<_, _> = live.collect();
        let mut note =
            |number: usize, (_, contents): &(_, ReadGuard<u32, LazyLocator>), first_id| {
                let locator = contents.index.get(&contents.map.tree, || next_id);
                for id in locator.used_ids(first_id..next_id) {
                    self.hints[id as usize] = number as u16;
                }
            };
        for (number, known) in self.shards.iter_mut().enumerate() {
            match known
                .as_ref()
                .and_then(|shard| unnumbered.remove(&Arc::as_ptr(shard)))
            {
                Some(shard) => note(number, shard, first_new_id),
                None => *known = None,
            }
        }
        for shard in unnumbered.into_values() {
            let free = self.shards.iter().position(Option::is_none);
            let number = free.unwrap_or(self.shards.len());
            self.shards.resize(self.shards.len().max(number + 1), None);
            self.shards[number] = Some(shard.0.clone());
            note(number, shard, 0);
        }
    }

    pub fn heap_bytes(&self) -> usize {
        self.hints.capacity() * size_of::<u16>() + size_of_val(&self.shards[..])
    }
}
