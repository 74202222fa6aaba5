//! `lzpdt man`.

use std::fs;
use std::path::PathBuf;

use anyhow::{Context, Result};
use clap::CommandFactory;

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

pub fn run(args: &Args) -> Result<()> {
    let command = crate::Cli::command().disable_help_subcommand(true);
    match &args.dir {
        None => crate::files::print(|out| clap_mangen::Man::new(command).render(out)),
        Some(dir) => (fs::create_dir_all(dir))
            .and_then(|()| clap_mangen::generate_to(command, dir))
            .with_context(|| shown(dir)),
    }
}
