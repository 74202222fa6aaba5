//! `lzpdt man`.

use std::fs;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use clap::{Arg, Command, CommandFactory};
use clap_mangen::Man;
use clap_mangen::roff::{Roff, roman};

use crate::console::shown;

/// Print the manual page
#[derive(Debug, clap::Args)]
#[command(after_help = "Examples:
  lzpdt man | man -l -
  lzpdt man --dir ~/.local/share/man/man1")]
pub struct Args {
    /// Write it into this directory instead, with a page for each command
    #[arg(long)]
    dir: Option<PathBuf>,
}

/// An option or an operand as the synopsis shows it.
fn usage_of(arg: &Arg) -> String {
    let flag = arg.get_short().map(|short| format!("-{short}"));
    let flag = flag.or(arg.get_long().map(|long| format!("--{long}")));
    let names = arg
        .get_value_names()
        .filter(|_| arg.get_action().takes_values());
    let is_many = arg
        .get_num_args()
        .is_some_and(|range| range.max_values() > 1);
    let value = names.map(|names| format!("{}{}", names[0], if is_many { "..." } else { "" }));
    let usage = flag.into_iter().chain(value).collect::<Vec<_>>().join(" ");
    if arg.is_required_set() {
        usage
    } else {
        format!("[{usage}]")
    }
}

/// The generator's own synopsis leaves out the values of options.
fn synopsis(command: &Command) -> String {
    let name = command.get_bin_name().unwrap_or(command.get_name());
    let mut args: Vec<_> = command
        .get_arguments()
        .filter(|arg| !arg.is_hide_set())
        .collect();
    args.sort_by_key(|arg| arg.is_positional());
    let with_args = args
        .into_iter()
        .fold(name.to_owned(), |line, arg| line + " " + &usage_of(arg));
    match (
        command.has_subcommands(),
        command.is_subcommand_required_set(),
    ) {
        (true, true) => format!("{name} COMMAND ..."),
        (true, false) => format!("{with_args}\n{name} COMMAND ..."),
        (false, _) => with_args,
    }
}

fn write_page(command: &Command, out: &mut dyn Write) -> io::Result<()> {
    let examples = command.get_after_help().map(ToString::to_string);
    let page = command.clone().override_usage(synopsis(command));
    Man::new(page.after_help(None::<&str>)).render(out)?;
    let mut section = Roff::new();
    section.control("SH", ["EXAMPLES"]).control("nf", []);
    // The first line is the heading.
    for line in examples.iter().flat_map(|text| text.lines().skip(1)) {
        section.text([roman(line.trim_start())]);
    }
    section.control("fi", []).to_writer(out)
}

fn write_pages(command: &Command, dir: &Path) -> io::Result<()> {
    let mut page = Vec::new();
    write_page(command, &mut page)?;
    fs::write(dir.join(Man::new(command.clone()).get_filename()), page)?;
    let mut listed = command
        .get_subcommands()
        .filter(|command| !command.is_hide_set());
    listed.try_for_each(|command| write_pages(command, dir))
}

pub fn run(args: &Args) -> Result<()> {
    let mut command = crate::Cli::command().disable_help_subcommand(true);
    command.build();
    match &args.dir {
        None => crate::files::print(|out| write_page(&command, out)),
        Some(dir) => (fs::create_dir_all(dir))
            .and_then(|()| write_pages(&command, dir))
            .with_context(|| shown(dir)),
    }
}
