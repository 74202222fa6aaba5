//! `lzpdt bench`.

mod algorithms;
mod arena;
mod baselines;
mod dict;
mod dict_case;
mod dict_row;
mod factorize;
mod factorize_case;
mod factorize_figure;
mod factorize_row;
mod map_figures;
mod peak_memory;
mod plot;
mod process;
mod report;
mod rounds;
mod setting;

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
    command: BenchCommand,
}

#[derive(Debug, clap::Subcommand)]
enum BenchCommand {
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
        BenchCommand::Factorize(args) => factorize::run(&args),
        BenchCommand::Dict(args) => dict::run(&args),
        BenchCommand::FactorizeCase(case) => process::answer(&case.measure()?),
        BenchCommand::DictCase(case) => process::answer(&case.measure()?),
    }
}
