//! `lzpdt dict build`.

use std::io::{self, Write};
use std::path::PathBuf;

use anyhow::{Context, Result, ensure};
use lzpdt::{ConcurrentInterner, ConcurrentMap, Map};

use super::representation::{Loaded, Representation};
use super::threaded;
use super::workers::ThreadFlags;
use crate::console::Verbosity;
use crate::files::{Input, Output};
use crate::keys::{KeyReader, ListFormat};
use crate::progress::{Task, Unit};

/// Make a dictionary from key lists; each key gets an id, from 0 in first-seen order
#[derive(Debug, clap::Args)]
#[command(after_help = "Examples:
  lzpdt dict build --trie compact-bonsai urls.txt -o urls.dict
  lzpdt dict build --values word-counts.tsv -o words.dict")]
pub struct Args {
    /// The key lists; - is standard input
    #[arg(value_name = "KEYS", default_value = "-")]
    keys: Vec<PathBuf>,
    /// The dictionary to write
    #[arg(short, long, value_name = "DICT")]
    output: PathBuf,
    /// Give each key a number and no id: a line has the key, a tab and a 64-bit integer
    ///
    /// The number follows the last tab. If a key repeats, its last number wins.
    #[arg(long, conflicts_with_all = ["trie", "labels"])]
    values: bool,
    /// Overwrite an existing file
    #[arg(short, long)]
    force: bool,
    #[command(flatten)]
    threads: ThreadFlags,
    #[command(flatten)]
    verbosity: Verbosity,
    #[command(flatten)]
    representation: Representation,
    #[command(flatten)]
    format: ListFormat,
}

enum Built {
    OnOneThread(Loaded),
    Ids(Box<ConcurrentInterner>),
    Numbers(Box<ConcurrentMap<i64>>),
}

impl Built {
    fn of(args: &Args, inputs: &mut [Input], name: &str) -> Result<Self> {
        let mut reader = KeyReader::new(args.format, args.verbosity).warning_of_numbers();
        Ok(
            match (args.representation.threads(args.threads), args.values) {
                (None, true) => {
                    let mut map = Box::new(Map::new());
                    reader
                        .read_all_with_numbers(inputs, |pairs| map.extend(pairs.iter().copied()))?;
                    Self::OnOneThread(Loaded::Numbers(map))
                }
                (None, false) => {
                    let mut interner = args.representation.empty()?;
                    reader.read_all(inputs, |keys| {
                        (interner.intern_many(keys).map(drop)).with_context(|| name.to_owned())
                    })?;
                    Self::OnOneThread(Loaded::Ids(interner))
                }
                (Some(threads), true) => {
                    let map = threaded::collect_numbers(threads, |take| {
                        reader.read_all_with_numbers(inputs, take)
                    });
                    Self::Numbers(Box::new(map?))
                }
                (Some(threads), false) => {
                    // If the threads stop, their error is reported in the place of this one.
                    let read = |take: threaded::SubmitKeys| {
                        reader.read_all(inputs, |keys| take(keys).then_some(()).context("stopped"))
                    };
                    Self::Ids(Box::new(threaded::intern_in_order(threads, read, |_| ())?))
                }
            },
        )
    }

    fn len(&self) -> usize {
        match self {
            Self::OnOneThread(loaded) => loaded.len(),
            Self::Ids(interner) => interner.len(),
            Self::Numbers(map) => map.len(),
        }
    }

    fn save(&self, output: &mut dyn Write) -> io::Result<()> {
        match self {
            Self::OnOneThread(loaded) => loaded.save(output),
            Self::Ids(interner) => interner.save(output),
            Self::Numbers(map) => map.save(output),
        }
    }
}

/// Lets `write` write a dictionary to `output`, in place of `old` if there is one.
pub fn save(
    write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
    output: Output,
    old: Option<Input>,
    verbosity: Verbosity,
) -> Result<()> {
    let task = Task {
        name: output.name.clone(),
        total: None,
        unit: Unit::Bytes,
    };
    let _bar = task.count(!verbosity.quiet, &output.written);
    output.fill(old, verbosity, |output| write(output))
}

pub fn run(args: &Args) -> Result<()> {
    let mut inputs = Input::open_all(&args.keys)?;
    let output = Output::named(&args.output, args.force, &inputs.iter().collect::<Vec<_>>())?;
    ensure!(
        args.force || !output.is_terminal(),
        "a dictionary is not written to a terminal; redirect it, or use -f"
    );
    let dictionary = Built::of(args, &mut inputs, &output.name)?;
    // An update that is under way would otherwise put the old keys back.
    let is_replacing = output.is_new_file() && args.output.is_file();
    let old = is_replacing
        .then(|| Input::open_locked(&args.output))
        .transpose()?;
    let summary = format!("{}: {} keys", output.name, dictionary.len());
    save(|file| dictionary.save(file), output, old, args.verbosity)?;
    args.verbosity.report(summary);
    Ok(())
}
