//! The `lzpdt` command.

mod bench;
mod completions;
mod compress;
mod console;
mod decompress;
mod dict;
mod factorize;
mod files;
mod filter;
mod flags;
mod info;
mod keys;
mod list;
mod man;
mod out_of_memory;
mod progress;
mod reference;
mod salvage;
mod system;
mod test;
mod train;

use std::process::ExitCode;

use clap::{CommandFactory, Parser, Subcommand};

/// Compress files, and keep large sets of strings, with dynamic path-decomposed tries.
///
/// With no command it works as gzip does: it compresses each FILE to FILE.lzpdt, or standard input
/// to standard output, and -d reverses that. Input files are kept.
///
/// The exit status is 0, or 1 after any failure.
#[derive(Debug, Parser)]
#[command(
    name = "lzpdt",
    version,
    args_conflicts_with_subcommands = true,
    args_override_self = true,
    max_term_width = 100,
    after_help = "Examples:
  lzpdt compress -9 big.log
  lzpdt -dc big.log.lzpdt | head
  tar -I lzpdt -cf src.tar.lzpdt src
  lzpdt --train -r samples -o events.dict
  lzpdt dict uniq urls.txt"
)]
struct Cli {
    #[command(subcommand)]
    command: Option<Command>,
    #[command(flatten)]
    filter: filter::Args,
}

#[derive(Debug, Subcommand)]
enum Command {
    Compress(compress::Args),
    Decompress(decompress::Args),
    Test(test::Args),
    Info(info::Args),
    Factorize(factorize::Args),
    Dict(dict::Args),
    Bench(bench::Args),
    Completions(completions::Args),
    Man(man::Args),
}

fn run(cli: Cli) -> anyhow::Result<()> {
    if !matches!(cli.command, Some(Command::Dict(_))) {
        system::share_one_arena();
    }
    match cli.command {
        None => filter::run(cli.filter),
        Some(Command::Compress(args)) => compress::run(&args),
        Some(Command::Decompress(args)) => decompress::run(&args),
        Some(Command::Test(args)) => test::run(&args),
        Some(Command::Info(args)) => info::run(&args),
        Some(Command::Factorize(args)) => {
            out_of_memory::advise("try --trie compact-bonsai, or a shorter text");
            factorize::run(&args)
        }
        Some(Command::Dict(args)) => dict::run(args),
        Some(Command::Bench(args)) => {
            out_of_memory::advise("try --limit");
            bench::run(args)
        }
        Some(Command::Completions(args)) => completions::run(&args),
        Some(Command::Man(args)) => man::run(&args),
    }
}

fn main() -> ExitCode {
    system::prepare_signals();
    let outcome = match Cli::try_parse_from(system::arguments(Cli::command)) {
        Ok(cli) => run(cli),
        // clap's own exit status for a usage error is 2.
        Err(usage) if usage.use_stderr() => {
            let _ = usage.print();
            return ExitCode::FAILURE;
        }
        Err(help) => help.print().map_err(Into::into),
    };
    if let Err(error) = outcome {
        console::fail(&error);
    }
    console::exit_code()
}

#[test]
fn the_definitions_are_consistent_and_every_command_has_an_example() {
    fn check(command: &clap::Command) {
        let after = command.get_after_help().map(ToString::to_string);
        let has_example = after.is_some_and(|text| text.contains("lzpdt"));
        assert!(
            has_example || command.is_hide_set(),
            "{}",
            command.get_name()
        );
        command.get_subcommands().for_each(check);
    }
    let command = Cli::command();
    check(&command);
    command.debug_assert();
}
