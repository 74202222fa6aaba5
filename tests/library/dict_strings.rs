//! The map and the set of text, and the algebra of sets, beside those of `std`.

use std::collections::{BTreeMap, BTreeSet};

use lzpdt::dict::{Entry, Iter, LoadError};
use lzpdt::{Map, Set, StringMap, StringSet};
use proptest::prelude::*;

use crate::support::seeded;

/// The last two letters share their first byte, so paths fork within a character.
const TEXT: &str = "[abéè]{0,5}";

fn texts() -> impl Strategy<Value = BTreeSet<String>> {
    prop_oneof![
        prop::collection::btree_set(TEXT, 0..4),
        prop::collection::btree_set(TEXT, 0..300)
    ]
}

proptest! {
    #![proptest_config(seeded(64))]

    #[test]
    fn a_string_map_answers_as_a_btree_map(keys in texts(), others in texts(), query in TEXT) {
        let mut model: BTreeMap<String, u32> = keys.into_iter().zip(0..).collect();
        let mut map: StringMap<u32> = model.clone().into_iter().collect();
        let mut more: BTreeMap<String, u32> = others.into_iter().zip(1000..).collect();
        map.append(&mut more.clone().into_iter().collect());
        model.append(&mut more);

        let owned = |(key, value): (&String, &u32)| (key.clone(), *value);
        let copied = |(key, value): (String, &u32)| (key, *value);
        assert!(map.range(&*query..).rev().map(copied).eq(model.range(query.clone()..).rev().map(owned)));
        assert_eq!(map.last_key_value().map(copied), model.last_key_value().map(owned));
        let shorter = model.keys().filter(|key| query.starts_with(*key));
        assert!(map.prefixes_of(&query).map(|pair| pair.0).eq(shorter));

        map.with_prefix_mut(&query).for_each(|pair| *pair.1 += 1);
        model.iter_mut().filter(|pair| pair.0.starts_with(&query)).for_each(|pair| *pair.1 += 1);
        assert_eq!(map.remove_entry(&query), model.remove_entry(&query));
        assert_eq!((map.pop_first(), map.pop_last()), (model.pop_first(), model.pop_last()));
        map.retain(|key, value| !(key.len() as u32 + *value).is_multiple_of(3));
        model.retain(|key, value| !(key.len() as u32 + *value).is_multiple_of(3));
        assert!(map.values().rev().eq(model.values().rev()));

        let mut file = Vec::new();
        map.save(&mut file).unwrap();
        assert!(StringMap::<u32>::load(&file[..]).unwrap().into_iter().eq(model));
    }

    #[test]
    fn sets_combine_as_btree_sets(a in texts(), b in texts()) {
        let (x, y) = (StringSet::from_iter(&a), StringSet::from_iter(&b));
        assert!(x.union(&y).eq(a.union(&b).cloned()));
        assert!(x.intersection(&y).eq(a.intersection(&b).cloned()));
        assert!(x.difference(&y).eq(a.difference(&b).cloned()));
        assert!(x.symmetric_difference(&y).eq(a.symmetric_difference(&b).cloned()));
        assert_eq!(
            (x.is_subset(&y), x.is_superset(&y), x.is_disjoint(&y), x.cmp(&y)),
            (a.is_subset(&b), a.is_superset(&b), a.is_disjoint(&b), a.cmp(&b))
        );
        assert!(x.is_subset(&x.union(&y).collect()));
    }
}

#[test]
fn other_bytes_do_not_load_as_text() {
    let mut file = Vec::new();
    Set::from([&b"caf\xC3\xA9"[..], b"caf\xC3"])
        .save(&mut file)
        .unwrap();
    let error = StringSet::load(&file[..]).unwrap_err();
    assert_eq!(error.to_string(), r"the key `caf\xc3` is not UTF-8");
    assert!(matches!(
        StringMap::<()>::load(&file[..]),
        Err(LoadError::NotText { .. })
    ));
}

#[test]
fn an_iterator_outlives_its_prefix_and_lends_its_keys() {
    let map = StringMap::from([("user1/a", 1u32), ("user1/b", 2), ("user2/a", 3)]);
    let of_user = |user: u8| map.with_prefix(format!("user{user}/").as_str());
    let mut pairs = of_user(1);
    assert_eq!(pairs.next_ref(), Some(("user1/a", &1)));
    assert_eq!(pairs.next_ref(), Some(("user1/b", &2)));
    assert_eq!(pairs.next_ref(), None);
}

#[test]
fn the_default_representation_needs_no_parameters() {
    let mut map = Map::<u32>::new();
    let entry: Entry<&str, u32> = map.entry("key");
    entry.or_insert(1);
    let pairs: Iter<u32> = map.iter();
    assert_eq!(pairs.len(), 1);
}
