//! All 24 factorizers against the definitions.

use std::collections::{BTreeSet, HashMap};
use std::fs;

use lzpdt::factor::{self, Algorithm, Error, Factorizer, Layout, Part};
use lzpdt::trie::Backend;
use proptest::prelude::*;

use crate::corpora;
use crate::support::{samples, seeded};

type Parts = (Part, Option<Part>);

/// Phrases by their bytes.
#[derive(Default)]
struct Oracle<'t> {
    phrases: HashMap<&'t [u8], usize>,
    lens: BTreeSet<usize>,
}

impl<'t> Oracle<'t> {
    fn longest(&self, rest: &[u8]) -> Option<(usize, usize)> {
        let mut lens = self.lens.range(..=rest.len()).rev();
        lens.find_map(|&len| Some((*self.phrases.get(&rest[..len])?, len)))
    }

    /// The longest phrase, named by `name`, or else a byte.
    fn part(&self, rest: &[u8], name: fn(usize) -> Part) -> Option<(Part, usize)> {
        let byte = (Part::Byte(*rest.first()?), 1);
        Some(
            self.longest(rest)
                .map_or(byte, |(factor, len)| (name(factor), len)),
        )
    }

    fn factorize(algorithm: Algorithm, mut rest: &'t [u8]) -> Vec<(Parts, usize)> {
        let (mut oracle, mut factors) = (Self::default(), Vec::new());
        let name = if algorithm == Algorithm::Lzw {
            Part::Extended
        } else {
            Part::Factor
        };
        while let Some((first, len)) = oracle.part(rest, name) {
            let second = match (algorithm, first) {
                (Algorithm::Lzd, _) => oracle.part(&rest[len..], name),
                (Algorithm::Lz78, Part::Factor(_)) => {
                    rest.get(len).map(|&byte| (Part::Byte(byte), 1))
                }
                _ => None,
            };
            let len = len + second.map_or(0, |second| second.1);
            let phrase = &rest[..rest
                .len()
                .min(len + usize::from(algorithm == Algorithm::Lzw))];
            oracle.phrases.entry(phrase).or_insert(factors.len());
            oracle.lens.insert(phrase.len());
            factors.push(((first, second.map(|second| second.0)), len));
            rest = &rest[len..];
        }
        factors
    }
}

fn check_all(text: &[u8]) {
    for &algorithm in Algorithm::ALL {
        let expected = Oracle::factorize(algorithm, text);
        assert!(factor::expand(expected.iter().map(|factor| factor.0)).unwrap() == text);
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
    let expected = Oracle::factorize(Algorithm::Lzd, &text);
    for &backend in Backend::ALL {
        let factors = Factorizer::new(Algorithm::Lzd)
            .backend(backend)
            .factorize(&text)
            .unwrap();
        assert!(
            factors
                .map(|factor| (factor.parts(), factor.range().len()))
                .eq(expected.iter().copied())
        );
    }
}

#[test]
fn the_published_lzd_example() {
    let text = "abaaabababaabbbbabab$";
    let factors = Factorizer::new(Algorithm::Lzd)
        .factorize(text.as_bytes())
        .unwrap();
    let pieces: Vec<_> = factors.map(|factor| &text[factor.range()]).collect();
    assert_eq!(pieces.join(" "), "ab aa abab abaa bb bbabab $");
}

#[test]
fn paths_save_probes_and_compact_tables_save_memory() {
    let text = corpora::prose(1_000_000, 5);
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
        assert!(peak(Backend::CompactBonsai) * 10 < peak(Backend::PlainFk) * 7);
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
#[ignore = "needs LZPDT_SAMPLES"]
fn the_canterbury_corpus_has_its_known_counts() {
    let samples = samples();
    let table = fs::read_to_string(samples.join("canterbury-factors.tsv")).unwrap();
    let rows: Vec<Vec<_>> = table
        .lines()
        .map(|line| line.split('\t').collect())
        .collect();
    assert!(rows.len() > 1);
    for row in &rows[1..] {
        let text = fs::read(samples.join("canterbury").join(row[0])).unwrap();
        for &algorithm in Algorithm::ALL {
            let column = rows[0]
                .iter()
                .position(|&name| name == algorithm.name())
                .unwrap();
            let count = Factorizer::new(algorithm).factorize(&text).unwrap().count();
            assert_eq!(count.to_string(), row[column], "{} {algorithm}", row[0]);
        }
    }
}
