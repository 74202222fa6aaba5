//! Keys that change, callbacks that panic, and shapes that no sensible set of keys has.

use std::collections::BTreeSet;
use std::panic::{AssertUnwindSafe, catch_unwind};

use lzpdt::dict::Options;
use lzpdt::{Interner, Map, Set};

use crate::corpora::{self, Random};
use crate::fuzz_mutations::{Fickle, mutations};

#[test]
fn a_key_that_changes_is_inserted_as_it_was_searched() {
    let mut map = Map::from([("abc", 1)]);
    map.entry(Fickle::new(b"a", b"azzz")).or_insert(2);
    assert_eq!(map, Map::from([("a", 2), ("abc", 1)]));
    let mut range = map.range_mut("ab"..);
    let lent = [range.next_back(), range.next_back(), range.next()];
    assert_eq!(lent, [Some((b"abc".to_vec(), &mut 1)), None, None]);
}

#[test]
fn batches_read_each_key_once() {
    let keys = corpora::uris(3_000, 1);
    let fickle = || {
        keys.iter()
            .zip(keys.iter().rev())
            .map(|(key, other)| Fickle::new(key, &other[..9]))
    };
    let (mut interner, set) = (Interner::new(), Set::from_iter(fickle()));
    assert!(
        interner
            .intern_many(fickle())
            .unwrap()
            .into_iter()
            .eq(0..3_000)
    );
    assert_eq!(interner, Interner::from_iter(fickle()));
    assert_eq!(set, Set::from_iter(&keys));
    assert!(
        interner
            .as_map()
            .get_many(fickle())
            .flatten()
            .copied()
            .eq(0..3_000)
    );
}

#[test]
fn random_changes_pass_the_fuzzer_s_checks() {
    for seed in 0..120 {
        mutations(&corpora::random_bytes(600, seed));
    }
}

#[test]
fn a_panic_in_the_caller_s_code_leaves_a_sound_map() {
    let keys = corpora::uris(2_000, 1);
    let fail_at = |number: usize| assert!(number != 1_500, "on purpose");
    type Use<'a> = &'a dyn Fn(&mut Map<Box<u8>>);
    let uses: [Use; 3] = [
        &|map| {
            let pairs = keys.iter().enumerate().inspect(|pair| fail_at(pair.0));
            map.insert_many(pairs.map(|(_, key)| (&key[..key.len() - 1], Box::new(1))));
        },
        &|map| {
            let mut numbers = 0..;
            map.for_each_entry(keys.iter().map(|key| &key[1..]), |entry| {
                entry.or_insert_with(|| numbers.next().map(fail_at).map_or(0, |()| 2).into());
            });
        },
        &|map| {
            let mut numbers = 0..;
            map.retain(|_, _| numbers.next().map(fail_at).is_none());
        },
    ];
    for misuse in uses {
        let mut map: Map<_> = keys.iter().map(|key| (key, Box::new(0))).collect();
        assert!(catch_unwind(AssertUnwindSafe(|| misuse(&mut map))).is_err());
        let (left, len) = (map.keys().collect::<BTreeSet<_>>(), map.len());
        assert_eq!(left.len(), len);
        assert!(
            std::iter::from_fn(|| map.pop_first())
                .map(|pair| pair.0)
                .eq(left)
        );
    }
}

/// Each key is a run of one byte and then another, so that nearly all are children of one node.
#[test]
fn a_queue_keeps_its_order_where_one_node_has_thousands_of_children() {
    for (run, bundles) in [(0, true), (100, true), (255, true), (100, false)] {
        let mut random = Random(run.into());
        let mut key = || {
            let mut key = vec![run; 240 + random.below(30)];
            key.extend((0..random.skewed(3).min(1) + random.below(2)).map(|_| random.word() as u8));
            key
        };
        let mut set = Set::with_options(Options::new().bundles(bundles));
        let mut oracle = BTreeSet::new();
        for round in 0..9_000 {
            for key in (0..if round == 0 { 6_000 } else { round % 2 }).map(|_| key()) {
                assert_eq!(set.insert(&key), oracle.insert(key));
            }
            match round / 700 % 2 {
                0 => assert_eq!(set.pop_first(), oracle.pop_first()),
                _ => assert_eq!(set.pop_last(), oracle.pop_last()),
            }
        }
        assert!(set.iter_sorted().eq(oracle));
    }
}
