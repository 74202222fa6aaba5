//! `lzpdt test`.

use std::io;
use std::path::{Path, PathBuf};

use anyhow::Result;
use lzpdt::Decoder;

use crate::console::Verbosity;
use crate::decompress::{Limits, drain};
use crate::files::{self, Input};

/// Decode each FILE and check it, writing nothing
///
/// A .Z file has no checksum and no end mark, so one that is cut short passes.
#[derive(Debug, clap::Args)]
#[command(after_help = "Example:\n  lzpdt test -v -r backups")]
pub struct Args {
    /// The files; with none, or -, standard input
    #[arg(value_name = "FILE")]
    pub files: Vec<PathBuf>,
    /// Go into directories, for the files that end in .lzpdt or .Z
    #[arg(short, long)]
    pub recursive: bool,
    /// Read from a terminal too
    #[arg(short, long)]
    pub force: bool,
    /// The number of threads; 0 is one for each core
    #[arg(short = 'T', long, value_name = "THREADS", default_value_t = 0)]
    pub threads: usize,
    #[command(flatten)]
    pub limits: Limits,
    #[command(flatten)]
    pub verbosity: Verbosity,
}

pub fn run(args: &Args) -> Result<()> {
    let folders = args
        .recursive
        .then_some(files::has_compressed_suffix as fn(&Path) -> bool);
    files::for_each_input(&args.files, folders, |path| {
        let input = Input::open(path)?;
        input.refuse_terminal(args.force)?;
        let (name, bar) = (
            input.name.clone(),
            input.task().count(!args.verbosity.quiet, &input.consumed),
        );
        let mut decoder = Decoder::with_options(input, args.limits.options(args.threads));
        drain(&mut decoder, &name, &mut io::sink(), "")?;
        drop(bar);
        args.verbosity.report(format_args!("{name}: OK"));
        Ok(())
    });
    Ok(())
}
