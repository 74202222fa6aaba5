//! The concurrent types on real threads, and the filter at its real sizes.

use std::collections::BTreeMap;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Mutex;
use std::thread;

use lzpdt::dict::{InternerView, MapView, Options};
use lzpdt::{ConcurrentInterner, ConcurrentMap, ConcurrentSet, Interner, Map, Set};
use proptest::prelude::*;

use crate::corpora;
use crate::support::seeded;

fn uris(count: usize) -> Vec<Vec<u8>> {
    let mut keys = Vec::new();
    corpora::for_each_uri(count, 1, |uri| keys.push(uri.to_vec()));
    keys
}

fn on_threads(threads: usize, work: impl Fn(usize) + Sync) {
    thread::scope(|scope| {
        for number in 0..threads {
            let work = &work;
            scope.spawn(move || work(number));
        }
    });
}

#[test]
fn threads_agree_with_a_locked_btree_map() {
    let (keys, map) = (
        uris(20_000),
        ConcurrentMap::with_options(Options::new().filter(true)),
    );
    // The model has several locks, so that threads are in the map at the same time. Each key is always under the same one.
    let models: [Mutex<BTreeMap<&[u8], u32>>; 16] = Default::default();
    on_threads(6, |number| {
        let mut random = fastrand::Rng::with_seed(number as u64);
        for value in 0..15_000 {
            let at = random.usize(..keys.len());
            let (key, mut model) = (&keys[at][..], models[at % models.len()].lock().unwrap());
            match random.u8(..200) {
                0 => {
                    let batch = keys[at..].iter().step_by(models.len()).take(100);
                    let expected =
                        Vec::from_iter(batch.clone().map(|key| model.get(&key[..]).copied()));
                    assert_eq!(map.get_many(batch.clone()), expected);
                    let new = map.insert_many(batch.clone().zip(value..));
                    assert_eq!(new, expected.iter().filter(|old| old.is_none()).count());
                    model.extend(batch.map(Vec::as_slice).zip(value..));
                }
                1..80 => assert_eq!(map.insert(key, value), model.insert(key, value)),
                80..120 => assert_eq!(map.remove(key), model.remove(key)),
                120..160 => {
                    let swap = |old: &mut u32| std::mem::replace(old, value);
                    assert_eq!(map.update(key, swap), model.get_mut(key).map(swap));
                }
                _ => assert_eq!(map.get(key).as_ref(), model.get(key)),
            }
        }
    });
    let model = BTreeMap::from_iter(
        models
            .into_iter()
            .flat_map(|model| model.into_inner().unwrap()),
    );
    assert_eq!(map.len(), model.len());
    assert!(
        map.iter()
            .eq(model.into_iter().map(|(key, value)| (key.to_vec(), value)))
    );
}

fn key() -> impl Strategy<Value = Vec<u8>> {
    let part = prop_oneof![
        6 => prop::sample::select(&[0, 1, b'a', 0xFF][..]).prop_map(|byte| vec![byte]),
        2 => any::<u8>().prop_map(|byte| vec![byte]),
        1 => prop::sample::select(&[31, 300][..]).prop_map(|len| vec![0; len]),
    ];
    prop::collection::vec(part, 0..9).prop_map(|parts| parts.concat())
}

proptest! {
    #![proptest_config(seeded(12))]

    #[test]
    fn any_order_of_keys_gives_the_same_map_and_file(
        mut keys in prop::collection::vec(key(), 0..5000),
        order in 0..3,
        has_bundles: bool,
        [lower, upper] in [key(), key()],
    ) {
        match order {
            0 => keys.sort(),
            1 => keys.sort_by(|a, b| b.cmp(a)),
            _ => {}
        }
        let map = ConcurrentMap::with_options(Options::new().bundles(has_bundles));
        keys.iter().zip(0u32..).for_each(|(key, value)| _ = map.insert(key, value));
        let mut model = BTreeMap::from_iter(keys.into_iter().zip(0u32..));
        let pairs = |test: &dyn Fn(&Vec<u8>) -> bool| Vec::from_iter(model.clone().into_iter().filter(|pair| test(&pair.0)));
        prop_assert!(map.range(&lower..=&upper).eq(pairs(&|key| (&lower..=&upper).contains(&key))));
        prop_assert!(map.with_prefix(&lower).eq(pairs(&|key| key.starts_with(&lower))));
        map.retain(|key, value| *key < *upper || *value % 3 == 0);
        model.retain(|key, value| *key < upper || *value % 3 == 0);

        let mut file = Vec::new();
        map.save(&mut file).unwrap();
        let view = MapView::<u32, _>::new(&file).unwrap();
        prop_assert!(view.iter().map(Result::unwrap).eq(model.clone()));
        prop_assert!(model.keys().enumerate().all(|(rank, key)| view.rank(key).unwrap() == Some(rank)));
        prop_assert!(ConcurrentMap::<u32>::load(&file[..]).unwrap().iter().eq(model.clone()));
        prop_assert_eq!(Map::from(map.clone()), Map::from_iter(model));
        map.clear();
        prop_assert_eq!((map.len(), map.iter().next()), (0, None));
    }
}

