//! `lzpdt bench factorize`.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::PathBuf;
use std::time::Instant;

use anyhow::{Result, ensure};
use lzpdt::EncoderOptions;
use lzpdt::factor::{Algorithm, Factorizer, Layout};
use lzpdt::trie::Backend;
use serde_json::{Value, json};

use super::algorithms;
use super::plot::{Figure, Marker, Panel, Shape};
use super::process::{self, PeakMemory};
use super::report::{Column, ReportFlags, Table, column, joined, number};
use crate::console::per;
use crate::factorize::read_text;
use crate::files::Input;
use crate::flags::{self, one_of};
use crate::progress::{Counter, Task, Unit};

/// Time algorithms on every backend and layout, check that those agree, and compare the algorithms
///
/// Speed is the median of the runs; its spread is the fastest less the slowest, as a share of it.
/// Peak memory is the rise of the resident set, without the text; that of the process includes it.
/// A probe is one search for a child in the trie, counted in a run of its own.
#[derive(Debug, clap::Args)]
#[command(after_help = "Examples:
  lzpdt bench factorize --limit 10M --plot speed.svg book.txt
  lzpdt bench factorize -a all --trie plain-bonsai --layout path book.txt
  lzpdt bench factorize -a lzd --trie plain-fk,compact-fk --layout path --csv *.txt")]
pub struct Args {
    /// The texts; - is standard input
    #[arg(value_name = "FILE", required = true)]
    files: Vec<PathBuf>,
    /// The algorithms, with commas between [default: lzd,lz78,lzw]
    #[arg(short, long, value_delimiter = ',', value_parser = algorithms::parser())]
    algorithm: Vec<&'static [Algorithm]>,
    /// The backends [default: all]
    #[arg(long, value_name = "NAME", value_delimiter = ',', value_parser = one_of(Backend::ALL, Backend::name))]
    trie: Vec<Backend>,
    /// The layouts [default: both]
    #[arg(long, value_delimiter = ',', value_parser = one_of(Layout::ALL, Layout::name))]
    layout: Vec<Layout>,
    /// The timed runs of each case
    #[arg(long, value_name = "N", default_value_t = 3, value_parser = clap::value_parser!(u32).range(1..))]
    runs: u32,
    /// Take only this much of each file
    #[arg(long, value_name = "SIZE", value_parser = flags::size)]
    limit: Option<u64>,
    /// Show no progress
    #[arg(short, long)]
    quiet: bool,
    #[command(flatten)]
    report: ReportFlags,
}

#[derive(Debug, clap::Args)]
pub struct Case {
    #[arg(value_parser = one_of(Algorithm::ALL, Algorithm::name))]
    algorithm: Algorithm,
    #[arg(value_parser = one_of(Backend::ALL, Backend::name))]
    trie: Backend,
    #[arg(value_parser = one_of(Layout::ALL, Layout::name))]
    layout: Layout,
    len: usize,
}

impl Case {
    /// One run. The factors are digested between timed batches.
    pub fn measure(&self) -> Result<Value> {
        let text = process::receive(self.len)?;
        let (mut digest, mut count, mut seconds) = (DefaultHasher::new(), 0, 0.0);
        let mut batch = Vec::with_capacity(1024);
        let memory = PeakMemory::start();
        let mut factors = Factorizer::new(self.algorithm)
            .backend(self.trie)
            .layout(self.layout)
            .factorize(&text)?;
        loop {
            let start = Instant::now();
            batch.extend(factors.by_ref().take(1024));
            seconds += start.elapsed().as_secs_f64();
            if batch.is_empty() {
                break;
            }
            count += batch.len();
            batch.hash(&mut digest);
            batch.clear();
        }
        Ok(json!({
            "factors": count,
            "digest": digest.finish(),
            "seconds": seconds,
            "peak_bytes": memory.rise(),
            "process_peak_bytes": process::high_water_mark(),
            "trie_bytes": factors.trie_bytes(),
            "peak_trie_bytes": factors.peak_trie_bytes(),
        }))
    }
}

const PANELS_PER_ROW: usize = 4;

