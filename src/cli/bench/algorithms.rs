//! The part of `lzpdt bench factorize` that compares algorithms with each other.

use anyhow::Result;
use clap::builder::{PossibleValuesParser, TypedValueParser};
use lzpdt::factor::Algorithm;
use serde::Serialize;

use super::factorize_row::CaseRow;
use super::report::{Cell, Column, Mark, Table};

pub const DEFAULT: [Algorithm; 3] = [Algorithm::Lzd, Algorithm::Lz78, Algorithm::Lzw];

/// Accepts the name of an algorithm, or `all`.
pub fn parser() -> impl TypedValueParser<Value = &'static [Algorithm]> {
    let names = Algorithm::ALL.iter().map(|algorithm| algorithm.name());
    PossibleValuesParser::new(names.chain(["all"])).map(|name| {
        let named = Algorithm::ALL.chunks(1).find(|one| one[0].name() == name);
        named.unwrap_or(Algorithm::ALL)
    })
}

/// How `compress --exact` names a phrase. Sizes compare two factorizations only if this is the same.
pub fn coded_as(algorithm: Algorithm) -> &'static str {
    match algorithm {
        Algorithm::Lzd | Algorithm::Lz78 | Algorithm::Lzw => "numbers",
        _ => "copies",
    }
}

const TWO_CODINGS: &str =
    "Sizes compare only rows that are coded alike: a phrase is named by its number, or as a copy
by its distance and length. So \"smallest\" is judged within each group.";
const NOT_THESE_FACTORS: &str =
    "A size of 100% or more is that of the stored text, as its factors would take more.";
const SEVERAL_BLOCKS: &str = "The sizes are those of blocks of 256M, each factorized on its own.";

#[derive(Serialize)]
struct AlgorithmRow<'a> {
    #[serde(flatten)]
    case: &'a CaseRow,
    compressed_percent: f64,
}

/// Compares `cases`: one of each algorithm, all with the same backend and layout.
pub fn table(text_name: &str, cases: &[&CaseRow]) -> Result<Table> {
    let title = format!(
        "algorithms on {text_name} ({}, {})",
        cases[0].trie, cases[0].layout
    );
    let rows = Vec::from_iter(cases.iter().map(|&case| AlgorithmRow {
        case,
        compressed_percent: case.compressed_percent(),
    }));
    let columns: &[Column<AlgorithmRow>] = &[
        ("algorithm", |row| Cell::Text(row.case.algorithm)),
        ("factors", |row| {
            Cell::whole(row.case.summary.factors as f64)
        }),
        ("compressed %", |row| {
            Cell::hundredths(row.compressed_percent)
        }),
        ("coded as", |row| Cell::Text(row.case.later.coded_as)),
        ("MB/s", |row| Cell::tenths(row.case.summary.mb_per_second)),
        ("95%", |row| Cell::interval(row.case.summary.speed, 1)),
        ("process MiB", |row| {
            Cell::mebibytes(row.case.summary.process_peak_bytes)
        }),
    ];
    let marks: &[Mark<AlgorithmRow>] = &[
        ("fewest", |row, other| {
            Some(row.case.summary.factors <= other.case.summary.factors)
        }),
        ("smallest", |row, other| {
            (row.case.later.coded_as == other.case.later.coded_as).then_some(
                row.compressed_percent <= other.compressed_percent
                    && row.compressed_percent < 100.0,
            )
        }),
        ("fastest", |row, other| {
            Some(row.case.summary.speed.is_above(other.case.summary.speed))
        }),
    ];
    let table = Table::new("algorithms", title, &rows, columns, marks)?.into_summary();
    let is_coded_alike = cases
        .iter()
        .all(|case| case.later.coded_as == cases[0].later.coded_as);
    let notes = [
        (!is_coded_alike, TWO_CODINGS),
        (
            rows.iter().any(|row| row.compressed_percent >= 100.0),
            NOT_THESE_FACTORS,
        ),
        (cases[0].input_bytes > lzpdt::MAX_BLOCK_SIZE, SEVERAL_BLOCKS),
    ];
    let notes = notes.into_iter().filter(|note| note.0);
    Ok(notes.fold(table, |table, note| table.with_note(note.1)))
}
