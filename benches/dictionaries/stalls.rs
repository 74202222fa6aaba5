//! Uses of a map that could take far longer than they should, each beside what it is to be judged by.

use std::collections::HashMap;

use lzpdt::{Map, Set};

use crate::corpora;
use crate::keys::{KeySource, lines};
use crate::support::{heading, row, timed};

const ROUNDS: usize = 3;

/// The seconds of a case, and those of its yardstick.
type Times = [f64; 2];

fn shown(seconds: f64) -> String {
    match seconds {
        ..1e-4 => format!("{:.2} µs", seconds * 1e6),
        _ => format!("{:.2} ms", seconds * 1e3),
    }
}

fn report(case: &str, yardstick: &str, measure: impl Fn() -> Times) {
    let runs: Vec<_> = (0..ROUNDS).map(|_| measure()).collect();
    let best = |index: usize| {
        runs.iter()
            .map(|run| run[index])
            .fold(f64::INFINITY, f64::min)
    };
    let ratio = format!("{:.1}", best(0) / best(1));
    row(
        case,
        [shown(best(0)), yardstick.into(), shown(best(1)), ratio],
    );
}

/// The mean seconds of `work`.
fn each<R>(count: usize, mut work: impl FnMut() -> R) -> f64 {
    timed(|| (0..count).for_each(|_| drop(std::hint::black_box(work())))).0 / count as f64
}

fn filled(keys: &[impl AsRef<[u8]>]) -> (f64, Set) {
    timed(|| {
        let mut set = Set::new();
        keys.iter().for_each(|key| _ = set.insert(key));
        set
    })
}

fn emptying(keys: &[&[u8]], first: fn(&Set) -> Option<Vec<u8>>) -> Times {
    let (filling, mut set) = filled(keys);
    let (emptying, ()) = timed(|| {
        while let Some(key) = first(&set) {
            assert!(set.remove(key));
        }
    });
    [emptying, filling]
}

/// The slower of popping all `keys` from the front and from the back.
fn popping(keys: &[impl AsRef<[u8]>]) -> Times {
    let (filling, set) = filled(keys);
    let by = |pop: fn(&mut Set) -> Option<Vec<u8>>| {
        let mut set = set.clone();
        timed(|| while pop(&mut set).is_some() {}).0
    };
    [by(Set::pop_first).max(by(Set::pop_last)), filling]
}

/// Up to 999 zeros and one other byte. Nearly all are children of one node.
fn zeros_and_a_byte() -> Vec<Vec<u8>> {
    let keys = (0..1000)
        .flat_map(|zeros| (1..=u8::MAX).map(move |byte| [vec![0; zeros], vec![byte]].concat()));
    let mut keys: Vec<_> = keys.collect();
    fastrand::Rng::with_seed(1).shuffle(&mut keys);
    keys
}

fn prefix_of_removed_keys(keys: &[&[u8]]) -> Times {
    let removed: Vec<_> = keys.iter().map(|key| [b"tmp/", *key].concat()).collect();
    let mut set = Set::from_iter(&removed);
    set.extend(keys);
    removed.iter().for_each(|key| assert!(set.remove(key)));
    let mut lookups = keys.iter().cycle();
    [
        each(100_000, || {
            assert!(set.with_prefix("tmp/").next().is_none())
        }),
        each(100_000, || set.contains(lookups.next().unwrap())),
    ]
}

fn slowest_removal(keys: &[&[u8]]) -> Times {
    let mut set = Set::new();
    let inserting = keys
        .iter()
        .map(|key| timed(|| set.insert(key)).0)
        .fold(0.0, f64::max);
    let removing = keys
        .iter()
        .map(|key| timed(|| set.remove(key)).0)
        .fold(0.0, f64::max);
    [removing, inserting]
}

fn one_huge_key(keys: &[&[u8]]) -> Times {
    let huge = corpora::random_bytes(1 << 20, 1);
    [Set::from_iter(keys), Set::new()]
        .map(|mut set| each(200, || assert!(set.insert(&huge) && set.remove(&huge))))
}

fn sum_of_values(keys: &[&[u8]]) -> Times {
    let map: Map<u64> = keys.iter().zip(0..).collect();
    let peer: HashMap<Vec<u8>, u64> = keys.iter().map(|key| key.to_vec()).zip(0..).collect();
    [
        each(5, || std::hint::black_box(&map).values().sum::<u64>()),
        each(5, || std::hint::black_box(&peer).values().sum::<u64>()),
    ]
}

fn chain() -> Times {
    let letters = vec![b'a'; 20_000];
    let mut keys: Vec<_> = (1..=letters.len()).map(|len| &letters[..len]).collect();
    let ascending = filled(&keys).0;
    keys.reverse();
    [ascending, filled(&keys).0]
}

pub fn run() {
    let list = KeySource::shuffled("words").first(2_000_000).read();
    let keys = lines(&list);
    let (few, some) = (&keys[..40_000], &keys[..200_000]);
    heading("Case", &["Time", "Yardstick", "Time", "Ratio"]);
    report(
        "remove `iter_sorted().next()` until 40,000 keys are gone",
        "inserting them",
        || emptying(few, |set| set.iter_sorted().next()),
    );
    report("the same with `iter()`", "inserting them", || {
        emptying(few, |set| set.iter().next())
    });
    report("pop 200,000 words", "inserting them", || popping(some));
    let comb = zeros_and_a_byte();
    report(
        "pop all 255,000 keys of up to 999 zeros and another byte",
        "inserting them",
        || popping(&comb),
    );
    report(
        "`with_prefix(p).next()` after 200,000 such keys have gone",
        "a lookup",
        || prefix_of_removed_keys(some),
    );
    report(
        "the slowest `remove` of 2 million",
        "the slowest `insert`",
        || slowest_removal(&keys),
    );
    report(
        "insert and remove a key of 1 MiB among 200,000",
        "in an empty set",
        || one_huge_key(some),
    );
    report("`values().sum()` of 2 million", "`HashMap`", || {
        sum_of_values(&keys)
    });
    report(
        "insert a, aa, aaa and so on to 20,000",
        "from the longest",
        chain,
    );
}
