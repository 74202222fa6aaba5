//! Results as an aligned table, JSON or CSV.

use std::io::{self, Write};
use std::path::PathBuf;

use anyhow::Result;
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
    /// Also draw speed against memory into this file
    #[arg(long, value_name = "OUT.svg")]
    plot: Option<PathBuf>,
    /// Overwrite an existing plot
    #[arg(short, long)]
    force: bool,
}

/// A field of the rows, its heading, and how its numbers are shown.
pub struct Column {
    pub field: &'static str,
    pub heading: &'static str,
    pub decimals: usize,
    pub divisor: f64,
}

pub const fn column(field: &'static str, heading: &'static str, decimals: usize) -> Column {
    Column {
        field,
        heading,
        decimals,
        divisor: 1.0,
    }
}

/// Rows that are compared with each other.
pub struct Table {
    /// The key of its rows in JSON, and their first field in CSV.
    pub experiment: &'static str,
    /// Whether it only repeats rows of other tables. CSV then leaves it out.
    pub is_summary: bool,
    pub title: String,
    pub columns: &'static [Column],
    pub rows: Vec<Value>,
    /// A word for the row with the least of a field or, with a sign of -1, the most.
    pub marks: &'static [(&'static str, &'static str, f64)],
}

pub fn number(row: &Value, field: &str) -> f64 {
    row[field].as_f64().unwrap_or(f64::NAN)
}

/// Adds the fields of `more` to the object `row`.
pub fn joined(mut row: Value, more: Value) -> Value {
    if let (Some(row), Value::Object(more)) = (row.as_object_mut(), more) {
        row.extend(more);
    }
    row
}

impl Table {
    fn marks_of(&self, row: &Value) -> String {
        let is_best = |field, sign: f64| {
            self.rows
                .iter()
                .all(|other| sign * number(row, field) <= sign * number(other, field))
        };
        let earned = self
            .marks
            .iter()
            .filter(|&&(_, field, sign)| self.rows.len() > 1 && is_best(field, sign));
        earned.map(|mark| mark.0).collect::<Vec<_>>().join(", ")
    }

    fn write(&self, out: &mut impl Write) -> io::Result<()> {
        let mut lines = vec![String::new(); self.rows.len() + 1];
        for column in self.columns {
            let cell = |row: &Value| match &row[column.field] {
                Value::String(text) => text.clone(),
                Value::Null => "-".into(),
                _ => format!(
                    "{:.*}",
                    column.decimals,
                    number(row, column.field) / column.divisor
                ),
            };
            let cells: Vec<_> = [column.heading.into()]
                .into_iter()
                .chain(self.rows.iter().map(cell))
                .collect();
            let width = cells
                .iter()
                .map(|cell| cell.chars().count())
                .max()
                .unwrap_or(0);
            let is_text = self.rows.iter().any(|row| row[column.field].is_string());
            for (line, cell) in lines.iter_mut().zip(cells) {
                *line += &if is_text {
                    format!("{cell:width$}  ")
                } else {
                    format!("{cell:>width$}  ")
                };
            }
        }
        writeln!(out, "{}\n{}", self.title, lines[0].trim_end())?;
        let mut rows = lines[1..].iter().zip(&self.rows);
        rows.try_for_each(|(line, row)| {
            writeln!(out, "{}", (line.clone() + &self.marks_of(row)).trim_end())
        })
    }
}

fn write_json(out: &mut impl Write, tables: &[Table]) -> io::Result<()> {
    let mut object = Map::new();
    for table in tables {
        if let Value::Array(rows) = object
            .entry(table.experiment)
            .or_insert(Value::Array(Vec::new()))
        {
            rows.extend_from_slice(&table.rows);
        }
    }
    writeln!(out, "{}", Value::Object(object))
}

fn csv_cell(value: &Value) -> String {
    match value {
        Value::Null => String::new(),
        // The only free text is a file name, and this keeps a spreadsheet from running it.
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
            .flat_map(|table| table.rows.iter().map(|row| (table.experiment, row)))
    };
    let mut fields = vec!["experiment"];
    for field in rows().flat_map(|(_, row)| row.as_object().into_iter().flat_map(Map::keys)) {
        if !fields.contains(&field.as_str()) {
            fields.push(field);
        }
    }
    let mut csv = csv::Writer::from_writer(Vec::new());
    csv.write_record(&fields)?;
    for (experiment, row) in rows() {
        csv.write_record(
            [experiment.into()]
                .into_iter()
                .chain(fields[1..].iter().map(|&field| csv_cell(&row[field]))),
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
