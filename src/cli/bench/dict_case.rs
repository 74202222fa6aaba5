//! Measuring one dictionary, in the process that `lzpdt bench dict` starts for it.

use std::collections::{BTreeMap, HashMap};
use std::hint::black_box;
use std::time::Instant;

use anyhow::{Context, Result, ensure};
use lzpdt::dict::{GroupSize, Labels, Options, Plain, Sparse, TrieMap};
use lzpdt::trie::{CompactBonsai, CompactFk, PlainBonsai, PlainFk, Trie};
use serde_json::{Value, json};

use super::process::{self, PeakMemory};
use super::report::joined;
use crate::console::per;

const MOST_QUERIES: usize = 1_000_000;

type Measure = fn(&Case, &[&[u8]]) -> Result<Value>;

/// The structures by name: the paper's six, and then the standard library's.
pub const STRUCTURES: [(&str, Measure); 8] = [
    (
        "PlainBonsaiMap",
        measure::<TrieMap<u32, PlainBonsai, Plain>>,
    ),
    (
        "SparseBonsaiMap",
        measure::<TrieMap<u32, PlainBonsai, Sparse>>,
    ),
    (
        "CompactBonsaiMap",
        measure::<TrieMap<u32, CompactBonsai, Sparse>>,
    ),
    ("PlainFkMap", measure::<TrieMap<u32, PlainFk, Plain>>),
    ("SparseFkMap", measure::<TrieMap<u32, PlainFk, Sparse>>),
    ("CompactFkMap", measure::<TrieMap<u32, CompactFk, Sparse>>),
    ("HashMap", measure::<HashMap<Box<[u8]>, u32>>),
    ("BTreeMap", measure::<BTreeMap<Box<[u8]>, u32>>),
];

/// How many of the `STRUCTURES` are the paper's.
pub const TRIE_STRUCTURES: usize = 6;

#[derive(Debug, clap::Args)]
pub struct Case {
    structure: String,
    len: usize,
    #[arg(long)]
    lambda: Option<usize>,
    #[arg(long)]
    group_size: Option<usize>,
    /// Turn phrases off.
    #[arg(long)]
    uncoded: bool,
    /// Turn bundles off, and so phrases too.
    #[arg(long)]
    published: bool,
    /// Also time misses and the batched operations.
    #[arg(long)]
    thorough: bool,
    /// Also compute the bounds on the height.
    #[arg(long)]
    bounds: bool,
}

/// Appends a key to a list that any bytes survive.
pub fn pack(list: &mut Vec<u8>, key: &[u8]) {
    list.extend((key.len() as u32).to_le_bytes());
    list.extend(key);
}

pub fn unpack(mut list: &[u8]) -> Vec<&[u8]> {
    let next = || {
        let len = u32::from_le_bytes(list.split_off(..4)?.try_into().ok()?);
        list.split_off(..len as usize)
    };
    std::iter::from_fn(next).collect()
}

trait Subject {
    fn new(options: Options) -> Self;
    fn insert(&mut self, key: &[u8], value: u32);
    fn get(&self, key: &[u8]) -> Option<u32>;
    fn len(&self) -> usize;

    /// The figures that only a trie has. It may consume the contents.
    fn trie_figures(&mut self, _: &Case, _keys: &[&[u8]], _hits: &[&[u8]]) -> Value {
        json!({})
    }
}

macro_rules! standard_subject {
    ($($map:ident),*) => {$(
        impl Subject for $map<Box<[u8]>, u32> {
            fn new(_: Options) -> Self {
                Self::new()
            }

            fn insert(&mut self, key: &[u8], value: u32) {
                self.insert(key.into(), value);
            }

            fn get(&self, key: &[u8]) -> Option<u32> {
                self.get(key).copied()
            }

            fn len(&self) -> usize {
                self.len()
            }
        }
    )*};
}

standard_subject!(HashMap, BTreeMap);

impl<T: Trie, L: Labels<T>> Subject for TrieMap<u32, T, L> {
    fn new(options: Options) -> Self {
        Self::with_options(options)
    }

    fn insert(&mut self, key: &[u8], value: u32) {
        self.insert(key, value);
    }

    fn get(&self, key: &[u8]) -> Option<u32> {
        self.get(key).copied()
    }

