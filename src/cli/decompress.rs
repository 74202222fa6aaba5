//! `lzpdt decompress`.

use std::io::{self, BufRead, Read, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};
use lzpdt::{DecodeError, Decoder, DecoderOptions, Format, SeekDecoder};

use crate::files::{self, Conversion, FileFlags, Input, Output, Suffixes};
use crate::flags::{self, MemoryFlags};
use crate::reference::{self, ReferenceFile, ReferenceFlags, explain};
use crate::{out_of_memory, salvage};

/// Restore each FILE.lzpdt or FILE.Z to FILE
#[derive(Debug, clap::Args)]
#[command(after_help = "Examples:
  lzpdt decompress big.log.lzpdt
  lzpdt decompress -c --range 1G:4K big.log.lzpdt
  lzpdt decompress --patch-from app-1.0 app.patch -o app-1.1
  lzpdt decompress --salvage damaged.lzpdt
  lzpdt decompress --memory-limit 256M --max-output 10G upload.lzpdt")]
pub struct Args {
    #[command(flatten)]
    pub files: FileFlags,
    #[command(flatten)]
    pub memory: MemoryFlags,
    #[command(flatten)]
    pub reference: ReferenceFlags,
    #[command(flatten)]
    pub settings: DecompressFlags,
}

#[derive(Debug, clap::Args)]
#[group(id = "decoding")]
#[command(next_help_heading = "Decompressing")]
pub struct DecompressFlags {
    /// Write only LENGTH bytes from offset START, decoding only the blocks that they need; needs -c or -o
    #[arg(long, value_name = "START:LENGTH", value_parser = range, conflicts_with = "rm")]
    pub range: Option<(u64, u64)>,
    /// Write every block that is still sound, and name what is lost; the exit status is then 1
    #[arg(long, conflicts_with_all = ["rm", "range"])]
    pub salvage: bool,
    /// Write long runs of zeros out, and leave no holes in the file
    #[arg(long)]
    no_sparse: bool,
    #[command(flatten)]
    pub limits: Limits,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::Args)]
pub struct Limits {
    /// Fail rather than decode a file to more than this
    #[arg(long, value_name = "SIZE", value_parser = flags::size)]
    max_output: Option<u64>,
}

impl Limits {
    pub fn options(self, memory: MemoryFlags, threads: usize) -> DecoderOptions {
        DecoderOptions::new()
            .threads(threads)
            .memory_limit(memory.for_decompressing())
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

pub const MEMORY_ADVICE: &str = "try -T1; `lzpdt info` shows what a file needs";

pub fn run(args: &Args) -> Result<()> {
    let Args {
        files, settings, ..
    } = args;
    out_of_memory::advise(MEMORY_ADVICE);
    let names_output = files.stdout
        || files.output.is_some()
        || files.files.iter().all(|path| path == Path::new("-"));
    ensure!(
        settings.range.is_none() || names_output,
        "--range gives only a part, so it needs -c or -o"
    );
    let reference = args.reference.open()?;
    files::convert_all(
        &Decompressing { args, reference },
        &files.suffixes.completed(&files.files),
        files,
    )
}

/// The command, with its reference open.
struct Decompressing<'a> {
    args: &'a Args,
    reference: Option<ReferenceFile>,
}

/// Copies all that `decoder` gives to `output`, and says which side a failure is on.
fn drain(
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

/// A decoder that waits for its input only once it has nothing to hand out.
struct Decoding<'a>(Decoder<&'a mut Input>);

impl Read for Decoding<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.fill_buf()?;
        self.0.read(buffer)
    }
}

impl BufRead for Decoding<'_> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        while let Err(error) = self.0.fill_buf() {
            if error.kind() != io::ErrorKind::WouldBlock {
                return Err(error);
            }
            self.0.get_ref().wait()?;
        }
        self.0.fill_buf()
    }

    fn consume(&mut self, len: usize) {
        self.0.consume(len);
    }
}