const COLUMNS: &[Column] = &[
    column("trie", "trie", 0),
    column("layout", "layout", 0),
    column("factors", "factors", 0),
    column("mb_per_second", "MB/s", 1),
    column("spread_percent", "spread %", 0),
    Column {
        divisor: (1 << 20) as f64,
        ..column("peak_bytes", "peak MiB", 1)
    },
    Column {
        divisor: (1 << 20) as f64,
        ..column("process_peak_bytes", "process MiB", 1)
    },
    column("trie_bytes_per_factor", "B/factor", 1),
    column("probes_per_byte", "probes/B", 3),
];

/// Those of `all` that were asked for, or all.
fn chosen<T: Copy + PartialEq>(all: &[T], asked: &[T]) -> Vec<T> {
    all.iter()
        .copied()
        .filter(|item| asked.is_empty() || asked.contains(item))
        .collect()
}

/// The figures of a case from its runs.
fn summarise(runs: &[Value], len: usize) -> Value {
    let mut speeds: Vec<_> = runs
        .iter()
        .map(|run| len as f64 / 1e6 / number(run, "seconds").max(1e-9))
        .collect();
    speeds.sort_by(f64::total_cmp);
    let median = speeds[(speeds.len() - 1) / 2].midpoint(speeds[speeds.len() / 2]);
    let (slowest, fastest, run) = (speeds[0], speeds[speeds.len() - 1], &runs[0]);
    let most = |field: &str| runs.iter().filter_map(|run| run[field].as_u64()).max();
    json!({
        "factors": run["factors"],
        "runs": runs.len(),
        "mb_per_second": median,
        "min_mb_per_second": slowest,
        "max_mb_per_second": fastest,
        "spread_percent": 100.0 * (fastest - slowest) / median,
        "peak_bytes": most("peak_bytes"),
        "trie_bytes": run["trie_bytes"],
        "peak_trie_bytes": run["peak_trie_bytes"],
        "trie_bytes_per_factor": per(number(run, "trie_bytes"), number(run, "factors") as usize),
        "process_peak_bytes": most("process_peak_bytes"),
    })
}

/// Fails unless every run has the factors of the first.
fn check_agreement(cases: &[(Backend, Layout)], runs: &[Vec<Value>], subject: &str) -> Result<()> {
    for (case, run) in cases
        .iter()
        .zip(runs)
        .flat_map(|(case, runs)| runs.iter().map(move |run| (case, run)))
    {
        let (first, expected) = (cases[0], &runs[0][0]);
        ensure!(
            run["digest"] == expected["digest"],
            "{subject}: {} {} ({} factors) and {} {} ({}) disagree; please report this",
            first.0,
            first.1,
            expected["factors"],
            case.0,
            case.1,
            run["factors"]
        );
    }
    Ok(())
}

impl Args {
    fn measure(
        &self,
        input: &Input,
        text: &[u8],
        algorithm: Algorithm,
        done: &Counter,
    ) -> Result<Table> {
        let title = format!("{algorithm} on {}", input.name);
        let file = input
            .path
            .as_ref()
            .map_or(input.name.clone(), |path| path.to_string_lossy().into());
        let mut rows = Vec::new();
        let (tries, layouts) = (
            chosen(Backend::ALL, &self.trie),
            chosen(Layout::ALL, &self.layout),
        );
        let cases: Vec<_> = layouts
            .iter()
            .flat_map(|&layout| tries.iter().map(move |&trie| (trie, layout)))
            .collect();
        let mut runs = vec![Vec::new(); cases.len()];
        // The cases take turns, so that a busy spell of the machine falls on all of them.
        for _ in 0..self.runs {
            for (&(trie, layout), runs) in cases.iter().zip(&mut runs) {
                runs.push(process::ask(
                    &[
                        "factorize-case",
                        algorithm.name(),
                        trie.name(),
                        layout.name(),
                    ],
                    text,
                )?);
                done.add(1);
            }
        }
        check_agreement(&cases, &runs, &title)?;
        let frame = lzpdt::compress_with(text, EncoderOptions::new().algorithm(algorithm));
        let compressed = json!({"compressed_bytes": frame.len()});
        for (&layout, runs) in layouts.iter().zip(runs.chunks(tries.len())) {
            let probes = Factorizer::new(algorithm)
                .layout(layout)
                .count_probes(text)?;
            done.add(1);
            rows.extend(tries.iter().zip(runs).map(|(trie, runs)| {
                let case = json!({
                    "file": file,
                    "input_bytes": text.len(),
                    "algorithm": algorithm.name(),
                    "trie": trie.name(),
                    "layout": layout.name(),
                    "probes_per_byte": per(probes as f64, text.len()),
                });
                joined(
                    joined(case, summarise(runs, text.len())),
                    compressed.clone(),
                )
            }));
        }
        let marks = &[
            ("fastest", "mb_per_second", -1.0),
            ("smallest", "peak_trie_bytes", 1.0),
        ];
        Ok(Table {
            experiment: "factorize",
            is_summary: false,
            title,
            columns: COLUMNS,
            rows,
            marks,
        })
    }
}

