//! Whole-file factorization beside the `lzd` crate and a trie in a `HashMap`.
//!
//! `cargo bench --bench factorizers [-- PART...]`, with the parts `lzd`, `lz78`, `lzw` and `memory`.

mod support;

use std::collections::hash_map::Entry;
use std::fs;

use lzpdt::factor::{Algorithm, Factorizer, Layout};
use lzpdt::trie::Backend;
use rustc_hash::FxHashMap;
use support::{TEXTS, corpus, geometric_mean, heading, is_wanted, row, timed};

/// Counts LZ78 or LZW factors in the way that most programs would.
fn hash_map_trie(algorithm: Algorithm, text: &[u8]) -> usize {
    const ROOT: u32 = 256;
    let mut children = FxHashMap::<(u32, u8), u32>::default();
    let mut node = ROOT;
    for &byte in text {
        let next = ROOT + 1 + children.len() as u32;
        node = match (algorithm, node) {
            (Algorithm::Lzw, ROOT) => byte.into(),
            _ => match children.entry((node, byte)) {
                Entry::Occupied(child) => *child.get(),
                Entry::Vacant(child) => {
                    child.insert(next);
                    if algorithm == Algorithm::Lzw {
                        byte.into()
                    } else {
                        ROOT
                    }
                }
            },
        };
    }
    children.len() + usize::from(node != ROOT)
}

fn peer(algorithm: Algorithm, text: &[u8]) -> usize {
    if algorithm != Algorithm::Lzd {
        return hash_map_trie(algorithm, text);
    }
    let mut halves = 0usize;
    lzd::compressor::Compressor::run(text, |_| halves += 1);
    halves.div_ceil(2)
}

fn with_mean(label: &str, figures: [f64; 5]) {
    let figures = figures.into_iter().chain([geometric_mean(figures)]);
    row(label, figures.map(|figure| format!("{figure:.1}")));
}

fn speeds(algorithm: Algorithm) {
    let by_text = TEXTS.map(|name| {
        let text = fs::read(corpus("text", name)).unwrap();
        let ours = |layout| {
            Factorizer::new(algorithm)
                .layout(layout)
                .factorize(&text)
                .unwrap()
                .count()
        };
        let runs = [
            timed(|| peer(algorithm, &text)),
            timed(|| ours(Layout::Path)),
            timed(|| ours(Layout::Node)),
        ];
        assert!(
            runs.iter().all(|run| run.1 == runs[0].1),
            "the counts differ on {name}"
        );
        (runs[0].1, runs.map(|run| text.len() as f64 / 1e6 / run.0))
    });
    heading(
        &format!("{algorithm}, MB/s"),
        &[&TEXTS[..], &["Mean"]].concat(),
    );
    let peer = if algorithm == Algorithm::Lzd {
        "`lzd` crate"
    } else {
        "`FxHashMap`"
    };
    for (index, label) in [peer, "path", "node"].into_iter().enumerate() {
        with_mean(label, by_text.map(|(_, speeds)| speeds[index]));
    }
    row(
        "factors",
        by_text
            .iter()
            .map(|(count, _)| count.to_string())
            .chain([String::new()]),
    );
}

fn memory() {
    heading(
        "Peak of compact-bonsai, % of plain-fk's",
        &[&TEXTS[..], &["Mean"]].concat(),
    );
    for &algorithm in Algorithm::ALL {
        let share = |name| {
            let text = fs::read(corpus("text", name)).unwrap();
            let peak = |backend| {
                let mut factors = Factorizer::new(algorithm)
                    .backend(backend)
                    .factorize(&text)
                    .unwrap();
                factors.by_ref().count();
                factors.peak_trie_bytes() as f64
            };
            // Nothing is timed here, so both run at once.
            std::thread::scope(|scope| {
                let plain = scope.spawn(|| peak(Backend::PlainFk));
                100.0 * peak(Backend::CompactBonsai) / plain.join().unwrap()
            })
        };
        with_mean(algorithm.name(), TEXTS.map(share));
    }
}

fn main() {
    Algorithm::ALL
        .iter()
        .copied()
        .filter(|algorithm| is_wanted(algorithm.name()))
        .for_each(speeds);
    if is_wanted("memory") {
        memory();
    }
}
