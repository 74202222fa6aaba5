//! `lzpdt bench`.

mod algorithms;
mod dict;
mod dict_case;
mod factorize;
mod factorize_case;
mod factorize_row;
mod map_figures;
mod peak_memory;
mod plot;
mod process;
mod report;

use anyhow::Result;

/// Measure the trie backends on your own data
///
/// Each case runs in a process of its own, so that its peak memory is its alone.
#[derive(Debug, clap::Args)]
#[command(after_help = "Examples:
  lzpdt bench factorize --limit 10M --plot speed.svg book.txt
  lzpdt bench dict urls.txt")]
pub struct Args {
    #[command(subcommand)]
    command: Command,
}

#[derive(Debug, clap::Subcommand)]
enum Command {
    Factorize(factorize::Args),
    Dict(dict::Args),
    /// One case of `bench factorize`; not a stable interface
    #[command(hide = true)]
    FactorizeCase(factorize_case::FactorizeCase),
    /// One case of `bench dict`; not a stable interface
    #[command(hide = true)]
    DictCase(dict_case::DictCase),
}

pub fn run(args: Args) -> Result<()> {
    match args.command {
        Command::Factorize(args) => factorize::run(&args),
        Command::Dict(args) => dict::run(&args),
        Command::FactorizeCase(case) => process::answer(&case.measure()?),
        Command::DictCase(case) => process::answer(&case.measure()?),
    }
}
