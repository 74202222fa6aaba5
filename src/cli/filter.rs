//! `lzpdt` with no command: gzip's interface.

use std::path::PathBuf;

use anyhow::{Result, bail, ensure};
use clap::CommandFactory;

use crate::console::shown;
use crate::files::FileFlags;
use crate::flags::MemoryFlags;
use crate::reference::ReferenceFlags;
use crate::{compress, decompress, list, test, train};

#[derive(Debug, clap::Args)]
pub struct Args {
    /// Decompress; the options for compressing are then ignored
    #[arg(short, long, alias = "uncompress")]
    decompress: bool,
    /// Check compressed files, writing nothing
    #[arg(short, long, conflicts_with_all = ["output", "range", "salvage"])]
    test: bool,
    /// List the sizes of compressed files, as gzip does
    #[arg(short, long, conflicts_with_all = ["output", "range", "salvage"])]
    list: bool,
    /// Compress, whatever -d, -t or -l came before
    #[arg(short = 'z', long, overrides_with_all = ["decompress", "test", "list"])]
    compress: bool,
    #[command(flatten)]
    files: FileFlags,
    #[command(flatten)]
    memory: MemoryFlags,
    #[command(flatten)]
    reference: ReferenceFlags,
    #[command(flatten)]
    compressing: compress::CompressFlags,
    #[command(flatten)]
    decompressing: decompress::DecompressFlags,
    #[command(flatten)]
    training: train::TrainFlags,
    #[command(flatten)]
    _redundant: RedundantFlags,
}

/// Flags of gzip and xz that change nothing here.
#[derive(Debug, clap::Args)]
#[command(about = None, long_about = None)]
struct RedundantFlags {
    /// No name or time is stored in the data
    #[arg(short, long, hide = true)]
    no_name: bool,
    /// No name is stored either way. The output gets its name and its time from the input file
    #[arg(short = 'N', long, hide = true)]
    name: bool,
    /// Warnings leave the exit status alone
    #[arg(short = 'Q', long, hide = true)]
    no_warn: bool,
    /// Each block has a CRC-32
    #[arg(short = 'C', long, hide = true, value_parser = ["crc32"])]
    check: Option<String>,
}

/// A mistyped command would be taken for a file, and the real files compressed by accident.
fn refuse_mistyped_command(paths: &[PathBuf]) -> Result<()> {
    let Some(word) = paths
        .first()
        .filter(|path| path.symlink_metadata().is_err())
    else {
        return Ok(());
    };
    let (word, command) = (shown(word), crate::Cli::command());
    let names = command.get_subcommands().map(clap::Command::get_name);
    let distance = |name: &&str| strsim::osa_distance(name, &word);
    match names
        .min_by_key(distance)
        .filter(|name| distance(name) <= name.len() / 4)
    {
        Some(name) if name == word => {
            bail!("{word}: no such file; options go after the command `{name}`")
        }
        Some(name) => bail!("{word}: no such file or command; did you mean `{name}`?"),
        None => Ok(()),
    }
}

pub fn run(args: Args) -> Result<()> {
    let Args {
        files,
        memory,
        reference,
        compressing,
        decompressing,
        ..
    } = args;
    // `lzpdt -d tests` means tests.lzpdt, if that is there.
    let reads_compressed = args.list || args.test || args.decompress;
    match reads_compressed {
        true => refuse_mistyped_command(&files.suffixes.completed(&files.files))?,
        false => refuse_mistyped_command(&files.files)?,
    }
    if args.training.train {
        train::run(&args.training, &files)
    } else if args.list {
        list::run(&files)
    } else if args.test {
        let FileFlags {
            files,
            recursive,
            force,
            suffixes,
            threads,
            verbosity,
            ..
        } = files;
        let limits = decompressing.limits;
        test::run(&test::Args {
            files,
            recursive,
            force,
            suffixes,
            threads,
            memory,
            reference,
            limits,
            verbosity,
        })
    } else if args.decompress {
        decompress::run(&decompress::Args {
            files,
            memory,
            reference,
            settings: decompressing,
        })
    } else {
        ensure!(decompressing.range.is_none(), "--range needs -d");
        ensure!(!decompressing.salvage, "--salvage needs -d");
        if decompressing.limits != decompress::Limits::default() {
            // No error, as `tar -I` passes the same options in both directions.
            files
                .verbosity
                .warn("--max-output applies only with -d or -t");
        }
        compress::run(&compress::Args {
            files,
            memory,
            reference,
            settings: compressing,
        })
    }
}
