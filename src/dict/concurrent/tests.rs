//! Dividing shards and giving ids under the model checker `shuttle`, which runs each test with many orders of the threads' steps.
//!
//! In these tests a shard is divided at four keys. `tests/library/dict_concurrent.rs` has the real sizes and the real locks.

use std::collections::BTreeSet;
use std::sync::Arc;

use shuttle::scheduler::{PctScheduler, RandomScheduler};
use shuttle::{Config, Runner, thread};

use super::*;
use crate::dict::{Interner, Map, Options, Set};

/// One scheduler switches threads at random. The other lets one thread run far ahead, and switches at a few places only.
fn check(schedules: usize, test: fn()) {
    const SWITCHES: usize = 4;
    let mut config = Config::new();
    config.stack_size = 1 << 20;
    config.failure_persistence = shuttle::FailurePersistence::Print;
    Runner::new(RandomScheduler::new_from_seed(1, schedules), config.clone()).run(test);
    Runner::new(PctScheduler::new_from_seed(1, SWITCHES, schedules), config).run(test);
}

/// Runs `work` with each number below `threads`, each on a thread.
fn on_threads<S: Send + Sync + 'static, R: Send + 'static>(
    shared: &Arc<S>,
    threads: u8,
    work: fn(&S, u8) -> R,
) -> Vec<R> {
    let spawn = |number| {
        let shared = shared.clone();
        thread::spawn(move || work(&shared, number))
    };
    let started = Vec::from_iter((0..threads).map(spawn));
    started
        .into_iter()
        .map(|thread| thread.join().unwrap())
        .collect()
}

/// Twelve keys that ascend, descend or jump, by `number`. They agree in more bytes than a directory compares at once.
fn keys(number: u8) -> Vec<Vec<u8>> {
    let step = [1, 11, 5][usize::from(number)];
    (0..12)
        .map(|at| [&[7; 33][..], &[at * step % 12]].concat())
        .collect()
}

fn options() -> Options {
    Options::new().seed(1)
}

#[test]
fn no_update_is_lost_while_shards_are_divided() {
    check(300, || {
        let map = Arc::new(ConcurrentMap::<u32>::with_options(options()));
        on_threads(&map, 3, |map, number| match number {
            0 => map.for_each_entry(keys(0), |entry| *entry.or_default() += 1),
            _ => keys(number).iter().for_each(|key| {
                let count = map.with_entry(key, |entry| {
                    *entry.and_modify(|count| *count += 1).or_insert(1)
                });
                assert!(map.get(key) >= Some(count));
            }),
        });
        assert!(map.iter().eq(keys(0).into_iter().map(|key| (key, 3))));
        assert_eq!(map.len(), 12);
        assert!(map.0.directory.load().shards.len() > 2);
    });
}

#[test]
fn each_key_gets_one_id_and_each_id_its_key() {
    check(300, || {
        let interner = Arc::new(ConcurrentInterner::with_options(options()));
        let given = on_threads(&interner, 3, |interner, number| {
            let ids = match number {
                0 => interner.intern_many(keys(0)).unwrap(),
                _ => Vec::from_iter(keys(number).into_iter().map(|key| {
                    let id = interner.intern(&key);
                    assert_eq!(interner.key(id), Some(key));
                    id
                })),
            };
            let mut file = Vec::new();
            interner.save(&mut file).unwrap();
            assert_eq!(Interner::load(&file[..]).unwrap().next_id(), 12);
            BTreeSet::from_iter(ids.into_iter().zip(keys(number)))
        });
        assert!(given[0] == given[1] && given[1] == given[2]);
        assert!(given[0].iter().map(|pair| pair.0).eq(0..12));
    });
}

#[test]
fn a_copy_has_every_id_that_it_counts() {
    check(200, || {
        on_threads(
            &Arc::new(ConcurrentInterner::new()),
            3,
            |interner, number| {
                if number > 0 {
                    return keys(number).iter().for_each(|key| _ = interner.intern(key));
                }
                let mut file = Vec::new();
                interner.save(&mut file).unwrap();
                for copy in [Interner::load(&file[..]).unwrap(), interner.clone().into()] {
                    assert_eq!(copy.next_id(), copy.len() as u64);
                }
            },
        );
    });
}

