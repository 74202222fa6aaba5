//! `lzpdt dict list`.

use std::io::{self, IsTerminal, Write};
use std::path::PathBuf;

use anyhow::Result;

use super::lookup::Lookup;
use super::printer::KeyPrinter;
use super::query::QueryFlags;
use crate::console::{Verbosity, shown};
use crate::files;
use crate::progress::{Counter, Task, Unit};

/// Print the keys in byte order: all, or those with a prefix, near a word or of a pattern
#[derive(Debug, clap::Args)]
#[command(after_help = "Examples:
  lzpdt dict list urls.dict --prefix https://example.org/ --count
  lzpdt dict list words.dict --fuzzy recieve --distance 2
  lzpdt dict list words.dict --prefix rec --top 10 --values")]
pub struct Args {
    /// The dictionary
    #[arg(value_name = "DICT")]
    dictionary: PathBuf,
    /// Print only how many keys there are
    #[arg(long, conflicts_with_all = ["top", "values"])]
    count: bool,
    /// Only the N keys with the greatest values or ids, the greatest first; ties go in byte order
    #[arg(long, value_name = "N")]
    top: Option<usize>,
    /// Print a tab and its value or id after each key
    #[arg(long)]
    values: bool,
    /// End each key with NUL
    #[arg(short = 'z', long)]
    null: bool,
    /// Show no warnings and no progress
    #[arg(short, long)]
    quiet: bool,
    #[command(flatten)]
    query: QueryFlags,
}

pub fn run(args: &Args) -> Result<()> {
    let query = args.query.compile()?;
    let dictionary = Lookup::open(&args.dictionary, args.quiet)?;
    if args.count {
        let count = dictionary.count(&query)?;
        return files::print(|out| writeln!(out, "{count}"));
    }
    if args.values || args.top.is_some() {
        dictionary.require_values(if args.values { "--values" } else { "--top" })?;
    }
    let task = Task {
        name: shown(&args.dictionary),
        total: Some(dictionary.len() as u64),
        unit: Unit::Items,
    };
    let listed = Counter::default();
    let _bar = task.count(
        !args.quiet && query.is_for_all_keys() && args.top.is_none() && !io::stdout().is_terminal(),
        &listed,
    );
    let mut printer = KeyPrinter::new(args.null, Verbosity::quiet_if(args.quiet))?;
    dictionary.for_each(&query, args.top, |key, value| {
        listed.add(1);
        match args.values {
            true => printer.print(&[key, format!("\t{value}").as_bytes()].concat()),
            false => printer.print(key),
        }
    })?;
    printer.flush()
}
