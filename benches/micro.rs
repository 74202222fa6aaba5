//! Criterion benchmarks of what `lzpdt bench` does not measure, on generated data:
//! `cargo bench --bench micro [-- FILTER]`.

#[path = "../corpora/mod.rs"]
mod corpora;

use std::time::Duration;

use criterion::{BatchSize, Criterion, Throughput};
use lzpdt::trie::{CompactBonsai, CompactFk, PlainBonsai, PlainFk, Trie};
use lzpdt::{EncoderOptions, Level, Map};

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

fn codings(criterion: &mut Criterion) {
    for (name, text) in [
        ("prose", corpora::prose(TEXT_LEN, 1)),
        ("genomes", corpora::genomes(TEXT_LEN, 1)),
    ] {
        let mut group = criterion.benchmark_group(format!("coding/{name}"));
        group.throughput(Throughput::Bytes(text.len() as u64));
        for (coding, level) in [
            ("lazy-tables", 5),
            ("priced-tables", 7),
            ("priced-adaptive", 9),
        ] {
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

fn dictionary(criterion: &mut Criterion) {
    for (kind, keys) in [
        ("uris", corpora::uris(KEYS, 1)),
        ("kmers", corpora::kmers(KEYS, 20, 1)),
    ] {
        let map: Map<u32> = keys.iter().zip(0..).collect();
        let operations: [(&str, &dyn Fn() -> usize); 3] = [
            ("iter", &|| map.iter().count()),
            ("iter_sorted", &|| map.iter_sorted().count()),
            ("clone_and_remove", &|| {
                let mut map = map.clone();
                keys.iter().filter_map(|key| map.remove(key)).count()
            }),
        ];
        let mut group = criterion.benchmark_group(format!("dict/{kind}"));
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
    codings(criterion);
    dictionary(criterion);
    criterion.final_summary();
}
