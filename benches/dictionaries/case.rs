//! Measuring one structure on one list of keys.
//!
//! The peak is the rise of the resident set's high-water mark while inserting, less the code that was
//! paged in meanwhile. That needs Linux.

use std::collections::{BTreeMap, HashMap};
use std::fs;
use std::mem::ManuallyDrop;

use lzpdt::dict::{Labels, Options, Plain, Sparse, TrieMap};
use lzpdt::trie::{CompactBonsai, CompactFk, PlainBonsai, PlainFk, Trie};
use patricia_tree::PatriciaMap;

use crate::corpora::{self, Random};
use crate::support::{corpus, timed};

const QUERIES: usize = 1_000_000;
pub const COLUMNS: [&str; 6] = [
    "Peak B/key",
    "insert ns",
    "get ns",
    "insert_many ns",
    "get_many ns",
    "load ns",
];

/// Which keys to measure on, and how thoroughly.
#[derive(Clone, Debug)]
pub struct Source {
    /// The names of key lists with commas between, or `uris` for generated ones.
    lists: String,
    /// `as-listed`, `sorted` or `reshuffled`.
    order: String,
    count: usize,
    /// Whether to measure only the first three columns.
    is_brief: bool,
}

impl Source {
    pub fn shuffled(lists: &str) -> Self {
        Self {
            lists: lists.into(),
            order: "as-listed".into(),
            count: usize::MAX,
            is_brief: false,
        }
    }

    pub fn sorted(lists: &str) -> Self {
        let order = "sorted".into();
        Self {
            order,
            ..Self::shuffled(lists)
        }
    }

    pub fn reshuffled(self) -> Self {
        let order = "reshuffled".into();
        Self { order, ..self }
    }

    pub fn first(self, count: usize) -> Self {
        Self { count, ..self }
    }

    pub fn briefly(self) -> Self {
        Self {
            is_brief: true,
            ..self
        }
    }

    pub fn to_arguments(&self) -> [String; 4] {
        let Self {
            lists,
            order,
            count,
            is_brief,
        } = self.clone();
        [lists, order, count.to_string(), is_brief.to_string()]
    }

    pub fn from_arguments(arguments: &[String]) -> Self {
        Self {
            lists: arguments[0].clone(),
            order: arguments[1].clone(),
            count: arguments[2].parse().unwrap(),
            is_brief: arguments[3].parse().unwrap(),
        }
    }

    /// The keys in their order, each with a line end.
    pub fn read(&self) -> Vec<u8> {
        let mut list = Vec::new();
        for name in self.lists.split(',') {
            match name {
                "uris" => {
                    corpora::for_each_uri(self.count, 1, |uri| list.extend([uri, b"\n"].concat()))
                }
                _ => list.extend(fs::read(corpus("keys", name)).unwrap()),
            }
        }
        let (mut keys, mut random) = (lines(&list), Random(2));
        keys.truncate(self.count);
        match &self.order[..] {
            "sorted" => keys.sort_unstable(),
            "reshuffled" => {
                (1..keys.len()).for_each(|last| keys.swap(last, random.below(last + 1)))
            }
            _ => {}
        }
        joined(keys)
    }
}

/// Keys lie in the order of their use, so that reading one is no cache miss.
fn joined<'a>(keys: impl IntoIterator<Item = &'a [u8]>) -> Vec<u8> {
    let mut list = Vec::new();
    for key in keys {
        list.extend_from_slice(key);
        list.push(b'\n');
    }
    list
}

pub fn lines(list: &[u8]) -> Vec<&[u8]> {
    list[..list.len() - 1]
        .split(|&byte| byte == b'\n')
        .collect()
}

pub fn peak_without_code() -> f64 {
    let status = fs::read_to_string("/proc/self/status").unwrap();
    let kib = |field| -> f64 {
        let value = status.lines().find_map(|line| line.strip_prefix(field));
        value
            .unwrap()
            .split_whitespace()
            .next()
            .unwrap()
            .parse()
            .unwrap()
    };
    1024.0 * (kib("VmHWM:") - kib("RssFile:"))
}

/// Makes the peak what is resident now, and returns that.
pub fn reset_peak() -> f64 {
    #[cfg(target_env = "gnu")]
    // SAFETY: it only gives free memory back, which could otherwise be used unseen.
    unsafe {
        libc::malloc_trim(0);
    }
    fs::write("/proc/self/clear_refs", "5").unwrap();
    peak_without_code()
}

