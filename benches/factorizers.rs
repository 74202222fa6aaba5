//! Exact factorization: beside peers and an earlier build, on awkward texts, and from a pipe.
//!
//! `cargo bench --bench factorizers [-- PART...]`, with the parts in [`PARTS`].

#[path = "../corpora/mod.rs"]
mod corpora;
mod support;

use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use lzpdt::EncoderOptions;
use lzpdt::factor::Algorithm;
use support::{
    TEXTS, arguments, corpus, geometric_mean, heading, is_wanted, row, timed, wait_for_peak,
};

/// The pipes come first, as the peak of a process includes what its parent held.
const PARTS: [(&str, fn()); 8] = [
    ("pipe", pipes),
    ("long-pipe", long_pipe),
    ("peers", peers),
    ("baselines", baselines),
    ("earlier", beside_an_earlier_build),
    ("family", family),
    ("layouts", layouts),
    ("extremes", extremes),
];
const OURS: &str = env!("CARGO_BIN_EXE_lzpdt");
const CLASSICS: [Algorithm; 3] = [Algorithm::Lzd, Algorithm::Lz78, Algorithm::Lzw];
const COMPACT_STREAM: [&str; 4] = ["--trie", "compact-bonsai", "--layout", "node"];

/// What `lzpdt factorize --json` reports, and the peak of its process.
#[derive(Clone, Copy, serde::Deserialize)]
struct Report {
    input_bytes: u64,
    factors: u64,
    seconds: f64,
    peak_trie_bytes: u64,
    #[serde(skip)]
    process_peak_bytes: u64,
}

impl Report {
    fn speed(self) -> f64 {
        self.input_bytes as f64 / 1e6 / self.seconds
    }

    fn bytes_per_factor(self) -> f64 {
        self.peak_trie_bytes as f64 / self.factors as f64
    }
}

/// One way to run `lzpdt factorize`.
#[derive(Clone, Copy)]
struct Case<'a> {
    program: &'a Path,
    algorithm: Algorithm,
    options: &'a [&'a str],
}

impl<'a> Case<'a> {
    fn new(algorithm: Algorithm, options: &'a [&'a str]) -> Self {
        Self {
            program: Path::new(OURS),
            algorithm,
            options,
        }
    }

    /// Factorizes what `feed` writes to a pipe.
    fn run(self, feed: impl FnOnce(&mut dyn io::Write)) -> Report {
        let mut child = Command::new(self.program)
            .args(["factorize", "--json", "-", "-a", self.algorithm.name()])
            .args(self.options)
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .spawn()
            .unwrap();
        feed(&mut child.stdin.take().unwrap());
        let report = serde_json::from_reader(child.stdout.take().unwrap()).unwrap();
        Report {
            process_peak_bytes: wait_for_peak(child),
            ..report
        }
    }
}

/// The fastest run of each case. They take turns, so that a busy spell falls on all of them.
fn race(cases: &[Case], text: &[u8], runs: usize) -> Vec<Report> {
    let round = || {
        cases
            .iter()
            .map(|case| case.run(|pipe| pipe.write_all(text).unwrap()))
    };
    let mut best: Vec<_> = round().collect();
    for _ in 1..runs {
        for (best, run) in best.iter_mut().zip(round()) {
            best.seconds = best.seconds.min(run.seconds);
        }
    }
    best
}

fn read(name: &str) -> Vec<u8> {
    fs::read(corpus("text", name)).unwrap()
}

fn heading_of_texts(title: &str) {
    heading(title, &[&TEXTS[..], &["Mean"]].concat());
}

fn row_with_mean(label: &str, decimals: usize, figures: [f64; 5]) {
    let figures = figures.into_iter().chain([geometric_mean(figures)]);
    row(label, figures.map(|figure| format!("{figure:.decimals$}")));
}

