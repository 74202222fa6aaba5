//! `lzpdt dict filter`.

use std::path::{Path, PathBuf};

use anyhow::Result;

use super::lookup::{Answer, Lookup};
use super::write_key;
use crate::console::{self, Verbosity};
use crate::files::{self, Input};
use crate::keys::{KeyReader, ListFormat};

/// Print the lines that are keys of a dictionary, in their given order
#[derive(Debug, clap::Args)]
#[command(after_help = "Examples:
  lzpdt dict filter blocked.dict visits.txt
  lzpdt dict filter -v words.dict < draft-words.txt")]
pub struct Args {
    /// The dictionary
    #[arg(value_name = "DICT")]
    dictionary: PathBuf,
    /// The key lists; - is standard input
    #[arg(value_name = "FILE", default_value = "-")]
    files: Vec<PathBuf>,
    /// Print the lines that are not keys
    #[arg(short = 'v', long)]
    invert_match: bool,
    /// Show no warnings and no progress
    #[arg(short, long)]
    quiet: bool,
    #[command(flatten)]
    format: ListFormat,
}

pub fn run(args: &Args) -> Result<()> {
    let dictionary = Lookup::open(&args.dictionary, args.quiet)?;
    let verbosity = Verbosity::quiet_if(args.quiet);
    let mut reader = KeyReader::new(args.format, verbosity);
    let mut filter_file = |path: &Path| {
        let mut input = Input::open(path)?;
        let _bar = (input.task()).count(super::shows_progress(verbosity, &input)?, &input.consumed);
        reader.read(&mut input, |keys| {
            let lines = keys.iter().zip(dictionary.answers(keys)?);
            let mut wanted =
                lines.filter(|(_, answer)| (*answer == Answer::Absent) == args.invert_match);
            files::print(|out| {
                wanted.try_for_each(|(key, _)| write_key(out, key, args.format.terminator()))
            })
        })
    };
    for path in &args.files {
        filter_file(path).unwrap_or_else(|error| console::fail(&error));
    }
    Ok(())
}
