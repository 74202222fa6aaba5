//! What `lzpdt bench factorize` reports of one algorithm on one backend and layout.

use anyhow::Result;
use lzpdt::bench::Estimate;
use serde::Serialize;

use super::factorize_case::RunFigures;
use super::report::{Cell, Column, Mark, Table};
use super::setting::Setting;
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
    pub later: LaterFields,
}

#[derive(Serialize)]
pub struct LaterFields {
    ns_per_factor: f64,
    pub coded_as: &'static str,
    #[serde(flatten)]
    setting: Setting,
    low_mb_per_second: Option<f64>,
    high_mb_per_second: Option<f64>,
}

impl LaterFields {
    pub fn new(summary: &RunSummary, coded_as: &'static str, setting: Setting) -> Self {
        Self {
            ns_per_factor: summary.time.median,
            coded_as,
            setting,
            low_mb_per_second: summary.speed.interval.map(|ends| ends.0),
            high_mb_per_second: summary.speed.interval.map(|ends| ends.1),
        }
    }
}

impl CaseRow {
    pub fn compressed_percent(&self) -> f64 {
        per(100.0 * self.compressed_bytes as f64, self.input_bytes)
    }
}

/// The rows of one length of a text: for each algorithm, a row for each case.
pub type Results = Vec<Vec<CaseRow>>;

#[derive(Serialize)]
pub struct RunSummary {
    pub factors: usize,
    runs: usize,
    pub mb_per_second: f64,
    min_mb_per_second: f64,
    max_mb_per_second: f64,
    spread_percent: f64,
    pub peak_bytes: u64,
    trie_bytes: usize,
    peak_trie_bytes: usize,
    trie_bytes_per_factor: f64,
    pub process_peak_bytes: u64,
    #[serde(skip)]
    pub speed: Estimate,
    /// The nanoseconds for each factor.
    #[serde(skip)]
    pub time: Estimate,
}

impl RunSummary {
    /// There is at least one run.
    pub fn of(runs: &[RunFigures], input_bytes: usize) -> Self {
        let speeds = || runs.iter().map(|run| run.mb_per_second);
        let speed = Estimate::of(speeds()).expect("there is a run");
        let (slowest, fastest) = (
            speeds().fold(f64::MAX, f64::min),
            speeds().fold(0.0, f64::max),
        );
        let (median, run) = (speed.median, runs[0]);
        let time_at = |speed: f64| per(1e3 * input_bytes as f64 / speed, run.factors);
        let time = Estimate::of(speeds().map(time_at)).expect("there is a run");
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
            peak_trie_bytes: run.trie_bytes,
            trie_bytes_per_factor: per(run.trie_bytes as f64, run.factors),
            process_peak_bytes: most(|run| run.process_peak_bytes),
            speed,
            time,
        }
    }
}

pub fn table(title: String, rows: &[CaseRow]) -> Result<Table> {
    let columns: &[Column<CaseRow>] = &[
        ("trie", |row| Cell::Text(row.trie)),
        ("layout", |row| Cell::Text(row.layout)),
        ("factors", |row| Cell::whole(row.summary.factors as f64)),
        ("MB/s", |row| Cell::tenths(row.summary.mb_per_second)),
        ("95%", |row| Cell::interval(row.summary.speed, 1)),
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
        ("fastest", |row, other| {
            Some(row.summary.speed.is_above(other.summary.speed))
        }),
        ("least B/factor", |row, other| {
            Some(row.summary.peak_trie_bytes <= other.summary.peak_trie_bytes)
        }),
    ];
    Table::new("factorize", title, rows, columns, marks)
}
