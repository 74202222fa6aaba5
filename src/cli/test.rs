//! `lzpdt test`.

use std::io;
use std::path::{Path, PathBuf};

use anyhow::Result;

use crate::console::Verbosity;
use crate::decompress::{Limits, MEMORY_ADVICE, decode};
use crate::files::{self, Input, Suffixes};
use crate::flags::MemoryFlags;
use crate::out_of_memory;
use crate::reference::ReferenceFlags;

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
    #[command(flatten)]
    pub suffixes: Suffixes,
    /// The most threads; 0 is one for each core. Fewer are used if memory is short
    #[arg(short = 'T', long, value_name = "THREADS", default_value_t = 0)]
    pub threads: usize,
    #[command(flatten)]
    pub memory: MemoryFlags,
    #[command(flatten)]
    pub reference: ReferenceFlags,
    #[command(flatten)]
    pub limits: Limits,
    #[command(flatten)]
    pub verbosity: Verbosity,
}

pub fn run(args: &Args) -> Result<()> {
    out_of_memory::advise(MEMORY_ADVICE);
    let reference = args.reference.open()?;
    let is_wanted = |path: &Path| args.suffixes.is_compressed(path);
    files::for_each_input(
        &args.suffixes.completed(&args.files),
        args.recursive.then_some(&is_wanted),
        |path| {
            let mut input = Input::open(path)?;
            input.refuse_terminal(args.force)?;
            let (name, bar) = (
                input.name.clone(),
                input.task().count(!args.verbosity.quiet, &input.consumed),
            );
            let options = args.limits.options(args.memory, args.threads);
            decode(
                &mut input,
                (options, reference.as_ref()),
                &mut io::sink(),
                "",
            )?;
            drop(bar);
            args.verbosity.report(format_args!("{name}: OK"));
            Ok(())
        },
    );
    Ok(())
}