#[test]
fn walks_meet_lasting_keys_once_while_shards_come_and_go() {
    const LASTING: [[u8; 1]; 3] = [[0], [20], [40]];
    check(400, || {
        let map = Arc::new(ConcurrentMap::from_iter(LASTING.map(|key| (key, 0))));
        on_threads(&map, 3, |map, number| match number {
            // A window of keys that drifts leaves empty shards behind.
            0 => (1..40).filter(|&key| key != 20).for_each(|key| {
                map.insert([key], 0);
                (key > 4 && key != 24).then(|| map.remove([key - 4]));
            }),
            1 => map.retain(|_, visits| {
                *visits += 1;
                true
            }),
            _ => {
                let met = Vec::from_iter(map.iter().map(|pair| pair.0));
                assert!(met.is_sorted_by(|a, b| a < b));
                assert!(LASTING.iter().all(|key| met.contains(&key.to_vec())));
            }
        });
        assert_eq!(map.get_many(LASTING), [Some(1); 3]);
        assert!(map.0.directory.load().shards.len() < 8);
    });
}

#[test]
fn keys_that_outlive_a_drift_are_joined_and_keep_their_ids() {
    check(40, || {
        let interner = Arc::new(ConcurrentInterner::with_options(options()));
        on_threads(&interner, 2, |interner, thread| {
            let mut lasting = Vec::new();
            for number in 0..120 {
                let id = interner.intern([thread, number]);
                match number.checked_sub(4).filter(|old| old % 4 != 0) {
                    Some(old) => assert!(interner.remove([thread, old]).is_some()),
                    None if number % 4 == 0 => lasting.push((id, vec![thread, number])),
                    None => {}
                }
                let (id, key) = &lasting[lasting.len() / 2];
                assert_eq!(interner.key(*id).as_ref(), Some(key));
            }
        });
        assert_eq!(interner.len(), 66);
        assert!(interner.shards.directory.load().shards.len() < 16);
    });
}

#[test]
fn keys_survive_each_change_of_the_shared_table() {
    fn key(thread: u8, number: u64) -> Vec<u8> {
        let word = |seed: u64| vec![b'a' + (crate::bits::mix(seed) >> 61) as u8; 9];
        [
            word(number),
            vec![thread],
            word(!number),
            word(number * 7),
            number.to_le_bytes().into(),
        ]
        .concat()
    }
    check(3, || {
        let options = options().in_miniature(8, 200).filter(true);
        let map = Arc::new(ConcurrentMap::with_options(options));
        on_threads(&map, 2, |map, thread| {
            for number in 0..1500 {
                assert_eq!(map.insert(key(thread, number), ()), None);
                // A miss makes the next lookup ask the filter.
                assert!(!map.contains_key("absent") && map.contains_key(key(thread, number / 2)));
            }
        });
        let coded = map.0.read_all(|shards| {
            shards
                .iter()
                .filter(|shard| shard.1.map.stats().phrases > 0)
                .count()
        });
        assert!(coded > 1);
        let expected = (0..2).flat_map(|thread| (0..1500).map(move |number| key(thread, number)));
        let map = Map::from(Arc::into_inner(map).unwrap());
        assert_eq!(crate::dict::TrieSet(map), Set::from_iter(expected));
    });
}

#[test]
fn running_out_of_ids_is_an_error() {
    check(20, || {
        let nearly_full = Interner::from_parts(Map::new(), u32::MAX.into());
        let interner = Arc::new(ConcurrentInterner::from(nearly_full));
        let ids = on_threads(&interner, 2, |interner, number| {
            interner.intern_many([[number]]).ok()
        });
        let winner = usize::from(ids[0].is_none());
        assert_eq!(
            (&ids[winner], &ids[1 - winner]),
            (&Some(vec![u32::MAX]), &None)
        );
        assert_eq!(interner.key(u32::MAX), Some(vec![winner as u8]));
        assert_eq!((interner.len(), interner.next_id()), (1, 1 << 32));
    });
}
