//! Finding the shard of a key.

use std::sync::Arc;

use super::shard::Shard;
use crate::bits::word_from;

/// The first 32 bytes of a key, padded with zeros, as numbers that compare as the bytes do.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct KeyHead([u128; 2]);

impl KeyHead {
    #[inline(always)]
    fn of(key: &[u8]) -> Self {
        // A word that begins within the key is padded with zeros. One that begins beyond it may be anything.
        let word =
            |at: usize| u128::from(word_from(key, at).swap_bytes() * u64::from(at < key.len()));
        Self([word(0) << 64 | word(8), word(16) << 64 | word(24)])
    }

    /// It takes no branch. Each step of a binary search would mispredict half of them.
    #[inline(always)]
    fn is_at_most(self, Self(other): Self) -> bool {
        (self.0[0] < other[0]) | (self.0[0] == other[0]) & (self.0[1] <= other[1])
    }
}

/// The shards in the order of their keys. The first starts at the empty key.
pub struct Directory<V, X> {
    pub shards: Vec<Arc<Shard<V, X>>>,
    /// The head of each shard's start.
    heads: Vec<KeyHead>,
    /// The starts again. Reading them from the shards would load cache lines that other threads are writing.
    starts: Vec<Arc<[u8]>>,
}

impl<V, X> Directory<V, X> {
    pub fn of(shards: Vec<Arc<Shard<V, X>>>) -> Self {
        let starts = Vec::from_iter(shards.iter().map(|shard| shard.start.clone()));
        Self {
            heads: starts.iter().map(|start| KeyHead::of(start)).collect(),
            starts,
            shards,
        }
    }

    /// The place of the shard for `key`.
    #[inline]
    pub fn place_of(&self, key: &[u8]) -> usize {
        let head = KeyHead::of(key);
        let last = self.heads.partition_point(|start| start.is_at_most(head)) - 1;
        if self.heads[last] != head || *self.starts[last] <= *key {
            return last;
        }
        let alike = self.heads[..last].partition_point(|&start| start != head);
        alike + self.starts[alike..last].partition_point(|start| **start <= *key) - 1
    }

    #[inline]
    pub fn shard_of(&self, key: &[u8]) -> &Shard<V, X> {
        &self.shards[self.place_of(key)]
    }

    /// The start of the shard after that for `key`; `None` if that is the last.
    pub fn start_after(&self, key: &[u8]) -> Option<&[u8]> {
        (self.starts.get(self.place_of(key) + 1)).map(|start| &**start)
    }

    pub fn keys(&self) -> usize {
        self.shards.iter().map(|shard| shard.keys()).sum()
    }

    /// This directory with `successors` in the place of `count` shards from `first` on.
    pub fn replacing(
        &self,
        first: &Shard<V, X>,
        count: usize,
        successors: &[Arc<Shard<V, X>>],
    ) -> Self {
        let place = self.place_of(&first.start);
        Self::of(
            [
                &self.shards[..place],
                successors,
                &self.shards[place + count..],
            ]
            .concat(),
        )
    }

    pub fn heap_bytes(&self) -> usize {
        let each = size_of::<Shard<V, X>>() + size_of::<(KeyHead, Arc<[u8]>, usize)>();
        self.starts.iter().map(|start| each + start.len()).sum()
    }
}

#[test]
fn heads_compare_as_their_keys_do() {
    let keys = (0..40).flat_map(|len| [0, 1, 2].map(|last| [vec![1; len], vec![last]].concat()));
    let keys = Vec::from_iter(keys.chain([Vec::new()]));
    for (a, b) in keys.iter().flat_map(|a| keys.iter().map(move |b| (a, b))) {
        let padded = |key: &[u8]| [key, &[0; 32]].concat()[..32].to_vec();
        assert_eq!(
            KeyHead::of(a).is_at_most(KeyHead::of(b)),
            padded(a) <= padded(b)
        );
    }
}
