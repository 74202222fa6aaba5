//! Filling a dictionary on several threads, with the result that one thread would give.

use std::hash::BuildHasher;

use anyhow::Result;
use hashbrown::DefaultHashBuilder;
use lzpdt::{ConcurrentInterner, ConcurrentMap};

use super::workers::{KeyCopies, in_order};

/// Takes a batch of keys from a reader, and returns whether to go on.
pub type OnKeys<'a> = &'a mut dyn FnMut(&[&[u8]]) -> bool;
pub type OnPairs<'a> = &'a mut dyn FnMut(&[(&[u8], i64)]);

/// Interns the keys that `read` gives, and calls `consume` with each batch and its ids, in the order of the batches. The ids
/// depend on how the threads take turns.
pub fn intern(
    threads: usize,
    read: impl FnOnce(OnKeys) -> Result<()>,
    mut consume: impl FnMut(&KeyCopies, &mut [u32]) -> Result<()> + Send,
) -> Result<ConcurrentInterner> {
    let interner = ConcurrentInterner::new();
    in_order(
        threads,
        |submit| read(&mut |keys| submit(KeyCopies::of(keys))),
        |keys| interner.intern_many(keys.iter()),
        |keys, ids| consume(&keys, &mut ids?),
    )?;
    Ok(interner)
}

/// As `intern`, with ids that count from 0 in the order in which the keys first come.
pub fn intern_in_order(
    threads: usize,
    read: impl FnOnce(OnKeys) -> Result<()>,
    mut consume: impl FnMut(&[u32]) + Send,
) -> Result<ConcurrentInterner> {
    /// It is also the last id. A key with that id is taken for unseen each time, and gets it again.
    const UNSEEN: u32 = u32::MAX;
    let (mut new_ids, mut seen) = (Vec::new(), 0u32);
    let mut interner = intern(threads, read, |_, ids| {
        for id in ids.iter_mut() {
            new_ids.resize(new_ids.len().max(*id as usize + 1), UNSEEN);
            if new_ids[*id as usize] == UNSEEN {
                (new_ids[*id as usize], seen) = (seen, seen.saturating_add(1));
            }
            *id = new_ids[*id as usize];
        }
        consume(ids);
        Ok(())
    })?;
    interner.renumber(&new_ids);
    Ok(interner)
}

/// A map of the pairs that `read` gives. Equal keys go to the same worker, so the last number of each stays.
pub fn collect_numbers(
    threads: usize,
    read: impl FnOnce(OnPairs) -> Result<()>,
) -> Result<ConcurrentMap<i64>> {
    let (map, hasher) = (ConcurrentMap::new(), DefaultHashBuilder::default());
    in_order(
        threads,
        |submit| {
            read(&mut |pairs| {
                let mut shares = vec![(Vec::new(), Vec::new()); threads];
                for &(key, number) in pairs {
                    let (keys, numbers) = &mut shares[hasher.hash_one(key) as usize % threads];
                    keys.push(key);
                    numbers.push(number);
                }
                for (keys, numbers) in shares {
                    submit((KeyCopies::of(&keys), numbers));
                }
            })
        },
        |(keys, numbers)| map.insert_many(keys.iter().zip(numbers.iter().copied())),
        |_, _| Ok(()),
    )?;
    Ok(map)
}
