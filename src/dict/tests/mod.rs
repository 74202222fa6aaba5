//! Every representation against `BTreeMap`, with bundles so small that a few keys fill them, and
//! with phrase tables that are learned again every few keys.

mod operations;

use std::collections::BTreeMap;
use std::ops::RangeBounds;

use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use self::operations::{Operation, OwnedKey, Side, from_ends, operation, options};
use super::*;
use crate::bits::mix;
use crate::trie::Trie;

fn pairs<'a>(model: impl IntoIterator<Item = (&'a OwnedKey, &'a u32)>) -> Vec<(OwnedKey, &'a u32)> {
    model
        .into_iter()
        .map(|(key, value)| (key.clone(), value))
        .collect()
}

fn compare<T: Trie, L: Labels<T>>(map: &TrieMap<u32, T, L>, model: &BTreeMap<OwnedKey, u32>) {
    let mut unsorted: Vec<_> = map.iter().collect();
    assert!(map.values().eq(unsorted.iter().map(|pair| pair.1)));
    let ends = &[Side::Front, Side::Front, Side::Back];
    assert_eq!(
        from_ends(map.iter(), ends),
        from_ends(unsorted.iter().cloned(), ends)
    );
    unsorted.sort();
    assert_eq!(unsorted, pairs(model));
    assert_eq!(map.iter_sorted().collect::<Vec<_>>(), pairs(model));
    assert!(map.iter_sorted().rev().eq(pairs(model.iter().rev())));
    assert!(map.get_many(model.keys()).eq(model.values().map(Some)));
    assert!(model.iter().all(|(key, value)| map.get(key) == Some(value)));
}

fn query<T: Trie, L: Labels<T>>(
    map: &TrieMap<u32, T, L>,
    model: &BTreeMap<OwnedKey, u32>,
    key: &OwnedKey,
) {
    assert_eq!(map.get(key), model.get(key));
    assert!(map.get_many([key]).eq([model.get(key)]));
    let longer = model
        .range(key.clone()..)
        .take_while(|pair| pair.0.starts_with(key));
    assert_eq!(map.with_prefix(key).collect::<Vec<_>>(), pairs(longer));
    let shorter = (0..=key.len()).filter_map(|len| Some((&key[..len], model.get(&key[..len])?)));
    assert_eq!(map.longest_prefix_of(key), shorter.clone().next_back());
    assert!(map.prefixes_of(key).eq(shorter));
    search_tests::check_map(map, model, key);
}

fn saved<T: Trie, L: Labels<T>>(map: &TrieMap<u32, T, L>) -> Vec<u8> {
    let mut file = Vec::new();
    map.save(&mut file).unwrap();
    file
}

/// Puts the queries of `operations` to a view of `file`.
fn compare_view(file: &[u8], model: &BTreeMap<OwnedKey, u32>, operations: &[Operation]) {
    let view = MapView::<u32, _>::new(file).unwrap();
    let owned = |(key, value): (&OwnedKey, &u32)| (key.clone(), *value);
    assert_eq!(view.len(), model.len());
    assert!(view.iter().map(Result::unwrap).eq(model.iter().map(owned)));
    assert_eq!(
        view.last_key_value().unwrap(),
        model.last_key_value().map(owned)
    );
    for (key, &value) in model {
        assert_eq!(view.get(key).unwrap(), Some(value));
    }
    search_tests::check_ranks(&view, model);
    for operation in operations {
        match operation {
            Operation::InsertMany(keys) => {
                let expected = keys.iter().map(|key| model.get(key).copied());
                assert!(view.get_many(keys).map(Result::unwrap).eq(expected));
            }
            Operation::Query(key) | Operation::Remove(key) => {
                assert_eq!(view.get(key).unwrap().as_ref(), model.get(key));
                let longer = model.iter().filter(|pair| pair.0.starts_with(key));
                assert!(
                    view.with_prefix(key)
                        .map(Result::unwrap)
                        .eq(longer.map(owned))
                );
                let shorter: Vec<_> = (0..=key.len())
                    .filter_map(|len| Some((&key[..len], *model.get(&key[..len])?)))
                    .collect();
                assert_eq!(
                    view.longest_prefix_of(key).unwrap(),
                    shorter.last().copied()
                );
                assert_eq!(view.prefixes_of(key).unwrap(), shorter);
                search_tests::check_view(&view, model, key);
            }
            Operation::Range(lower, upper, ends) => {
                let range = (lower.clone(), upper.clone());
                assert_eq!(
                    view.count_range(range.clone()).unwrap(),
                    search_tests::count_in(model, &range)
                );
                let expected = model.iter().filter(|pair| range.contains(pair.0));
                assert_eq!(
                    from_ends(view.range(range.clone()).map(Result::unwrap), ends),
                    from_ends(expected.map(owned), ends)
                );
            }
            _ => {}
        }
    }
}

