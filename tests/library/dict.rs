//! The dictionary's keys, shape and memory. Random operations are tested inside the crate.

use std::collections::BTreeSet;

use lzpdt::dict::{CompactBonsaiMap, Entry, Options};
use lzpdt::{Interner, Map, Set};

use crate::corpora::{self, Random};

#[test]
fn a_key_is_any_bytes() {
    let long = corpora::random_bytes(16 << 20, 1);
    let mut keys = vec![
        long.clone(),
        vec![],
        vec![0, 0],
        vec![0, 0, 0],
        long[..long.len() - 1].to_vec(),
    ];
    keys.push([&long[..9_000_000], b"elsewhere"].concat());
    keys.extend((0..=255).map(|byte| vec![byte]));
    keys.extend((0..=255).map(|byte| vec![b'x', b'y', byte]));
    let mut map: Map<u32> = keys.iter().zip(0..).collect();
    for _ in 0..2 {
        assert!(
            keys.iter()
                .enumerate()
                .all(|(index, key)| map.get(key) == Some(&(index as u32)))
        );
        assert!(
            map.iter_sorted()
                .map(|pair| pair.0)
                .eq(keys.iter().cloned().collect::<BTreeSet<_>>())
        );
        assert_eq!(
            map.prefixes_of(&long)
                .map(|pair| pair.0.len())
                .collect::<Vec<_>>(),
            [0, 1, long.len() - 1, long.len()]
        );
        map.shrink_to_fit();
    }
    assert_eq!(
        (
            map.remove(&keys[0]),
            map.remove(&keys[4]),
            map.remove(&keys[5])
        ),
        (Some(0), Some(4), Some(5))
    );
    assert!(map.heap_bytes() < 100_000);
}

#[test]
fn an_empty_map_costs_next_to_nothing() {
    let mut map = Map::<u32>::new();
    assert_eq!(
        (map.heap_bytes(), map.get(""), map.iter().count()),
        (0, None, 0)
    );
    assert!(size_of_val(&map) <= 192);
    map.insert("one", 1);
    assert!(size_of_val(&map) + map.heap_bytes() <= 300);
    map.remove("one");
    assert_eq!(map.heap_bytes(), 0);
}

#[test]
fn the_empty_prefix_matches_everything() {
    let set = Set::from(["b", "", "ab"]);
    assert_eq!(
        set.with_prefix("").collect::<Vec<_>>(),
        [&b""[..], b"ab", b"b"]
    );
    assert_eq!(set.longest_prefix_of("zzz"), Some(&b""[..]));
    assert_eq!(Set::new().with_prefix("").count(), 0);
}

#[test]
fn removing_an_absent_prefix_of_keys_changes_nothing() {
    let mut set = Set::from(["abc", "abd"]);
    assert!(!set.remove("ab") && !set.remove("") && !set.remove("abcd"));
    assert_eq!(set, Set::from(["abd", "abc"]));
}

