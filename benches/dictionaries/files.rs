//! Saved dictionaries beside `fst` and marisa, whose commands must be installed.

use std::fs::{self, File};
use std::io;
use std::path::Path;
use std::process::Command;

use lzpdt::Set;
use lzpdt::dict::SetView;

use crate::keys::{KeySource, lines};
use crate::map_figures::{queries, time, unpack};
use crate::peak_memory::PeakMemory;
use crate::support::{KEY_LISTS, corpus, heading, len_of, row, run_filter};

const LOOKUP_ROUNDS: usize = 3;
/// A process of a few milliseconds is timed so often.
const PROCESS_ROUNDS: usize = 100;

type Figures = Vec<(&'static str, String)>;

/// The least that each of `works` gives, when they take turns.
pub fn best_of<const N: usize>(rounds: usize, mut works: [&mut dyn FnMut() -> f64; N]) -> [f64; N] {
    (0..rounds).fold([f64::INFINITY; N], |best, _| {
        std::array::from_fn(|index| best[index].min(works[index]()))
    })
}

fn in_the_library(keys: &[&[u8]], figures: &mut Figures) {
    let set = Set::from_iter(keys);
    let before = PeakMemory::start();
    let (saving, ()) = time(keys.len(), || set.save(io::sink()).unwrap());
    let memory = before.rise() as f64 / set.heap_bytes() as f64;
    let mut file = Vec::new();
    set.save(&mut file).unwrap();

    let (view, fst) = (
        SetView::new(&file).unwrap(),
        fst::Set::from_iter(set.iter_sorted()).unwrap(),
    );
    let queries = queries(keys, &|_, _| {});
    let queries = unpack(&queries);
    let time = |all_found: &dyn Fn() -> bool| time(queries.len(), || assert!(all_found())).0;
    let [get, get_many, fst_get] = best_of(
        LOOKUP_ROUNDS,
        [
            &mut || time(&|| queries.iter().all(|key| view.contains(key).unwrap())),
            &mut || time(&|| view.contains_many(&queries).all(Result::unwrap)),
            &mut || time(&|| queries.iter().all(|key| fst.contains(key))),
        ],
    );
    let per_key = |bytes: usize| format!("{:.2}", bytes as f64 / keys.len() as f64);
    figures.extend([
        ("`Set::save`, ns a key", format!("{saving:.0}")),
        ("Its peak over the set's memory", format!("{memory:.2}")),
        ("`SetView::contains`, ns", format!("{get:.0}")),
        ("`SetView::contains_many`, ns", format!("{get_many:.0}")),
        ("`fst::Set::contains`, ns", format!("{fst_get:.0}")),
        ("`Set::save`, B/key", per_key(file.len())),
        ("`fst`, B/key", per_key(fst.as_fst().size())),
    ]);
}

fn from_the_shell(list: &Path, keys: &[&[u8]], figures: &mut Figures) {
    let scratch = tempfile::tempdir().unwrap();
    let [ours, theirs, query, answer] =
        ["ours", "theirs", "query", "answer"].map(|name| scratch.path().join(name));
    let lzpdt = |action: &str| {
        let mut command = Command::new(env!("CARGO_BIN_EXE_lzpdt"));
        command.args(["dict", action]);
        command
    };
    run_filter(
        lzpdt("build").args(["--raw", "-o"]).arg(&ours),
        list,
        &answer,
    );
    let log = File::create(scratch.path().join("log")).unwrap();
    run_filter(Command::new("marisa-build").stderr(log), list, &theirs);

    fs::write(&query, [keys[0], b"\n"].concat()).unwrap();
    let milliseconds = |command: &mut Command| run_filter(command, &query, &answer).seconds * 1e3;
    let prefix = String::from_utf8_lossy(keys[0]);
    let [get, list, marisa] = best_of(
        PROCESS_ROUNDS,
        [
            &mut || milliseconds(lzpdt("get").arg(&ours)),
            &mut || milliseconds(lzpdt("list").arg(&ours).args(["--prefix", &prefix])),
            &mut || milliseconds(Command::new("marisa-lookup").arg(&theirs)),
        ],
    );
    let per_key = |file| format!("{:.2}", len_of(file) / keys.len() as f64);
    figures.extend([
        ("marisa, B/key", per_key(&theirs)),
        ("`dict build`, with ids, B/key", per_key(&ours)),
        ("`dict get` of one key, ms", format!("{get:.1}")),
        ("`dict list --prefix` of that key, ms", format!("{list:.1}")),
        ("`marisa-lookup` of it, ms", format!("{marisa:.1}")),
    ]);
}

pub fn run() {
    let columns = KEY_LISTS.map(|name| {
        let (list, mut figures) = (KeySource::shuffled(name).read(), Vec::new());
        let keys = lines(&list);
        in_the_library(&keys, &mut figures);
        from_the_shell(&corpus("keys", name), &keys, &mut figures);
        figures
    });
    heading("", &KEY_LISTS);
    for (index, (label, _)) in columns[0].iter().enumerate() {
        row(label, columns.iter().map(|column| column[index].1.clone()));
    }
}
