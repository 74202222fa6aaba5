//! `lzpdt dict uniq`.

use std::cell::Cell;
use std::io::Write;
use std::path::{Path, PathBuf};

use anyhow::Result;

use super::representation::Representation;
use super::threaded::{self, SubmitKeys};
use super::workers::ThreadFlags;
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
    threads: ThreadFlags,
    #[command(flatten)]
    verbosity: Verbosity,
    #[command(flatten)]
    representation: Representation,
    #[command(flatten)]
    format: ListFormat,
}

/// Gives the keys of all files to `take`, for as long as it returns true. A file that fails is reported, and the next is read.
fn read_files(args: &Args, mut take: impl FnMut(&[&[u8]]) -> Result<bool>) {
    let mut reader = KeyReader::new(args.format, args.verbosity);
    let goes_on = Cell::new(true);
    let mut read_file = |path: &Path| {
        let mut input = Input::open(path)?;
        let shows_progress = super::shows_progress(args.verbosity, &input)?;
        let _bar = input.task().count(
            shows_progress || args.count && !args.verbosity.quiet && !input.is_terminal(),
            &input.consumed,
        );
        reader.read_while(&mut input, |keys| {
            take(keys).inspect(|&answer| goes_on.set(answer))
        })
    };
    for path in &args.files {
        read_file(path).unwrap_or_else(|error| console::fail(&error));
        if !goes_on.get() {
            return;
        }
    }
}

/// The ids whose keys have been printed, a bit for each.
#[derive(Default)]
struct Printed(Vec<u64>);

impl Printed {
    fn print_new<'k>(
        &mut self,
        keys: impl Iterator<Item = &'k [u8]>,
        ids: &[u32],
        terminator: u8,
    ) -> Result<()> {
        files::print(|out| {
            for (key, &id) in keys.zip(ids) {
                let (word, bit) = (id as usize / 64, 1 << (id % 64));
                self.0.resize(self.0.len().max(word + 1), 0);
                if self.0[word] & bit == 0 {
                    self.0[word] |= bit;
                    write_key(out, key, terminator)?;
                }
            }
            Ok(())
        })
    }
}

/// How often each id has come.
#[derive(Default)]
struct Counts(Vec<u64>);

impl Counts {
    fn add(&mut self, ids: &[u32]) {
        for &id in ids {
            self.0.resize(self.0.len().max(id as usize + 1), 0);
            self.0[id as usize] += 1;
        }
    }

    fn print(self, key_of: impl Fn(u32) -> Option<Vec<u8>>, terminator: u8) -> Result<()> {
        files::print(|out| {
            (0..=u32::MAX).zip(self.0).try_for_each(|(id, count)| {
                write!(out, "{count}\t")?;
                write_key(out, &key_of(id).expect("no key was removed"), terminator)
            })
        })
    }
}

pub fn run(args: &Args) -> Result<()> {
    let (mut printed, mut counts) = (Printed::default(), Counts::default());
    let terminator = args.format.terminator();
    let Some(threads) = args.representation.threads(args.threads) else {
        let mut interner = args.representation.empty()?;
        read_files(args, |keys| {
            let ids = interner.intern_many(keys)?;
            match args.count {
                true => counts.add(&ids),
                false => printed.print_new(keys.iter().copied(), &ids, terminator)?,
            }
            Ok(true)
        });
        return counts.print(|id| interner.key(id), terminator);
    };
    let read = |take: SubmitKeys| {
        read_files(args, |keys| Ok(take(keys)));
        Ok(())
    };
    if args.count {
        let interner = threaded::intern_in_order(threads, read, |ids| counts.add(ids))?;
        return counts.print(|id| interner.key(id), terminator);
    }
    threaded::intern(threads, read, |keys, ids| {
        if let Err(error) = printed.print_new(keys.iter(), ids, terminator) {
            // The reader may be waiting for input that never comes, and nothing can wake it.
            console::fail(&error);
            std::process::exit(1);
        }
        Ok(())
    })
    .map(drop)
}
