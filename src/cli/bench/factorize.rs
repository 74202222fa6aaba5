//! `lzpdt bench factorize`.

use std::collections::BTreeSet;
use std::path::PathBuf;

use anyhow::{Result, ensure};
use lzpdt::EncoderOptions;
use lzpdt::factor::{Algorithm, Factorizer, Layout};
use lzpdt::trie::Backend;
use twox_hash::XxHash3_64;

use super::baselines::Baseline;
use super::factorize_case::{RunFigures, TrieChoice};
use super::factorize_row::{self, CaseRow, LaterFields, Results, RunSummary};
use super::plot::Figure;
use super::report::{ReportFlags, Table};
use super::rounds::{self, Job};
use super::setting::Setting;
use super::{algorithms, factorize_figure};
use crate::console::{Verbosity, per};
use crate::factorize::read_text;
use crate::files::Input;
use crate::flags::{self, one_of};
use crate::progress::{Counter, Task, Unit};

/// Time algorithms on every backend and layout, check that those agree, and compare the algorithms
///
/// Speed is the median of the runs, in CPU time (elapsed time on Windows), and "95%" is its confidence
/// interval, which takes six runs. A row is marked fastest only if its interval lies above all others.
/// Sizes are those of `compress --exact`.
/// Peak memory is the rise of the resident set, without the text; that of the process includes it.
/// A probe is one search for a child in the trie, counted in a run of its own.
#[derive(Debug, clap::Args)]
#[command(after_help = "Examples:
  lzpdt bench factorize --limit 10M --plot speed.svg book.txt
  lzpdt bench factorize --baselines --sizes 1M,4M,16M --plot growth.svg book.txt
  lzpdt bench factorize -a all --trie plain-bonsai --layout path book.txt
  lzpdt bench factorize -a lzd --trie plain-fk,compact-fk --layout path --csv *.txt")]
pub struct Args {
    /// The texts; - is standard input
    #[arg(value_name = "FILE", required = true)]
    files: Vec<PathBuf>,
    /// The algorithms, with commas between [default: lzd,lz78,lzw]
    #[arg(short, long, value_delimiter = ',', value_parser = algorithms::parser())]
    algorithm: Vec<&'static [Algorithm]>,
    /// The backends; see also --baselines [default: all]
    #[arg(long, value_name = "NAME", value_delimiter = ',', value_parser = one_of(Backend::ALL, Backend::name))]
    trie: Vec<Backend>,
    /// The layouts [default: both]
    #[arg(long, value_delimiter = ',', value_parser = one_of(Layout::ALL, Layout::name))]
    layout: Vec<Layout>,
    /// Add three classic tries, in the node layout: binary, ternary and hash-map
    #[arg(long)]
    baselines: bool,
    /// The timed runs of each case
    #[arg(long, value_name = "N", default_value_t = 9, value_parser = clap::value_parser!(u32).range(1..))]
    runs: u32,
    /// Take only this much of each file
    #[arg(long, value_name = "SIZE", value_parser = flags::size)]
    limit: Option<u64>,
    /// Measure the start of each file at each of these lengths, and plot time and memory against them
    #[arg(long, value_name = "SIZE", value_delimiter = ',', value_parser = text_len, conflicts_with = "limit")]
    sizes: Vec<u64>,
    /// Show no warnings and no progress
    #[arg(short, long)]
    quiet: bool,
    #[command(flatten)]
    report: ReportFlags,
}

fn text_len(text: &str) -> Result<u64, String> {
    Some(flags::size(text)?)
        .filter(|&len| len > 0)
        .ok_or("a text has at least one byte".into())
}

type Case = (TrieChoice, Layout);

/// Those of `all` that were asked for, or all.
fn chosen<T: Copy + PartialEq>(all: &[T], asked: &[T]) -> Vec<T> {
    all.iter()
        .copied()
        .filter(|item| asked.is_empty() || asked.contains(item))
        .collect()
}

