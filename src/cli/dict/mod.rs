//! `lzpdt dict`.

mod build;
mod filter;
mod get;
mod key;
mod list;
mod lookup;
mod printer;
mod query;
mod representation;
mod stats;
mod threaded;
mod uniq;
mod update;
mod workers;

use std::io::{self, Write};

use anyhow::Result;

use crate::console::Verbosity;
use crate::files::{Input, Output};
use crate::out_of_memory;

/// Keep a large set of keys, each with an id or a number, in a dictionary file
///
/// A key list has a key on each line. CRLF or CR line ends, blank lines, a byte-order mark and
/// UTF-16 make no difference; case and spaces do. A list may be compressed as .lzpdt or .Z.
#[derive(Debug, clap::Args)]
#[command(after_help = "Examples:
  lzpdt dict build urls.txt -o urls.dict
  lzpdt dict get urls.dict https://example.org/
  lzpdt dict list urls.dict --prefix https://example.org/")]
pub struct Args {
    #[command(subcommand)]
    command: DictCommand,
}

#[derive(Debug, clap::Subcommand)]
enum DictCommand {
    Build(build::Args),
    /// Add keys to a dictionary; each new one gets the next id, or the number on its line
    #[command(after_help = "Example:\n  lzpdt dict add urls.dict more-urls.txt")]
    Add(update::Args),
    /// Remove keys from a dictionary; their ids are never used again
    #[command(after_help = "Example:\n  lzpdt dict remove urls.dict dead-urls.txt")]
    Remove(update::Args),
    Filter(filter::Args),
    Get(get::Args),
    Key(key::Args),
    List(list::Args),
    Stats(stats::Args),
    Uniq(uniq::Args),
}

pub fn run(args: Args) -> Result<()> {
    out_of_memory::advise(match args.command {
        DictCommand::Build(_) | DictCommand::Uniq(_) => {
            "try --trie compact-bonsai, or split the list"
        }
        _ => "the whole dictionary must fit; raise the limit, or split its keys among several",
    });
    match args.command {
        DictCommand::Build(args) => build::run(&args),
        DictCommand::Add(args) => update::run(&args, update::Change::Add),
        DictCommand::Remove(args) => update::run(&args, update::Change::Remove),
        DictCommand::Filter(args) => filter::run(&args),
        DictCommand::Get(args) => get::run(&args),
        DictCommand::Key(args) => key::run(&args),
        DictCommand::List(args) => list::run(&args),
        DictCommand::Stats(args) => stats::run(&args),
        DictCommand::Uniq(args) => uniq::run(&args),
    }
}

fn write_key(out: &mut impl Write, key: &[u8], terminator: u8) -> io::Result<()> {
    out.write_all(key)?;
    out.write_all(&[terminator])
}

/// For a command that prints as it reads: a bar must not mix with typing or with the output. It
/// fails if the output is the input, which would never end.
fn shows_progress(verbosity: Verbosity, input: &Input) -> Result<bool> {
    let prints_to_screen = Output::standard(&[input])?.is_terminal();
    Ok(!verbosity.quiet && !input.is_terminal() && !prints_to_screen)
}
