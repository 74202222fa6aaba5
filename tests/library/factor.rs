//! All factorizers against the definitions.

use std::fs;

use lzpdt::factor::{self, Algorithm, ByteTrie, Error, Factorizer, Layout, Part};
use lzpdt::trie::{Backend, CompactBonsai, Trie};
use proptest::prelude::*;

use crate::support::{samples, seeded};
use crate::{corpora, factor_oracle};

/// A caller's trie that gives its nodes new ids each time that it grows.
struct Renumbering(CompactBonsai);

impl ByteTrie for Renumbering {
    fn child(&self, parent: usize, byte: u8) -> Option<usize> {
        self.0.child(parent, byte.into())
    }

    fn add_child(&mut self, parent: usize, byte: u8) -> usize {
        self.0.add_child(parent, byte.into()).unwrap().node
    }

    fn heap_bytes(&self) -> usize {
        self.0.heap_bytes()
    }

    fn spare(&self) -> usize {
        self.0.capacity() - self.0.len()
    }

    fn grow(&mut self, additional: usize, moved: &mut dyn FnMut(usize, usize)) {
        let relocation = self.0.reserve(additional).unwrap().unwrap();
        relocation.iter().for_each(|(old, new)| moved(old, new));
    }
}

#[cfg(feature = "bench")]
#[test]
fn a_comparison_reports_each_case_and_refuses_different_factors() {
    let text = corpora::prose(5000, 1);
    let [lzw, lzd] = [Algorithm::Lzw, Algorithm::Lzd].map(Factorizer::new);
    let own = || lzw.factorize_on(Renumbering(CompactBonsai::new(256).unwrap()), &text);
    let count = lzw.factorize(&text).unwrap().count();
    let results = lzpdt::bench::compare(6, &[&own, &|| lzw.factorize(&text)]).unwrap();
    assert_eq!(results.len(), 2);
    for result in results {
        assert!(
            result.factors == count
                && result.trie_bytes > 0
                && result.mb_per_second.interval.is_some()
        );
    }
    let refused = lzpdt::bench::compare(1, &[&own, &|| lzd.factorize(&text)]);
    assert!(matches!(refused, Err(Error::Disagreement { case: 1, .. })));
}

fn check_all(text: &[u8]) {
    for &algorithm in Algorithm::ALL {
        let expected = factor_oracle::factorize(algorithm, text);
        assert!(factor::expand(expected.iter().map(|factor| factor.0)).unwrap() == text);
        let own_trie = Renumbering(CompactBonsai::new(256).unwrap());
        let factors = Factorizer::new(algorithm)
            .factorize_on(own_trie, text)
            .unwrap();
        let actual: Vec<_> = factors
            .map(|factor| (factor.parts(), factor.range().len()))
            .collect();
        assert!(actual == expected, "{algorithm} on the caller's trie");
        for &backend in Backend::ALL {
            for &layout in Layout::ALL {
                let factors = Factorizer::new(algorithm)
                    .backend(backend)
                    .layout(layout)
                    .factorize(text);
                let actual: Vec<_> = factors
                    .unwrap()
                    .map(|factor| (factor.parts(), factor.range().len()))
                    .collect();
                assert!(actual == expected, "{algorithm} {backend} {layout}");
            }
        }
    }
}

proptest! {
    #![proptest_config(seeded(150))]

    #[test]
    fn short_texts_match_the_oracle(symbols in 1..5u8, text in prop::collection::vec(any::<u8>(), 0..600)) {
        // The alphabet has both extreme bytes.
        check_all(&text.iter().map(|byte| (byte % symbols).wrapping_sub(1)).collect::<Vec<_>>());
    }
}

#[test]
fn generated_texts_match_the_oracle() {
    check_all(&corpora::random_bytes(30_000, 1));
    check_all(&corpora::versioned_text(40_000, 2));
    check_all(&corpora::genomes(20_000, 3));
    check_all(&corpora::runs(30_000, 700, 4));
    check_all(&corpora::fibonacci(30_000));
    check_all(&corpora::growing_runs(10_000));
    check_all(&[0; 5000]);
    // Long walks with the same first eight bytes, which part later.
    let periodic = |unit: &[u8]| unit.repeat(9000 / unit.len());
    check_all(
        &[&b"a"[..], b"aaaaaaaaab", b"ab", b"a"]
            .map(periodic)
            .concat(),
    );
}

#[test]
fn labels_of_many_thousand_bytes_are_entered_and_left_anywhere() {
    // The first run makes one path of 2^18 bytes; the others end or fork within it.
    let lens = [
        1 << 19,
        65_534,
        65_536,
        65_537,
        65_538,
        70_000,
        131_073,
        300,
        262_150,
        65_537,
    ];
    let runs = lens
        .into_iter()
        .zip(1..)
        .flat_map(|(len, end)| std::iter::repeat_n(0, len).chain([end % 3 + 1]));
    let text: Vec<u8> = runs.collect();
    for algorithm in [
        Algorithm::Lzd,
        Algorithm::Lzmw,
        Algorithm::LzdPlus,
        Algorithm::Lzdr,
    ] {
        let expected = factor_oracle::factorize(algorithm, &text);
        for &backend in Backend::ALL {
            let factors = Factorizer::new(algorithm)
                .backend(backend)
                .factorize(&text)
                .unwrap();
            let actual = factors.map(|factor| (factor.parts(), factor.range().len()));
            assert!(actual.eq(expected.iter().copied()), "{algorithm} {backend}");
        }
    }
}