/// Random ones of `keys`, each with a line end.
pub fn queries(keys: &[&[u8]]) -> Vec<u8> {
    let mut random = Random(1);
    joined((0..QUERIES).map(|_| keys[random.below(keys.len())]))
}

pub fn nanoseconds_each<R>(count: usize, work: impl FnOnce() -> R) -> f64 {
    timed(work).0 * 1e9 / count as f64
}

struct Case<'a> {
    keys: Vec<&'a [u8]>,
    queries: Vec<&'a [u8]>,
    options: Options,
    is_brief: bool,
}

impl Case<'_> {
    fn one_by_one<M>(
        &self,
        empty: M,
        insert: impl Fn(&mut M, &[u8], u32) -> Option<u32>,
        get: impl Fn(&M, &[u8]) -> u32,
    ) -> (Vec<f64>, ManuallyDrop<M>) {
        let Self { keys, queries, .. } = self;
        let (before, mut map, mut distinct) = (reset_peak(), ManuallyDrop::new(empty), 0.0);
        let inserting = nanoseconds_each(keys.len(), || {
            for (key, value) in keys.iter().zip(0..) {
                distinct += f64::from(insert(&mut map, key, value).is_none());
            }
        });
        let peak = (peak_without_code() - before) / distinct;
        let getting = nanoseconds_each(queries.len(), || {
            queries.iter().fold(0, |all, key| all ^ get(&map, key))
        });
        (vec![peak, inserting, getting], map)
    }

    fn trie<T: Trie, L: Labels<T>>(&self) -> Vec<f64> {
        let Self { keys, queries, .. } = self;
        let empty = TrieMap::<u32, T, L>::with_options(self.options);
        let (mut figures, mut map) = self.one_by_one(
            empty,
            |map, key, value| map.insert(key, value),
            |map, key| map[key],
        );
        if self.is_brief {
            return figures;
        }
        let getting = nanoseconds_each(queries.len(), || {
            (map.get_many(queries)).fold(0, |all, value| all ^ value.unwrap())
        });
        let mut file = Vec::new();
        map.save(&mut file).unwrap();
        map.clear();
        let inserting = nanoseconds_each(keys.len(), || map.insert_many(keys.iter().zip(0..)));
        let loading = nanoseconds_each(keys.len(), || {
            TrieMap::<u32, T, L>::load_with(&file[..], self.options).unwrap()
        });
        figures.extend([inserting, getting, loading]);
        figures
    }
}

/// `structure` is a name, and perhaps a comma and a variant.
pub fn measure(structure: &str, source: &Source) -> Vec<f64> {
    let list = source.read();
    let keys = lines(&list);
    let queries = queries(&keys);
    let (name, variant) = structure.split_once(", ").unwrap_or((structure, ""));
    let case = Case {
        keys,
        queries: lines(&queries),
        options: (Options::new().phrases(variant != "no phrases"))
            .bundles(variant != "as published"),
        is_brief: source.is_brief,
    };
    match name {
        "HashMap" => {
            let empty = HashMap::<Box<[u8]>, u32>::new();
            (case.one_by_one(
                empty,
                |map, key, value| map.insert(key.into(), value),
                |map, key| map[key],
            ))
            .0
        }
        "BTreeMap" => {
            let empty = BTreeMap::<Box<[u8]>, u32>::new();
            (case.one_by_one(
                empty,
                |map, key, value| map.insert(key.into(), value),
                |map, key| map[key],
            ))
            .0
        }
        "patricia_tree" => {
            let get = |map: &PatriciaMap<u32>, key: &[u8]| *map.get(key).unwrap();
            (case.one_by_one(
                PatriciaMap::new(),
                |map, key, value| map.insert(key, value),
                get,
            ))
            .0
        }
        "PlainBonsaiMap" => case.trie::<PlainBonsai, Plain>(),
        "Map" => case.trie::<PlainBonsai, Sparse>(),
        "CompactBonsaiMap" => case.trie::<CompactBonsai, Sparse>(),
        "PlainFkMap" => case.trie::<PlainFk, Plain>(),
        "SparseFkMap" => case.trie::<PlainFk, Sparse>(),
        "CompactFkMap" => case.trie::<CompactFk, Sparse>(),
        _ => panic!("no structure is called {name}"),
    }
}
