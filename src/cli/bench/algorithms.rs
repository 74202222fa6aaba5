//! The part of `lzpdt bench factorize` that compares algorithms with each other.

use clap::builder::{PossibleValuesParser, TypedValueParser};
use lzpdt::factor::Algorithm;
use serde_json::{Value, json};

use super::plot::{Marker, Panel, Shape};
use super::report::{Column, Table, column, joined, number};

pub const DEFAULT: [Algorithm; 3] = [Algorithm::Lzd, Algorithm::Lz78, Algorithm::Lzw];

/// Accepts the name of an algorithm, or `all`.
pub fn parser() -> impl TypedValueParser<Value = &'static [Algorithm]> {
    let names = Algorithm::ALL.iter().map(|algorithm| algorithm.name());
    PossibleValuesParser::new(names.chain(["all"])).map(|name| {
        let named = Algorithm::ALL.chunks(1).find(|one| one[0].name() == name);
        named.unwrap_or(Algorithm::ALL)
    })
}

const COLUMNS: &[Column] = &[
    column("algorithm", "algorithm", 0),
    column("factors", "factors", 0),
    column("compressed_percent", "compressed %", 2),
    column("mb_per_second", "MB/s", 1),
    Column {
        divisor: (1 << 20) as f64,
        ..column("process_peak_bytes", "process MiB", 1)
    },
];

/// The first row of each algorithm's table. All of those have the same backend and layout.
pub fn compare(file: &str, tables: &[Table]) -> Table {
    let summary = |table: &Table| {
        let row = &table.rows[0];
        let percent = 100.0 * number(row, "compressed_bytes") / number(row, "input_bytes");
        joined(row.clone(), json!({"compressed_percent": percent}))
    };
    let method = |field: &str| tables[0].rows[0][field].as_str().unwrap_or_default();
    Table {
        experiment: "algorithms",
        is_summary: true,
        title: format!(
            "algorithms on {file} ({}, {})",
            method("trie"),
            method("layout")
        ),
        columns: COLUMNS,
        rows: tables.iter().map(summary).collect(),
        marks: &[
            ("fewest", "factors", 1.0),
            ("smallest", "compressed_bytes", 1.0),
            ("fastest", "mb_per_second", -1.0),
        ],
    }
}

pub fn panels(comparison: &Table) -> Vec<Panel> {
    let panel = |x_label, x: fn(&Value) -> f64| {
        let point = |(colour, row): (usize, &Value)| {
            let name = row["algorithm"].as_str().unwrap_or_default().into();
            (
                x(row),
                number(row, "mb_per_second"),
                Marker {
                    name,
                    colour,
                    shape: Shape::Triangle,
                },
            )
        };
        Panel {
            title: comparison.title.clone(),
            x_label,
            y_label: "speed (MB/s)",
            points: comparison.rows.iter().enumerate().map(point).collect(),
        }
    };
    vec![
        panel("factors per 1000 bytes", |row| {
            1000.0 * number(row, "factors") / number(row, "input_bytes")
        }),
        panel("compressed size (%)", |row| {
            number(row, "compressed_percent")
        }),
    ]
}
