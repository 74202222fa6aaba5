//! Results as an aligned table, JSON or CSV.

use std::io::{self, Write};
use std::path::PathBuf;

use anyhow::{Result, bail};
use lzpdt::bench::Estimate;
use serde::Serialize;
use serde_json::{Map, Value};

use super::plot::Figure;
use crate::console::printable;
use crate::files::{self, Input, Output};

#[derive(Debug, clap::Args)]
#[command(next_help_heading = "Output")]
pub struct ReportFlags {
    /// Print one JSON object instead of tables
    #[arg(long, conflicts_with = "csv")]
    json: bool,
    /// Print CSV instead of tables
    #[arg(long)]
    csv: bool,
    /// Also draw speed and memory into this file
    #[arg(long, value_name = "OUT.svg")]
    plot: Option<PathBuf>,
    /// Overwrite an existing plot
    #[arg(short, long)]
    force: bool,
}

/// What a row shows in one column.
pub enum Cell {
    Text(&'static str),
    Number { value: f64, decimals: usize },
    Interval { ends: (f64, f64), decimals: usize },
    Missing,
}

impl Cell {
    pub fn whole(value: f64) -> Self {
        Self::Number { value, decimals: 0 }
    }

    pub fn tenths(value: f64) -> Self {
        Self::Number { value, decimals: 1 }
    }

    pub fn hundredths(value: f64) -> Self {
        Self::Number { value, decimals: 2 }
    }

    pub fn mebibytes(bytes: u64) -> Self {
        Self::tenths(bytes as f64 / f64::from(1 << 20))
    }

    pub fn interval(estimate: Estimate, decimals: usize) -> Self {
        (estimate.interval).map_or(Self::Missing, |ends| Self::Interval { ends, decimals })
    }