/// Fails unless every run has the factors of the first.
fn check_agreement(cases: &[Case], runs: &[Vec<RunFigures>], subject: &str) -> Result<()> {
    let ((first_trie, first_layout), expected) = (cases[0], runs[0][0]);
    for ((trie, layout), runs) in cases.iter().zip(runs) {
        for run in runs {
            ensure!(
                run.digest == expected.digest,
                "{subject}: {} {first_layout} ({} factors) and {} {layout} ({}) disagree; please report this",
                first_trie.name(),
                expected.factors,
                trie.name(),
                run.factors
            );
        }
    }
    Ok(())
}

impl Args {
    /// The cases of one layout lie together.
    fn cases(&self) -> Vec<Case> {
        let tries = chosen(Backend::ALL, &self.trie);
        let in_layout = |layout| {
            tries
                .iter()
                .map(move |&trie| (TrieChoice::BuiltIn(trie), layout))
        };
        let baselines = Baseline::ALL.iter().filter(|_| self.baselines);
        (chosen(Layout::ALL, &self.layout)
            .into_iter()
            .flat_map(in_layout))
        .chain(baselines.map(|&baseline| (TrieChoice::Baseline(baseline), Layout::Node)))
        .collect()
    }

    fn algorithms(&self) -> Vec<Algorithm> {
        match self.algorithm.concat() {
            asked if asked.is_empty() => algorithms::DEFAULT.to_vec(),
            asked => chosen(Algorithm::ALL, &asked),
        }
    }

    /// The lengths at which to measure a text of `len` bytes, in ascending order.
    fn lengths(&self, input: &Input, len: usize) -> Vec<usize> {
        if self.sizes.iter().any(|&size| size > len as u64) {
            Verbosity::quiet_if(self.quiet).warn(format_args!(
                "{}: has only {len} bytes, so larger sizes are cut to that",
                input.name
            ));
        }
        let sizes = self.sizes.iter().map(|&size| size.min(len as u64) as usize);
        Vec::from_iter(BTreeSet::from_iter(
            sizes.chain(self.sizes.is_empty().then_some(len)),
        ))
    }

    /// A row for each case, from its `runs` on `text`.
    fn rows(
        &self,
        input: &Input,
        text: &[u8],
        algorithm: Algorithm,
        runs: &[Vec<RunFigures>],
    ) -> Result<Vec<CaseRow>> {
        let cases = self.cases();
        check_agreement(&cases, runs, &format!("{algorithm} on {}", input.name))?;
        let frame =
            lzpdt::compress_with(text, EncoderOptions::new().algorithm(algorithm).exact(true));
        let file =
            (input.path.as_ref()).map_or(input.name.clone(), |path| path.to_string_lossy().into());
        let (mut rows, mut runs) = (Vec::new(), runs.iter());
        let setting = Setting::new(XxHash3_64::oneshot(text));
        for cases in cases.chunk_by(|a, b| a.1 == b.1) {
            let layout = cases[0].1;
            let probes = Factorizer::new(algorithm)
                .layout(layout)
                .count_probes(text)?;
            for ((trie, _), runs) in cases.iter().zip(&mut runs) {
                let summary = RunSummary::of(runs, text.len());
                rows.push(CaseRow {
                    file: file.clone(),
                    input_bytes: text.len(),
                    algorithm: algorithm.name(),
                    trie: trie.name(),
                    layout: layout.name(),
                    probes_per_byte: per(probes as f64, text.len()),
                    compressed_bytes: frame.len(),
                    later: LaterFields::new(
                        &summary,
                        algorithms::coded_as(algorithm),
                        setting.clone(),
                    ),
                    summary,
                });
            }
        }
        Ok(rows)
    }