    fn len(&self) -> usize {
        self.len()
    }

    fn trie_figures(&mut self, case: &Case, keys: &[&[u8]], hits: &[&[u8]]) -> Value {
        let stats = self.stats();
        let mut figures = json!({
            "step_node_percent": per(100.0 * stats.step_nodes as f64, stats.nodes),
            "average_height": stats.average_height,
            "average_label_length": stats.average_label_len,
            "phrases": stats.phrases,
        });
        if case.bounds {
            let bounds = self.height_bounds();
            figures = joined(
                figures,
                json!({"lower_bound": bounds.lower, "upper_bound": bounds.upper}),
            );
        }
        if case.thorough {
            let get_many = time(hits.len(), || {
                self.get_many(hits)
                    .flatten()
                    .fold(0, |all, value| all ^ value)
            })
            .0;
            self.clear();
            let insert_many = time(keys.len(), || {
                self.insert_many(keys.iter().copied().zip(0..))
            })
            .0;
            figures = joined(
                figures,
                json!({"insert_many_ns": insert_many, "get_many_ns": get_many}),
            );
        }
        figures
    }
}

/// The nanoseconds for each of `operations`, and the result.
fn time<R>(operations: usize, work: impl FnOnce() -> R) -> (f64, R) {
    let start = Instant::now();
    let result = black_box(work());
    (per(start.elapsed().as_nanos() as f64, operations), result)
}

/// Random keys, copied out so that reading a query is no cache miss.
fn queries(keys: &[&[u8]], mut alter: impl FnMut(&mut Vec<u8>, &mut fastrand::Rng)) -> Vec<u8> {
    let (mut random, mut list) = (fastrand::Rng::with_seed(1), Vec::new());
    for _ in 0..keys.len().min(MOST_QUERIES) {
        let mut key = keys[random.usize(..keys.len())].to_vec();
        alter(&mut key, &mut random);
        pack(&mut list, &key);
    }
    list
}

fn measure<S: Subject>(case: &Case, keys: &[&[u8]]) -> Result<Value> {
    let group_size = GroupSize::ALL
        .iter()
        .find(|size| Some(size.get()) == case.group_size);
    let options = case
        .lambda
        .map_or(Options::new(), |lambda| Options::new().lambda(lambda));
    let options = group_size.map_or(options, |&size| options.group_size(size));
    let options = options.phrases(!case.uncoded).bundles(!case.published);

    let (memory, mut map) = (PeakMemory::start(), S::new(options));
    let (insert, ()) = time(keys.len(), || {
        keys.iter()
            .zip(0..)
            .for_each(|(key, value)| map.insert(key, value))
    });
    let peak = memory.rise();

    let count_found = |map: &S, queries: &[&[u8]]| {
        queries
            .iter()
            .filter_map(|key| black_box(map.get(key)))
            .count()
    };
    let hits = queries(keys, |_, _| {});
    let hits = unpack(&hits);
    let (hit, found) = time(hits.len(), || count_found(&map, &hits));
    ensure!(
        found == hits.len(),
        "{} has lost keys; please report this",
        case.structure
    );
    let mut figures = json!({
        "keys": map.len(),
        "peak_bytes_per_key": per(peak as f64, map.len()),
        "insert_ns": insert,
        "hit_ns": hit,
    });
    if case.thorough {
        // A miss is a key with one of its own bytes added somewhere, so that it looks like the rest.
        let misses = queries(keys, |key, random| {
            while map.get(key).is_some() {
                let byte = random.choice(&*key).copied().unwrap_or(b'a');
                key.insert(random.usize(..=key.len()), byte);
            }
        });
        let misses = unpack(&misses);
        figures["miss_ns"] = time(misses.len(), || count_found(&map, &misses)).0.into();
    }
    let figures = joined(figures, map.trie_figures(case, keys, &hits));
    // Freeing millions of small allocations takes seconds, and the process is about to end.
    std::mem::forget(map);
    Ok(figures)
}

impl Case {
    pub fn measure(&self) -> Result<Value> {
        let list = process::receive(self.len)?;
        let (_, measure) = STRUCTURES
            .iter()
            .find(|known| known.0 == self.structure)
            .context("unknown structure")?;
        measure(self, &unpack(&list))
    }
}
