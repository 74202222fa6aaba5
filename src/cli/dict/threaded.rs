//! Filling a dictionary on several threads, with the result that one thread would give.

use std::hash::BuildHasher;
use std::sync::Arc;

use anyhow::Result;
use hashbrown::DefaultHashBuilder;
use lzpdt::{ConcurrentInterner, ConcurrentMap};

use super::workers::{KeyCopies, in_order};

/// Takes a batch of keys from a reader, and returns whether to go on.
pub type SubmitKeys<'a> = &'a mut dyn FnMut(&[&[u8]]) -> bool;
pub type SubmitPairs<'a> = &'a mut dyn FnMut(&[(&[u8], i64)]);

/// The keys of a batch that go to one worker.
///
/// Each worker gets a range of keys. The ranges of one batch are mostly those of the batch before, so each part of the
/// dictionary stays in the cache of one core.
struct Share {
    batch: Arc<KeyCopies>,
    numbers: Vec<usize>,
    is_last: bool,
}

impl Share {
    fn keys(&self) -> impl Iterator<Item = &[u8]> {
        self.numbers.iter().map(|&number| self.batch.key(number))
    }

    /// A share for each of `threads`. A sample of `keys` makes them about equal.
    fn all_of(keys: &[&[u8]], threads: usize) -> impl Iterator<Item = Self> + use<> {
        const SAMPLED_KEYS: usize = 128;
        let mut sample =
            Vec::from_iter(keys.iter().step_by(keys.len() / SAMPLED_KEYS + 1).copied());
        sample.sort_unstable();
        let borders =
            (1..threads).filter_map(|share| sample.get(sample.len() * share / threads).copied());
        let (borders, mut shares) = (Vec::from_iter(borders), vec![Vec::new(); threads]);
        for (number, key) in keys.iter().enumerate() {
            shares[borders.partition_point(|border| border <= key)].push(number);
        }
        let batch = Arc::new(KeyCopies::of(keys));
        (1..).zip(shares).map(move |(count, numbers)| Self {
            batch: batch.clone(),
            numbers,
            is_last: count == threads,
        })
    }
}

/// Interns the keys that `read` gives, and calls `consume` with each batch and its ids, in the order of the batches. The ids
/// depend on how the threads take turns.
pub fn intern(
    threads: usize,
    read: impl FnOnce(SubmitKeys) -> Result<()>,
    mut consume: impl FnMut(&KeyCopies, &mut [u32]) -> Result<()> + Send,
) -> Result<ConcurrentInterner> {
    let (interner, mut ids) = (ConcurrentInterner::new(), Vec::new());
    in_order(
        threads,
        |submit| read(&mut |keys| Share::all_of(keys, threads).all(&mut *submit)),
        |shares| {
            let given = interner.intern_many(shares.iter().flat_map(Share::keys));
            let mut given = given.map(Vec::into_iter);
            let ids_of = |share: &Share| match &mut given {
                Ok(ids) => Ok(Vec::from_iter(ids.take(share.numbers.len()))),
                Err(error) => Err(*error),
            };
            shares.iter().map(ids_of).collect()
        },
        |share, given| {
            ids.resize(share.batch.len(), 0);
            (share.numbers.iter().zip(given?)).for_each(|(&number, id)| ids[number] = id);
            match share.is_last {
                true => consume(&share.batch, &mut ids),
                false => Ok(()),
            }
        },
    )?;
    Ok(interner)
}

/// As `intern`, with ids that count from 0 in the order in which the keys first come.
pub fn intern_in_order(
    threads: usize,
    read: impl FnOnce(SubmitKeys) -> Result<()>,
    mut consume: impl FnMut(&[u32]) + Send,
) -> Result<ConcurrentInterner> {
    /// `u32::MAX` is also the last id. That does no harm: its key looks unseen each time, and `seen` has stopped at the same number.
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
    read: impl FnOnce(SubmitPairs) -> Result<()>,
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
        |jobs| {
            let pairs = jobs
                .iter()
                .flat_map(|(keys, numbers)| keys.iter().zip(numbers.iter().copied()));
            map.insert_many(pairs);
            vec![(); jobs.len()]
        },
        |_, _| Ok(()),
    )?;
    Ok(map)
}
