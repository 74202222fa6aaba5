//! The figure of `lzpdt bench factorize`. A colour always stands for a trie, and a hollow mark for the node layout.

use lzpdt::bench::Estimate;
use lzpdt::factor::Layout;

use super::factorize_case::TrieChoice;
use super::factorize_row::{CaseRow, Results};
use super::plot::{self, Figure, Marks, Panel, Series, exactly};
use crate::console::per;

type Quantity = (&'static str, fn(&CaseRow) -> Estimate);

const SPEED: Quantity = ("MB/s", |row| row.summary.speed);
const PEAK: Quantity = ("MiB", |row| {
    exactly(row.summary.peak_bytes as f64 / f64::from(1 << 20))
});
const TIME_PER_FACTOR: Quantity = ("ns a factor", |row| row.summary.time);
const PEAK_PER_FACTOR: Quantity = ("bytes a factor", |row| {
    exactly(per(row.summary.peak_bytes as f64, row.summary.factors))
});
const FACTORS: Quantity = ("factors in 1000 bytes", |row| {
    exactly(per(1000.0 * row.summary.factors as f64, row.input_bytes))
});
const SIZE: Quantity = ("compressed size (%)", |row| {
    exactly(row.compressed_percent())
});

fn series(row: &CaseRow, name: String) -> Series {
    let colour = TrieChoice::all().position(|choice| choice.name() == row.trie);
    Series {
        name,
        colour: colour.unwrap_or(plot::GREY),
        is_hollow: row.layout == Layout::Node.name(),
    }
}

/// Adds a panel for each algorithm, with a bar for each case, or with a line if there are several lengths.
fn add_cases(
    figure: &mut Figure,
    heading: String,
    by_length: &[Results],
    (quantity, value): Quantity,
) {
    let first = &by_length[0];
    let panel = |(algorithm, rows): (usize, &Vec<CaseRow>)| {
        let values = |case: usize| {
            by_length
                .iter()
                .map(|results| value(&results[algorithm][case]))
                .collect()
        };
        Panel {
            title: rows[0].algorithm.into(),
            quantity,
            values: (0..rows.len()).map(values).collect(),
        }
    };
    let marks = match by_length {
        [_] => Marks::Bars,
        _ => Marks::Lines(
            by_length
                .iter()
                .map(|results| results[0][0].input_bytes)
                .collect(),
        ),
    };
    let cases = first[0]
        .iter()
        .map(|row| series(row, format!("{}, {}", row.trie, row.layout)));
    figure.add(
        heading,
        marks,
        cases.collect(),
        &Vec::from_iter(first.iter().enumerate().map(panel)),
    );
}

/// Adds a bar for each algorithm, in its first case.
fn add_algorithms(figure: &mut Figure, text_name: &str, results: &Results) {
    let rows = || results.iter().map(|rows| &rows[0]);
    let panels = [("speed", SPEED), ("factors", FACTORS), ("size", SIZE)].map(
        |(title, (quantity, value))| Panel {
            title: title.into(),
            quantity,
            values: rows().map(|row| vec![value(row)]).collect(),
        },
    );
    let first = &results[0][0];
    let heading = format!(
        "Algorithms on {text_name} ({}, {})",
        first.trie, first.layout
    );
    let names = rows().map(|row| {
        series(
            row,
            format!("{}, coded as {}", row.algorithm, row.later.coded_as),
        )
    });
    figure.add(heading, Marks::Bars, names.collect(), &panels);
}

/// Adds the strips for one text, which was measured at one length or at several.
pub fn add_text(figure: &mut Figure, text_name: &str, by_length: &[Results]) {
    if let [results] = by_length {
        add_cases(figure, format!("Speed on {text_name}"), by_length, SPEED);
        add_cases(
            figure,
            format!("Peak memory on {text_name}"),
            by_length,
            PEAK,
        );
        if results.len() > 1 {
            add_algorithms(figure, text_name, results);
        }
    } else {
        add_cases(
            figure,
            format!("Nanoseconds a factor on {text_name}"),
            by_length,
            TIME_PER_FACTOR,
        );
        add_cases(
            figure,
            format!("Peak bytes a factor on {text_name}"),
            by_length,
            PEAK_PER_FACTOR,
        );
    }
    figure.end_group();
}
