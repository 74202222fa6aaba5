//! The two automata against plain definitions, and the greatest values of other types. Random queries are tested inside the crate.

use std::cmp::Reverse;

use lzpdt::dict::{AutomatonError, Fuzzy, MapView, Pattern, Storable};
use lzpdt::{Map, Set, StringMap, StringSet};
use proptest::prelude::*;

use crate::corpora;
use crate::support::seeded;

/// The edits between `word` and each beginning of `key`, where a swapped pair is not edited again.
fn distances(word: &str, key: &str) -> Vec<u32> {
    let (word, key) = (Vec::from_iter(word.chars()), Vec::from_iter(key.chars()));
    let mut rows = vec![Vec::from_iter(0..=key.len() as u32)];
    for i in 1..=word.len() {
        let mut row = vec![i as u32];
        for j in 1..=key.len() {
            let changed = rows[i - 1][j - 1] + u32::from(word[i - 1] != key[j - 1]);
            let mut least = changed.min(rows[i - 1][j] + 1).min(row[j - 1] + 1);
            if i > 1 && j > 1 && [word[i - 1], word[i - 2]] == [key[j - 2], key[j - 1]] {
                least = least.min(rows[i - 2][j - 2] + 1);
            }
            row.push(least);
        }
        rows.push(row);
    }
    rows.pop().unwrap()
}

proptest! {
    #![proptest_config(seeded(60))]

    #[test]
    fn fuzzy_searches_count_characters_and_swaps(
        keys in prop::collection::btree_set("[abéè語😀]{0,8}", 0..300),
        word in "[abé語]{0,8}",
        most in 0..=3u32,
        is_prefix: bool,
    ) {
        let fuzzy = if is_prefix { Fuzzy::prefix } else { Fuzzy::new }(&word, most).unwrap();
        let near = keys.iter().filter_map(|key| {
            let all = distances(&word, key);
            let distance = if is_prefix { all.iter().min() } else { all.last() };
            Some((key.clone(), Some(*distance.filter(|&&distance| distance <= most)?)))
        });
        let set = StringSet::from_iter(&keys);
        let found = set.search(&fuzzy).map(|key| (key.clone(), fuzzy.distance(key)));
        prop_assert_eq!(Vec::from_iter(found), Vec::from_iter(near));
    }
}

#[test]
fn a_pattern_matches_anywhere_unless_it_is_anchored() {
    let set = Set::from([
        &b""[..],
        b"ab",
        b"abc",
        b"cab",
        b"a\nb",
        "É".as_bytes(),
        b"\xFFab c",
    ]);
    for (pattern, expected) in [
        ("ab", &[&b"ab"[..], b"abc", b"cab", b"\xFFab c"][..]),
        ("^ab", &[b"ab", b"abc"]),
        ("b$", &[b"a\nb", b"ab", b"cab"]),
        ("^$", &[b""]),
        ("^.$", &["É".as_bytes()]),
        ("(?i)é|^c", &[b"cab", "É".as_bytes()]),
        (r"(?-u:\xFF|\bca)", &[b"cab", b"\xFFab c"]),
    ] {
        assert_eq!(
            Vec::from_iter(set.search(Pattern::new(pattern).unwrap())),
            expected,
            "{pattern}"
        );
    }
    assert_eq!(set.search(Pattern::new("").unwrap()).count(), set.len());
}

#[test]
fn a_huge_or_malformed_automaton_is_refused() {
    assert!(matches!(
        Fuzzy::new("a", 4),
        Err(AutomatonError::TooFar { limit: 3, .. })
    ));
    let long = Fuzzy::prefix(&"é".repeat(33), 3);
    assert!(matches!(
        long,
        Err(AutomatonError::WordTooLong { chars: 33, .. })
    ));
    let varied = String::from_iter((0..200).filter_map(|at| char::from_u32(0x10000 + 4096 * at)));
    for (distance, least) in [(1, 73), (2, 36), (3, 12)] {
        let refused = Fuzzy::new(&varied, distance);
        assert!(
            matches!(refused, Err(AutomatonError::WordTooLong { limit, .. }) if (least..2 * least).contains(&limit))
        );
    }
    for pattern in ["a[ab]{30}$", "(a{1000}){1000}"] {
        assert_eq!(
            Pattern::new(pattern).unwrap_err(),
            AutomatonError::PatternTooLarge
        );
    }
    for (pattern, message) in [("a(", "unclosed group"), (r"\bword", "(?-u:\\b)")] {
        assert!(
            Pattern::new(pattern)
                .unwrap_err()
                .to_string()
                .contains(message)
        );
    }
}

fn check_top<V: Storable + Ord + Clone>(value_of: impl Fn(usize) -> V) {
    let pairs = corpora::kmers(3000, 6, 1).into_iter().zip(0..);
    let (map, mut file) = (
        Map::from_iter(pairs.map(|(key, n)| (key, value_of(n)))),
        Vec::new(),
    );
    map.save(&mut file).unwrap();
    let view = MapView::<V, _>::new(file).unwrap();
    for prefix in [&[][..], &map.first_key_value().unwrap().0[..1]] {
        let mut all = Vec::from_iter(map.with_prefix(prefix));
        all.sort_by_key(|pair| Reverse(pair.1));
        for count in [0, 1, 10, 700, usize::MAX] {
            let expected = &all[..count.min(all.len())];
            assert!(map.top_with_prefix(prefix, count) == expected);
            let found = view.top_with_prefix(prefix, count).unwrap();
            assert!(
                found
                    .iter()
                    .map(|pair| (pair.0.clone(), &pair.1))
                    .eq(expected.iter().cloned())
            );
        }
    }
}

#[test]
fn the_greatest_values_follow_the_order_of_their_type() {
    check_top(|n| [i64::MIN, -1, 0, i64::MAX][n % 4].saturating_add(n as i64 % 7 - 3));
    check_top(|n| n as i8);
    check_top(|n| n as isize - 2990);
    check_top(|n| u64::from(n % 1000 == 0) << 63);
    // Its file has the name `u8`, and it is no number.
    check_top(|n| (n as u16).to_le_bytes());
    check_top(|n| n.to_string());
}

#[test]
fn text_collections_take_batches_and_can_be_drained() {
    let mut map = StringMap::from([("b", 1)]);
    assert_eq!(map.insert_many([("é", 2), ("b", 3), ("a", 4)]), 2);
    map.for_each_entry(["a", "c"], |entry| *entry.or_default() += 1);
    assert_eq!(
        [map.count_range("b".."é"), map.count_with_prefix("é")],
        [2, 1]
    );
    assert_eq!(map.top_with_prefix("", 1), [("a".into(), &5)]);
    assert!(
        map.drain()
            .eq([("a", 5), ("b", 3), ("c", 1), ("é", 2)].map(|(key, value)| (key.into(), value)))
    );
    let mut set = StringSet::new();
    assert_eq!(set.insert_many(["y", "x", "y"]), 2);
    assert!(set.drain().eq(["x", "y"]) && set.is_empty() && map.is_empty());
}
