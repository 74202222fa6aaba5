//! `lzpdt dict get`.

use std::ffi::OsString;
use std::io::Write;
use std::path::{Path, PathBuf};

use anyhow::Result;

use super::lookup::{Answer, Lookup};
use crate::console::{self, Verbosity};
use crate::files::{self, Input};
use crate::keys::{KeyReader, ListFormat};

/// Print the id of each KEY on a line, or - if it has none
///
/// In a dictionary with values it prints the value, and in a set from the library +.
#[derive(Debug, clap::Args)]
#[command(after_help = "Examples:
  lzpdt dict get urls.dict https://example.org/
  lzpdt dict get urls.dict < visited.txt")]
pub struct Args {
    /// The dictionary
    #[arg(value_name = "DICT")]
    dictionary: PathBuf,
    /// The keys; with none, a key list is read from standard input
    #[arg(value_name = "KEY")]
    keys: Vec<OsString>,
    /// Exit with status 1 if any key is absent
    #[arg(long)]
    check: bool,
    #[command(flatten)]
    verbosity: Verbosity,
    #[command(flatten)]
    format: ListFormat,
}

pub fn run(args: &Args) -> Result<()> {
    let dictionary = Lookup::open(&args.dictionary, args.verbosity.quiet)?;
    let answer = |keys: &[&[u8]]| {
        let answers = dictionary.answers(keys)?;
        if args.check && answers.contains(&Answer::Absent) {
            console::fail_silently();
        }
        files::print(|out| {
            answers
                .iter()
                .try_for_each(|answer| writeln!(out, "{answer}"))
        })
    };
    if !args.keys.is_empty() {
        return answer(
            &args
                .keys
                .iter()
                .map(|key| key.as_encoded_bytes())
                .collect::<Vec<_>>(),
        );
    }
    let mut input = Input::open(Path::new("-"))?;
    let _bar = input.task().count(
        super::shows_progress(args.verbosity, &input)?,
        &input.consumed,
    );
    KeyReader::new(args.format, args.verbosity).read(&mut input, answer)
}
