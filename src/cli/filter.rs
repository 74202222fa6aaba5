//! `lzpdt` with no command: gzip's interface.

use anyhow::{Result, bail, ensure};
use clap::CommandFactory;

use crate::console::shown;
use crate::files::FileFlags;
use crate::{compress, decompress, test};

#[derive(Debug, clap::Args)]
pub struct Args {
    /// Decompress; the options for compressing are then ignored
    #[arg(short, long)]
    decompress: bool,
    /// Check compressed files, writing nothing
    #[arg(short, long, conflicts_with_all = ["output", "range"])]
    test: bool,
    #[command(flatten)]
    files: FileFlags,
    #[command(flatten)]
    compressing: compress::Settings,
    #[command(flatten)]
    decompressing: decompress::Settings,
}

/// A mistyped command would be taken for a file, and the real files compressed by accident.
fn refuse_mistyped_command(files: &FileFlags) -> Result<()> {
    let Some(word) = files
        .files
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
        compressing,
        decompressing,
        ..
    } = args;
    refuse_mistyped_command(&files)?;
    if args.test {
        let FileFlags {
            files,
            recursive,
            force,
            threads,
            verbosity,
            ..
        } = files;
        let limits = decompressing.limits;
        test::run(&test::Args {
            files,
            recursive,
            force,
            threads,
            limits,
            verbosity,
        })
    } else if args.decompress {
        decompress::run(&decompress::Args {
            files,
            settings: decompressing,
        })
    } else {
        ensure!(decompressing.range.is_none(), "--range needs -d");
        if decompressing.limits != decompress::Limits::default() {
            // No error, as `tar -I` passes the same options in both directions.
            files
                .verbosity
                .warn("--memory-limit and --max-output apply only with -d or -t");
        }
        compress::run(&compress::Args {
            files,
            settings: compressing,
        })
    }
}