#[test]
fn a_panic_in_a_closure_leaves_the_map_usable() {
    let map = ConcurrentMap::from_iter(uris(3000).into_iter().zip(0..));
    let panics = |work: &dyn Fn()| assert!(catch_unwind(AssertUnwindSafe(work)).is_err());
    panics(&|| map.with_entry("new", |entry| panic!("after {}", entry.or_insert(7))));
    panics(&|| _ = map.update("new", |_| panic!("at once")));
    panics(&|| map.for_each_entry(["newer"], |entry| panic!("after {}", entry.or_insert(8))));
    panics(&|| map.retain(|_, _| panic!("at once")));
    assert_eq!(map.get_many(["new", "newer"]), [Some(7), Some(8)]);
    assert_eq!(
        (map.len(), map.iter().count(), map.remove("new")),
        (3002, 3002, Some(7))
    );
}

#[test]
fn ids_are_dense_and_survive_renumbering_and_saving() {
    let (keys, mut interner) = (uris(20_000), ConcurrentInterner::new());
    on_threads(4, |number| {
        for chunk in keys[number * 2000..].chunks(500) {
            let ids = interner.intern_many(chunk).unwrap();
            assert_eq!(interner.key(ids[7]).as_ref(), Some(&chunk[7]));
        }
    });
    let mut new_ids = vec![0; keys.len()];
    for (old, new) in interner.get_many(&keys).into_iter().zip(0..) {
        new_ids[old.unwrap() as usize] = new;
    }
    assert!(catch_unwind(|| ConcurrentInterner::from_iter(["a", "b"]).renumber(&[1, 1])).is_err());
    interner.renumber(&new_ids);
    let (mut expected, mut file) = (Interner::from_iter(&keys), Vec::new());
    for key in keys.iter().step_by(3) {
        assert_eq!(interner.remove(key), expected.remove(key));
    }
    interner.save(&mut file).unwrap();
    let view = InternerView::new(&file).unwrap();
    for id in 0..keys.len() as u32 + 2 {
        assert_eq!(
            (interner.key(id), view.key(id).unwrap()),
            (expected.key(id), expected.key(id))
        );
    }
    let loaded = ConcurrentInterner::load(&file[..]).unwrap();
    assert_eq!(loaded, interner);
    assert_eq!(loaded.intern("new"), expected.intern("new"));
    assert_ne!(loaded, interner);
    assert_eq!(Interner::from(loaded), expected);
}

#[test]
fn shards_take_little_more_memory_than_one_set() {
    let mut keys = uris(150_000);
    for is_sorted in [false, true] {
        is_sorted.then(|| keys.sort());
        let (set, shared) = (Set::from_iter(&keys), ConcurrentSet::new());
        on_threads(2, |number| {
            keys.chunks(100)
                .skip(number)
                .step_by(2)
                .for_each(|chunk| _ = shared.insert_many(chunk))
        });
        // With so few keys, the fixed cost of each shard counts. The benchmark has the figures for millions.
        let (shared_bytes, set_bytes) = (shared.heap_bytes(), set.heap_bytes());
        assert!(
            shared_bytes < set_bytes * 3 / 2,
            "{shared_bytes} beside {set_bytes}"
        );
        assert_eq!(Set::from(shared), set);
    }
}

#[test]
fn a_filter_stays_small_and_hides_no_key() {
    let (keys, options) = (uris(40_000), Options::new().seed(1).phrases(false));
    let [mut plain, mut filtered] =
        [false, true].map(|filter| Set::with_options(options.filter(filter)));
    for (count, key) in (1..).zip(&keys) {
        assert_eq!(filtered.insert(key), plain.insert(key));
        // A miss makes the next lookup ask the filter.
        assert!(!filtered.contains(count.to_string()) && filtered.contains(&keys[count * 7 / 11]));
    }
    let extra = filtered.heap_bytes() - plain.heap_bytes();
    assert!(
        (keys.len() / 2..keys.len() * 5 / 2).contains(&extra),
        "{extra}"
    );
    let mut file = Vec::new();
    filtered.save(&mut file).unwrap();
    let loaded = Set::load_with(&file[..], options.filter(true)).unwrap();
    assert!(
        loaded.heap_bytes() > Set::load_with(&file[..], options).unwrap().heap_bytes() + keys.len()
    );
    for mut set in [filtered.clone(), loaded] {
        keys[1000..].iter().for_each(|key| assert!(set.remove(key)));
        assert!(
            set.contains_many(&keys)
                .eq((0..keys.len()).map(|at| at < 1000))
        );
    }
}