/// LZD beside the `lzd` crate.
fn peers() {
    heading_of_texts("MB/s");
    let speeds = TEXTS.map(|name| {
        let (text, mut halves) = (read(name), 0u64);
        let (seconds, _) = timed(|| lzd::compressor::Compressor::run(&text, |_| halves += 1));
        let ours = race(&[Case::new(Algorithm::Lzd, &[])], &text, 1)[0];
        assert_eq!(
            ours.factors,
            halves.div_ceil(2),
            "the counts differ on {name}"
        );
        (ours.speed(), text.len() as f64 / 1e6 / seconds)
    });
    row_with_mean("lzd", 1, speeds.map(|speeds| speeds.0));
    row_with_mean("the `lzd` crate", 1, speeds.map(|speeds| speeds.1));
}

/// Compares with the `lzpdt` that `LZPDT_EARLIER` names.
fn beside_an_earlier_build() {
    let Some(program) = &std::env::var_os("LZPDT_EARLIER").map(PathBuf::from) else {
        return eprintln!("LZPDT_EARLIER names no earlier lzpdt to compare with");
    };
    heading_of_texts("This build over the earlier");
    for algorithm in CLASSICS {
        let ours = Case::new(algorithm, &[]);
        let runs = TEXTS.map(|name| race(&[ours, Case { program, ..ours }], &read(name), 3));
        assert!(runs.iter().all(|runs| runs[0].factors == runs[1].factors));
        let ratios = |of: fn(Report) -> f64| runs.each_ref().map(|runs| of(runs[0]) / of(runs[1]));
        row_with_mean(&format!("{algorithm}, speed"), 2, ratios(Report::speed));
        row_with_mean(
            &format!("{algorithm}, peak"),
            2,
            ratios(Report::bytes_per_factor),
        );
    }
}