fn run_map<T: Trie, L: Labels<T>>(options: Options, operations: &[Operation]) {
    let (mut map, mut model) = (TrieMap::<u32, T, L>::with_options(options), BTreeMap::new());
    for (operation, value) in operations.iter().zip(0..) {
        match operation {
            Operation::Insert(key) => {
                assert_eq!(map.insert(key, value), model.insert(key.clone(), value))
            }
            Operation::InsertMany(keys) | Operation::InsertSorted(keys) => {
                let len = model.len();
                model.extend(keys.iter().cloned().zip(value..));
                assert_eq!(map.insert_many(keys.iter().zip(value..)), model.len() - len);
            }
            Operation::Count(key) => {
                *map.entry(key).or_default() += 1;
                *model.entry(key.clone()).or_default() += 1;
            }
            Operation::Remove(key) => assert_eq!(map.remove(key), model.remove(key)),
            Operation::RemoveNth(index) => {
                let key = model
                    .keys()
                    .nth(index % (model.len() + 1))
                    .cloned()
                    .unwrap_or_default();
                assert_eq!(map.remove(&key), model.remove(&key));
            }
            Operation::KeepAllBut(divisor) => {
                let keep = |key: &[u8], value: &mut u32| {
                    *value += key.len() as u32;
                    !value.is_multiple_of(*divisor)
                };
                map.retain(keep);
                model.retain(|key, value| keep(key, value));
            }
            Operation::RemovePrefix(prefix) => {
                let len = model.len();
                model.retain(|key, _| !key.starts_with(prefix));
                assert_eq!(map.remove_prefix(prefix), len - model.len());
            }
            Operation::Pop(ends) => {
                for end in ends {
                    match end {
                        Side::Front => assert_eq!(map.pop_first(), model.pop_first()),
                        Side::Back => assert_eq!(map.pop_last(), model.pop_last()),
                    }
                }
            }
            Operation::Range(lower, upper, ends) => {
                let range = (lower.clone(), upper.clone());
                assert_eq!(
                    map.count_range(range.clone()),
                    search_tests::count_in(&model, &range)
                );
                map.range_mut(range.clone()).for_each(|pair| *pair.1 += 1);
                model
                    .iter_mut()
                    .filter(|pair| range.contains(pair.0))
                    .for_each(|pair| *pair.1 += 1);
                let expected = pairs(model.iter().filter(|pair| range.contains(pair.0)));
                assert_eq!(
                    from_ends(map.range(range), ends),
                    from_ends(expected.into_iter(), ends)
                );
            }
            Operation::Query(key) => query(&map, &model, key),
            Operation::Compare => compare(&map, &model),
            Operation::Clone => map = map.clone(),
            Operation::Shrink => {
                let lower = map.height_bounds().lower;
                map.shrink_to_fit();
                assert_eq!(map.stats().average_height, lower);
            }
            Operation::Reload => map = TrieMap::load_with(&saved(&map)[..], options).unwrap(),
        }
        assert_eq!(map.len(), model.len());
    }
    map.values_mut()
        .chain(model.values_mut())
        .for_each(|value| *value += 1);
    compare(&map, &model);
    compare_view(&saved(&map), &model, operations);
    let ends = &[Side::Back, Side::Front];
    assert_eq!(
        from_ends(map.clone().into_iter_sorted(), ends),
        from_ends(model.clone().into_iter(), ends)
    );
    assert_eq!(map.into_iter().collect::<BTreeMap<_, _>>(), model);
}

