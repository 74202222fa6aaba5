//! `lzpdt --train`.

use std::io::{BufRead, BufReader, Read, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};
use lzpdt::Reference;

use crate::files::{self, FileFlags, Input, Output};
use crate::system::{self, FileState};
use crate::{console, flags, out_of_memory};

/// As zstd's, so that the two compare.
const DEFAULT_SIZE: usize = 110 << 10;
/// A file is read in parts of this length, so that none is held whole.
const PART_LEN: u64 = 1 << 20;
/// With fewer bytes of samples for each byte of the dictionary, it has little to choose from.
const FEWEST_SAMPLED: u64 = 10;

#[derive(Debug, clap::Args)]
#[command(next_help_heading = "Training")]
pub struct TrainFlags {
    /// Train a dictionary for -D on the files, each a sample of the records to come; needs -o or -c
    #[arg(long, conflicts_with_all = ["decompress", "test", "list", "rm", "patch_from", "dictionary"])]
    pub train: bool,
    /// The most bytes of the dictionary, from 256 to 16M [default: 110K]
    #[arg(long, value_name = "BYTES", alias = "maxdict", requires = "train", value_parser = size)]
    size: Option<usize>,
    /// Take each line of the files as a sample
    #[arg(long, requires = "train")]
    lines: bool,
}

fn size(text: &str) -> Result<usize, String> {
    let size = usize::try_from(flags::size(text)?).ok();
    (size.filter(|size| Reference::TRAINED_SIZES.contains(size)))
        .ok_or("a dictionary has from 256 bytes to 16M".into())
}

/// The samples of one file after another. It stops at the first error, and keeps that.
struct Samples<'a> {
    paths: std::slice::Iter<'a, PathBuf>,
    reader: Option<BufReader<Input>>,
    by_lines: bool,
    /// The file that the dictionary is to replace.
    old_output: Option<FileState>,
    len: u64,
    error: Option<anyhow::Error>,
}

impl Samples<'_> {
    fn next_sample(&mut self) -> Result<Option<Vec<u8>>> {
        loop {
            if let Some(reader) = &mut self.reader {
                let (mut sample, mut part) = (Vec::new(), reader.take(PART_LEN));
                let read = match self.by_lines {
                    true => part.read_until(b'\n', &mut sample),
                    false => part.read_to_end(&mut sample),
                };
                if read.with_context(|| reader.get_ref().name.clone())? > 0 {
                    self.len += sample.len() as u64;
                    return Ok(Some(sample));
                }
            }
            let Some(path) = self.paths.next() else {
                return Ok(None);
            };
            let input = Input::open(path)?;
            ensure!(
                !input.is_terminal(),
                "samples are not read from a terminal; name their files"
            );
            ensure!(
                self.old_output
                    .as_ref()
                    .is_none_or(|output| !output.is_same_file(&input.state)),
                "{}: is both a sample and the output; not written",
                input.name
            );
            self.reader = Some(BufReader::new(input));
        }
    }
}

impl Iterator for Samples<'_> {
    type Item = Vec<u8>;

    fn next(&mut self) -> Option<Vec<u8>> {
        self.next_sample().unwrap_or_else(|error| {
            self.error = Some(error);
            None
        })
    }
}

pub fn run(settings: &TrainFlags, flags: &FileFlags) -> Result<()> {
    out_of_memory::advise("try a smaller --size");
    let mut paths = Vec::new();
    let is_wanted = |_: &Path| true;
    files::for_each_input(
        &flags.files,
        flags.recursive.then_some(&is_wanted),
        |path| {
            paths.push(path.to_owned());
            Ok(())
        },
    );
    ensure!(!console::has_failed(), "no dictionary is written");
    let output = match &flags.output {
        Some(path) => Output::named(path, flags.force, &[])?,
        None if flags.stdout => Output::standard(&[])?,
        None => bail!("--train needs -o DICT"),
    };
    ensure!(
        flags.force || !output.is_terminal(),
        "a dictionary is not written to a terminal; use -o DICT"
    );

    let size = settings.size.unwrap_or(DEFAULT_SIZE);
    let mut samples = Samples {
        paths: paths.iter(),
        reader: None,
        by_lines: settings.lines,
        old_output: flags
            .output
            .as_ref()
            .and_then(|path| system::state_of_path(path).ok()),
        len: 0,
        error: None,
    };
    let trained = Reference::train(&mut samples, size);
    samples.error.map_or(Ok(()), Err)?;
    let dictionary = trained?;
    if samples.len < FEWEST_SAMPLED * size as u64 {
        flags.verbosity.warn(format_args!(
            "the samples are small, {} B in all; a dictionary of {size} bytes is best with a hundred times as many",
            samples.len
        ));
    }
    let summary = format!(
        "{}: {} bytes from {} of samples, checksum {:08x}",
        output.name,
        dictionary.as_bytes().len(),
        samples.len,
        dictionary.checksum()
    );
    output.fill(None, flags.verbosity, |output| {
        output.write_all(dictionary.as_bytes())
    })?;
    flags.verbosity.report(summary);
    Ok(())
}