    /// The results for each length. All that are compared with each other run in the same rounds.
    fn measure(&self, input: &Input, text: &[u8], done: &Counter) -> Result<Vec<Results>> {
        let (lengths, algorithms, cases) = (
            self.lengths(input, text.len()),
            self.algorithms(),
            self.cases(),
        );
        let mut jobs = Vec::new();
        for &len in &lengths {
            for algorithm in &algorithms {
                jobs.extend(cases.iter().map(|(trie, layout)| {
                    Job {
                        args: [
                            "factorize-case",
                            algorithm.name(),
                            trie.name(),
                            layout.name(),
                        ]
                        .map(String::from)
                        .into(),
                        data: &text[..len],
                    }
                }));
            }
        }
        let runs = rounds::run(&jobs, self.runs, done)?;
        let results = |(&len, runs): (&usize, &[Vec<RunFigures>])| {
            let rows = |(&algorithm, runs)| self.rows(input, &text[..len], algorithm, runs);
            algorithms
                .iter()
                .zip(runs.chunks(cases.len()))
                .map(rows)
                .collect()
        };
        (lengths
            .iter()
            .zip(runs.chunks(algorithms.len() * cases.len())))
        .map(results)
        .collect()
    }
}

/// A table for each algorithm, and one that compares them.
fn tables_of(text_name: &str, results: &Results) -> Result<Vec<Table>> {
    let table = |rows: &Vec<CaseRow>| {
        factorize_row::table(format!("{} on {text_name}", rows[0].algorithm), rows)
    };
    let first_cases = Vec::from_iter(results.iter().map(|rows| &rows[0]));
    let comparison = (results.len() > 1).then(|| algorithms::table(text_name, &first_cases));
    results.iter().map(table).chain(comparison).collect()
}

pub fn run(args: &Args) -> Result<()> {
    let mut inputs = Input::open_all(&args.files)?;
    let plot = args.report.open_plot(&inputs)?;
    // All are read first, so that a bad file costs no finished measurements.
    let limit = args.sizes.iter().copied().max().or(args.limit);
    let read = |input: &mut Input| {
        let text = read_text(input, limit.unwrap_or(u64::MAX))?;
        ensure!(
            !text.is_empty(),
            "{}: is empty, so there is nothing to measure",
            input.name
        );
        Ok(text)
    };
    let texts = inputs.iter_mut().map(read).collect::<Result<Vec<_>>>()?;
    let runs_per_input =
        args.sizes.len().max(1) * args.algorithms().len() * args.cases().len() * args.runs as usize;
    let done = Counter::default();
    let bar = Task {
        name: "runs".into(),
        total: Some((inputs.len() * runs_per_input) as u64),
        unit: Unit::Items,
    }
    .count(!args.quiet, &done);
    let (mut tables, mut figure, mut speeds) = (Vec::new(), Figure::default(), Vec::new());
    for (input, text) in inputs.iter().zip(&texts) {
        let by_length = args.measure(input, text, &done)?;
        for results in &by_length {
            let name = match by_length.len() {
                1 => input.name.clone(),
                _ => format!(
                    "the first {} of {}",
                    flags::shown_size(results[0][0].input_bytes),
                    input.name
                ),
            };
            tables.extend(tables_of(&name, results)?);
            speeds.extend(results.iter().flatten().map(|row| row.summary.speed));
        }
        factorize_figure::add_text(&mut figure, &input.name, &by_length);
    }
    drop(bar);
    rounds::warn_if_unsure(speeds, args.runs, Verbosity::quiet_if(args.quiet));
    args.report.publish(&tables, plot, || figure)
}

#[test]
fn different_factors_are_a_failure() {
    let cases = [
        (TrieChoice::BuiltIn(Backend::PlainFk), Layout::Path),
        (TrieChoice::BuiltIn(Backend::CompactFk), Layout::Node),
    ];
    let run = |digest: u64| {
        vec![RunFigures {
            digest,
            factors: 5,
            ..RunFigures::default()
        }]
    };
    assert!(check_agreement(&cases, &[run(1), run(1)], "text").is_ok());
    let error = check_agreement(&cases, &[run(1), run(2)], "text").unwrap_err();
    assert!(
        error
            .to_string()
            .contains("plain-fk path (5 factors) and compact-fk node (5) disagree")
    );
}
