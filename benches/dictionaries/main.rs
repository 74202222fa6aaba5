//! The dictionaries beside `HashMap`, an arena, `BTreeMap`, `patricia_tree`, `fst`, marisa, mawk and concurrent hash tables.
//!
//! `cargo bench --bench dictionaries [-- PART...]`, with the parts `words`, `kmers`, `paths`, `lines`,
//! `published`, `counts`, `orders`, `small`, `scale`, `misses`, `threads`, `uniq`, `stalls`, `files` and `searches`. Values are `u32` and nothing is reserved.

#[path = "../../src/cli/bench/arena.rs"]
mod arena;
mod case;
#[path = "../../corpora/mod.rs"]
mod corpora;
mod files;
mod keys;
// The files from `src/cli` are the command's own, and have more than is used here.
#[allow(dead_code)]
#[path = "../../src/cli/bench/map_figures.rs"]
mod map_figures;
mod misses;
#[path = "../../src/cli/bench/peak_memory.rs"]
mod peak_memory;
mod searches;
mod stalls;
#[path = "../support/mod.rs"]
mod support;
mod system;
mod threads;

use std::process::Command;

use case::{Case, Depth, Variant};
use keys::{KeyOrder, KeySource};
use map_figures::MapFigures;
use support::{
    KEY_LISTS, arguments, assert_same_files, corpus, heading, is_wanted, row, run_filter,
};

/// The same code moves by a fifth between runs, so the main rows are each the best of so many.
const ROUNDS: usize = 3;
const MAIN_STRUCTURES: [&str; 4] = ["HashMap", "arena", "Map", "CompactBonsaiMap"];
const OTHER_STRUCTURES: [(&str, Variant); 3] = [
    ("Map", Variant::NoPhrases),
    ("BTreeMap", Variant::Default),
    ("patricia_tree", Variant::Default),
];
const PRESETS: [&str; 6] = [
    "PlainBonsaiMap",
    "Map",
    "CompactBonsaiMap",
    "PlainFkMap",
    "SparseFkMap",
    "CompactFkMap",
];

const COLUMNS: [&str; 6] = [
    "Peak B/key",
    "insert ns",
    "get ns",
    "insert_many ns",
    "get_many ns",
    "load ns",
];
/// The first so many are those of a brief case.
const BRIEF_COLUMNS: usize = 3;

/// The worst peak and the best times of some runs. Memory is no matter of luck with the machine.
fn cells(runs: &[MapFigures]) -> [String; COLUMNS.len()] {
    let best = |time: fn(&MapFigures) -> Option<f64>| {
        let best = runs.iter().filter_map(time).reduce(f64::min);
        best.map_or(String::new(), |time| format!("{time:.0}"))
    };
    let peak = runs
        .iter()
        .map(|run| run.peak_bytes_per_key)
        .fold(0.0, f64::max);
    [
        format!("{peak:.1}"),
        best(|run| Some(run.insert_ns)),
        best(|run| Some(run.hit_ns)),
        best(|run| run.insert_many_ns),
        best(|run| run.get_many_ns),
        best(|run| run.load_ns),
    ]
}

fn compare(list: &str) {
    let source = KeySource::shuffled(list);
    let cases = MAIN_STRUCTURES.map(|name| Case::new(name, Variant::Default, &source, Depth::Full));
    let rounds = [(); ROUNDS].map(|()| cases.each_ref().map(Case::measure));
    heading(list, &COLUMNS);
    for (index, case) in cases.iter().enumerate() {
        row(&case.label(), cells(&rounds.map(|round| round[index])));
    }
    for (name, variant) in OTHER_STRUCTURES {
        let case = Case::new(name, variant, &source, Depth::Full);
        row(&case.label(), cells(&[case.measure()]));
    }
}

fn published() {
    let lists = ["words", "kmers", "paths"];
    heading("Peak B/key / insert ns / get ns", &lists);
    for variant in [Variant::Default, Variant::AsPublished] {
        for name in PRESETS {
            let cases = lists
                .map(|list| Case::new(name, variant, &KeySource::shuffled(list), Depth::Brief));
            row(
                &cases[0].label(),
                cases.map(|case| cells(&[case.measure()])[..BRIEF_COLUMNS].join(" / ")),
            );
        }
    }
}

/// The peak depends on how long ago the table grew, so this tries counts of keys all through one doubling.
fn counts() {
    let counts = [
        2_400_000, 2_700_000, 3_050_000, 3_400_000, 3_800_000, 4_300_000,
    ];
    let columns = counts.map(|count| format!("{:.2}", count as f64 / 1e6));
    heading(
        "Peak B/key, by millions of words",
        &columns.each_ref().map(String::as_str),
    );
    for name in ["Map", "CompactBonsaiMap", "CompactFkMap"] {
        let cases = counts.map(|count| {
            let source = KeySource::shuffled("words").first(count);
            Case::new(name, Variant::AsPublished, &source, Depth::Brief)
        });
        let peak_of = |case: &Case| format!("{:.1}", case.measure().peak_bytes_per_key);
        row(&cases[0].label(), cases.each_ref().map(peak_of));
    }
}