fn all_algorithms<'a>(options: &'a [&'a str]) -> Vec<Case<'a>> {
    Algorithm::ALL
        .iter()
        .map(|&algorithm| Case::new(algorithm, options))
        .collect()
}

fn family() {
    let runs = TEXTS.map(|name| race(&all_algorithms(&[]), &read(name), 3));
    let table = |title, decimals, of: fn(Report) -> f64| {
        heading_of_texts(title);
        for (index, algorithm) in Algorithm::ALL.iter().enumerate() {
            row_with_mean(
                algorithm.name(),
                decimals,
                runs.each_ref().map(|runs| of(runs[index])),
            );
        }
    };
    table("Factors", 0, |run| run.factors as f64);
    table("MB/s", 1, Report::speed);
    table("Peak bytes a factor", 1, Report::bytes_per_factor);

    heading_of_texts("Compressed, %");
    for &algorithm in Algorithm::ALL {
        let percent = |text: Vec<u8>| {
            let frame = lzpdt::compress_with(
                &text,
                EncoderOptions::new().algorithm(algorithm).exact(true),
            );
            100.0 * frame.len() as f64 / text.len() as f64
        };
        row_with_mean(algorithm.name(), 1, TEXTS.map(read).map(percent));
    }
}

/// A row of `lzpdt bench factorize --json`.
#[derive(serde::Deserialize)]
struct BenchRow {
    trie: String,
    layout: String,
    mb_per_second: f64,
    peak_bytes: f64,
    peak_trie_bytes: f64,
}

/// The rows of that command for all texts, one text after another.
fn bench_rows(algorithm: Algorithm, options: &[&str]) -> Vec<BenchRow> {
    #[derive(serde::Deserialize)]
    struct Bench {
        factorize: Vec<BenchRow>,
    }
    let output = Command::new(OURS)
        .args(["bench", "factorize", "--json", "-a", algorithm.name()])
        .args(options)
        .args(TEXTS.map(|name| corpus("text", name)))
        .output()
        .unwrap();
    assert!(output.status.success(), "{}", output.stderr.escape_ascii());
    serde_json::from_slice::<Bench>(&output.stdout)
        .unwrap()
        .factorize
}

/// The default backend in both layouts, beside the classic tries.
fn baselines() {
    for algorithm in CLASSICS {
        heading(&format!("{algorithm}, MB/s / peak MiB"), &TEXTS);
        let rows = bench_rows(
            algorithm,
            &["--runs=1", "--trie=plain-bonsai", "--baselines"],
        );
        let cases = rows.len() / TEXTS.len();
        for (index, case) in rows[..cases].iter().enumerate() {
            let cell = |run: &BenchRow| {
                format!(
                    "{:.1} / {:.0}",
                    run.mb_per_second,
                    run.peak_bytes / f64::from(1 << 20)
                )
            };
            row(
                &format!("{}, {}", case.trie, case.layout),
                rows[index..].iter().step_by(cases).map(cell),
            );
        }
    }
}

/// Both layouts, in memory. Only a plain table prefetches whole walks, so the compact one shows what
/// path decomposition alone is worth.
fn layouts() {
    heading(
        "Path over node",
        &[
            "speed, plain",
            "speed, compact",
            "peak, plain",
            "peak, compact",
        ],
    );
    for algorithm in Algorithm::ALL {
        // For each text, the path layout on both backends, and then the node layout.
        let rows = bench_rows(
            *algorithm,
            &[
                "--limit=10M",
                "--runs=1",
                "--trie=plain-bonsai,compact-bonsai",
            ],
        );
        let ratios = |of: fn(&BenchRow) -> f64| {
            [0, 1].map(|backend| {
                let by_text = rows
                    .chunks(4)
                    .map(|rows| of(&rows[backend]) / of(&rows[2 + backend]));
                format!("{:.2}", geometric_mean(by_text))
            })
        };
        row(
            algorithm.name(),
            [
                ratios(|row| row.mb_per_second),
                ratios(|row| row.peak_trie_bytes),
            ]
            .concat(),
        );
    }
}

fn extremes() {
    const LEN: usize = 30_000_000;
    let texts = [
        read("english"),
        vec![0; LEN],
        corpora::fibonacci(LEN),
        corpora::growing_runs(LEN),
        corpora::random_bytes(LEN, 1),
        [
            corpora::random_bytes(LEN / 3, 1),
            vec![0; LEN / 3],
            vec![1; LEN / 3],
        ]
        .concat(),
    ];
    heading(
        "Time a byte over english's",
        &[
            "zeros",
            "Fibonacci",
            "ab aab aaab",
            "random",
            "random, two runs",
        ],
    );
    for case in all_algorithms(&[]) {
        let [english, others @ ..] = texts
            .each_ref()
            .map(|text| race(&[case], text, 2)[0].speed());
        row(
            case.algorithm.name(),
            others.map(|speed| format!("{:.2}", english / speed)),
        );
    }
}

fn heading_of_pipes() {
    heading(
        "Streamed",
        &[
            "bytes",
            "factors",
            "MB/s",
            "trie, bytes a factor",
            "process, bytes a factor",
        ],
    );
}

/// Streams all five texts, `times` over.
fn pipe(algorithm: Algorithm, times: u64) {
    let run = Case::new(algorithm, &COMPACT_STREAM).run(|pipe| {
        for name in (0..times).flat_map(|_| TEXTS) {
            io::copy(&mut File::open(corpus("text", name)).unwrap(), pipe).unwrap();
        }
    });
    let figures = [
        run.speed(),
        run.bytes_per_factor(),
        run.process_peak_bytes as f64 / run.factors as f64,
    ];
    let counts = [run.input_bytes, run.factors].map(|count| count.to_string());
    row(
        algorithm.name(),
        counts
            .into_iter()
            .chain(figures.map(|figure| format!("{figure:.1}"))),
    );
}

fn pipes() {
    heading_of_pipes();
    pipe(Algorithm::Lz78, 1);
    pipe(Algorithm::Lzw, 1);
}

/// A pipe of over 4 GiB. It takes a quarter of an hour, so it runs only by name.
fn long_pipe() {
    if !arguments().is_empty() {
        let once: u64 = TEXTS
            .iter()
            .map(|name| fs::metadata(corpus("text", name)).unwrap().len())
            .sum();
        heading_of_pipes();
        pipe(Algorithm::Lz78, (4 << 30) / once + 1);
    }
}

fn main() {
    PARTS
        .into_iter()
        .filter(|part| is_wanted(part.0))
        .for_each(|part| part.1());
}
