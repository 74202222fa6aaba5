//! The dictionaries beside `HashMap`, `BTreeMap`, `patricia_tree` and mawk.
//!
//! `cargo bench --bench dictionaries [-- PART...]`, with the parts `words`, `kmers`, `paths`, `scale`
//! and `uniq`. Values are `u32`, nothing is reserved, and each structure has a process of its own.
//! The peak is the rise of the resident set's high-water mark while inserting, so it needs Linux.

#[path = "../corpora/mod.rs"]
mod corpora;
mod support;

use std::collections::{BTreeMap, HashMap};
use std::fs;
use std::hint::black_box;
use std::process::Command;

use lzpdt::dict::{self, Labels, TrieMap};
use lzpdt::trie::Trie;
use patricia_tree::PatriciaMap;
use support::{
    KEY_LISTS, arguments, assert_same_files, corpus, heading, is_wanted, row, run_filter, timed,
};

const QUERIES: usize = 1_000_000;
const COLUMNS: [&str; 6] = [
    "Peak B/key",
    "insert ns",
    "get ns",
    "insert_many ns",
    "get_many ns",
    "load ns",
];

type Measure = fn(&[&[u8]], &[&[u8]]) -> Vec<f64>;

const STRUCTURES: [(&str, Measure); 9] = [
    ("HashMap", |keys, queries| {
        one_by_one::<HashMap<Box<[u8]>, u32>>(
            keys,
            queries,
            |map, key, value| map.insert(key.into(), value),
            |map, key| map[key],
        )
        .0
    }),
    ("patricia_tree", |keys, queries| {
        one_by_one::<PatriciaMap<u32>>(
            keys,
            queries,
            |map, key, value| map.insert(key, value),
            |map, key| *map.get(key).unwrap(),
        )
        .0
    }),
    ("BTreeMap", |keys, queries| {
        one_by_one::<BTreeMap<Box<[u8]>, u32>>(
            keys,
            queries,
            |map, key, value| map.insert(key.into(), value),
            |map, key| map[key],
        )
        .0
    }),
    ("SparseBonsaiMap", |keys, queries| {
        with_batches(dict::SparseBonsaiMap::new(), keys, queries)
    }),
    ("CompactBonsaiMap", |keys, queries| {
        trie(dict::CompactBonsaiMap::new(), keys, queries).0
    }),
    ("PlainBonsaiMap", |keys, queries| {
        trie(dict::PlainBonsaiMap::new(), keys, queries).0
    }),
    ("PlainFkMap", |keys, queries| {
        trie(dict::PlainFkMap::new(), keys, queries).0
    }),
    ("SparseFkMap", |keys, queries| {
        trie(dict::SparseFkMap::new(), keys, queries).0
    }),
    ("CompactFkMap", |keys, queries| {
        trie(dict::CompactFkMap::new(), keys, queries).0
    }),
];

fn high_water_mark() -> f64 {
    let status = fs::read_to_string("/proc/self/status").unwrap();
    let line = status
        .lines()
        .find(|line| line.starts_with("VmHWM:"))
        .unwrap();
    1024.0
        * line
            .split_whitespace()
            .nth(1)
            .unwrap()
            .parse::<f64>()
            .unwrap()
}

fn nanoseconds_each<R>(count: usize, work: impl FnOnce() -> R) -> f64 {
    timed(work).0 * 1e9 / count as f64
}

fn one_by_one<M: Default>(
    keys: &[&[u8]],
    queries: &[&[u8]],
    insert: impl Fn(&mut M, &[u8], u32) -> Option<u32>,
    get: impl Fn(&M, &[u8]) -> u32,
) -> (Vec<f64>, std::mem::ManuallyDrop<M>) {
    fs::write("/proc/self/clear_refs", "5").unwrap();
    let (before, mut map) = (high_water_mark(), std::mem::ManuallyDrop::new(M::default()));
    let inserting = nanoseconds_each(keys.len(), || {
        assert!(
            keys.iter()
                .zip(0..)
                .all(|(key, value)| insert(&mut map, key, value).is_none())
        );
    });
    let peak = (high_water_mark() - before) / keys.len() as f64;
    let getting = nanoseconds_each(queries.len(), || {
        queries.iter().fold(0, |all, key| all ^ get(&map, key))
    });
    (vec![peak, inserting, getting], map)
}