#[test]
fn a_fork_far_along_a_label_takes_few_probes() {
    let text = corpora::fibonacci(400_000);
    for algorithm in [Algorithm::Lzd, Algorithm::Lzmw] {
        let probes = Factorizer::new(algorithm).count_probes(&text).unwrap();
        assert!(probes < text.len() as u64 / 4, "{algorithm}: {probes}");
    }
}

#[test]
fn the_published_examples() {
    let pieces = |algorithm, text: &'static str| -> Vec<_> {
        let factors = Factorizer::new(algorithm)
            .factorize(text.as_bytes())
            .unwrap();
        factors.map(|factor| &text[factor.range()]).collect()
    };
    for (algorithm, text, expected) in [
        (
            Algorithm::Lzd,
            "abaaabababaabbbbabab$",
            "ab aa abab abaa bb bbabab $",
        ),
        (Algorithm::Lzmw, "ababbababbabb", "a b ab bab abbab b"),
        (Algorithm::Fp78, "aabaabbabba", "a ab a abb abb a"),
        (Algorithm::Fpa78, "aabaabbabba", "a ab a abb abba"),
    ] {
        assert_eq!(pieces(algorithm, text).join(" "), expected);
    }
    let count = |algorithm| pieces(algorithm, "aabbaabbbaabbbbbababaabccccbababc").len();
    assert_eq!(
        [Algorithm::Lzd, Algorithm::LzdPlus, Algorithm::Lzdr].map(count),
        [12, 11, 10]
    );
}

#[test]
fn paths_save_probes_and_compact_tables_save_memory() {
    let text = corpora::prose(300_000, 5);
    for &algorithm in Algorithm::ALL {
        let probes = |layout| {
            Factorizer::new(algorithm)
                .layout(layout)
                .count_probes(&text)
                .unwrap()
        };
        assert!(probes(Layout::Node) >= text.len() as u64);
        assert!(probes(Layout::Path) * 3 < probes(Layout::Node) * 2);
        let peak = |backend| {
            let mut factors = Factorizer::new(algorithm)
                .backend(backend)
                .factorize(&text)
                .unwrap();
            factors.by_ref().count();
            factors.peak_trie_bytes()
        };
        let (compact, plain) = (peak(Backend::CompactBonsai), peak(Backend::PlainFk));
        assert!(
            compact * 10 < plain * 8,
            "{algorithm}: {compact} and {plain}"
        );
    }
}

#[test]
fn expanding_refuses_a_reference_that_is_not_backwards() {
    let factors = [
        (Part::Byte(1), None),
        (Part::Byte(2), Some(Part::Extended(1))),
    ];
    assert_eq!(
        factor::expand(factors),
        Err(Error::BadReference {
            factor: 1,
            target: 1
        })
    );
}

#[test]
fn expanding_refuses_bytes_that_a_source_does_not_have() {
    let after_two_bytes =
        |first, second| factor::expand([(Part::Byte(1), Some(Part::Byte(2))), (first, second)]);
    for part in [
        Part::Prefix { factor: 0, len: 3 },
        Part::Repeat { len: 1 },
        Part::Text { start: 1, len: 2 },
        Part::Text {
            start: usize::MAX,
            len: 0,
        },
    ] {
        assert!(
            matches!(
                after_two_bytes(part, None),
                Err(Error::BadPart { factor: 1, .. })
            ),
            "{part:?}"
        );
    }
    let repeat = |len| after_two_bytes(Part::Factor(0), Some(Part::Repeat { len }));
    assert_eq!(repeat(5).unwrap(), [1, 2, 1, 2, 1, 2, 1, 2, 1]);
    assert!(matches!(repeat(usize::MAX), Err(Error::TooLong { .. })));
}

#[test]
#[ignore = "needs LZPDT_SAMPLES"]
fn the_canterbury_corpus_has_its_known_counts() {
    let (samples, mut checked) = (samples(), Vec::new());
    for name in ["canterbury-factors.tsv", "canterbury-variant-factors.tsv"] {
        let table = fs::read_to_string(samples.join(name)).unwrap();
        let rows: Vec<Vec<_>> = table
            .lines()
            .map(|line| line.split('\t').collect())
            .collect();
        assert!(rows.len() > 1);
        for &algorithm in Algorithm::ALL {
            let Some(column) = rows[0].iter().position(|&name| name == algorithm.name()) else {
                continue;
            };
            checked.push(algorithm);
            for row in &rows[1..] {
                let text = fs::read(samples.join("canterbury").join(row[0])).unwrap();
                let count = Factorizer::new(algorithm).factorize(&text).unwrap().count();
                assert_eq!(count.to_string(), row[column], "{} {algorithm}", row[0]);
            }
        }
    }
    assert_eq!(checked, Algorithm::ALL);
}