fn panel(table: &Table) -> Panel {
    let point = |row: &Value| {
        let (trie, layout) = (
            row["trie"].as_str().unwrap_or_default(),
            row["layout"].as_str().unwrap_or_default(),
        );
        let marker = Marker {
            name: format!("{trie}, {layout}"),
            colour: Backend::ALL
                .iter()
                .position(|backend| backend.name() == trie)
                .unwrap_or(0),
            shape: if layout == Layout::Path.name() {
                Shape::Dot
            } else {
                Shape::Ring
            },
        };
        (
            number(row, "peak_bytes") / f64::from(1 << 20),
            number(row, "mb_per_second"),
            marker,
        )
    };
    Panel {
        title: table.title.clone(),
        x_label: "peak memory (MiB)",
        y_label: "speed (MB/s)",
        points: table.rows.iter().map(point).collect(),
    }
}

pub fn run(args: &Args) -> Result<()> {
    let mut inputs = Input::open_all(&args.files)?;
    let plot = args.report.open_plot(&inputs)?;
    let algorithms = match args.algorithm.concat() {
        asked if asked.is_empty() => algorithms::DEFAULT.to_vec(),
        asked => chosen(Algorithm::ALL, &asked),
    };
    let per_layout = chosen(Backend::ALL, &args.trie).len() * args.runs as usize + 1;
    let total =
        inputs.len() * algorithms.len() * chosen(Layout::ALL, &args.layout).len() * per_layout;
    let done = Counter::default();
    let bar = Task {
        name: "runs".into(),
        total: Some(total as u64),
        unit: Unit::Items,
    }
    .count(!args.quiet, &done);
    let (mut tables, mut figure) = (Vec::new(), Figure { rows: Vec::new() });
    for input in &mut inputs {
        let text = read_text(input, args.limit.unwrap_or(u64::MAX))?;
        ensure!(
            !text.is_empty(),
            "{}: is empty, so there is nothing to measure",
            input.name
        );
        let measured =
            (algorithms.iter()).map(|&algorithm| args.measure(input, &text, algorithm, &done));
        let mut measured = measured.collect::<Result<Vec<_>>>()?;
        let rows = measured.chunks(PANELS_PER_ROW);
        figure
            .rows
            .extend(rows.map(|tables| tables.iter().map(panel).collect()));
        if measured.len() > 1 {
            let comparison = algorithms::compare(&input.name, &measured);
            figure.rows.push(algorithms::panels(&comparison));
            measured.push(comparison);
        }
        tables.extend(measured);
    }
    drop(bar);
    args.report.publish(&tables, plot, || figure)
}

#[test]
fn different_factors_are_a_failure() {
    let cases = [
        (Backend::PlainFk, Layout::Path),
        (Backend::CompactFk, Layout::Node),
    ];
    let run = |digest: u64| vec![json!({"digest": digest, "factors": 5})];
    assert!(check_agreement(&cases, &[run(1), run(1)], "text").is_ok());
    let error = check_agreement(&cases, &[run(1), run(2)], "text").unwrap_err();
    assert!(
        error
            .to_string()
            .contains("plain-fk path (5 factors) and compact-fk node (5) disagree")
    );
}
