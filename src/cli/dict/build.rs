//! `lzpdt dict build`.

use std::path::PathBuf;

use anyhow::{Context, Result, ensure};

use super::representation::{AnyInterner, Representation};
use crate::console::Verbosity;
use crate::files::{Input, Output};
use crate::keys::{KeyReader, ListFormat};
use crate::progress::{Task, Unit};

/// Make a dictionary from key lists; each key gets an id, from 0 in first-seen order
#[derive(Debug, clap::Args)]
#[command(after_help = "Example:\n  lzpdt dict build --trie compact-bonsai urls.txt -o urls.dict")]
pub struct Args {
    /// The key lists; - is standard input
    #[arg(value_name = "KEYS", default_value = "-")]
    keys: Vec<PathBuf>,
    /// The dictionary to write
    #[arg(short, long, value_name = "DICT")]
    output: PathBuf,
    /// Overwrite an existing file
    #[arg(short, long)]
    force: bool,
    #[command(flatten)]
    verbosity: Verbosity,
    #[command(flatten)]
    representation: Representation,
    #[command(flatten)]
    format: ListFormat,
}

/// Writes `interner` to `output`, in place of `old` if there is one.
pub fn save(
    interner: &dyn AnyInterner,
    output: Output,
    old: Option<&Input>,
    verbosity: Verbosity,
) -> Result<()> {
    let task = Task {
        name: output.name.clone(),
        total: None,
        unit: Unit::Bytes,
    };
    let _bar = task.count(!verbosity.quiet, &output.written);
    output.fill(old, verbosity, |output| interner.save(output))
}

pub fn run(args: &Args) -> Result<()> {
    let mut inputs = Input::open_all(&args.keys)?;
    let output = Output::named(&args.output, args.force, &inputs.iter().collect::<Vec<_>>())?;
    ensure!(
        args.force || !output.is_terminal(),
        "a dictionary is not written to a terminal; redirect it, or use -f"
    );
    let mut interner = args.representation.empty()?;
    KeyReader::new(args.format, args.verbosity).read_all(&mut inputs, |keys| {
        interner
            .intern_many(keys)
            .map(drop)
            .with_context(|| output.name.clone())
    })?;
    // An update that is under way would otherwise put the old keys back.
    let is_replacing = output.is_new_file() && args.output.is_file();
    let old = is_replacing
        .then(|| Input::open_locked(&args.output))
        .transpose()?;
    let summary = format!("{}: {} keys", output.name, interner.len());
    save(&*interner, output, old.as_ref(), args.verbosity)?;
    args.verbosity.report(summary);
    Ok(())
}
