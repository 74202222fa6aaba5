//! `lzpdt bench factorize`.

use std::path::PathBuf;

use anyhow::{Result, ensure};
use lzpdt::EncoderOptions;
use lzpdt::factor::{Algorithm, Factorizer, Layout};
use lzpdt::trie::Backend;

use super::factorize_case::RunFigures;
use super::factorize_row::{self, CaseRow, RunSummary};
use super::plot::Figure;
use super::report::ReportFlags;
use super::{algorithms, process};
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

const PANELS_PER_ROW: usize = 4;

/// Those of `all` that were asked for, or all.
fn chosen<T: Copy + PartialEq>(all: &[T], asked: &[T]) -> Vec<T> {
    all.iter()
        .copied()
        .filter(|item| asked.is_empty() || asked.contains(item))
        .collect()
}

/// Fails unless every run has the factors of the first.
fn check_agreement(
    cases: &[(Backend, Layout)],
    runs: &[Vec<RunFigures>],
    subject: &str,
) -> Result<()> {
    let ((first_trie, first_layout), expected) = (cases[0], runs[0][0]);
    for ((trie, layout), runs) in cases.iter().zip(runs) {
        for run in runs {
            ensure!(
                run.digest == expected.digest,
                "{subject}: {first_trie} {first_layout} ({} factors) and {trie} {layout} ({}) disagree; please report this",
                expected.factors,
                run.factors
            );
        }
    }
    Ok(())
}

fn title(algorithm: Algorithm, input: &Input) -> String {
    format!("{algorithm} on {}", input.name)
}

impl Args {
    /// A row for each layout and backend.
    fn measure(
        &self,
        input: &Input,
        text: &[u8],
        algorithm: Algorithm,
        done: &Counter,
    ) -> Result<Vec<CaseRow>> {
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
                let args = [
                    "factorize-case",
                    algorithm.name(),
                    trie.name(),
                    layout.name(),
                ];
                runs.push(process::ask(&args, text)?);
                done.add(1);
            }
        }
        check_agreement(&cases, &runs, &title(algorithm, input))?;

        let frame = lzpdt::compress_with(text, EncoderOptions::new().algorithm(algorithm));
        let file =
            (input.path.as_ref()).map_or(input.name.clone(), |path| path.to_string_lossy().into());
        let mut rows = Vec::new();
        for (&layout, runs) in layouts.iter().zip(runs.chunks(tries.len())) {
            let probes = Factorizer::new(algorithm)
                .layout(layout)
                .count_probes(text)?;
            done.add(1);
            rows.extend(tries.iter().zip(runs).map(|(trie, runs)| CaseRow {
                file: file.clone(),
                input_bytes: text.len(),
                algorithm: algorithm.name(),
                trie: trie.name(),
                layout: layout.name(),
                probes_per_byte: per(probes as f64, text.len()),
                summary: RunSummary::of(runs, text.len()),
                compressed_bytes: frame.len(),
            }));
        }
        Ok(rows)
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
        let (mut panels, mut first_rows) = (Vec::new(), Vec::new());
        for &algorithm in &algorithms {
            let rows = args.measure(input, &text, algorithm, &done)?;
            tables.push(factorize_row::table(title(algorithm, input), &rows)?);
            panels.push(factorize_row::panel(title(algorithm, input), &rows));
            first_rows.extend(rows.into_iter().next());
        }
        figure
            .rows
            .extend(panels.chunks(PANELS_PER_ROW).map(<[_]>::to_vec));
        if algorithms.len() > 1 {
            let (table, panels) = algorithms::compare(&input.name, first_rows)?;
            tables.push(table);
            figure.rows.push(panels);
        }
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
