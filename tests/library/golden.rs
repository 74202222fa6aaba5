//! Files that each released format version wrote. They are never regenerated: if a test here fails,
//! the reader is wrong.

use std::fs::{self, File};

use lzpdt::dict::{InternerView, MapView, Storable};
use lzpdt::{Interner, Map, PhraseTable, Reference, Set};

use crate::support::golden;

#[test]
fn version_1_frames_decode() {
    let text = fs::read(golden("v1/text")).unwrap();
    for scheme in ["lzd", "lz78", "lzw"] {
        for coding in ["huffman", "adaptive"] {
            let frame = fs::read(golden(&format!("v1/{scheme}-{coding}.lzpdt"))).unwrap();
            assert!(
                lzpdt::decompress(&frame).unwrap() == text,
                "{scheme}-{coding}"
            );
        }
    }
    let mixed = fs::read(golden("v1/stored-and-concatenated.lzpdt")).unwrap();
    assert_eq!(lzpdt::decompress(&mixed).unwrap(), &text[..3000]);
    // Its checksums vouch for the two long frames.
    let blocks =
        lzpdt::decompress(&fs::read(golden("v1/long-and-short-blocks.lzpdt")).unwrap()).unwrap();
    assert!(blocks.len() == 2_443_800 && blocks.ends_with(&text[..4000]));
}

#[test]
fn version_1_frames_with_free_ends_decode() {
    let decoded = |name: &str| lzpdt::decompress(&fs::read(golden(name)).unwrap()).unwrap();
    let text = fs::read(golden("v1/text")).unwrap();
    for coding in ["tables", "adaptive"] {
        assert!(
            decoded(&format!("v1/free-ends-{coding}.lzpdt")) == text,
            "{coding}"
        );
        // Frames of records, machine code, noise and tiny blocks. Their checksums vouch for them.
        let odd = decoded(&format!("v1/free-ends-{coding}-odd-data.lzpdt"));
        // A span with no filter before one with, long records, addresses that wrap, and tiny strings.
        let rare = decoded(&format!("v1/free-ends-{coding}-rare-cases.lzpdt"));
        assert!(
            rare.len() == 306_744 && rare.ends_with(&[7; 600]),
            "{coding}"
        );
        assert!(
            odd.len() == 944_288 && odd.ends_with(&text[..2000]),
            "{coding}"
        );
    }
}

#[test]
fn version_1_frames_with_long_repeats_decode() {
    let text = fs::read(golden("v1/text")).unwrap();
    for (coding, kind) in [("tables", 0x33), ("adaptive", 0x43)] {
        // Records, machine code and text, with repeats that divide the spans of both filters, that overlap their
        // sources, and that end the block. The checksum vouches for them.
        let frame = fs::read(golden(&format!("v1/repeats-{coding}.lzpdt"))).unwrap();
        let decoded = lzpdt::decompress(&frame).unwrap();
        assert_eq!((frame[6], decoded.len()), (kind, 319_140));
        assert!(decoded.ends_with(&text[..3000].repeat(4)), "{coding}");
    }
}

#[test]
fn version_1_frames_with_a_history_decode() {
    let read = |name: &str| fs::read(golden(&format!("v1/{name}"))).unwrap();
    let text = read("text");
    // The checksums vouch for the texts. The log has enough lines to halve the counts, with stored and filtered
    // blocks among them, and reaches the block size. The windows are shorter than their texts.
    for (name, len, end) in [
        ("flushed", 111_734, 60),
        ("window-tables", 92_100, 100),
        ("window-adaptive", 92_100, 100),
    ] {
        let decoded = lzpdt::decompress(&read(&format!("{name}.lzpdt"))).unwrap();
        assert!(
            decoded.len() == len && decoded.ends_with(&text[..end]),
            "{name}"
        );
    }
    // It has a window too, and a list that renews its codes.
    let patched = Reference::new(text.clone())
        .unwrap()
        .decompress(&read("patch.lzpdt"))
        .unwrap();
    assert!(patched.len() == 284_884 && patched.ends_with(&text[..50_000]));
    // Frames of one record each, a flushed one that renews its codes, and a stored one.
    let dictionary = Reference::from_dictionary(read("records.trained")).unwrap();
    let records = dictionary.decompress(&read("records.lzpdt")).unwrap();
    let lines = records.split(|&byte| byte == b'\n');
    assert_eq!(
        lines.filter(|line| line.starts_with(b"{\"id\":")).count(),
        310
    );
}

