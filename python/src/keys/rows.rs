//! Rows of keys, in which a repeated key is stored once.
//!
//! A column often has a few keys many times. A small hash table finds a repeat about ten times as fast as a dictionary would.

use std::hash::BuildHasher;

use hashbrown::{DefaultHashBuilder, HashTable};

use super::batch::Batch;

/// Rows may have the keys of so many full batches. Their table then still fits the second-level cache.
const MOST_BATCHES: usize = 4;
/// After rows of which fewer than one in so many was a repeat, the search for repeats pauses.
const LEAST_REPEATS: usize = 8;
/// The pause lasts until the rows have been cleared so many times.
const PAUSE: usize = 15;

const NULL: u32 = u32::MAX;
const OTHER: u32 = u32::MAX - 1;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Row {
    /// The index of its key.
    Key(usize),
    Null,
    /// An object that cannot be a key.
    Other,
}

pub struct Rows {
    keys: Batch<()>,
    /// The index of each row's key, or `NULL` or `OTHER`.
    rows: Vec<u32>,
    most_rows: usize,
    /// The indexes of the keys, by their hashes.
    known: HashTable<u32>,
    hasher: DefaultHashBuilder,
    /// How many more times the rows are cleared before repeats are searched for.
    pause: usize,
}

impl Rows {
    /// Unless it `merges_repeats`, each row has a key of its own.
    pub(super) fn new(most_rows: usize, merges_repeats: bool) -> Self {
        Self {
            keys: Batch::default(),
            rows: Vec::new(),
            most_rows,
            known: HashTable::new(),
            hasher: DefaultHashBuilder::default(),
            pause: if merges_repeats { 0 } else { usize::MAX },
        }
    }

    #[inline(always)]
    pub(super) fn push_key(&mut self, key: &[u8]) {
        let (keys, hasher) = (&mut self.keys, &self.hasher);
        let index = keys.len() as u32;
        if self.pause == 0 {
            let hash = hasher.hash_one(key);
            if let Some(&known) = self
                .known
                .find(hash, |&known| keys.key(known as usize) == key)
            {
                return self.rows.push(known);
            }
            (self.known).insert_unique(hash, index, |&known| {
                hasher.hash_one(keys.key(known as usize))
            });
        }
        keys.push(key, ());
        self.rows.push(index);
    }

    pub(super) fn push_null(&mut self) {
        self.rows.push(NULL);
    }

    pub(super) fn push_other(&mut self) {
        self.rows.push(OTHER);
    }

    #[inline]
    pub(super) fn is_full(&self) -> bool {
        self.rows.len() >= self.most_rows || self.keys.fills(MOST_BATCHES)
    }

    pub(super) fn clear(&mut self) {
        let repeats = self.rows.len() - self.keys.len();
        self.pause = match self.pause {
            0 if repeats < self.rows.len() / LEAST_REPEATS => PAUSE,
            pause => pause.saturating_sub(1),
        };
        self.keys.clear();
        self.rows.clear();
        self.known.clear();
    }

    /// In the order in which they first came. A key may still be there more than once.
    pub fn keys(&self) -> &Batch<()> {
        &self.keys
    }

    pub fn iter(&self) -> impl Iterator<Item = Row> {
        self.rows.iter().map(|&row| match row {
            NULL => Row::Null,
            OTHER => Row::Other,
            index => Row::Key(index as usize),
        })
    }

    /// For each row, what `of_keys` has for its key; `None` if it has no key.
    pub fn spread<'a, T>(&self, of_keys: &'a [T]) -> impl Iterator<Item = Option<&'a T>> {
        self.rows.iter().map(|&row| of_keys.get(row as usize))
    }

    /// How many rows each of the keys has.
    pub fn counts(&self) -> Vec<u32> {
        let mut counts = vec![0; self.keys.len()];
        for &row in &self.rows {
            counts
                .get_mut(row as usize)
                .into_iter()
                .for_each(|count| *count += 1);
        }
        counts
    }
}
