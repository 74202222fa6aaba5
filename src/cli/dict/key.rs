//! `lzpdt dict key`.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result};

use super::lookup::Lookup;
use super::printer::KeyPrinter;
use crate::console::{Verbosity, printable};
use crate::files::Input;
use crate::keys::{KeyReader, ListFormat};

/// Print the key that has each ID, or - if none has
#[derive(Debug, clap::Args)]
#[command(after_help = "Example:\n  lzpdt dict key urls.dict 0 17")]
pub struct Args {
    /// The dictionary
    #[arg(value_name = "DICT")]
    dictionary: PathBuf,
    /// The ids; with none, they are read from standard input, one a line
    #[arg(value_name = "ID")]
    ids: Vec<String>,
    /// End each key with NUL
    #[arg(short = 'z', long)]
    null: bool,
    #[command(flatten)]
    verbosity: Verbosity,
}

/// `None` for an id that no key can have, and for the `-` that `dict get` prints.
fn parse_id(text: &[u8]) -> Result<Option<u32>> {
    let digits = text.trim_ascii();
    let is_valid = digits == b"-" || !digits.is_empty() && digits.iter().all(u8::is_ascii_digit);
    let id = is_valid.then(|| String::from_utf8_lossy(digits).parse().ok());
    id.with_context(|| format!("`{}` is not an id", printable(text)))
}

pub fn run(args: &Args) -> Result<()> {
    let dictionary = Lookup::open(&args.dictionary, args.verbosity.quiet)?;
    let mut printer = KeyPrinter::new(args.null, args.verbosity)?;
    let mut answer = |ids: Vec<Option<u32>>| {
        for id in ids {
            let key = id.map_or(Ok(None), |id| dictionary.key(id))?;
            printer.print(key.as_deref().unwrap_or(b"-"))?;
        }
        printer.flush()
    };
    if !args.ids.is_empty() {
        return answer(
            args.ids
                .iter()
                .map(|id| parse_id(id.as_bytes()))
                .collect::<Result<_>>()?,
        );
    }
    let mut input = Input::open(Path::new("-"))?;
    let (name, _bar) = (
        input.name.clone(),
        input.task().count(
            super::shows_progress(args.verbosity, &input)?,
            &input.consumed,
        ),
    );
    KeyReader::new(ListFormat::default(), args.verbosity).read(&mut input, |lines| {
        answer(
            lines
                .iter()
                .map(|line| parse_id(line))
                .collect::<Result<_>>()
                .with_context(|| name.clone())?,
        )
    })
}
