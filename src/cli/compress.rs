//! `lzpdt compress`.

use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use indicatif::BinaryBytes;
use lzpdt::factor::Algorithm;
use lzpdt::trie::Backend;
use lzpdt::{Encoder, EncoderOptions, MAX_BLOCK_SIZE, ZEncoder, ZOptions};

use crate::files::{self, Conversion, FileFlags, Input, Output, Suffixes, suffixes};
use crate::flags::{self, LevelFlags, MemoryFlags, one_of};
use crate::out_of_memory;

/// Compress each FILE to FILE.lzpdt
#[derive(Debug, clap::Args)]
#[command(after_help = "Examples:
  lzpdt compress big.log
  lzpdt compress -9 --rm *.csv
  lzpdt compress --format z old.tar")]
pub struct Args {
    #[command(flatten)]
    pub files: FileFlags,
    #[command(flatten)]
    pub memory: MemoryFlags,
    #[command(flatten)]
    pub settings: CompressFlags,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
enum Format {
    /// FILE.lzpdt: checksummed blocks
    // For xz, `auto` is its own format when compressing, and any when decompressing.
    #[value(alias = "auto")]
    Lzpdt,
    /// FILE.Z: the format of Unix compress
    #[value(alias = "Z")]
    Z,
}

#[derive(Debug, clap::Args)]
#[command(next_help_heading = "Compressing")]
pub struct CompressFlags {
    #[command(flatten)]
    level: LevelFlags,
    /// The parse; lzd is the smallest, and the others code their exact factors [default: lzd]
    ///
    /// Here lzd is LZD with free ends, which is near to LZ77, and is not the exact LZD of `factorize`.
    #[arg(short, long, value_parser = one_of(Algorithm::ALL, Algorithm::name))]
    algorithm: Option<Algorithm>,
    /// The trie for the phrases; it changes speed and memory, never the output
    #[arg(long, value_name = "NAME", value_parser = one_of(Backend::ALL, Backend::name), default_value_t)]
    trie: Backend,
    /// The bytes of each independent block, up to 256M [default: by level]
    #[arg(long, value_name = "SIZE", value_parser = block_size)]
    block_size: Option<usize>,
    /// The format to write
    #[arg(short = 'F', long, value_enum, default_value_t = Format::Lzpdt)]
    format: Format,
    /// The widest code of a .Z file [default: 16]
    #[arg(short, long, value_name = "10..16", value_parser = clap::value_parser!(u8).range(10..=16))]
    bits: Option<u8>,
}

fn block_size(text: &str) -> Result<usize, String> {
    let size = usize::try_from(flags::size(text)?).ok();
    (size.filter(|size| (1..=MAX_BLOCK_SIZE).contains(size)))
        .ok_or("a block has from 1 byte to 256M".into())
}

pub fn run(args: &Args) -> Result<()> {
    let Args {
        files, settings, ..
    } = args;
    out_of_memory::advise("try a lower level, a smaller --block-size or -T1");
    if settings.format == Format::Z {
        ensure!(
            settings
                .algorithm
                .is_none_or(|given| given == Algorithm::Lzw),
            "--format z is always LZW; leave out -a"
        );
        ensure!(
            settings.block_size.is_none(),
            "--format z has no blocks; leave out --block-size"
        );
        let joins = files.stdout && (files.files.len() > 1 || files.recursive);
        ensure!(
            !joins,
            ".Z files cannot be joined, so --format z -c takes one input"
        );
    } else {
        ensure!(settings.bits.is_none(), "--bits needs --format z");
    }
    files::convert_all(args, &files.files, files)
}

/// Copies all of `input` to `encoder`, and says which side a failure is on.
fn feed(input: &mut Input, encoder: &mut dyn Write, output_name: &str) -> Result<()> {
    let mut buffer = vec![0; 128 << 10];
    loop {
        match input.read(&mut buffer) {
            Ok(0) => return Ok(()),
            Ok(len) => encoder
                .write_all(&buffer[..len])
                .with_context(|| output_name.to_owned())?,
            Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
            Err(error) => return Err(error).context(input.name.clone()),
        }
    }
}

/// Warns if not even one thread fits. It is used all the same, and may well fit after all.
fn check_memory(options: EncoderOptions, limit: u64, input: &Input, flags: &FileFlags) {
    /// So little is not worth asking the system about.
    const SURELY_AVAILABLE: u64 = 32 << 20;
    let needed = options.least_memory(input.len().unwrap_or(u64::MAX));
    let limit = if needed > SURELY_AVAILABLE {
        limit.min(lzpdt::available_memory())
    } else {
        limit
    };
    if needed > limit {
        flags.verbosity.warn(format_args!(
            "{}: even one thread may take {}, over the memory limit of {}; a lower level or a smaller --block-size takes less",
            input.name,
            BinaryBytes(needed),
            BinaryBytes(limit)
        ));
    }
}

impl Conversion for Args {
    fn is_wanted(path: &Path, suffixes: &Suffixes) -> bool {
        !suffixes.is_own(path)
    }

    fn output_name(&self, path: &Path, input: &mut Input, flags: &FileFlags) -> Result<PathBuf> {
        let suffix = flags.suffixes.for_output(match self.settings.format {
            Format::Lzpdt => suffixes::SUFFIX,
            Format::Z => suffixes::Z_SUFFIX,
        });
        ensure!(
            flags.force || !suffixes::ends_with(path, suffix),
            "{}: already ends in {}; skipped (-f compresses it again)",
            input.name,
            crate::console::shown(suffix.as_ref())
        );
        let mut name = path.as_os_str().to_owned();
        name.push(suffix);
        Ok(name.into())
    }

    fn convert(&self, input: &mut Input, output: &mut Output, flags: &FileFlags) -> Result<()> {
        ensure!(
            flags.force || !output.is_terminal(),
            "compressed data is not written to a terminal; redirect it, or use -f (--help shows the usage)"
        );
        let (name, shows_progress) = (
            output.name.clone(),
            !flags.verbosity.quiet && !input.is_terminal(),
        );
        let settings = &self.settings;
        if settings.format == Format::Z {
            let options = ZOptions::new()
                .backend(settings.trie)
                .bits(settings.bits.unwrap_or(*ZOptions::BITS.end()));
            let mut encoder = ZEncoder::with_options(output, options);
            let _bar = input.task().count(shows_progress, &input.consumed);
            feed(input, &mut encoder, &name)?;
            return encoder.finish().map(drop).context(name);
        }
        let options = EncoderOptions::new()
            .algorithm(settings.algorithm.unwrap_or_default())
            .level(settings.level.0)
            .backend(settings.trie)
            .memory_limit(self.memory.for_compressing())
            .threads(flags.threads);
        let options = settings
            .block_size
            .map_or(options, |size| options.block_size(size));
        check_memory(options, self.memory.for_compressing(), input, flags);
        let mut encoder = Encoder::with_options(output, options);
        let progress = encoder.progress();
        let _bar = input.task().watch(shows_progress, move || progress.bytes());
        feed(input, &mut encoder, &name)?;
        encoder.finish().map(drop).context(name)
    }
}
