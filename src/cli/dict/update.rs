//! `lzpdt dict add` and `lzpdt dict remove`.

use std::path::PathBuf;

use anyhow::{Context, Result};

use super::{build, representation};
use crate::console::Verbosity;
use crate::files::{Input, Output};
use crate::keys::{KeyReader, ListFormat};

#[derive(Debug, clap::Args)]
pub struct Args {
    /// The dictionary; it is replaced in one step, and other updates wait their turn
    #[arg(value_name = "DICT")]
    dictionary: PathBuf,
    /// The key lists; - is standard input
    #[arg(value_name = "KEYS", default_value = "-")]
    keys: Vec<PathBuf>,
    #[command(flatten)]
    verbosity: Verbosity,
    #[command(flatten)]
    format: ListFormat,
}

#[derive(Clone, Copy, Debug)]
pub enum Change {
    Add,
    Remove,
}

pub fn run(args: &Args, change: Change) -> Result<()> {
    let mut inputs = Input::open_all(&args.keys)?;
    let mut old = Input::open_locked(&args.dictionary)?;
    let path = old.path.clone().unwrap_or_default();
    // Replacing the dictionary is the purpose here, so it needs no -f.
    let force = true;
    let mut output = Output::named(&path, force, &inputs.iter().collect::<Vec<_>>())?;
    output.name.clone_from(&old.name);
    let (mut interner, _) = representation::load_as_built(&mut old, args.verbosity.quiet)?;
    let before = interner.len();
    KeyReader::new(args.format, args.verbosity).read_all(&mut inputs, |keys| {
        match change {
            Change::Add => drop(
                interner
                    .intern_many(keys)
                    .with_context(|| old.name.clone())?,
            ),
            Change::Remove => interner.remove_many(keys),
        }
        Ok(())
    })?;
    if interner.len() != before {
        build::save(&*interner, output, Some(&old), args.verbosity)?;
    }
    args.verbosity.report(format_args!(
        "{}: {before} -> {} keys",
        old.name,
        interner.len()
    ));
    Ok(())
}
