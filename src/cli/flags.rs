//! Parsers for the values that several commands take.

use std::fmt::Display;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{Arg, ArgAction, ArgMatches, Command, value_parser};
use lzpdt::Level;

/// Accepts the names of `all`.
pub fn one_of<T>(all: &'static [T], name: fn(T) -> &'static str) -> impl TypedValueParser<Value = T>
where
    T: Copy + Display + Send + Sync,
{
    PossibleValuesParser::new(all.iter().map(|&item| name(item))).try_map(move |text| {
        all.iter()
            .copied()
            .find(|&item| name(item) == text)
            .ok_or("unknown name")
    })
}

/// A number of bytes, with an optional K, M, G or T for powers of 1024.
pub fn size(text: &str) -> Result<u64, String> {
    let parsed = parse_size::Config::new().with_binary().parse_size(text);
    parsed.map_err(|_| "expected a size such as 4096, 64K, 8M or 2G".into())
}

/// A size with the suffixes that `size` takes. A decimal point shows that it is rounded.
pub fn shown_size(bytes: usize) -> String {
    match [(1 << 30, 'G'), (1 << 20, 'M'), (1 << 10, 'K')]
        .into_iter()
        .find(|&(unit, _)| bytes >= unit)
    {
        Some((unit, suffix)) if bytes.is_multiple_of(unit) => format!("{}{suffix}", bytes / unit),
        Some((unit, suffix)) => format!("{:.1}{suffix}", bytes as f64 / unit as f64),
        None => bytes.to_string(),
    }
}

/// As `size`, or a percentage of the physical memory.
fn memory_size(text: &str) -> Result<u64, String> {
    let Some(percent) = text.strip_suffix('%') else {
        return size(text);
    };
    let percent = (percent.parse::<u64>().ok())
        .filter(|percent| (1..=100).contains(percent))
        .ok_or("expected a percentage from 1% to 100%")?;
    let memory = crate::system::physical_memory()
        .ok_or("the system does not tell its memory; give a size")?;
    Ok(memory / 100 * percent)
}

/// As `memory_size`, or xz's `0` or `max` for no limit.
fn size_or_unlimited(text: &str) -> Result<u64, String> {
    match text {
        "0" | "max" => Ok(u64::MAX),
        _ => memory_size(text),
    }
}

/// `--memory-limit`, and the names that xz has for it.
#[derive(Clone, Copy, Debug, Default, clap::Args)]
#[command(about = None, long_about = None)]
pub struct MemoryFlags {
    /// Use only as many threads as fit; when decompressing, also refuse data that needs more. 50% is half of the physical memory
    #[arg(long, value_name = "SIZE", value_parser = memory_size)]
    memory_limit: Option<u64>,
    #[arg(short = 'M', long, alias = "memory", hide = true, value_parser = size_or_unlimited)]
    memlimit: Option<u64>,
    #[arg(long, hide = true, value_parser = size_or_unlimited)]
    memlimit_compress: Option<u64>,
    #[arg(long, hide = true, value_parser = size_or_unlimited)]
    memlimit_decompress: Option<u64>,
}

impl MemoryFlags {
    fn least_with(self, own: Option<u64>) -> u64 {
        let limits = [self.memory_limit, self.memlimit, own]
            .into_iter()
            .flatten();
        limits.min().unwrap_or(u64::MAX)
    }

    pub fn for_compressing(self) -> u64 {
        self.least_with(self.memlimit_compress)
    }

    pub fn for_decompressing(self) -> u64 {
        self.least_with(self.memlimit_decompress)
    }
}

const DIGITS: [&str; 10] = ["0", "1", "2", "3", "4", "5", "6", "7", "8", "9"];

/// `-1` to `-9`, `--fast`, `--best` and `--level`. The last one given counts.
/// From xz come `-0`, which is level 1, and `-e`, which is one level more.
#[derive(Clone, Copy, Debug, Default)]
pub struct LevelFlags(pub Level);

impl clap::Args for LevelFlags {
    fn augment_args(command: Command) -> Command {
        let digits = DIGITS.into_iter().zip('0'..='9').map(|(id, digit)| {
            let flag = Arg::new(id)
                .short(digit)
                .action(ArgAction::SetTrue)
                .overrides_with(id);
            match digit {
                '1' => flag
                    .long("fast")
                    .help("Compress fastest; -2 to -8 lie between"),
                '9' => flag.long("best").help("Compress smallest"),
                _ => flag.hide(true),
            }
        });
        let level = Arg::new("level").long("level").value_name("1..9");
        let level = level.help("The same as -1 to -9 [default: 5]");
        let extreme = Arg::new("extreme").short('e').long("extreme");
        command
            .arg(extreme.action(ArgAction::SetTrue).hide(true))
            .args(digits)
            .arg(level.value_parser(value_parser!(u32).range(1..=9)))
    }

    fn augment_args_for_update(command: Command) -> Command {
        Self::augment_args(command)
    }
}

impl clap::FromArgMatches for LevelFlags {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        let digits = DIGITS
            .into_iter()
            .zip(0..)
            .filter(|(id, _)| matches.get_flag(id));
        let given = digits.chain(matches.get_one("level").map(|&level| ("level", level)));
        let last = given.max_by_key(|(id, _)| matches.index_of(id));
        let level = last.map_or(Level::DEFAULT.get(), |(_, level)| level);
        let level = level + u32::from(matches.get_flag("extreme"));
        Ok(Self(Level::new(level.max(1)).unwrap_or(Level::SMALLEST)))
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        Self::from_arg_matches(matches).map(|flags| *self = flags)
    }
}
