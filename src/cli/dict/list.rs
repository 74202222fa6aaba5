//! `lzpdt dict list`.

use std::ffi::OsString;
use std::io::{self, IsTerminal};
use std::os::unix::ffi::OsStrExt;
use std::path::PathBuf;

use anyhow::Result;

use super::lookup::Lookup;
use super::printer::KeyPrinter;
use crate::console::{Verbosity, shown};
use crate::progress::{Counter, Task, Unit};

/// Print the keys in byte order
#[derive(Debug, clap::Args)]
#[command(after_help = "Example:\n  lzpdt dict list urls.dict --prefix https://example.org/")]
pub struct Args {
    /// The dictionary
    #[arg(value_name = "DICT")]
    dictionary: PathBuf,
    /// Only the keys that begin with this
    #[arg(long, value_name = "P", allow_hyphen_values = true)]
    prefix: Option<OsString>,
    /// End each key with NUL
    #[arg(short = 'z', long)]
    null: bool,
    /// Show no warnings and no progress
    #[arg(short, long)]
    quiet: bool,
}

pub fn run(args: &Args) -> Result<()> {
    let dictionary = Lookup::open(&args.dictionary, args.quiet)?;
    let prefix = args.prefix.as_deref().unwrap_or_default().as_bytes();
    let task = Task {
        name: shown(&args.dictionary),
        total: Some(dictionary.len() as u64),
        unit: Unit::Items,
    };
    let listed = Counter::default();
    let _bar = task.count(
        !args.quiet && prefix.is_empty() && !io::stdout().is_terminal(),
        &listed,
    );
    let verbosity = Verbosity {
        quiet: args.quiet,
        verbose: false,
    };
    let mut printer = KeyPrinter::new(args.null, verbosity)?;
    dictionary.for_each_key(prefix, |key| {
        listed.add(1);
        printer.print(key)
    })?;
    printer.flush()
}