fn run_interner<T: Trie, L: Labels<T>>(options: Options, operations: &[Operation]) {
    let mut interner = TrieInterner::<T, L>::with_options(options);
    let mut keys: Vec<Option<OwnedKey>> = Vec::new();
    let id_of = |keys: &[Option<OwnedKey>], key: &OwnedKey| {
        keys.iter().position(|known| known.as_ref() == Some(key))
    };
    let intern = |keys: &mut Vec<Option<OwnedKey>>, key: &OwnedKey| {
        id_of(keys, key).unwrap_or_else(|| {
            keys.push(Some(key.clone()));
            keys.len() - 1
        }) as u32
    };
    for (operation, step) in operations.iter().zip(0..) {
        match operation {
            Operation::Insert(key) | Operation::Count(key) => {
                assert_eq!(interner.intern(key), intern(&mut keys, key))
            }
            Operation::InsertMany(batch) | Operation::InsertSorted(batch) => {
                let ids: Vec<_> = batch.iter().map(|key| intern(&mut keys, key)).collect();
                assert_eq!(interner.intern_many(batch).unwrap(), ids);
            }
            Operation::Remove(key) => {
                let id = id_of(&keys, key).inspect(|&id| keys[id] = None);
                assert_eq!(interner.remove(key), id.map(|id| id as u32));
            }
            Operation::KeepAllBut(divisor) => {
                for (id, key) in (0..)
                    .zip(&mut keys)
                    .filter(|(id, _)| id % (divisor + 1) != 0)
                {
                    assert!(
                        key.take()
                            .is_none_or(|key| interner.remove(key) == Some(id))
                    );
                }
            }
            Operation::Shrink => interner.shrink_to_fit(),
            Operation::Reload => {
                let mut file = Vec::new();
                interner.save(&mut file).unwrap();
                let view = InternerView::new(&file).unwrap();
                for id in 0..keys.len() + 2 {
                    assert_eq!(
                        view.key(id as u32).unwrap(),
                        keys.get(id).cloned().flatten()
                    );
                }
                interner = TrieInterner::load_with(&file[..], options).unwrap();
            }
            _ => {
                for id in (step % 7..keys.len() + 2).step_by(7) {
                    assert_eq!(interner.key(id as u32), keys.get(id).cloned().flatten());
                }
            }
        }
    }
    assert_eq!(interner.next_id(), keys.len() as u64);
    assert!(
        interner
            .iter()
            .eq((0..).zip(keys).filter_map(|(id, key)| Some((id, key?))))
    );
}

macro_rules! against_the_model {
    ($($name:ident: $run:ident<$trie:ty, $labels:ty>;)*) => {
        proptest! {
            #![proptest_config(ProptestConfig {
                cases: std::env::var("PROPTEST_CASES").map_or(24, |cases| cases.parse().unwrap()),
                rng_seed: RngSeed::Fixed(1),
                failure_persistence: None,
                ..ProptestConfig::default()
            })]
            $(#[test]
            fn $name(options in options(), operations in prop::collection::vec(operation(), 0..400)) {
                $run::<$trie, $labels>(options, &operations);
            })*
        }
    };
}

against_the_model! {
    plain_bonsai_map: run_map<PlainBonsai, Plain>;
    sparse_bonsai_map: run_map<PlainBonsai, Sparse>;
    compact_bonsai_map: run_map<CompactBonsai, Sparse>;
    compact_bonsai_map_with_plain_labels: run_map<CompactBonsai, Plain>;
    plain_fk_map: run_map<PlainFk, Plain>;
    sparse_fk_map: run_map<PlainFk, Sparse>;
    compact_fk_map: run_map<CompactFk, Sparse>;
    compact_fk_map_with_plain_labels: run_map<CompactFk, Plain>;
    bonsai_interner: run_interner<CompactBonsai, Sparse>;
    fk_interner: run_interner<PlainFk, Sparse>;
}

/// The random operations above reach these states too, but cannot say that they have.
#[test]
fn keys_survive_each_step_of_each_change_of_table() {
    let options = Options::new().seed(1).in_miniature(8, 200);
    let (mut map, mut model) = (Map::with_options(options), BTreeMap::new());
    let mut table_sizes = Vec::new();
    for number in 0..9000u32 {
        let word = |seed: u32, letter: u8| vec![letter + (mix(seed.into()) >> 61) as u8; 9];
        let key = match number {
            ..600 => [
                word(number, b'a'),
                word(!number, b'a'),
                word(number * 7, b'a'),
            ]
            .concat(),
            600..1500 => [
                word(number, b'A'),
                word(!number, b'0'),
                word(number * 7, b'K'),
            ]
            .concat(),
            _ => number.to_be_bytes().to_vec(),
        };
        assert_eq!(map.insert(&key, number), model.insert(key.clone(), number));
        if number % 5 == 0 {
            let (key, value) = model.pop_last().unwrap();
            assert_eq!(map.remove(key), Some(value));
        }
        if number % 40 == 0 {
            map = map.clone();
            compare(&map, &model);
            table_sizes.push(map.stats().phrases);
        }
    }
    table_sizes.dedup();
    // None at first, at least one for each kind of long key, and none for the short ones.
    assert!(
        matches!(table_sizes[..], [0, (257..), (257..), .., 0]),
        "{table_sizes:?}"
    );
}

#[test]
fn running_out_of_ids_is_an_error() {
    let mut interner = Interner::from_parts(Map::new(), u32::MAX.into());
    assert_eq!(interner.try_intern("last"), Ok(u32::MAX));
    assert_eq!(
        interner.intern_many(["last", "one more"]),
        Err(IdsExhausted)
    );
    assert_eq!(
        (interner.len(), interner.key(u32::MAX)),
        (1, Some(b"last".to_vec()))
    );
}