/// The empty map only names the type.
fn trie<T: Trie, L: Labels<T>>(
    _: TrieMap<u32, T, L>,
    keys: &[&[u8]],
    queries: &[&[u8]],
) -> (Vec<f64>, std::mem::ManuallyDrop<TrieMap<u32, T, L>>) {
    one_by_one::<TrieMap<u32, T, L>>(
        keys,
        queries,
        |map, key, value| map.insert(key, value),
        |map, key| map[key],
    )
}

fn with_batches<T: Trie, L: Labels<T>>(
    empty: TrieMap<u32, T, L>,
    keys: &[&[u8]],
    queries: &[&[u8]],
) -> Vec<f64> {
    let (mut figures, mut map) = trie(empty, keys, queries);
    let getting = nanoseconds_each(queries.len(), || {
        map.get_many(queries)
            .fold(0, |all, value| all ^ value.unwrap())
    });
    let mut file = Vec::new();
    map.save(&mut file).unwrap();
    map.clear();
    let inserting = nanoseconds_each(keys.len(), || {
        assert_eq!(map.insert_many(keys.iter().zip(0..)), keys.len())
    });
    let loading = nanoseconds_each(keys.len(), || {
        black_box(TrieMap::<u32, T, L>::load(&file[..]).unwrap())
    });
    figures.extend([inserting, getting, loading]);
    figures
}

fn lines(list: &[u8]) -> Vec<&[u8]> {
    list[..list.len() - 1]
        .split(|&byte| byte == b'\n')
        .collect()
}

/// Runs in a child. `source` names a corpus, or a number of URIs to generate.
fn measure(structure: &str, source: &str) {
    let add = |list: &mut Vec<u8>, key: &[u8]| list.extend(key.iter().chain(b"\n"));
    let mut list = Vec::new();
    match source.parse() {
        Ok(count) => corpora::for_each_uri(count, 1, |uri| add(&mut list, uri)),
        Err(_) => list = fs::read(corpus("keys", source)).unwrap(),
    }
    let (keys, mut random, mut queries) = (lines(&list), corpora::Random(1), Vec::new());
    (0..QUERIES).for_each(|_| add(&mut queries, keys[random.below(keys.len())]));
    let (_, measure) = STRUCTURES
        .iter()
        .find(|known| known.0 == structure)
        .unwrap();
    let figures = measure(&keys, &lines(&queries));
    let cell = |column: usize| {
        figures.get(column).map_or(String::new(), |figure| {
            format!("{figure:.*}", usize::from(column == 0))
        })
    };
    row(
        &if source.parse::<usize>().is_ok() {
            format!("{source} URIs")
        } else {
            format!("`{structure}`")
        },
        (0..COLUMNS.len()).map(cell),
    );
}

fn in_child(structure: &str, source: &str) {
    let mut child = Command::new(std::env::current_exe().unwrap());
    assert!(
        child
            .args(["child", structure, source])
            .status()
            .unwrap()
            .success()
    );
}

fn uniq() {
    let (input, scratch) = (corpus("keys", "paths"), tempfile::tempdir().unwrap());
    let (ours, theirs) = (scratch.path().join("ours"), scratch.path().join("theirs"));
    heading("Distinct lines of paths", &["Seconds", "Peak MiB"]);
    for (label, run) in [
        (
            "`lzpdt dict uniq`",
            run_filter(
                Command::new(env!("CARGO_BIN_EXE_lzpdt")).args(["dict", "uniq"]),
                &input,
                &ours,
            ),
        ),
        (
            "`mawk '!seen[$0]++'`",
            run_filter(Command::new("mawk").arg("!seen[$0]++"), &input, &theirs),
        ),
    ] {
        row(
            label,
            [
                format!("{:.1}", run.seconds),
                (run.peak_bytes >> 20).to_string(),
            ],
        );
    }
    assert_same_files(&ours, &theirs);
}

fn main() {
    if let [child, structure, source] = &arguments()[..]
        && child == "child"
    {
        return measure(structure, source);
    }
    for list in KEY_LISTS.into_iter().filter(|list| is_wanted(list)) {
        heading(list, &COLUMNS);
        STRUCTURES
            .iter()
            .for_each(|(structure, _)| in_child(structure, list));
    }
    if is_wanted("scale") {
        heading("`Map`", &COLUMNS);
        ["5000000", "50000000"]
            .iter()
            .for_each(|count| in_child("SparseBonsaiMap", count));
    }
    if is_wanted("uniq") {
        uniq();
    }
}
