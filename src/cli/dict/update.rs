//! `lzpdt dict add` and `lzpdt dict remove`.

use std::path::PathBuf;

use anyhow::{Context, Result, bail};

use super::build;
use super::representation::{self, Loaded};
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
    /// Each line has a key, a tab and a number; `add` expects that anyway for a dictionary built with --values
    #[arg(long)]
    values: bool,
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
    let (mut dictionary, _) = representation::load_as_built(&mut old, args.verbosity.quiet)?;
    let (before, mut has_new_value, mut has_tab) = (dictionary.len(), false, false);
    let (mut reader, inputs) = (KeyReader::new(args.format, args.verbosity), &mut inputs);
    match (change, &mut dictionary) {
        (Change::Add, Loaded::Ids(_)) if args.values => {
            bail!(
                "{}: has ids, not values; `dict build --values` makes one with values",
                old.name
            )
        }
        (Change::Add, Loaded::Ids(interner)) => {
            reader.warning_of_numbers().read_all(inputs, |keys| {
                (interner.intern_many(keys).map(drop)).with_context(|| old.name.clone())
            })
        }
        (Change::Add, Loaded::Numbers(map)) => reader.read_all_with_numbers(inputs, |pairs| {
            has_new_value |= !pairs.is_empty();
            map.extend(pairs.iter().copied());
        }),
        (Change::Remove, dictionary) if args.values => {
            reader.read_all_with_numbers(inputs, |pairs| {
                remove(dictionary, &Vec::from_iter(pairs.iter().map(|pair| pair.0)));
            })
        }
        (Change::Remove, dictionary) => reader.read_all(inputs, |keys| {
            has_tab = has_tab || keys.iter().any(|key| key.contains(&b'\t'));
            remove(dictionary, keys);
            Ok(())
        }),
    }?;
    let after = dictionary.len();
    if after == before && has_tab && matches!(dictionary, Loaded::Numbers(_)) {
        args.verbosity.warn(format_args!(
            "{}: no key was removed; if the lines end with a tab and a number, use --values",
            old.name
        ));
    }
    let summary = format!("{}: {before} -> {after} keys", old.name);
    if after != before || has_new_value {
        build::save(
            |file| dictionary.save(file),
            output,
            Some(old),
            args.verbosity,
        )?;
    }
    args.verbosity.report(summary);
    Ok(())
}

fn remove(dictionary: &mut Loaded, keys: &[&[u8]]) {
    match dictionary {
        Loaded::Ids(interner) => interner.remove_many(keys),
        Loaded::Numbers(map) => {
            for key in keys {
                map.remove(key);
            }
        }
    }
}
