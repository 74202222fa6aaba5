//! The dictionaries beside `HashMap`, `BTreeMap`, `patricia_tree`, `fst`, marisa and mawk.
//!
//! `cargo bench --bench dictionaries [-- PART...]`, with the parts `words`, `kmers`, `paths`, `lines`,
//! `published`, `orders`, `small`, `scale`, `uniq`, `stalls` and `files`. Values are `u32` and nothing is reserved.

mod case;
#[path = "../../corpora/mod.rs"]
mod corpora;
mod files;
mod stalls;
#[path = "../support/mod.rs"]
mod support;

use std::process::Command;

use case::{COLUMNS, Source};
use support::{
    KEY_LISTS, arguments, assert_same_files, corpus, heading, is_wanted, row, run_filter,
};

/// The same code moves by a fifth between runs, so the main rows are each the best of so many.
const ROUNDS: usize = 3;
const MAIN_STRUCTURES: [&str; 3] = ["HashMap", "Map", "CompactBonsaiMap"];
const OTHER_STRUCTURES: [&str; 3] = ["Map, no phrases", "BTreeMap", "patricia_tree"];
const PRESETS: [&str; 6] = [
    "PlainBonsaiMap",
    "Map",
    "CompactBonsaiMap",
    "PlainFkMap",
    "SparseFkMap",
    "CompactFkMap",
];

/// The `COLUMNS` that a structure has, measured in a process of its own.
fn measure(structure: &str, source: &Source) -> Vec<f64> {
    let mut child = Command::new(std::env::current_exe().unwrap());
    let output = child
        .args(["child", structure])
        .args(source.to_arguments())
        .output()
        .unwrap();
    assert!(output.status.success(), "{}", output.stderr.escape_ascii());
    serde_json::from_slice(&output.stdout).unwrap()
}

fn print_figures(label: &str, figures: &[f64], columns: usize) {
    let cell = |column: usize| {
        let decimals = usize::from(column == 0);
        (figures.get(column)).map_or(String::new(), |figure| format!("{figure:.decimals$}"))
    };
    row(label, (0..columns).map(cell));
}

fn code(structure: &str) -> String {
    match structure.split_once(',') {
        Some((name, variant)) => format!("`{name}`,{variant}"),
        None => format!("`{structure}`"),
    }
}

fn compare(list: &str) {
    let source = Source::shuffled(list);
    let mut best = MAIN_STRUCTURES.map(|structure| measure(structure, &source));
    for _ in 1..ROUNDS {
        for (structure, best) in MAIN_STRUCTURES.iter().zip(&mut best) {
            let figures = measure(structure, &source);
            // Memory is no matter of luck with the machine, so it shows the worst.
            best[0] = best[0].max(figures[0]);
            (best[1..].iter_mut().zip(&figures[1..]))
                .for_each(|(best, time)| *best = best.min(*time));
        }
    }
    heading(list, &COLUMNS);
    for (structure, figures) in MAIN_STRUCTURES.iter().zip(best) {
        print_figures(&code(structure), &figures, COLUMNS.len());
    }
    for structure in OTHER_STRUCTURES {
        print_figures(
            &code(structure),
            &measure(structure, &source),
            COLUMNS.len(),
        );
    }
}

fn published() {
    let lists = ["words", "paths"];
    heading("Peak B/key / insert ns / get ns", &lists);
    for variant in ["", ", as published"] {
        for structure in PRESETS.map(|preset| format!("{preset}{variant}")) {
            let cell = |list| {
                let figures = measure(&structure, &Source::shuffled(list).briefly());
                format!("{:.1} / {:.0} / {:.0}", figures[0], figures[1], figures[2])
            };
            row(&code(&structure), lists.map(cell));
        }
    }
}

fn orders() {
    heading(
        "Peak B/key, and over that of shuffled keys",
        &["`Map`", "`CompactBonsaiMap`"],
    );
    let mut sources = KEY_LISTS
        .map(|list| (format!("{list}, sorted"), Source::sorted(list)))
        .to_vec();
    sources.push(("paths, then lines".into(), Source::shuffled("paths,lines")));
    for (label, source) in sources {
        let cell = |structure| {
            let peak = measure(structure, &source.clone().briefly())[0];
            let mixed_peak = measure(structure, &source.clone().reshuffled().briefly())[0];
            format!("{peak:.1}, {:.2}", peak / mixed_peak)
        };
        row(&label, ["Map", "CompactBonsaiMap"].map(cell));
    }
}

fn small() {
    heading("30,000 words", &COLUMNS[..3]);
    for structure in ["HashMap", "Map"] {
        let source = Source::shuffled("words").first(30_000).briefly();
        print_figures(&code(structure), &measure(structure, &source), 3);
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
        let figures = measure("Map", &Source::shuffled("uris").first(count));
        print_figures(&format!("{count} URIs"), &figures, COLUMNS.len());
    }
}

fn uniq() {
    let scratch = tempfile::tempdir().unwrap();
    let (ours, theirs) = (scratch.path().join("ours"), scratch.path().join("theirs"));
    heading(
        "Seconds / peak MiB",
        &["`lzpdt dict uniq`", "`mawk '!seen[$0]++'`"],
    );
    for list in KEY_LISTS {
        let (input, mut lzpdt) = (
            corpus("keys", list),
            Command::new(env!("CARGO_BIN_EXE_lzpdt")),
        );
        let runs = [
            run_filter(lzpdt.args(["dict", "uniq", "--raw"]), &input, &ours),
            run_filter(Command::new("mawk").arg("!seen[$0]++"), &input, &theirs),
        ];
        assert_same_files(&ours, &theirs);
        row(
            list,
            runs.map(|run| format!("{:.1} / {}", run.seconds, run.peak_bytes >> 20)),
        );
    }
}

fn main() {
    if let [child, structure, source @ ..] = &arguments()[..]
        && child == "child"
    {
        let figures = case::measure(structure, &Source::from_arguments(source));
        return println!("{figures:?}");
    }
    (KEY_LISTS.into_iter().filter(|list| is_wanted(list))).for_each(compare);
    let parts: [(&str, fn()); 7] = [
        ("published", published),
        ("orders", orders),
        ("small", small),
        ("scale", scale),
        ("uniq", uniq),
        ("stalls", stalls::run),
        ("files", files::run),
    ];
    (parts.iter().filter(|part| is_wanted(part.0))).for_each(|part| part.1());
}
