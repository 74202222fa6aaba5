//! Searches by an automaton beside `fst`, counts, ranks and the greatest values beside a lookup, and a scan beside `BTreeMap`.

use std::collections::BTreeMap;
use std::hint::black_box;

use fst::{IntoStreamer, Streamer};
use lzpdt::Map;
use lzpdt::dict::{Automaton, Fuzzy, MapView, Pattern};

use crate::files::best_of;
use crate::keys::{KeySource, lines};
use crate::map_figures::time;
use crate::support::{heading, row};

const ROUNDS: usize = 3;
const FUZZY_WORDS: usize = 100;
const QUERIES: usize = 100_000;

/// One of our automata as `fst` takes it, so that both run the same.
struct ForFst<'a, A>(&'a A);

impl<A: Automaton> fst::Automaton for ForFst<'_, A> {
    type State = Option<A::State>;

    fn start(&self) -> Self::State {
        Some(self.0.start())
    }

    fn is_match(&self, state: &Self::State) -> bool {
        state.as_ref().is_some_and(|state| self.0.is_match(state))
    }

    fn can_match(&self, state: &Self::State) -> bool {
        state.is_some()
    }

    fn accept(&self, state: &Self::State, byte: u8) -> Self::State {
        self.0.step(state.as_ref()?, byte)
    }
}

struct Subjects {
    map: Map<u32>,
    view: MapView<u32, Vec<u8>>,
    fst: fst::Set<Vec<u8>>,
}

impl Subjects {
    fn race(&self, label: &str, automata: &[impl Automaton]) {
        let in_fst = |automaton| {
            let mut stream = self.fst.search(ForFst(automaton)).into_stream();
            std::iter::from_fn(|| stream.next().map(drop)).count()
        };
        let matches: usize = automata.iter().map(in_fst).sum();
        let micros = |count: &dyn Fn() -> usize| {
            time(automata.len(), || assert_eq!(count(), matches)).0 / 1e3
        };
        let [fst, map, view] = best_of(
            ROUNDS,
            [
                &mut || micros(&|| automata.iter().map(in_fst).sum()),
                &mut || {
                    micros(&|| {
                        automata
                            .iter()
                            .map(|one| self.map.search(one).count())
                            .sum()
                    })
                },
                &mut || {
                    micros(&|| {
                        automata
                            .iter()
                            .map(|one| self.view.search(one).count())
                            .sum()
                    })
                },
            ],
        );
        let figures = [(matches / automata.len()).to_string(), format!("{fst:.0}")];
        row(
            label,
            figures
                .into_iter()
                .chain([map, view].map(|ours| format!("{:.2}", ours / fst))),
        );
    }

    fn searches(&self, list: &str, keys: &[&[u8]], patterns: [&str; 3]) {
        heading(
            list,
            &[
                "Matches",
                "`fst`, µs",
                "`Map` over `fst`",
                "View over `fst`",
            ],
        );
        let words = keys.iter().filter_map(|key| str::from_utf8(key).ok());
        for distance in [1, 2] {
            let automata = words
                .clone()
                .filter_map(|word| Fuzzy::new(word, distance).ok());
            self.race(
                &format!("distance {distance}"),
                &Vec::from_iter(automata.take(FUZZY_WORDS)),
            );
        }
        for pattern in patterns {
            self.race(
                &format!("`{}`", pattern.replace('|', "\\|")),
                &[Pattern::new(pattern).unwrap()],
            );
        }
    }

