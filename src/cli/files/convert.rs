//! gzip's habits, which compressing and decompressing share: which file goes where, and when.

use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};

use super::{Input, Output, Suffixes, for_each_input};
use crate::console::{Verbosity, percent, shown};
use crate::system;

#[derive(Debug, clap::Args)]
pub struct FileFlags {
    /// The files; with none, or -, standard input goes to standard output
    #[arg(value_name = "FILE")]
    pub files: Vec<PathBuf>,
    /// Write to this file; for one input only
    #[arg(short, long, value_name = "OUT", conflicts_with = "stdout")]
    pub output: Option<PathBuf>,
    /// Write to standard output
    #[arg(short = 'c', long, alias = "to-stdout")]
    pub stdout: bool,
    /// Overwrite outputs, follow symbolic links, and let compressed data touch a terminal; with -dc,
    /// pass on what is not compressed
    #[arg(short, long)]
    pub force: bool,
    /// Keep the input files, as is the default
    #[arg(short, long, overrides_with = "rm")]
    keep: bool,
    /// Remove each input file once its output is safely on disk
    #[arg(long)]
    pub rm: bool,
    /// Go into directories
    #[arg(short, long)]
    pub recursive: bool,
    #[command(flatten)]
    pub suffixes: Suffixes,
    /// Have each output safely on disk before going on
    #[arg(long)]
    synchronous: bool,
    /// The most threads; 0 is one for each core. Fewer are used if memory is short
    #[arg(short = 'T', long, value_name = "THREADS", default_value_t = 0)]
    pub threads: usize,
    #[command(flatten)]
    pub verbosity: Verbosity,
}

/// Compressing or decompressing.
pub trait Conversion {
    /// Whether `-r` takes this file.
    fn is_wanted(path: &Path, suffixes: &Suffixes) -> bool;
    /// The output's name when the user has given none.
    fn output_name(&self, path: &Path, input: &mut Input, flags: &FileFlags) -> Result<PathBuf>;
    /// A file that no output may replace, as the outputs need it.
    fn needed_file(&self) -> Option<&Input> {
        None
    }
    fn convert(&self, input: &mut Input, output: &mut Output, flags: &FileFlags) -> Result<()>;
}

pub fn convert_all<C: Conversion>(
    conversion: &C,
    paths: &[PathBuf],
    flags: &FileFlags,
) -> Result<()> {
    if let Some(output) = &flags.output {
        let has_folder = flags.recursive && paths.iter().any(|path| path.is_dir());
        ensure!(
            paths.len() <= 1 && !has_folder,
            "-o {} takes one input, not several; -c joins them on standard output",
            shown(output)
        );
    }
    let is_wanted = |path: &Path| C::is_wanted(path, &flags.suffixes);
    for_each_input(paths, flags.recursive.then_some(&is_wanted), |path| {
        convert_one(conversion, path, flags)
    });
    Ok(())
}

/// Refuses what should not get an output file beside it. It comes before opening, as opening a
/// FIFO waits.
fn check_kind(path: &Path, flags: &FileFlags) -> Result<()> {
    let name = shown(path);
    if system::state_of_path(path).is_ok_and(|state| !state.is_file()) {
        ensure!(
            flags.output.is_some(),
            "{name}: not a regular file; skipped (-c or -o reads it)"
        );
    } else {
        ensure!(
            flags.force || !path.is_symlink(),
            "{name}: is a symbolic link; skipped (-f follows it)"
        );
    }
    Ok(())
}

fn convert_one(conversion: &impl Conversion, path: &Path, flags: &FileFlags) -> Result<()> {
    if !flags.stdout && path != Path::new("-") {
        check_kind(path, flags)?;
    }
    let mut input = Input::open(path)?;
    let is_derived = flags.output.is_none() && !flags.stdout && input.path.is_some();
    let derived = is_derived.then(|| conversion.output_name(path, &mut input, flags));
    let inputs: Vec<_> = [&input]
        .into_iter()
        .chain(conversion.needed_file())
        .collect();
    let mut output = match (&flags.output, derived) {
        (Some(named), _) => Output::named(named, flags.force, &inputs)?,
        (None, Some(derived)) => Output::derived(&derived?, flags.force, &inputs)?,
        (None, None) => Output::standard(&inputs)?,
    };
    conversion.convert(&mut input, &mut output, flags)?;

    let model = Some(&input).filter(|input| input.state.is_file() && input.path.is_some());
    let copied = output
        .copy_access(model)
        .and(model.map_or(Ok(()), |model| output.copy_times(model)));
    if let Err(error) = copied {
        flags.verbosity.warn(format_args!(
            "{}: cannot set its mode or time: {error}",
            output.name
        ));
    }
    let removes = flags.rm && model.is_some() && output.is_new_file();
    let (read, written) = (input.consumed.get(), output.written.get());
    let summary = format!(
        "{}: {read} -> {written} bytes ({}), {}",
        input.name,
        percent(written, read),
        output.name
    );
    output.commit(removes || flags.synchronous)?;
    flags.verbosity.report(summary);
    if removes {
        input.remove(path)?;
    } else if flags.rm && input.path.is_some() {
        flags.verbosity.warn(format_args!(
            "{}: kept; --rm needs a regular file on both sides",
            input.name
        ));
    }
    Ok(())
}
