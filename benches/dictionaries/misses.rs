//! Lookups of absent keys, with and without the filter, beside the arena.

use lzpdt::Set;
use lzpdt::dict::Options;

use crate::case::{Case, Depth, Variant};
use crate::keys::{KeySource, lines};
use crate::map_figures::{MapFigures, queries, time, unpack};
use crate::support::{KEY_LISTS, heading, row, timed};
use crate::{BRIEF_COLUMNS, ROUNDS, cells, corpora};

/// The time of a lookup without a filter and with one, where half of the keys are absent. A run of hits would skip the filter.
fn mixed_lookups(list: &'static str) -> [f64; 2] {
    let list = KeySource::shuffled(list).read();
    let keys = lines(&list);
    let wanted = queries(&keys, &|key, random| {
        if random.bool() {
            key.insert(random.usize(..=key.len()), 0);
        }
    });
    let wanted = unpack(&wanted);
    [false, true].map(|has_filter| {
        let mut set = Set::with_options(Options::new().filter(has_filter));
        set.extend(&keys);
        let count_present = || wanted.iter().filter(|key| set.contains(key)).count();
        let rounds = (0..ROUNDS).map(|_| time(wanted.len(), count_present).0);
        rounds.fold(f64::INFINITY, f64::min)
    })
}

pub fn run() {
    let structures = [
        ("arena", Variant::Default),
        ("Map", Variant::Default),
        ("Map", Variant::Filtered),
    ];
    let by_list = KEY_LISTS.map(|list| {
        let source = KeySource::shuffled(list);
        let cases =
            structures.map(|(name, variant)| Case::new(name, variant, &source, Depth::WithMisses));
        let rounds = [(); ROUNDS].map(|()| cases.each_ref().map(Case::measure));
        (cases, rounds)
    });
    heading("Peak B/key / insert / hit / miss ns", &KEY_LISTS);
    for (index, case) in by_list[0].0.iter().enumerate() {
        let cell = |runs: [MapFigures; ROUNDS]| {
            let miss = runs
                .iter()
                .filter_map(|run| run.miss_ns)
                .fold(f64::INFINITY, f64::min);
            format!("{} / {miss:.0}", cells(&runs)[..BRIEF_COLUMNS].join(" / "))
        };
        row(
            &case.label(),
            by_list
                .iter()
                .map(|(_, rounds)| cell(rounds.map(|round| round[index]))),
        );
    }
    heading("Hits and misses in random turns, ns", &KEY_LISTS);
    let times = KEY_LISTS.map(mixed_lookups);
    for (index, label) in ["`Set`", "`Set`, filter"].into_iter().enumerate() {
        row(label, times.map(|ns| format!("{:.0}", ns[index])));
    }
    let (mut set, mut slowest) = (Set::with_options(Options::new().filter(true)), 0.0);
    corpora::for_each_uri(10_000_000, 1, |uri| {
        slowest = timed(|| set.insert(uri)).0.max(slowest)
    });
    println!(
        "\nThe slowest insertion of {} URIs with a filter takes {:.0} ms.",
        set.len(),
        slowest * 1e3
    );
}
