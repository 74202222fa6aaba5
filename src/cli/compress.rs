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
use crate::reference::{self, ReferenceFile, ReferenceFlags};

/// Compress each FILE to FILE.lzpdt
#[derive(Debug, clap::Args)]
#[command(after_help = "Examples:
  lzpdt compress big.log
  lzpdt compress -9 --rm *.csv
  lzpdt compress --long backups.tar
  lzpdt compress --patch-from app-1.0 app-1.1 -o app.patch
  lzpdt compress --format z old.tar")]
pub struct Args {
    #[command(flatten)]
    pub files: FileFlags,
    #[command(flatten)]
    pub memory: MemoryFlags,
    #[command(flatten)]
    pub reference: ReferenceFlags,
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
    /// The parse; lzd is the smallest, and the others are there to compare with [default: lzd]
    ///
    /// Without --exact, lzd is LZD with free ends, which is near to LZ77.
    #[arg(short, long, value_parser = one_of(Algorithm::ALL, Algorithm::name))]
    algorithm: Option<Algorithm>,
    /// Code exactly the factors of `factorize`, in blocks of 256M; the output is larger
    #[arg(long)]
    exact: bool,
    /// The trie for the phrases; it changes speed and memory, never the output
    #[arg(long, value_name = "NAME", value_parser = one_of(Backend::ALL, Backend::name), default_value_t)]
    trie: Backend,
    /// The bytes of each block, up to 256M [default: by level]
    #[arg(long, value_name = "SIZE", value_parser = block_size)]
    block_size: Option<usize>,
    /// Let each block copy from the SIZE bytes before it: 128M if not given, and up to 2G
    ///
    /// Decompressing needs no flag, but as much memory. As in zstd, a number from 10 to 31 is a power of two.
    #[arg(long, value_name = "SIZE", num_args = 0..=1, require_equals = true, default_missing_value = "128M", value_parser = window)]
    long: Option<u64>,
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

fn window(text: &str) -> Result<u64, String> {
    match flags::size(text)? {
        power @ 10..=31 => Ok(1 << power),
        size @ 1024..=EncoderOptions::MAX_WINDOW => Ok(size),
        _ => Err("a window has from 1K to 2G".into()),
    }
}

/// The command, with its reference open.
struct Compressing<'a> {
    args: &'a Args,
    reference: Option<ReferenceFile>,
}

pub fn run(args: &Args) -> Result<()> {
    let Args {
        files, settings, ..
    } = args;
    out_of_memory::advise(if settings.exact {
        "try a smaller --block-size, or -T1"
    } else {
        "try a lower level, a smaller --block-size or --long, or -T1"
    });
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
        ensure!(
            !settings.exact,
            "--format z limits its phrases; leave out --exact"
        );
        let joins = files.stdout && (files.files.len() > 1 || files.recursive);
        ensure!(
            !joins,
            ".Z files cannot be joined, so --format z -c takes one input"
        );
    } else {
        ensure!(settings.bits.is_none(), "--bits needs --format z");
    }
    ensure!(
        settings.long.is_none() && !args.reference.is_given()
            || settings.format == Format::Lzpdt
                && !settings.exact
                && settings
                    .algorithm
                    .is_none_or(|given| given == Algorithm::Lzd),
        "--long, --patch-from and -D need the lzpdt format and the algorithm lzd, without --exact"
    );
    let reference = args.reference.open()?;
    files::convert_all(&Compressing { args, reference }, &files.files, files)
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
fn check_memory(options: EncoderOptions, args: &Args, input: &Input) {
    /// So little is not worth asking the system about.
    const SURELY_AVAILABLE: u64 = 32 << 20;
    let (limit, flags, is_exact) = (
        args.memory.for_compressing(),
        &args.files,
        args.settings.exact,
    );
    // A pipe seldom fills the huge block of --exact.
    if is_exact && args.settings.block_size.is_none() && input.len().is_none() {
        return;
    }
    let remedy = if is_exact {
        "a smaller --block-size"
    } else {
        "a lower level, or a smaller --block-size or --long,"
    };
    let needed = options.least_memory(input.len().unwrap_or(u64::MAX));
    let limit = if needed > SURELY_AVAILABLE {
        limit.min(lzpdt::available_memory())
    } else {
        limit
    };
    if needed > limit {
        flags.verbosity.warn(format_args!(
            "{}: even one thread may take {}, over the memory limit of {}; {remedy} takes less",
            input.name,
            BinaryBytes(needed),
            BinaryBytes(limit)
        ));
    }
}

impl Conversion for Compressing<'_> {
    fn is_wanted(path: &Path, suffixes: &Suffixes) -> bool {
        !suffixes.is_own(path)
    }

    fn output_name(&self, path: &Path, input: &mut Input, flags: &FileFlags) -> Result<PathBuf> {
        let suffix = flags.suffixes.for_output(match self.args.settings.format {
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

    fn needed_file(&self) -> Option<&Input> {
        self.reference.as_ref().map(|file| &file.input)
    }

    fn convert(&self, input: &mut Input, output: &mut Output, flags: &FileFlags) -> Result<()> {
        ensure!(
            !flags.rm
                || self
                    .reference
                    .as_ref()
                    .is_none_or(|file| !file.is(&input.state)),
            "{}: is needed to decompress, so --rm skips it",
            input.name
        );
        ensure!(
            flags.force || !output.is_terminal(),
            "compressed data is not written to a terminal; redirect it, or use -f (--help shows the usage)"
        );
        let (name, shows_progress) = (
            output.name.clone(),
            !flags.verbosity.quiet && !input.is_terminal(),
        );
        let settings = &self.args.settings;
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
            .exact(settings.exact)
            .level(settings.level.0)
            .backend(settings.trie)
            .window(settings.long.unwrap_or(0))
            .memory_limit(self.args.memory.for_compressing())
            .threads(flags.threads);
        let options = settings
            .block_size
            .map_or(options, |size| options.block_size(size));
        check_memory(options, self.args, input);
        let mut encoder = Encoder::with_reference(output, options, reference::of(&self.reference));
        let progress = encoder.progress();
        let _bar = input.task().watch(shows_progress, move || progress.bytes());
        feed(input, &mut encoder, &name)?;
        encoder.finish().map(drop).context(name)
    }
}