fn orders() {
    heading(
        "Peak B/key, and over that of shuffled keys",
        &["`Map`", "`CompactBonsaiMap`"],
    );
    let sorted = |list| {
        (
            format!("{list}, sorted"),
            KeySource::shuffled(list).in_order(KeyOrder::Sorted),
        )
    };
    let drifting = (
        "paths, then lines".into(),
        KeySource::shuffled("paths,lines"),
    );
    for (label, source) in KEY_LISTS.map(sorted).into_iter().chain([drifting]) {
        let cell = |name| {
            let peak_of = |source| {
                Case::new(name, Variant::Default, source, Depth::Brief)
                    .measure()
                    .peak_bytes_per_key
            };
            let mixed = source.clone().in_order(KeyOrder::Reshuffled);
            let peak = peak_of(&source);
            format!("{peak:.1}, {:.2}", peak / peak_of(&mixed))
        };
        row(&label, ["Map", "CompactBonsaiMap"].map(cell));
    }
}

fn small() {
    heading("30,000 words", &COLUMNS[..BRIEF_COLUMNS]);
    for name in ["HashMap", "Map"] {
        let case = Case::new(
            name,
            Variant::Default,
            &KeySource::shuffled("words").first(30_000),
            Depth::Brief,
        );
        row(
            &case.label(),
            cells(&[case.measure()]).into_iter().take(BRIEF_COLUMNS),
        );
    }
    let map = lzpdt::Map::from([("dictionary", 1u32)]);
    println!(
        "\nA map of one word takes {} bytes.",
        size_of_val(&map) + map.heap_bytes()
    );
}

fn scale() {
    heading("`Map`", &COLUMNS);
    for count in [5_000_000, 50_000_000] {
        let case = Case::new(
            "Map",
            Variant::Default,
            &KeySource::shuffled("uris").first(count),
            Depth::Full,
        );
        row(&format!("{count} URIs"), cells(&[case.measure()]));
    }
}

fn uniq() {
    let scratch = tempfile::tempdir().unwrap();
    let (ours, theirs) = (scratch.path().join("ours"), scratch.path().join("theirs"));
    heading(
        "Seconds / peak MiB",
        &["`lzpdt dict uniq`", "with `-T2`", "`mawk '!seen[$0]++'`"],
    );
    for list in KEY_LISTS {
        let input = corpus("keys", list);
        let mawk = run_filter(Command::new("mawk").arg("!seen[$0]++"), &input, &theirs);
        let run = |threads| {
            let mut lzpdt = Command::new(env!("CARGO_BIN_EXE_lzpdt"));
            let run = run_filter(
                lzpdt.args(["dict", "uniq", "--raw", threads]),
                &input,
                &ours,
            );
            assert_same_files(&ours, &theirs);
            run
        };
        let rounds = [(); ROUNDS].map(|()| ["-T1", "-T2"].map(run));
        let best = |index: usize| {
            let runs = rounds.iter().map(|round| round[index]);
            runs.min_by(|a, b| a.seconds.total_cmp(&b.seconds)).unwrap()
        };
        row(
            list,
            [best(0), best(1), mawk]
                .map(|run| format!("{:.1} / {}", run.seconds, run.peak_bytes >> 20)),
        );
    }
}

fn main() {
    if let [role, case] = &arguments()[..] {
        let figures = match &role[..] {
            "child" => Some(serde_json::to_string(
                &serde_json::from_str::<Case>(case).unwrap().measure_here(),
            )),
            threads::ROLE => Some(serde_json::to_string(&threads::measure_here(
                serde_json::from_str(case).unwrap(),
            ))),
            _ => None,
        };
        if let Some(figures) = figures {
            return println!("{}", figures.unwrap());
        }
    }
    (KEY_LISTS.into_iter().filter(|list| is_wanted(list))).for_each(compare);
    let parts: [(&str, fn()); 11] = [
        ("published", published),
        ("counts", counts),
        ("orders", orders),
        ("small", small),
        ("scale", scale),
        // A child's peak is at least this process's, so this comes before the parts that build sets here.
        ("uniq", uniq),
        ("misses", misses::run),
        ("threads", threads::run),
        ("stalls", stalls::run),
        ("searches", searches::run),
        ("files", files::run),
    ];
    (parts.iter().filter(|part| is_wanted(part.0))).for_each(|part| part.1());
}