/// Writes all that `input` decodes to.
pub fn decode(
    input: &mut Input,
    (options, reference): (DecoderOptions, Option<&ReferenceFile>),
    output: &mut dyn Write,
    output_name: &str,
) -> Result<()> {
    let input_name = input.name.clone();
    input.report_stalls();
    let decoder = Decoder::with_reference(input, options, reference::of(reference));
    drain(&mut Decoding(decoder), &input_name, output, output_name)
        .map_err(|error| explain(error, reference))
}

/// Whether `input` is in no compressed format at all, ours or another's.
fn is_plain(input: &mut Input) -> Result<bool> {
    let start = input.peek()?;
    Ok(start.is_empty() || Format::detect(start) == Err(DecodeError::UnknownFormat))
}

impl Decompressing<'_> {
    /// Writes the range by seeking. False if the file has no blocks to seek to, or no end yet.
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
        let options = self
            .args
            .settings
            .limits
            .options(self.args.memory, 1)
            .max_output(u64::MAX);
        let mut decoder =
            match SeekDecoder::with_reference(&mut *input, options, reference::of(&self.reference))
            {
                Err(error)
                    if matches!(
                        error.kind(),
                        io::ErrorKind::Unsupported | io::ErrorKind::UnexpectedEof
                    ) =>
                {
                    return input
                        .seek(SeekFrom::Start(origin))
                        .map(|_| false)
                        .context(input_name);
                }
                opened => opened.with_context(|| input_name.clone())?,
            };
        let len = len.min(decoder.decoded_len().saturating_sub(start));
        if let Some(limit) = self
            .args
            .settings
            .limits
            .max_output
            .filter(|&limit| len > limit)
        {
            bail!("{input_name}: the range passes the limit of {limit} bytes");
        }
        decoder.seek(SeekFrom::Start(start))?;
        drain(&mut decoder.take(len), &input_name, output, &output_name)
            .map(|()| true)
            .map_err(|error| explain(error, self.reference.as_ref()))
    }
}

impl Conversion for Decompressing<'_> {
    fn is_wanted(path: &Path, suffixes: &Suffixes) -> bool {
        suffixes.is_compressed(path)
    }

    fn output_name(&self, path: &Path, input: &mut Input, flags: &FileFlags) -> Result<PathBuf> {
        if let Some(name) = flags.suffixes.decompressed_name(path) {
            return Ok(name);
        }
        // What the file is says more than what it is called.
        match Format::detect(input.peek()?) {
            Err(error @ (DecodeError::Foreign { .. } | DecodeError::UnknownFormat)) => {
                Err(error).context(input.name.clone())
            }
            _ => bail!(
                "{}: ends in neither .lzpdt nor .Z; name the suffix with -S or the output with -o, or use -c",
                input.name
            ),
        }
    }

    fn needed_file(&self) -> Option<&Input> {
        // A part of the new version is no substitute for the old one.
        let reference = self
            .reference
            .as_ref()
            .filter(|_| self.args.settings.salvage);
        reference.map(|file| &file.input)
    }

    fn convert(&self, input: &mut Input, output: &mut Output, flags: &FileFlags) -> Result<()> {
        input.refuse_terminal(flags.force)?;
        if !self.args.settings.no_sparse {
            output.leave_holes();
        }
        let mut options = self
            .args
            .settings
            .limits
            .options(self.args.memory, flags.threads);
        if self.args.settings.salvage {
            return salvage::run(input, options, reference::of(&self.reference), output);
        }
        if let Some(range) = self.args.settings.range {
            if input.state.is_file() && self.seek_range(range, input, output)? {
                return Ok(());
            }
            options = options.range(range.0, range.1);
        }
        let (input_name, output_name) = (input.name.clone(), output.name.clone());
        let _bar = input.task().count(
            !flags.verbosity.quiet && !output.is_terminal(),
            &input.consumed,
        );
        // As `zcat -f` does, for a script that reads compressed and plain files alike.
        let is_filter = flags.stdout || input.path.is_none() && flags.output.is_none();
        if flags.force && is_filter && self.args.settings.range.is_none() && is_plain(input)? {
            let plain = &mut io::BufReader::with_capacity(128 << 10, input);
            return drain(plain, &input_name, output, &output_name);
        }
        decode(
            input,
            (options, self.reference.as_ref()),
            output,
            &output_name,
        )
    }
}