    /// Each figure is a time over that of a lookup in the view.
    fn view_queries(&self, keys: &[&[u8]]) -> Vec<(&'static str, f64)> {
        // Copies lie side by side, so reading a query is no cache miss.
        let keys = Vec::from_iter(keys[..QUERIES].iter().map(|key| key.to_vec()));
        let (view, halves) = (&self.view, || keys.iter().map(|key| &key[..key.len() / 2]));
        let ranks = Vec::from_iter(keys.iter().map(|key| view.rank(key).unwrap().unwrap()));
        let each = |work: &dyn Fn(&[u8]) -> usize| {
            time(QUERIES, || keys.iter().map(|key| work(key)).sum::<usize>()).0
        };
        let top = |prefix: &[u8]| view.top_with_prefix(prefix, 10).unwrap().len();
        let [get, count, rank, select, top_of_halves, top_of_all] = best_of(
            ROUNDS,
            [
                &mut || each(&|key| view.get(key).unwrap().unwrap() as usize),
                &mut || each(&|key| view.count_with_prefix(&key[..key.len() / 2]).unwrap()),
                &mut || each(&|key| view.rank(key).unwrap().unwrap()),
                &mut || {
                    time(QUERIES, || {
                        ranks
                            .iter()
                            .filter_map(|&rank| view.select(rank).unwrap())
                            .count()
                    })
                    .0
                },
                &mut || {
                    time(QUERIES / 10, || {
                        halves().step_by(10).map(top).sum::<usize>()
                    })
                    .0
                },
                &mut || {
                    time(1000, || {
                        (0..1000).map(|_| top(black_box(b""))).sum::<usize>()
                    })
                    .0
                },
            ],
        );
        let labels = [
            "View: count of half a key, over a lookup",
            "View: rank, over a lookup",
            "View: select, over a lookup",
            "View: top ten of half a key, over a lookup",
            "View: top ten of all, over a lookup",
        ];
        labels
            .into_iter()
            .zip([count, rank, select, top_of_halves, top_of_all].map(|ours| ours / get))
            .collect()
    }

    fn map_queries(&self, keys: &[&[u8]]) -> Vec<(&'static str, f64)> {
        let tree: BTreeMap<Box<[u8]>, u32> =
            keys.iter()
                .zip(0..)
                .fold(BTreeMap::new(), |mut tree, (&key, value)| {
                    tree.insert(key.into(), value);
                    tree
                });
        let scan = |prefix: &[u8]| {
            let mut pairs = self.map.with_prefix(prefix);
            std::iter::from_fn(|| pairs.next_ref().map(|(key, _)| key.last().copied())).max()
        };
        let prefix = &keys[0][..1];
        let [ours, theirs, iterating, counting, top] = best_of(
            ROUNDS,
            [
                &mut || time(1, || scan(b"")).0,
                &mut || time(1, || tree.keys().map(|key| key.last().copied()).max()).0,
                &mut || time(1, || scan(prefix)).0,
                &mut || time(1, || self.map.count_with_prefix(prefix)).0,
                &mut || time(1, || self.map.top_with_prefix(prefix, 10)).0,
            ],
        );
        vec![
            (
                "`Map`: iterating under a letter, over counting",
                iterating / counting,
            ),
            (
                "`Map`: iterating under a letter, over its top ten",
                iterating / top,
            ),
            ("`Map`: a scan in order, over `BTreeMap`'s", ours / theirs),
            ("The same, ns a key", ours / keys.len() as f64),
        ]
    }
}

pub fn run() {
    let lists = [
        ("words", ["^prze[a-z]*nie$", "^.a.e.{2,4}$", "qu.*z"]),
        (
            "paths",
            [
                r"^usr/share/doc/lib[^/]*/copyright$",
                r"^usr/[^/]+/[^/]*\.so$",
                r"test.*\.py$",
            ],
        ),
    ];
    let figures = lists.map(|(name, patterns)| {
        let list = KeySource::shuffled(name).read();
        let (keys, mut file) = (lines(&list), Vec::new());
        // The keys are shuffled, so their places serve as random weights.
        let map = Map::from_iter(keys.iter().zip(0..));
        map.save(&mut file).unwrap();
        let subjects = Subjects {
            fst: fst::Set::from_iter(map.iter_sorted().map(|pair| pair.0)).unwrap(),
            view: MapView::new(file).unwrap(),
            map,
        };
        subjects.searches(name, &keys, patterns);
        [subjects.view_queries(&keys), subjects.map_queries(&keys)].concat()
    });
    heading("", &lists.map(|list| list.0));
    for (index, (label, _)) in figures[0].iter().enumerate() {
        row(
            label,
            figures
                .iter()
                .map(|figures| format!("{:.1}", figures[index].1)),
        );
    }
}