#[test]
fn version_1_frames_with_arm64_code_decode() {
    let text = fs::read(golden("v1/text")).unwrap();
    for coding in ["tables", "adaptive"] {
        let frame = fs::read(golden(&format!("v1/arm64-{coding}.lzpdt"))).unwrap();
        // One span, with a filter beyond 255.
        assert_eq!(frame[18..23], [0x81, 0x80, 0x40, 0x92, 0x1F]);
        let decoded = lzpdt::decompress(&frame).unwrap();
        assert!(
            decoded.len() == 25_234 && decoded.starts_with(&text[..1234]),
            "{coding}"
        );
    }
}

#[test]
fn version_1_frames_of_exact_factors_decode() {
    let text = fs::read(golden("v1/text")).unwrap();
    for coding in ["tables", "adaptive"] {
        // A frame of the same text for each of the five.
        let frames = fs::read(golden(&format!("v1/exact-{coding}.lzpdt"))).unwrap();
        assert!(
            lzpdt::decompress(&frames).unwrap() == text[..6000].repeat(5),
            "{coding}"
        );
        let algorithms = lzpdt::inspect(&frames[..]).unwrap().algorithms;
        let names: Vec<_> = algorithms
            .iter()
            .map(|algorithm| algorithm.name())
            .collect();
        assert_eq!(names, ["lzmw", "lzd-plus", "lzdr", "fp78", "fpa78"]);
    }
}

#[test]
fn version_1_dictionaries_load() {
    let list = fs::read(golden("v1/keys")).unwrap();
    let keys: Vec<_> = list
        .split_inclusive(|&byte| byte == b'\n')
        .map(|line| &line[..line.len() - 1])
        .collect();

    // Every tenth key was removed.
    let interner = Interner::load(File::open(golden("v1/interner.dict")).unwrap()).unwrap();
    assert_eq!(
        (interner.next_id(), interner.len()),
        (keys.len() as u64, keys.len() - keys.len().div_ceil(10))
    );
    for (id, &key) in (0..).zip(&keys) {
        assert_eq!(interner.key(id).as_deref(), (id % 10 != 0).then_some(key));
    }
    assert_eq!(
        Interner::load(File::open(golden("v1/empty.dict")).unwrap()).unwrap(),
        Interner::new()
    );
    let set = Set::load(File::open(golden("v1/set.dict")).unwrap()).unwrap();
    assert_eq!(
        set,
        keys.iter()
            .map(|key| key.repeat(if key.len() == 1 { 40_000 } else { 1 }))
            .collect()
    );
    let map = Map::<[i16; 2]>::load(File::open(golden("v1/map.dict")).unwrap()).unwrap();
    assert_eq!(map, Map::from([("", [1, -2]), ("key", [300, 4])]));
}

/// The distinct pieces of 40 bytes that the golden text begins with, and every beginning of the first.
fn version_2_keys() -> Vec<Vec<u8>> {
    let (text, mut seen) = (fs::read(golden("v1/text")).unwrap(), Set::new());
    let keys = text[..12_000]
        .chunks(40)
        .chain((0..40).map(|len| &text[..len]));
    let numbers = (0..400).map(|number| format!("{:o}", number * 7).into_bytes());
    (keys
        .map(<[u8]>::to_vec)
        .chain(numbers)
        .filter(|key| seen.insert(key)))
    .collect()
}

/// Checks the golden files with this name of versions 2 and 3, which have the same contents.
fn check_versions<V: Storable + Ord>(name: &str, expected: &Map<V>) -> [Vec<u8>; 2] {
    let files =
        ["v2", "v3"].map(|version| fs::read(golden(&format!("{version}/{name}.dict"))).unwrap());
    files
        .iter()
        .for_each(|file| check_file(name, file, expected));
    files
}

