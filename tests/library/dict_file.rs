//! Saving and loading dictionaries.

use std::fmt::Debug;
use std::fs;

use lzpdt::dict::{CompactBonsaiMap, FileInfo, LabelKind, LoadError, MapView, Storable};
use lzpdt::trie::Backend;
use lzpdt::{Interner, Map, Set};

use crate::corpora::{self, Random};
use crate::damage::each_flip;
use crate::fuzz_checks::{self, in_chunks};
use crate::support::golden;

fn saved(interner: &Interner) -> Vec<u8> {
    let mut file = Vec::new();
    interner.save(&mut file).unwrap();
    file
}

#[test]
fn another_representation_loads_the_same_keys_on_centroid_paths() {
    let interner: Interner = corpora::uris(120_000, 1).into_iter().collect();
    let file = saved(&interner);
    let info = FileInfo::read(&file[..]).unwrap();
    assert_eq!(
        (info.keys, info.next_id, &*info.value_name),
        (120_000, Some(120_000), "u32")
    );
    assert_eq!(
        (info.backend, info.labels),
        (Some(Backend::PlainBonsai), Some(LabelKind::Sparse))
    );
    let map = CompactBonsaiMap::<u32>::load(&file[..]).unwrap();
    assert_eq!(
        map.stats().average_height,
        interner.as_map().height_bounds().lower
    );
    assert!(map.iter_sorted().eq(interner.as_map().iter_sorted()));
}

#[test]
fn a_removed_key_leaves_no_trace_and_its_id_stays_used() {
    let mut interner: Interner = ["a secret", "a first", "a second", "a third", "a fourth"]
        .into_iter()
        .collect();
    interner.remove("a secret");
    let file = saved(&interner);
    assert!(!file.windows(3).any(|window| window == b"ret"));
    assert_eq!(Interner::load(&file[..]).unwrap().intern("a secret"), 5);
}

#[test]
fn the_type_of_the_values_is_checked() {
    let mut file = Vec::new();
    Map::from([("key", 1u32)]).save(&mut file).unwrap();
    let holds = "the dictionary holds 4-byte values of type `u32`, not";
    assert_eq!(
        Set::load(&file[..]).unwrap_err().to_string(),
        format!("{holds} 0-byte values of type `()`")
    );
    assert_eq!(
        Interner::load(&file[..]).unwrap_err().to_string(),
        format!("{holds} keys with ids")
    );
}

#[test]
fn every_truncation_and_flipped_bit_says_where() {
    let version_1 = fs::read(golden("v1/interner.dict")).unwrap();
    for file in [
        version_1,
        saved(&corpora::uris(40, 1).into_iter().collect()),
    ] {
        check_damage(&file);
    }
    assert!(matches!(
        Interner::load(&b"\x8CDIC\x04"[..]),
        Err(LoadError::NewerVersion { version: 4, .. })
    ));
}

fn check_damage(file: &[u8]) {
    for len in 0..file.len() {
        let error = Interner::load(&file[..len]).unwrap_err();
        assert!(matches!(error, LoadError::Truncated { offset, .. } if offset == len as u64));
    }
    for flipped in each_flip(file) {
        assert!(
            Interner::load(&flipped[..])
                .unwrap_err()
                .to_string()
                .contains("at byte ")
        );
    }
    assert!(
        Interner::load(&[file, b"\n"].concat()[..])
            .unwrap_err()
            .to_string()
            .ends_with("trailing garbage")
    );
}

