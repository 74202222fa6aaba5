//! Measuring one map on a list of keys. `benches/` measures with this file too, so it uses nothing
//! of the command but `arena`, `peak_memory` and a part of `system`.

use std::collections::{BTreeMap, HashMap};
use std::hint::black_box;

use anyhow::{Result, ensure};
use lzpdt::dict::{Labels, Options, Plain, Sparse, TrieMap};
use lzpdt::trie::{CompactBonsai, CompactFk, PlainBonsai, PlainFk, Trie};
use serde::{Deserialize, Serialize};

use super::arena::Arena;
use super::peak_memory::PeakMemory;
use crate::system::Clock;

const MOST_QUERIES: usize = 1_000_000;

/// What to measure besides memory, insertions and hits.
#[derive(Clone, Copy, Debug, Default, clap::Args)]
pub struct Extras {
    /// Time misses and the batched operations.
    #[arg(long)]
    pub thorough: bool,
    /// Compute the bounds on the height.
    #[arg(long)]
    pub bounds: bool,
    /// Time misses alone.
    #[arg(skip)]
    pub misses: bool,
    /// Time loading the saved map.
    #[arg(skip)]
    pub load: bool,
}

/// The names of its fields are those in JSON and CSV, and must stay. Times are nanoseconds a key.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub struct MapFigures {
    pub keys: usize,
    pub peak_bytes_per_key: f64,
    pub insert_ns: f64,
    pub hit_ns: f64,
    pub miss_ns: Option<f64>,
    /// This and all that follow are only for a trie.
    pub step_node_percent: Option<f64>,
    pub average_height: Option<f64>,
    pub average_label_length: Option<f64>,
    pub phrases: Option<usize>,
    pub lower_bound: Option<f64>,
    pub upper_bound: Option<f64>,
    pub insert_many_ns: Option<f64>,
    pub get_many_ns: Option<f64>,
    pub load_ns: Option<f64>,
}

/// What to measure a map on. There is at least one key.
#[derive(Clone, Copy)]
pub struct Workload<'a> {
    pub keys: &'a [&'a [u8]],
    pub options: Options,
    pub extras: Extras,
}

pub type Measure = fn(Workload) -> Result<MapFigures>;

pub const ARENA: &str = "arena";

/// The structures by name: the paper's six, and then the baselines.
pub const STRUCTURES: [(&str, Measure); 9] = [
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
    (ARENA, measure::<Arena>),
];

/// How many of the `STRUCTURES` are the paper's.
pub const TRIE_STRUCTURES: usize = 6;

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

/// A map that can be measured.
pub trait Subject {
    fn new(options: Options) -> Self;
    fn insert(&mut self, key: &[u8], value: u32);
    fn get(&self, key: &[u8]) -> Option<u32>;
    fn len(&self) -> usize;

    /// Adds the figures that only a trie has. It may consume the contents.
    fn add_trie_figures(&mut self, _: Workload, _hits: &[&[u8]], _: &mut MapFigures) -> Result<()> {
        Ok(())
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

impl Subject for Arena {
    fn new(_: Options) -> Self {
        Self::default()
    }

    fn insert(&mut self, key: &[u8], value: u32) {
        self.insert(key, value);
    }

    fn get(&self, key: &[u8]) -> Option<u32> {
        self.get(key)
    }

    fn len(&self) -> usize {
        self.len()
    }
}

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

    fn add_trie_figures(
        &mut self,
        workload: Workload,
        hits: &[&[u8]],
        figures: &mut MapFigures,
    ) -> Result<()> {
        let (
            Workload {
                keys,
                options,
                extras,
            },
            stats,
        ) = (workload, self.stats());
        figures.step_node_percent = Some(100.0 * stats.step_nodes as f64 / stats.nodes as f64);
        figures.average_height = Some(stats.average_height);
        figures.average_label_length = Some(stats.average_label_len);
        figures.phrases = Some(stats.phrases);
        if extras.bounds {
            let bounds = self.height_bounds();
            (figures.lower_bound, figures.upper_bound) = (Some(bounds.lower), Some(bounds.upper));
        }
        if extras.thorough {
            let get_all = || {
                self.get_many(hits.iter().copied())
                    .flatten()
                    .fold(0, |all, value| all ^ value)
            };
            figures.get_many_ns = Some(time(hits.len(), get_all).0);
            self.clear();
            let insert_all = || self.insert_many(keys.iter().copied().zip(0..));
            figures.insert_many_ns = Some(time(keys.len(), insert_all).0);
        }
        if extras.load {
            let mut file = Vec::new();
            self.save(&mut file)?;
            let (load_ns, loaded) = time(keys.len(), || Self::load_with(&file[..], options));
            figures.load_ns = loaded.map(|_| Some(load_ns))?;
        }
        Ok(())
    }
}

/// The nanoseconds for each of `operations`, and the result.
pub fn time<R>(operations: usize, work: impl FnOnce() -> R) -> (f64, R) {
    let start = Clock::now();
    let result = black_box(work());
    (
        start.elapsed().as_nanos() as f64 / operations as f64,
        result,
    )
}

/// Random ones of `keys`, packed. They are copied so that reading one is no cache miss.
pub fn queries(keys: &[&[u8]], alter: &dyn Fn(&mut Vec<u8>, &mut fastrand::Rng)) -> Vec<u8> {
    let (mut random, mut list) = (fastrand::Rng::with_seed(1), Vec::new());
    for _ in 0..keys.len().min(MOST_QUERIES) {
        let mut key = keys[random.usize(..keys.len())].to_vec();
        alter(&mut key, &mut random);
        pack(&mut list, &key);
    }
    list
}

/// The time of a lookup, and how many of `queries` were found.
fn look_up(map: &impl Subject, queries: &[&[u8]]) -> (f64, usize) {
    time(queries.len(), || {
        queries
            .iter()
            .filter_map(|key| black_box(map.get(key)))
            .count()
    })
}

pub fn measure<S: Subject>(workload: Workload) -> Result<MapFigures> {
    let keys = workload.keys;
    let (memory, mut map) = (PeakMemory::start(), S::new(workload.options));
    let (insert_ns, ()) = time(keys.len(), || {
        keys.iter()
            .zip(0..)
            .for_each(|(key, value)| map.insert(key, value))
    });
    let peak_bytes_per_key = memory.rise() as f64 / map.len() as f64;

    let hits = queries(keys, &|_, _| {});
    let hits = unpack(&hits);
    let (hit_ns, found) = look_up(&map, &hits);
    ensure!(
        found == hits.len(),
        "{} has lost keys; please report this",
        std::any::type_name::<S>()
    );
    let mut figures = MapFigures {
        keys: map.len(),
        peak_bytes_per_key,
        insert_ns,
        hit_ns,
        ..MapFigures::default()
    };
    if workload.extras.thorough || workload.extras.misses {
        // A miss is a key with one of its own bytes added somewhere, so that it looks like the rest.
        let misses = queries(keys, &|key, random| {
            while map.get(key).is_some() {
                let byte = random.choice(&*key).copied().unwrap_or(b'a');
                key.insert(random.usize(..=key.len()), byte);
            }
        });
        figures.miss_ns = Some(look_up(&map, &unpack(&misses)).0);
    }
    map.add_trie_figures(workload, &hits, &mut figures)?;
    // Freeing millions of small allocations takes seconds, and the process is about to end.
    std::mem::forget(map);
    Ok(figures)
}