fn check_file<V: Storable + Ord>(name: &str, file: &[u8], expected: &Map<V>) {
    assert!(Map::<V>::load(file).unwrap() == *expected, "{name}");
    let view = MapView::<V, _>::new(file).unwrap();
    for (rank, (pair, (key, value))) in view.iter().zip(expected.iter_sorted()).enumerate() {
        assert_eq!(view.rank(&key).unwrap(), Some(rank), "{name}");
        assert_eq!(view.select(rank).unwrap().unwrap().0, key, "{name}");
        assert!(
            pair.is_ok_and(|pair| pair.0 == key && pair.1 == *value),
            "{name}"
        );
        assert!(view.get(key).unwrap().as_ref() == Some(value), "{name}");
    }
    assert_eq!(view.iter().count(), expected.len());
    for prefix in ["", "1", "h"] {
        assert_eq!(
            view.count_with_prefix(prefix).unwrap(),
            expected.with_prefix(prefix).count()
        );
        let top = view.top_with_prefix(prefix, 9).unwrap();
        assert!(
            top.iter()
                .map(|pair| (pair.0.clone(), &pair.1))
                .eq(expected.top_with_prefix(prefix, 9))
        );
    }
}

#[test]
fn version_2_and_3_interners_load_and_answer() {
    let keys = version_2_keys();
    type IsKept = fn(usize) -> bool;
    let kinds: [(&str, IsKept); 3] = [
        ("interner", |id| id % 10 != 0),
        ("sparse", |id| id % 5 == 0),
        ("empty", |_| false),
    ];
    for (name, is_kept) in kinds {
        let kept = keys
            .iter()
            .zip(0u32..)
            .filter(|pair| is_kept(pair.1 as usize));
        for file in check_versions(name, &kept.collect()) {
            let (view, loaded) = (
                InternerView::new(&file).unwrap(),
                Interner::load(&file[..]).unwrap(),
            );
            assert_eq!([view.next_id(), loaded.next_id()], [keys.len() as u64; 2]);
            for (id, key) in keys.iter().enumerate() {
                assert_eq!(
                    view.key(id as u32).unwrap().as_ref(),
                    is_kept(id).then_some(key)
                );
            }
        }
    }
}

#[test]
fn version_2_and_3_maps_load_and_answer() {
    let keys = version_2_keys();
    let long = |key: &Vec<u8>| key.repeat(if key.len() == 1 { 700 } else { 1 });
    check_versions("set", &keys.iter().map(|key| (long(key), ())).collect());
    let numbered = || keys.iter().zip(0u16..).step_by(8);
    let pairs = numbered().map(|(key, n)| (key, [u64::MAX - u64::from(n), 1]));
    check_versions("map", &pairs.collect());
    let words = numbered().map(|(key, n)| (key, i64::from(n) - 300));
    check_versions("words", &words.collect());
    let texts =
        numbered().map(|(key, n)| (key, ("é".repeat(usize::from(n % 5)), vec![Some(n), None])));
    check_versions("texts", &texts.collect());
}

#[test]
fn a_version_1_phrase_table_decodes_its_codes() {
    let table = PhraseTable::load(File::open(golden("v1/lines.phrases")).unwrap()).unwrap();
    let text = fs::read(golden("v1/text")).unwrap();
    // The codes of each 100 bytes of the text, after a byte of length.
    let mut codes = &fs::read(golden("v1/lines.codes")).unwrap()[..];
    for string in text[..20_000].chunks(100) {
        let len = *codes.split_off_first().unwrap();
        let codes = codes.split_off(..usize::from(len)).unwrap();
        assert_eq!(table.decode(codes).unwrap(), string);
        // Stored codes can be compared with new ones only as long as this holds too.
        assert_eq!(table.encode(string), codes);
    }
    assert!(codes.is_empty());
}
