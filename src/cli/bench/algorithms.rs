//! The part of `lzpdt bench factorize` that compares algorithms with each other.

use anyhow::Result;
use clap::builder::{PossibleValuesParser, TypedValueParser};
use lzpdt::factor::Algorithm;
use serde::Serialize;

use super::factorize_row::CaseRow;
use super::plot::{Marker, Panel, Shape};
use super::report::{Cell, Column, Mark, Table};
use crate::console::per;

pub const DEFAULT: [Algorithm; 3] = [Algorithm::Lzd, Algorithm::Lz78, Algorithm::Lzw];

/// Accepts the name of an algorithm, or `all`.
pub fn parser() -> impl TypedValueParser<Value = &'static [Algorithm]> {
    let names = Algorithm::ALL.iter().map(|algorithm| algorithm.name());
    PossibleValuesParser::new(names.chain(["all"])).map(|name| {
        let named = Algorithm::ALL.chunks(1).find(|one| one[0].name() == name);
        named.unwrap_or(Algorithm::ALL)
    })
}

#[derive(Serialize)]
struct AlgorithmRow {
    #[serde(flatten)]
    case: CaseRow,
    compressed_percent: f64,
}

/// Compares `cases`: one of each algorithm, all with the same backend and layout.
pub fn compare(file: &str, cases: Vec<CaseRow>) -> Result<(Table, Vec<Panel>)> {
    let title = format!(
        "algorithms on {file} ({}, {})",
        cases[0].trie, cases[0].layout
    );
    let row = |case: CaseRow| AlgorithmRow {
        compressed_percent: per(100.0 * case.compressed_bytes as f64, case.input_bytes),
        case,
    };
    let rows: Vec<_> = cases.into_iter().map(row).collect();

    let panel = |x_label, x: fn(&AlgorithmRow) -> f64| {
        let point = |(colour, row): (usize, &AlgorithmRow)| {
            let (name, shape) = (row.case.algorithm.into(), Shape::Triangle);
            (
                x(row),
                row.case.summary.mb_per_second,
                Marker {
                    name,
                    colour,
                    shape,
                },
            )
        };
        Panel {
            title: title.clone(),
            x_label,
            y_label: "speed (MB/s)",
            points: rows.iter().enumerate().map(point).collect(),
        }
    };
    let panels = vec![
        panel("factors per 1000 bytes", |row| {
            per(
                1000.0 * row.case.summary.factors as f64,
                row.case.input_bytes,
            )
        }),
        panel("compressed size (%)", |row| row.compressed_percent),
    ];

    let columns: &[Column<AlgorithmRow>] = &[
        ("algorithm", |row| Cell::Text(row.case.algorithm)),
        ("factors", |row| {
            Cell::whole(row.case.summary.factors as f64)
        }),
        ("compressed %", |row| {
            Cell::hundredths(row.compressed_percent)
        }),
        ("MB/s", |row| Cell::tenths(row.case.summary.mb_per_second)),
        ("process MiB", |row| {
            Cell::mebibytes(row.case.summary.process_peak_bytes)
        }),
    ];
    let marks: &[Mark<AlgorithmRow>] = &[
        ("fewest", |row| row.case.summary.factors as f64),
        ("smallest", |row| row.compressed_percent),
        ("fastest", |row| -row.case.summary.mb_per_second),
    ];
    Ok((
        Table::new("algorithms", title, &rows, columns, marks)?.into_summary(),
        panels,
    ))
}