#[test]
fn an_entry_counts_only_once_it_is_filled() {
    let mut map = Map::<u32>::from([("kept", 1), ("other", 2), ("third", 3)]);
    assert!(matches!(map.entry("unused"), Entry::Vacant(_)));
    assert_eq!(map.len(), 3);
    *map.entry("kept")
        .and_modify(|value| *value += 1)
        .or_insert(9) += 1;
    map.entry("new").or_insert(9);
    assert_eq!((map.len(), map["kept"], map["new"]), (4, 3, 9));
    let Entry::Occupied(entry) = map.entry("kept") else {
        panic!("it is there")
    };
    assert_eq!(entry.remove_entry(), ("kept", 3));
    assert_eq!(format!("{map:?}"), r#"{"new": 9, "other": 2, "third": 3}"#);
}

#[test]
fn a_clone_is_independent() {
    let keys = corpora::uris(3000, 1);
    let mut map: Map<u32> = keys.iter().zip(0..).collect();
    let clone = map.clone();
    map.retain(|_, value| *value % 2 == 0);
    assert_eq!((map.iter().len(), map.iter().count()), (1500, 1500));
    drop(map);
    assert!(
        clone
            .get_many(&keys)
            .map(Option::unwrap)
            .copied()
            .eq(0..3000)
    );
}

#[test]
fn a_fixed_seed_fixes_the_order_and_random_ones_differ() {
    let order = |options| {
        let mut set = Set::with_options(options);
        set.extend(corpora::kmers(20_000, 10, 1));
        set.iter().collect::<Vec<_>>()
    };
    assert_eq!(order(Options::new().seed(7)), order(Options::new().seed(7)));
    assert_ne!(order(Options::new()), order(Options::new()));
}

#[test]
fn tall_trees_need_no_stack() {
    const HEIGHT: usize = 3000;
    let work = || {
        // Without bundles, the tree is not kept low.
        let mut interner = Interner::with_options(Options::new().bundles(false));
        interner.extend((1..=HEIGHT).map(|len| "a".repeat(len)));
        assert_eq!(
            interner.as_map().stats().average_height,
            (HEIGHT - 1) as f64 / 2.0
        );
        assert_eq!(interner.key(HEIGHT as u32 - 1).unwrap().len(), HEIGHT);
        assert!(
            interner
                .as_map()
                .iter_sorted()
                .map(|pair| pair.0.len())
                .eq(1..=HEIGHT)
        );
        let mut file = Vec::new();
        interner.clone().save(&mut file).unwrap();
        assert!(Interner::load(&file[..]).unwrap() == interner);
        interner.shrink_to_fit();
        assert!(interner.as_map().stats().average_height < 1.0);
    };
    std::thread::Builder::new()
        .stack_size(128 << 10)
        .spawn(work)
        .unwrap()
        .join()
        .unwrap();
}

/// The sum of the heights when each path follows the group that `pick` chooses by size.
fn total_height(keys: &[&[u8]], depth: usize, pick: fn(usize, usize) -> usize) -> usize {
    if keys.len() == 1 {
        return 0;
    }
    let groups: Vec<_> = keys.chunk_by(|a, b| a.get(depth) == b.get(depth)).collect();
    let followed = groups.iter().map(|group| group.len()).reduce(pick).unwrap();
    keys.len() - followed
        + groups
            .iter()
            .map(|group| total_height(group, depth + 1, pick))
            .sum::<usize>()
}

#[test]
fn shrinking_reaches_the_centroid_bound() {
    let keys: BTreeSet<_> = corpora::prose(60_000, 1)
        .split(|&byte| byte == b'\n')
        .flat_map(|line| line.chunks(7))
        .map(<[u8]>::to_vec)
        .collect();
    let keys: Vec<_> = keys.iter().map(Vec::as_slice).collect();
    let mean = |pick| total_height(&keys, 0, pick) as f64 / keys.len() as f64;
    let mut map: Map<()> = keys.iter().map(|key| (key, ())).collect();
    let bounds = map.height_bounds();
    assert_eq!(
        (bounds.lower, bounds.upper),
        (mean(usize::max), mean(usize::min))
    );
    assert!(map.stats().average_height > bounds.lower);
    map.shrink_to_fit();
    assert_eq!(map.stats().average_height, bounds.lower);
}

#[test]
fn churn_stays_within_its_bound() {
    const LIVE: usize = 5000;
    let keys = corpora::uris(12 * LIVE, 1);
    let fresh = |live: &[Vec<u8>]| live.iter().zip(0..).collect::<Map<u32>>().heap_bytes();
    let mut map: Map<u32> = keys[..LIVE].iter().zip(0..).collect();
    let mut peak = 0;
    for (old, new) in keys.iter().zip(&keys[LIVE..]) {
        assert!(map.remove(old).is_some() && map.insert(new, 0).is_none());
        peak = peak.max(map.heap_bytes());
    }
    assert!(peak * 2 <= fresh(&keys[keys.len() - LIVE..]) * 5);
}

#[test]
fn sorted_keys_make_a_low_tree() {
    let chain: Map<()> = (1..=3000).map(|len| ("a".repeat(len), ())).collect();
    assert!(chain.stats().average_height < 10.0);

    let mut keys = corpora::uris(60_000, 1);
    keys.sort();
    let map: Map<()> = keys.iter().map(|key| (key, ())).collect();
    assert!(map.stats().average_height < 1.5 * map.height_bounds().lower);
}

#[test]
fn memory_goes_with_the_keys() {
    let keys = corpora::uris(60_000, 1);
    let mut set = Set::from_iter(&keys);
    for (index, key) in keys.iter().enumerate() {
        if [30_000, 54_000, 59_000].contains(&index) {
            let fresh = Set::from_iter(&keys[index..]);
            assert!(set.heap_bytes() * 2 <= fresh.heap_bytes() * 3, "{index}");
        }
        assert!(set.remove(key));
    }
    assert_eq!(set.heap_bytes(), 0);
}

#[test]
fn an_interner_that_is_cleared_goes_on_counting() {
    let mut interner = Interner::with_capacity(2);
    interner.extend(["b", "a"]);
    assert!(interner.iter().eq([(0, b"b".to_vec()), (1, b"a".to_vec())]));
    interner.clear();
    assert_eq!((interner.intern("a"), interner.key(1)), (2, None));
}

#[test]
fn many_keys_take_little_memory() {
    let mut keys = corpora::uris(150_000, 1);
    keys.extend(corpora::kmers(100_000, 24, 2));
    let map: CompactBonsaiMap<u32> = keys.iter().zip(0..).collect();
    assert!(map.heap_bytes() < keys.len() * 15, "{}", map.heap_bytes());
    assert!(
        map.get_many(&keys)
            .map(Option::unwrap)
            .copied()
            .eq(0..keys.len() as u32)
    );

    let mut random = Random(3);
    let sorted: BTreeSet<_> = keys.iter().collect();
    for _ in 0..50 {
        let key = &keys[random.below(keys.len())];
        let prefix = key[..key.len() - random.below(20)].to_vec();
        let expected = sorted
            .range::<&Vec<u8>, _>(&prefix..)
            .take_while(|key| key.starts_with(&prefix));
        assert!(
            map.with_prefix(&prefix)
                .map(|pair| pair.0)
                .eq(expected.map(|key| key.to_vec()))
        );
    }
}

#[cfg(feature = "serde")]
#[test]
fn serde_keeps_any_key() {
    let mut map = Map::from([("b", 2u32), ("a\"", 1)]);
    for expected in [r#"{"a\"":1,"b":2}"#, r#"[["a\"",1],["b",2],[[255],3]]"#] {
        assert_eq!(serde_json::to_string(&map).unwrap(), expected);
        assert_eq!(serde_json::from_str::<Map<u32>>(expected).unwrap(), map);
        assert_eq!(
            postcard::from_bytes::<Map<u32>>(&postcard::to_allocvec(&map).unwrap()).unwrap(),
            map
        );
        map.insert([255], 3);
    }
    assert_eq!(
        serde_json::from_str::<Set>(r#"["x",[0]]"#).unwrap(),
        Set::from(["x", "\0"])
    );
    let texts: lzpdt::StringMap<u32> = serde_json::from_str(r#"{"b":2,"a":1}"#).unwrap();
    assert_eq!(serde_json::to_string(&texts).unwrap(), r#"{"a":1,"b":2}"#);
    assert!(serde_json::from_str::<lzpdt::StringSet>("[[255]]").is_err());
    let interner: Interner = ["x", "y"].into_iter().collect();
    assert_eq!(
        serde_json::to_string(&interner).unwrap(),
        r#"[2,{"x":0,"y":1}]"#
    );
    assert_eq!(
        serde_json::from_str::<Interner>(r#"[2,{"x":0,"y":1}]"#).unwrap(),
        interner
    );
    assert!(serde_json::from_str::<Interner>(r#"[2,{"x":0,"y":0}]"#).is_err());
}
