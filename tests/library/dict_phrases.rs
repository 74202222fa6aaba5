//! Which keys get a phrase table, and what it saves them.

use lzpdt::Map;
use lzpdt::dict::{Options, PlainBonsaiMap};

use crate::corpora::{self, Random};

fn filled(keys: &[Vec<u8>], options: Options) -> Map<u32> {
    let mut map = Map::with_options(options.seed(1));
    assert_eq!(map.insert_many(keys.iter().zip(0..)), keys.len());
    assert!(
        map.get_many(keys)
            .map(Option::unwrap)
            .copied()
            .eq(0..keys.len() as u32)
    );
    map
}

/// The memory with phrases, in percent of that without.
fn percent(keys: &[Vec<u8>]) -> usize {
    let [on, off] = [true, false].map(|phrases| filled(keys, Options::new().phrases(phrases)));
    assert_eq!(off.stats().phrases, 0);
    100 * on.heap_bytes() / off.heap_bytes()
}

#[test]
fn long_keys_gain_in_any_order() {
    let mut keys = corpora::sentences(40_000, 1);
    assert!(percent(&keys) <= 66);
    keys.sort();
    assert!(percent(&keys) <= 66);
}

#[test]
fn keys_of_a_second_kind_gain_too() {
    let mut keys = corpora::sentences(30_000, 1);
    let second = corpora::sentences(20_000, 2);
    keys.extend(second.iter().map(|key| key.to_ascii_uppercase()));
    assert!(percent(&keys) <= 72);
}

#[test]
fn labels_too_long_for_a_bundle_gain() {
    let text = corpora::prose(3_000_000, 1);
    let mut keys: Vec<_> = text.chunks(1000).map(<[u8]>::to_vec).collect();
    keys.insert(500, text[7..100_000].to_vec());
    assert!(percent(&keys) <= 66);
}

#[test]
fn short_keys_and_random_keys_get_no_table() {
    let mut random = Random(1);
    let letters: Vec<u8> = (b'0'..b'0' + 64).collect();
    for keys in [
        (0..300_000)
            .map(|number| format!("{number}").into_bytes())
            .collect::<Vec<_>>(),
        (corpora::random_bytes(2_000_000, 1).chunks(40))
            .map(<[u8]>::to_vec)
            .collect(),
        (0..50_000).map(|_| random.string(&letters, 40)).collect(),
    ] {
        assert_eq!(filled(&keys, Options::new()).stats().phrases, 0);
    }
}

#[test]
fn random_keys_among_text_stay_as_long_as_they_are() {
    let mut keys = corpora::sentences(20_000, 1);
    let text_bytes = filled(&keys, Options::new()).heap_bytes();
    let noise = corpora::random_bytes(4_000_000, 1);
    keys.extend(noise.chunks(80).map(<[u8]>::to_vec));
    let noise_bytes = filled(&keys[20_000..], Options::new()).heap_bytes();
    assert!(filled(&keys, Options::new()).heap_bytes() * 100 <= (text_bytes + noise_bytes) * 115);
}

#[test]
fn a_map_stays_small_through_a_file_and_a_rebuild() {
    let mut map = filled(&corpora::sentences(30_000, 1), Options::new());
    let (bytes, mut file) = (map.heap_bytes(), Vec::new());
    map.save(&mut file).unwrap();
    let loaded = Map::<u32>::load(&file[..]).unwrap();
    map.shrink_to_fit();
    assert!(loaded.heap_bytes().max(map.heap_bytes()) <= bytes + bytes / 20);
    assert!(loaded == map);
    map.retain(|_, value| *value % 30 == 0);
    map.shrink_to_fit();
    assert_eq!(map.stats().phrases, 0);
    assert_eq!(
        PlainBonsaiMap::<u32>::load(&file[..])
            .unwrap()
            .stats()
            .phrases,
        0
    );
}

#[test]
fn without_bundles_every_key_is_a_node_of_the_trie() {
    let keys = corpora::sentences(20_000, 1);
    let stats = filled(&keys, Options::new().bundles(false)).stats();
    assert_eq!((stats.bundled_nodes, stats.phrases), (0, 0));
    assert!(filled(&keys, Options::new()).stats().bundled_nodes > 18_000);
}

#[test]
fn labels_too_long_to_code_cause_no_training() {
    let keys: Vec<_> = (corpora::prose(3_000_000, 1).chunks(6000))
        .map(<[u8]>::to_vec)
        .collect();
    assert_eq!(filled(&keys, Options::new()).stats().phrases, 0);
}

#[test]
fn a_few_keys_that_come_and_go_get_no_table() {
    let (keys, mut map) = (corpora::sentences(30_000, 1), Map::new());
    map.extend(keys[..500].iter().map(|key| (key, ())));
    for (old, new) in keys.iter().zip(&keys[500..]) {
        map.remove(old);
        map.insert(new, ());
    }
    assert_eq!((map.len(), map.stats().phrases), (500, 0));
}
