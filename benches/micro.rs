//! Criterion benchmarks of each layer, on generated data: `cargo bench --bench micro [-- FILTER]`.

#[path = "../corpora/mod.rs"]
mod corpora;

use std::time::Duration;

use criterion::{BatchSize, Criterion, Throughput};
use lzpdt::dict::{Labels, Plain, Sparse, TrieMap};
use lzpdt::factor::{Algorithm, Factorizer, Layout};
use lzpdt::trie::{Backend, CompactBonsai, CompactFk, PlainBonsai, PlainFk, Trie};
use lzpdt::{EncoderOptions, Level};

const TEXT_LEN: usize = 1 << 20;
const NODES: usize = 200_000;
const KEYS: usize = 200_000;

fn trie_of<T: Trie>(strings: &[Vec<u8>], mut trie: T) -> T {
    for string in strings {
        string.iter().fold(trie.root(), |node, &byte| {
            trie.add_child(node, byte.into()).unwrap().node
        });
    }
    trie
}

fn trie<T: Trie>(criterion: &mut Criterion, name: &str) {
    let strings = corpora::kmers(NODES / 8, 16, 1);
    let full = trie_of(&strings, T::new(256).unwrap());
    let edges: Vec<_> = full.edges().collect();
    let mut group = criterion.benchmark_group(format!("trie/{name}"));
    group.throughput(Throughput::Elements(edges.len() as u64));
    group.bench_function("build", |timer| {
        timer.iter(|| trie_of(&strings, T::new(256).unwrap()))
    });
    for (label, change) in [("hit", 0), ("miss", 128)] {
        group.bench_function(label, |timer| {
            timer.iter(|| {
                edges
                    .iter()
                    .filter_map(|edge| full.child(edge.parent, edge.symbol ^ change))
                    .count()
            });
        });
    }
    group.bench_function("grow", |timer| {
        timer.iter_batched_ref(
            || full.clone(),
            |trie| trie.reserve(trie.capacity()).unwrap(),
            BatchSize::LargeInput,
        );
    });
}

fn texts() -> [(&'static str, Vec<u8>); 4] {
    [
        ("versioned", corpora::versioned_text(TEXT_LEN, 1)),
        ("fibonacci", corpora::fibonacci(TEXT_LEN)),
        ("runs", corpora::runs(TEXT_LEN, 1000, 1)),
        ("random", corpora::random_bytes(TEXT_LEN, 1)),
    ]
}

fn factorizers(criterion: &mut Criterion) {
    for (name, text) in texts() {
        let mut group = criterion.benchmark_group(format!("factorize/{name}"));
        group.throughput(Throughput::Bytes(text.len() as u64));
        for &algorithm in Algorithm::ALL {
            for (&backend, &layout) in Backend::ALL
                .iter()
                .flat_map(|backend| Layout::ALL.iter().map(move |layout| (backend, layout)))
            {
                let factorizer = Factorizer::new(algorithm).backend(backend).layout(layout);
                group.bench_function(format!("{algorithm}/{backend}/{layout}"), |timer| {
                    timer.iter(|| factorizer.factorize(&text).unwrap().count());
                });
            }
        }
    }
}

fn codings(criterion: &mut Criterion) {
    for (name, text) in [
        ("prose", corpora::prose(TEXT_LEN, 1)),
        ("genomes", corpora::genomes(TEXT_LEN, 1)),
    ] {
        let mut group = criterion.benchmark_group(format!("coding/{name}"));
        group.throughput(Throughput::Bytes(text.len() as u64));
        for (coding, level) in [("huffman", 5), ("adaptive", 7), ("adaptive-lookahead", 9)] {
            let options = EncoderOptions::new().level(Level::new(level).unwrap());
            let frame = lzpdt::compress_with(&text, options);
            group.bench_function(format!("{coding}/compress"), |timer| {
                timer.iter(|| lzpdt::compress_with(&text, options))
            });
            group.bench_function(format!("{coding}/decompress"), |timer| {
                timer.iter(|| lzpdt::decompress(&frame).unwrap())
            });
        }
    }
}

fn dictionary<T: Trie, L: Labels<T>>(criterion: &mut Criterion, name: &str) {
    for (kind, keys) in [
        ("uris", corpora::uris(KEYS, 1)),
        ("kmers", corpora::kmers(KEYS, 20, 1)),
    ] {
        let absent: Vec<_> = keys
            .iter()
            .map(|key| [&key[..key.len() - 2], b"?"].concat())
            .collect();
        let map: TrieMap<u32, T, L> = keys.iter().zip(0..).collect();
        let mut file = Vec::new();
        map.save(&mut file).unwrap();
        let operations: [(&str, &dyn Fn() -> usize); 8] = [
            ("insert", &|| {
                let mut map = TrieMap::<u32, T, L>::new();
                keys.iter().filter_map(|key| map.insert(key, 0)).count()
            }),
            ("insert_many", &|| {
                TrieMap::<u32, T, L>::new().insert_many(keys.iter().zip(0..))
            }),
            ("hit", &|| {
                keys.iter().filter_map(|key| map.get(key)).count()
            }),
            ("miss", &|| {
                absent.iter().filter_map(|key| map.get(key)).count()
            }),
            ("get_many", &|| map.get_many(&keys).flatten().count()),
            ("iter", &|| map.iter().count()),
            ("load", &|| {
                TrieMap::<u32, T, L>::load(&file[..]).unwrap().len()
            }),
            ("clone_and_remove", &|| {
                let mut map = map.clone();
                keys.iter().filter_map(|key| map.remove(key)).count()
            }),
        ];
        let mut group = criterion.benchmark_group(format!("dict/{name}/{kind}"));
        group.throughput(Throughput::Elements(keys.len() as u64));
        for (label, operation) in operations {
            group.bench_function(label, |timer| timer.iter(operation));
        }
    }
}

fn main() {
    let criterion = &mut Criterion::default()
        .sample_size(10)
        .warm_up_time(Duration::from_millis(300))
        .measurement_time(Duration::from_secs(2))
        .configure_from_args();
    trie::<PlainBonsai>(criterion, "plain-bonsai");
    trie::<CompactBonsai>(criterion, "compact-bonsai");
    trie::<PlainFk>(criterion, "plain-fk");
    trie::<CompactFk>(criterion, "compact-fk");
    factorizers(criterion);
    codings(criterion);
    dictionary::<PlainBonsai, Plain>(criterion, "PlainBonsaiMap");
    dictionary::<PlainBonsai, Sparse>(criterion, "SparseBonsaiMap");
    dictionary::<CompactBonsai, Sparse>(criterion, "CompactBonsaiMap");
    dictionary::<PlainFk, Plain>(criterion, "PlainFkMap");
    dictionary::<PlainFk, Sparse>(criterion, "SparseFkMap");
    dictionary::<CompactFk, Sparse>(criterion, "CompactFkMap");
    criterion.final_summary();
}
