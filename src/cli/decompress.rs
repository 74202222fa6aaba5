//! `lzpdt decompress`.

use std::io::{self, BufRead, Read, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};
use lzpdt::{DecodeError, Decoder, DecoderOptions, SeekDecoder};

use crate::files::{self, Conversion, FileFlags, Input, Output};
use crate::flags;

/// Restore each FILE.lzpdt or FILE.Z to FILE
#[derive(Debug, clap::Args)]
#[command(after_help = "Examples:
  lzpdt decompress big.log.lzpdt
  lzpdt decompress -c --range 1G:4K big.log.lzpdt
  lzpdt decompress --memory-limit 256M --max-output 10G upload.lzpdt")]
pub struct Args {
    #[command(flatten)]
    pub files: FileFlags,
    #[command(flatten)]
    pub settings: Settings,
}

#[derive(Debug, clap::Args)]
#[group(id = "decoding")]
#[command(next_help_heading = "Decompressing")]
pub struct Settings {
    /// Write only LENGTH bytes from offset START, decoding only their blocks; needs -c or -o
    #[arg(long, value_name = "START:LENGTH", value_parser = range, conflicts_with = "rm")]
    pub range: Option<(u64, u64)>,
    #[command(flatten)]
    pub limits: Limits,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::Args)]
pub struct Limits {
    /// Refuse data that needs more memory, and use only as many threads as fit
    #[arg(long, value_name = "SIZE", value_parser = flags::size)]
    memory_limit: Option<u64>,
    /// Fail rather than decode a file to more than this
    #[arg(long, value_name = "SIZE", value_parser = flags::size)]
    max_output: Option<u64>,
}

impl Limits {
    pub fn options(self, threads: usize) -> DecoderOptions {
        DecoderOptions::new()
            .threads(threads)
            .memory_limit(self.memory_limit.unwrap_or(u64::MAX))
            .max_output(self.max_output.unwrap_or(u64::MAX))
    }
}

/// An empty length means all the rest.
fn range(text: &str) -> Result<(u64, u64), String> {
    let (start, len) = text
        .split_once(':')
        .ok_or("expected START:LENGTH, such as 1M:4096")?;
    let len = if len.is_empty() {
        u64::MAX
    } else {
        flags::size(len)?
    };
    Ok((flags::size(start)?, len))
}

pub fn run(Args { files, settings }: &Args) -> Result<()> {
    let names_output = files.stdout
        || files.output.is_some()
        || files.files.iter().all(|path| path == Path::new("-"));
    ensure!(
        settings.range.is_none() || names_output,
        "--range gives only a part, so it needs -c or -o"
    );
    files::convert_all(settings, files)
}

/// Copies all that `decoder` gives to `output`, and says which side a failure is on.
pub fn drain(
    decoder: &mut dyn BufRead,
    input_name: &str,
    output: &mut dyn Write,
    output_name: &str,
) -> Result<()> {
    loop {
        let bytes = decoder.fill_buf().with_context(|| input_name.to_owned())?;
        if bytes.is_empty() {
            return Ok(());
        }
        output
            .write_all(bytes)
            .with_context(|| output_name.to_owned())?;
        let len = bytes.len();
        decoder.consume(len);
    }
}

impl Settings {
    /// Writes the range by seeking. False if the file has no blocks to seek to.
    fn seek_range(
        &self,
        (start, len): (u64, u64),
        input: &mut Input,
        output: &mut Output,
    ) -> Result<bool> {
        let (input_name, output_name) = (input.name.clone(), output.name.clone());
        let origin = input
            .stream_position()
            .with_context(|| input_name.clone())?;
        let mut decoder = match SeekDecoder::with_options(
            &mut *input,
            self.limits.options(1).max_output(u64::MAX),
        ) {
            Err(error) if error.kind() == io::ErrorKind::Unsupported => {
                return input
                    .seek(SeekFrom::Start(origin))
                    .map(|_| false)
                    .context(input_name);
            }
            opened => opened.with_context(|| input_name.clone())?,
        };
        let len = len.min(decoder.decoded_len().saturating_sub(start));
        if let Some(limit) = self.limits.max_output.filter(|&limit| len > limit) {
            bail!("{input_name}: the range passes the limit of {limit} bytes");
        }
        decoder.seek(SeekFrom::Start(start))?;
        drain(&mut decoder.take(len), &input_name, output, &output_name).map(|()| true)
    }
}

impl Conversion for Settings {
    fn is_wanted(path: &Path) -> bool {
        files::has_compressed_suffix(path)
    }

    fn output_name(&self, path: &Path, input: &mut Input, _: bool) -> Result<PathBuf> {
        if let Some(name) = files::without_suffix(path) {
            return Ok(name);
        }
        // What the file is says more than what it is called.
        match lzpdt::decompress(&input.read_up_to(6)?) {
            Err(error @ (DecodeError::Foreign { .. } | DecodeError::UnknownFormat)) => {
                Err(error).context(input.name.clone())
            }
            _ => bail!(
                "{}: ends in neither .lzpdt nor .Z; name the output with -o, or use -c",
                input.name
            ),
        }
    }

    fn convert(&self, input: &mut Input, output: &mut Output, flags: &FileFlags) -> Result<()> {
        input.refuse_terminal(flags.force)?;
        let mut options = self.limits.options(flags.threads);
        if let Some(range) = self.range {
            if input.metadata.is_file() && self.seek_range(range, input, output)? {
                return Ok(());
            }
            options = options.range(range.0, range.1);
        }
        let (input_name, output_name) = (input.name.clone(), output.name.clone());
        let _bar = input.task().count(
            !flags.verbosity.quiet && !output.is_terminal(),
            &input.consumed,
        );
        drain(
            &mut Decoder::with_options(input, options),
            &input_name,
            output,
            &output_name,
        )
    }
}