    pub fn optional(value: Option<f64>, show: fn(f64) -> Self) -> Self {
        value.map_or(Self::Missing, show)
    }
}

/// A heading, and the cell that a row has under it.
pub type Column<R> = (&'static str, fn(&R) -> Cell);

/// A word for a row that beats all others, and the test of whether one row beats another. The test gives `None`
/// for rows that cannot be compared.
pub type Mark<R> = (&'static str, fn(&R, &R) -> Option<bool>);

/// Rows that are compared with each other, ready for any form of output.
pub struct Table {
    /// The key of its rows in JSON, and their first field in CSV.
    experiment: &'static str,
    /// Whether it only repeats rows of other tables. CSV then leaves it out.
    is_summary: bool,
    title: String,
    /// The headings, the rows, and any note.
    lines: Vec<String>,
    records: Vec<Record>,
}

/// The fields of a row, without those that do not apply to it.
struct Record {
    first: Map<String, Value>,
    /// Those that a row has in its field `later`. CSV puts them after all others, so that the columns of the first release keep their places.
    later: Map<String, Value>,
}

impl Record {
    fn of(row: &impl Serialize) -> Result<Self> {
        let fields = |value| match value {
            Value::Object(fields) => Ok(Map::from_iter(
                fields.into_iter().filter(|field| !field.1.is_null()),
            )),
            _ => bail!("a row has no fields"),
        };
        let mut first = fields(serde_json::to_value(row)?)?;
        let later = fields(first.shift_remove("later").unwrap_or_default())?;
        Ok(Self { first, later })
    }

    fn get(&self, field: &str) -> Option<&Value> {
        self.first.get(field).or(self.later.get(field))
    }

    fn to_json(&self) -> Value {
        Value::Object(
            self.first
                .clone()
                .into_iter()
                .chain(self.later.clone())
                .collect(),
        )
    }
}

/// Appends a column to `lines`, of which the first gets the `heading`.
fn append_column(lines: &mut [String], heading: &str, cells: Vec<Cell>) {
    let is_text = cells.iter().any(|cell| matches!(cell, Cell::Text(_)));
    let mut texts = vec![heading.to_owned()];
    texts.extend(cells.iter().map(|cell| match *cell {
        Cell::Text(text) => text.into(),
        Cell::Number { value, decimals } => format!("{value:.decimals$}"),
        Cell::Interval {
            ends: (low, high),
            decimals,
        } => format!("{low:.decimals$}-{high:.decimals$}"),
        Cell::Missing => "-".into(),
    }));
    let width = texts
        .iter()
        .map(|text| text.chars().count())
        .max()
        .unwrap_or(0);
    for (line, text) in lines.iter_mut().zip(texts) {
        *line += &if is_text {
            format!("{text:width$}  ")
        } else {
            format!("{text:>width$}  ")
        };
    }
}

impl Table {
    pub fn new<R: Serialize>(
        experiment: &'static str,
        title: String,
        rows: &[R],
        columns: &[Column<R>],
        marks: &[Mark<R>],
    ) -> Result<Self> {
        let mut lines = vec![String::new(); rows.len() + 1];
        for (heading, cell) in columns {
            append_column(&mut lines, heading, rows.iter().map(cell).collect());
        }
        let mut records = Vec::new();
        for (row, line) in rows.iter().zip(&mut lines[1..]) {
            let others = || rows.iter().filter(|&other| !std::ptr::eq(row, other));
            let is_earned = |(_, beats): &&Mark<R>| {
                let outcomes = others().filter_map(|other| beats(row, other));
                outcomes.reduce(|a, b| a && b) == Some(true)
            };
            *line += &Vec::from_iter(marks.iter().filter(is_earned).map(|mark| mark.0)).join(", ");
            records.push(Record::of(row)?);
        }
        Ok(Self {
            experiment,
            is_summary: false,
            title,
            lines,
            records,
        })
    }

    /// The same, with `note` below its rows.
    pub fn with_note(mut self, note: &str) -> Self {
        self.lines.extend(note.lines().map(String::from));
        self
    }

    /// The same, for a table that only repeats rows of others.
    pub fn into_summary(self) -> Self {
        Self {
            is_summary: true,
            ..self
        }
    }

    fn write(&self, out: &mut impl Write) -> io::Result<()> {
        writeln!(out, "{}", self.title)?;
        self.lines
            .iter()
            .try_for_each(|line| writeln!(out, "{}", line.trim_end()))
    }
}

fn write_json(out: &mut impl Write, tables: &[Table]) -> io::Result<()> {
    let mut object = Map::new();
    for table in tables {
        if let Value::Array(rows) = object
            .entry(table.experiment)
            .or_insert(Value::Array(Vec::new()))
        {
            rows.extend(table.records.iter().map(Record::to_json));
        }
    }
    writeln!(out, "{}", Value::Object(object))
}

fn csv_cell(value: &Value) -> String {
    match value {
        // The only text from the user is a file name, and this keeps a spreadsheet from running it.
        Value::String(text) if text.trim_start().starts_with(['=', '+', '-', '@']) => {
            format!("./{}", printable(text.as_bytes()))
        }
        Value::String(text) => printable(text.as_bytes()),
        number => number.to_string(),
    }
}

fn write_csv(out: &mut impl Write, tables: &[Table]) -> io::Result<()> {
    let rows = || {
        tables
            .iter()
            .filter(|table| !table.is_summary)
            .flat_map(|table| table.records.iter().map(|row| (table.experiment, row)))
    };
    let mut fields = vec!["experiment"];
    let first = rows().flat_map(|(_, row)| row.first.keys());
    for field in first.chain(rows().flat_map(|(_, row)| row.later.keys())) {
        if !fields.contains(&field.as_str()) {
            fields.push(field);
        }
    }
    let mut csv = csv::Writer::from_writer(Vec::new());
    csv.write_record(&fields)?;
    for (experiment, row) in rows() {
        csv.write_record(
            [experiment.into()].into_iter().chain(
                fields[1..]
                    .iter()
                    .map(|&field| row.get(field).map_or(String::new(), csv_cell)),
            ),
        )?;
    }
    csv.flush()?;
    out.write_all(csv.get_ref())
}

impl ReportFlags {
    /// Opens the plot before the long work, so that a wrong name costs no time.
    pub fn open_plot(&self, inputs: &[Input]) -> Result<Option<Output>> {
        let open = |path| Output::named(path, self.force, &inputs.iter().collect::<Vec<_>>());
        self.plot.as_deref().map(open).transpose()
    }

    pub fn publish(
        &self,
        tables: &[Table],
        plot: Option<Output>,
        figure: impl FnOnce() -> Figure,
    ) -> Result<()> {
        files::print(|out| match (self.json, self.csv) {
            (true, _) => write_json(out, tables),
            (_, true) => write_csv(out, tables),
            _ => tables.iter().enumerate().try_for_each(|(index, table)| {
                out.write_all(if index == 0 { b"" } else { b"\n" })?;
                table.write(out)
            }),
        })?;
        let Some(plot) = plot else { return Ok(()) };
        let svg = figure().to_svg()?;
        plot.fill(None, crate::console::Verbosity::default(), |plot| {
            plot.write_all(svg.as_bytes())
        })
    }
}
