//! What `lzpdt bench factorize` reports of one algorithm on one backend and layout.

use anyhow::Result;
use lzpdt::factor::Layout;
use lzpdt::trie::Backend;
use serde::Serialize;

use super::factorize_case::RunFigures;
use super::plot::{Marker, Panel, Shape};
use super::report::{Cell, Column, Mark, Table};
use crate::console::per;

/// The names of its fields are those in JSON and CSV, and must stay.
#[derive(Serialize)]
pub struct CaseRow {
    pub file: String,
    pub input_bytes: usize,
    pub algorithm: &'static str,
    pub trie: &'static str,
    pub layout: &'static str,
    pub probes_per_byte: f64,
    #[serde(flatten)]
    pub summary: RunSummary,
    pub compressed_bytes: usize,
}

#[derive(Serialize)]
pub struct RunSummary {
    pub factors: usize,
    runs: usize,
    pub mb_per_second: f64,
    min_mb_per_second: f64,
    max_mb_per_second: f64,
    spread_percent: f64,
    peak_bytes: u64,
    trie_bytes: usize,
    peak_trie_bytes: usize,
    trie_bytes_per_factor: f64,
    pub process_peak_bytes: u64,
}

impl RunSummary {
    /// There is at least one run, on a text of `len` bytes.
    pub fn of(runs: &[RunFigures], len: usize) -> Self {
        let mut speeds: Vec<_> = runs
            .iter()
            .map(|run| len as f64 / 1e6 / run.seconds.max(1e-9))
            .collect();
        speeds.sort_by(f64::total_cmp);
        let median = speeds[(speeds.len() - 1) / 2].midpoint(speeds[speeds.len() / 2]);
        let (slowest, fastest, run) = (speeds[0], speeds[speeds.len() - 1], runs[0]);
        let most = |figure: fn(&RunFigures) -> u64| runs.iter().map(figure).fold(0, u64::max);
        Self {
            factors: run.factors,
            runs: runs.len(),
            mb_per_second: median,
            min_mb_per_second: slowest,
            max_mb_per_second: fastest,
            spread_percent: 100.0 * (fastest - slowest) / median,
            peak_bytes: most(|run| run.peak_bytes),
            trie_bytes: run.trie_bytes,
            peak_trie_bytes: run.peak_trie_bytes,
            trie_bytes_per_factor: per(run.trie_bytes as f64, run.factors),
            process_peak_bytes: most(|run| run.process_peak_bytes),
        }
    }
}

pub fn table(title: String, rows: &[CaseRow]) -> Result<Table> {
    let columns: &[Column<CaseRow>] = &[
        ("trie", |row| Cell::Text(row.trie)),
        ("layout", |row| Cell::Text(row.layout)),
        ("factors", |row| Cell::whole(row.summary.factors as f64)),
        ("MB/s", |row| Cell::tenths(row.summary.mb_per_second)),
        ("spread %", |row| Cell::whole(row.summary.spread_percent)),
        ("peak MiB", |row| Cell::mebibytes(row.summary.peak_bytes)),
        ("process MiB", |row| {
            Cell::mebibytes(row.summary.process_peak_bytes)
        }),
        ("B/factor", |row| {
            Cell::tenths(row.summary.trie_bytes_per_factor)
        }),
        ("probes/B", |row| Cell::Number {
            value: row.probes_per_byte,
            decimals: 3,
        }),
    ];
    let marks: &[Mark<CaseRow>] = &[
        ("fastest", |row| -row.summary.mb_per_second),
        ("smallest", |row| row.summary.peak_trie_bytes as f64),
    ];
    Table::new("factorize", title, rows, columns, marks)
}

pub fn panel(title: String, rows: &[CaseRow]) -> Panel {
    let point = |CaseRow {
                     trie,
                     layout,
                     summary,
                     ..
                 }: &CaseRow| {
        let colour = Backend::ALL
            .iter()
            .position(|backend| backend.name() == *trie);
        let marker = Marker {
            name: format!("{trie}, {layout}"),
            colour: colour.unwrap_or(0),
            shape: if *layout == Layout::Path.name() {
                Shape::Dot
            } else {
                Shape::Ring
            },
        };
        (
            summary.peak_bytes as f64 / f64::from(1 << 20),
            summary.mb_per_second,
            marker,
        )
    };
    Panel {
        title,
        x_label: "peak memory (MiB)",
        y_label: "speed (MB/s)",
        points: rows.iter().map(point).collect(),
    }
}