#[test]
fn a_sound_checksum_does_not_excuse_an_unsound_tree() {
    let load = |keys: u8, nodes: &[&[u8]]| {
        let header: &[u8] = &[keys, 3, 0, 1, 4, 3, b'u', b'3', b'2'];
        Interner::load(&in_chunks(&[header, &nodes.concat()].concat())[..])
            .map_err(|error| error.to_string())
    };
    // The root is labelled 0x01, and has children.
    let root: &[u8] = &[3, 1, 0, 0, 0, 0];
    assert_eq!(
        load(2, &[root, &[1, 0, 1, 0, 0, 0]]).unwrap().get(""),
        Some(1)
    );
    let cases: [(u8, &[u8], &str); 8] = [
        (
            2,
            &[5, 0, 1, 0, 0, 0],
            "a path does not leave its parent's label",
        ),
        (
            2,
            &[0xFF, 0x7F, 0, 1, 0, 0, 0],
            "a path does not leave its parent's label",
        ),
        (2, &[1, 2, 9, 1, 0, 0, 0], "a key goes on after its end"),
        (
            2,
            &[3, 0xFE, 0xFF, 0xFF, 0xFF, 0x0F],
            "a field runs past the last chunk",
        ),
        (
            2,
            &[3, 0xFE, 0xFF, 0xFF, 0xFF, 0x7F],
            "a key is 4 GiB or longer",
        ),
        (
            2,
            &[1, 0, 0, 0, 0, 0],
            "an id is repeated, or has not been given out",
        ),
        (
            2,
            &[1, 0, 2, 0, 0, 0],
            "an id is repeated, or has not been given out",
        ),
        (
            9,
            &[1, 0, 1, 0, 0, 0],
            "the header has another number of keys",
        ),
    ];
    for (keys, child, reason) in cases {
        let message = load(keys, &[root, child]).unwrap_err();
        assert!(message.ends_with(reason), "{message}");
    }
}

#[test]
fn damage_behind_the_checksum_passes_the_fuzzer_s_checks() {
    let file = fs::read(golden("v1/interner.dict")).unwrap();
    let (stream, mut random) = (&file[9..file.len() - 4], Random(1));
    assert_eq!(in_chunks(stream), file);
    for _ in 0..500 {
        let mut damaged = stream.to_vec();
        damaged[random.below(stream.len())] = random.skewed(256) as u8;
        fuzz_checks::dictionary(&damaged);
    }
}

/// Saves 200 values, so that they fill several buckets.
fn round_trip<V: Storable + PartialEq + Debug>(value: impl Fn(usize) -> V) -> Vec<u8> {
    let map: Map<V> = (0..200).map(|n| (n.to_string(), value(n))).collect();
    let mut file = Vec::new();
    map.save(&mut file).unwrap();
    assert_eq!(Map::<V>::load(&file[..]).unwrap(), map);
    let view = MapView::<V, _>::new(&file).unwrap();
    for (key, value) in &map {
        assert_eq!(view.get(key).unwrap().as_ref(), Some(value));
    }
    file
}

#[test]
fn values_of_any_size_come_back() {
    round_trip(|n| "é".repeat(n * n % 3000));
    round_trip(|n| Box::<str>::from("x".repeat(n % 2)));
    round_trip(|n| vec![(); n % 3]);
    round_trip(|n| (n % 2 == 0).then(|| vec![Some(n as u8), None].into_boxed_slice()));
    round_trip(|n| (n as u8, String::new(), [n as i16; 3]));
    round_trip(|n| (n as u8, true));
    round_trip(|n| [n as u8; 9]);
    round_trip(|n| n as i64 - 100);
    round_trip(|n| (n as u64) << 50);
    round_trip(|_| u64::MAX);
    round_trip(|n| u128::MAX / (n as u128 + 1));
}

#[test]
fn a_type_within_another_is_checked_too() {
    let file = round_trip(|n| vec![[n as u8; 4]]);
    assert_eq!(
        Map::<Vec<u8>>::load(&file[..]).unwrap_err().to_string(),
        "the dictionary holds values of type `Vec<u8:4>`, not values of type `Vec<u8:1>`"
    );
}

#[test]
fn a_list_cannot_claim_more_items_than_it_has_bytes() {
    assert_eq!(
        Vec::<()>::restore(&mut &[0xFF, 0xFF, 0xFF, 0xFF, 0x7F, 0][..]),
        None
    );
}

#[test]
fn a_value_of_another_size_than_its_type_claims_is_not_saved() {
    struct Short;
    impl Storable for Short {
        const STORED_SIZE: Option<usize> = Some(2);
        fn stored_name() -> String {
            "Short".into()
        }
        fn store(&self, bytes: &mut Vec<u8>) {
            bytes.push(0);
        }
        fn restore(_: &mut &[u8]) -> Option<Self> {
            None
        }
    }
    let error = Map::from([("key", Short)]).save(Vec::new()).unwrap_err();
    assert_eq!(error.to_string(), "a `Short` is not of its STORED_SIZE");
}
