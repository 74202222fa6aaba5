//! `lzpdt dict uniq`.

use std::io::Write;
use std::path::{Path, PathBuf};

use anyhow::Result;

use super::representation::Representation;
use super::write_key;
use crate::console::{self, Verbosity};
use crate::files::{self, Input};
use crate::keys::{KeyReader, ListFormat};

/// Print the distinct lines in first-seen order, in a fraction of awk's memory
///
/// With --raw the output is exactly that of awk '!seen[$0]++'.
#[derive(Debug, clap::Args)]
#[command(after_help = "Examples:
  lzpdt dict uniq visits.txt
  lzpdt dict uniq --count visits.txt | sort -rn | head")]
pub struct Args {
    /// The key lists; - is standard input
    #[arg(value_name = "FILE", default_value = "-")]
    files: Vec<PathBuf>,
    /// Put each line's count and a tab before it; nothing is printed until the input ends
    #[arg(short, long)]
    count: bool,
    #[command(flatten)]
    verbosity: Verbosity,
    #[command(flatten)]
    representation: Representation,
    #[command(flatten)]
    format: ListFormat,
}

pub fn run(args: &Args) -> Result<()> {
    let mut interner = args.representation.empty()?;
    let mut reader = KeyReader::new(args.format, args.verbosity);
    let (terminator, mut counts) = (args.format.terminator(), Vec::<u64>::new());
    let mut read_file = |path: &Path| {
        let mut input = Input::open(path)?;
        let shows_progress = super::shows_progress(args.verbosity, &input)?;
        let _bar = input.task().count(
            shows_progress || args.count && !args.verbosity.quiet && !input.is_terminal(),
            &input.consumed,
        );
        reader.read(&mut input, |keys| {
            let mut unseen = interner.next_id();
            let ids = interner.intern_many(keys)?;
            if args.count {
                counts.resize(interner.len(), 0);
                ids.iter().for_each(|&id| counts[id as usize] += 1);
                return Ok(());
            }
            files::print(|out| {
                for (key, id) in keys.iter().zip(ids) {
                    if u64::from(id) == unseen {
                        unseen += 1;
                        write_key(out, key, terminator)?;
                    }
                }
                Ok(())
            })
        })
    };
    for path in &args.files {
        read_file(path).unwrap_or_else(|error| console::fail(&error));
    }
    files::print(|out| {
        (0..=u32::MAX).zip(counts).try_for_each(|(id, count)| {
            write!(out, "{count}\t")?;
            write_key(
                out,
                &interner.key(id).expect("no key was removed"),
                terminator,
            )
        })
    })
}
